//! The plugin and the program make the same take of one recording.

use serde_json::Value;

use crate::support::host::*;
use crate::support::measure::*;
use crate::support::program::Folder;
use crate::support::signals::*;
use crate::support::*;

const NOTE_S: f32 = 0.5;
const BAR_S: f32 = 2.0;
/// The song goes up by this much for its second half.
const KEY_CHANGE_SEMITONES: u8 = 4;
const FLAGS: &str = "--key auto --hear-chords --harmony=+3 --harmony-source chord --no-lead";
const NAMES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];

/// A voice and a guitar: 16 s in C major, and then 24 s in E major.
fn song() -> [Vec<f32>; 2] {
    let verse = [60, 64, 67, 64, 69, 65, 60, 65, 62, 67, 71, 67, 69, 64, 62, 60];
    let shifts = [0, 0, KEY_CHANGE_SEMITONES, KEY_CHANGE_SEMITONES, KEY_CHANGE_SEMITONES];
    let notes: Vec<f32> =
        shifts.iter().flat_map(|shift| verse.map(|key| f32::from(key + shift) + 0.1)).collect();
    let voice = buzz(NOTE_S * notes.len() as f32, |time_s| melody(&notes, NOTE_S, 0.03, time_s));
    let band =
        shifts.map(|shift| strums(&[C_MAJOR, F_MAJOR, G_MAJOR, A_MINOR], BAR_S, shift.into()));
    [[voice, silence(0.5)].concat(), band.concat()]
}

fn play(host: &mut Host, voice: &[f32], band: &[f32]) -> Vec<f32> {
    host.activate(RATE);
    host.player().position = Some(0);
    host.player().sidechain = band.iter().copied().collect();
    let output = host.render(voice).swap_remove(0);
    host.deactivate();
    output
}

/// The host, with the take in it, and its plan.
fn captured(format: Format, voice: &[f32], band: &[f32]) -> (Host, Value) {
    let mut host = Host::new(format);
    let on = ["Capture", "Auto Key", "Hear Chords", "Voice 1 On"].map(|name| (name, "On"));
    host.set(&on);
    host.set(&[("Voice 1 Source", "Chord"), ("Voice 1 Pan", "0"), ("Lead", "Off")]);
    play(&mut host, voice, band);
    host.set(&[("Capture", "Off")]);
    let plan =
        serde_json::from_str(host.save_json()["fields"]["take_plan"].as_str().unwrap()).unwrap();
    (host, plan)
}

/// A lane of the plan: each span's start and end in seconds, and its value.
fn lane(plan: &Value, name: &str) -> Vec<(f32, f32, Value)> {
    let seconds = |frame: &Value| frame.as_f64().unwrap() as f32 / 100.0;
    let spans = plan[name].as_array().unwrap().iter();
    spans.map(|span| (seconds(&span[0]), seconds(&span[1]), span[2].clone())).collect()
}

/// Each note's start, end, target and harmony.
fn listed(folder: &Folder, flags: &str) -> Vec<[f32; 4]> {
    let list = folder.run(&format!("notes in.wav {FLAGS} {flags}"));
    let rows = list.lines().skip(1).map(|line| line.split(',').collect::<Vec<_>>());
    rows.map(|row| [0, 1, 3, 10].map(|column| row[column].parse().unwrap())).collect()
}

fn planned(plan: &Value) -> Vec<[f32; 4]> {
    let pitch = |value: &Value| value.as_f64().unwrap() as f32;
    let parts = lane(plan, "parts").into_iter();
    parts
        .map(|(start_s, end_s, parts)| [start_s, end_s, pitch(&parts[0]), pitch(&parts[2][0])])
        .collect()
}

fn assert_same_notes(plan: &Value, listed: &[[f32; 4]]) {
    let mut planned = planned(plan);
    // The plan has a span for each chord under a note, and the list has one row if no voice moves.
    planned.dedup_by(|next, span| {
        let is_held = next[2..] == span[2..];
        if is_held {
            span[1] = next[1];
        }
        is_held
    });
    // The voice is there from the first sample, which a capture may place a frame later.
    assert_near(planned[0][0], listed[0][0], 0.011);
    planned[0][0] = listed[0][0];
    assert_eq!(planned, listed);
}

/// Each key's start, and the major key with its notes, in semitones above C.
fn keys(plan: &Value) -> Vec<(f32, u64)> {
    let major = |number: u64| if number < 12 { number } else { (number + 3) % 12 };
    lane(plan, "keys")
        .into_iter()
        .map(|(start_s, _, key)| (start_s, major(key.as_u64().unwrap())))
        .collect()
}

fn assert_sung_as_listed(audio: &[f32], notes: &[[f32; 4]]) {
    for &[start_s, end_s, _, harmony] in notes {
        let sung = median_pitch(RATE, span(audio, start_s + 0.1, end_s - 0.05));
        assert!((sung - harmony).abs() < 0.1, "{sung} for {harmony} at {start_s} s");
    }
}

#[test]
fn with_a_band_the_notes_keys_chords_and_parts_are_the_programs_and_are_sung_as_listed() {
    let [voice, band] = song();
    let folder = Folder::with_input(&voice);
    folder.write_wav("band.wav", RATE as u32, &[&band]);
    let notes = listed(&folder, "--sidechain band.wav");
    // Three verses start on the note that the last one ended on, with no break.
    assert_eq!(notes.len(), 77);
    folder.run(&format!("tune in.wav out.wav {FLAGS} --sidechain band.wav"));
    assert_sung_as_listed(&folder.read_wav("out.wav").1[0], &notes);
    let chords = folder.run("chords band.wav");
    let chords: Vec<Vec<&str>> = chords
        .lines()
        .map(|line| line.split(' ').collect())
        .filter(|row: &Vec<_>| row[2] != "N")
        .collect();
    assert_eq!(chords.len(), 20);

    in_both_formats(|format| {
        let (mut host, plan) = captured(format, &voice, &band);
        assert_same_notes(&plan, &notes);
        assert_eq!(
            keys(&plan).iter().map(|key| key.1).collect::<Vec<_>>(),
            [0, KEY_CHANGE_SEMITONES.into()]
        );
        let state = host.save_json();
        let stored = state["fields"]["take_chords"].as_str().unwrap().split(' ');
        let stored: Vec<i32> = stored.map(|number| number.parse().unwrap()).collect();
        assert_eq!(stored.len(), 5 * chords.len());
        for (&[start, _, root, kind, _], row) in stored.as_chunks().0.iter().zip(&chords) {
            assert_near(start as f32 / 100.0, row[0].parse().unwrap(), 0.031);
            let kind = ["", "maj", "min"][kind as usize];
            assert_eq!(format!("{}:{kind}", NAMES[root as usize]), row[2]);
        }
        assert_sung_as_listed(&play(&mut host, &voice, &band), &notes);
    });
}

#[test]
fn with_no_band_the_keys_are_those_that_the_program_finds_in_the_singing() {
    let [voice, _] = song();
    let folder = Folder::with_input(&voice);
    let notes = listed(&folder, "");
    let report = folder.run("key in.wav");
    let change = report.lines().last().unwrap().strip_prefix("from ").unwrap();
    let (change_s, key) = change.split_once(" s: ").unwrap();
    assert!(key.starts_with("E major"), "{report}");

    in_both_formats(|format| {
        let (mut host, plan) = captured(format, &voice, &[]);
        assert_same_notes(&plan, &notes);
        let [(_, 0), (start_s, 4)] = keys(&plan)[..] else { panic!("{:?}", keys(&plan)) };
        assert_near(start_s, change_s.parse().unwrap(), 0.1);
        assert_sung_as_listed(&play(&mut host, &voice, &[]), &notes);
    });
}
