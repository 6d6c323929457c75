//! MIDI files in and out, and stems.

use midly::{MidiMessage, Smf, TrackEventKind};

use crate::support::measure::*;
use crate::support::program::*;
use crate::support::signals::*;
use crate::support::*;

/// A one-track file with 100 ticks to the beat.
pub fn midi_file(events: &[&[u8]]) -> Vec<u8> {
    let track = [&events.concat()[..], &[0, 0xff, 0x2f, 0]].concat();
    [&b"MThd\0\0\0\x06\0\0\0\x01\0\x64MTrk"[..], &(track.len() as u32).to_be_bytes(), &track]
        .concat()
}

/// The start in seconds, the end and the key of each note that `descant pitch` wrote.
fn written_notes(bytes: &[u8]) -> Vec<(f32, f32, u8)> {
    let mut notes = Vec::new();
    let mut time_s = 0.0;
    for event in &Smf::parse(bytes).unwrap().tracks[0] {
        time_s += event.delta.as_int() as f32 / 1920.0;
        match event.kind {
            TrackEventKind::Midi { message: MidiMessage::NoteOn { key, .. }, .. } => {
                notes.push((time_s, f32::NAN, key.as_int()))
            }
            TrackEventKind::Midi { message: MidiMessage::NoteOff { .. }, .. } => {
                notes.last_mut().unwrap().1 = time_s
            }
            _ => {}
        }
    }
    notes
}

#[test]
fn a_midi_file_plays_the_lead_or_the_harmony_through_its_tempo_map() {
    let folder = Folder::with_input(&buzz(2.0, |_| 57.0));
    // One beat of 0.5 s, then beats of 1 s.
    folder.write(
        "song.mid",
        midi_file(&[
            &[0, 0x90, 60, 127],
            &[100, 0xff, 0x51, 3, 0x0f, 0x42, 0x40],
            &[50, 0x80, 60, 0],
            &[0, 0x90, 65, 127],
        ]),
    );
    for flags in ["--midi-to lead", "--midi-to harmony --no-lead", "--no-lead"] {
        folder.run(&format!("render in.wav out.wav --midi song.mid {flags}"));
        let output = folder.samples("out.wav");
        assert_near(pitch_near(&output, 0.95), 60.0, 0.02);
        assert_near(pitch_near(&output, 1.15), 65.0, 0.02);
    }
}

#[test]
fn a_midi_file_gives_chords() {
    let folder = Folder::with_input(&buzz(0.6, |_| 57.0));
    folder.write("song.mid", midi_file(&[&[0, 0x90, 50, 90], &[0, 54, 90], &[0, 57, 90]]));
    folder.run("render in.wav out.wav --midi song.mid --midi-to chords --harmony=+3 --no-lead");
    assert_near(pitch_near(&folder.samples("out.wav"), 0.4), 62.0, 0.02);
    folder.refuses("render in.wav other.wav --midi in.wav", "not a Standard MIDI File");
}

#[test]
fn the_sung_notes_are_written_in_time() {
    let folder = Folder::with_input(
        &[
            silence(0.2),
            buzz(1.0, |t| if t < 0.5 { 60.2 } else { 63.8 } + vibrato(0.4, t)),
            silence(0.2),
            buzz(0.4, |_| 55.0),
        ]
        .concat(),
    );
    folder.run("pitch in.wav --notes out.mid");
    let notes = written_notes(&folder.read("out.mid"));
    assert_eq!(notes.iter().map(|note| note.2).collect::<Vec<_>>(), [60, 64, 55]);
    for ((start_s, end_s, _), wanted) in notes.into_iter().zip([(0.2, 0.7), (0.7, 1.2), (1.4, 1.8)])
    {
        assert_near(start_s, wanted.0, 0.025);
        assert_near(end_s, wanted.1, 0.025);
    }
}

#[test]
fn written_notes_keep_sixteenths_and_repeats() {
    let (voice, keys) = run_and_repeats();
    let folder = Folder::with_input(&voice);
    folder.run("pitch in.wav --notes out.mid");
    assert_eq!(
        written_notes(&folder.read("out.mid")).iter().map(|note| note.2).collect::<Vec<_>>(),
        keys
    );
}

#[test]
#[ignore = "needs ../shared"]
fn shared_singing_is_transcribed_to_its_published_notes() {
    let recording = shared("voices/annotated/vocadito_1.flac");
    let folder = Folder::new();
    folder.run(&format!("pitch \"{}\" --notes out.mid", recording.display()));
    let found = written_notes(&folder.read("out.mid"));
    let published = std::fs::read_to_string(recording.with_extension("notes.csv")).unwrap();
    let published: Vec<Vec<f32>> = published
        .lines()
        .map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect())
        .collect();
    let matched = published.iter().filter(|note| {
        found.iter().any(|&(start_s, _, key)| {
            (start_s - note[0]).abs() <= 0.05
                && (hz(key.into()) / note[1]).log2().abs() <= 50.0 / 1200.0
        })
    });
    let f_measure = 2.0 * matched.count() as f32 / (found.len() + published.len()) as f32;
    println!("note F-measure: {f_measure:.3}");
    // It measures 0.763, and each note that is missed takes about 0.017 off.
    assert!(f_measure >= 0.73, "{f_measure}");
}

#[test]
fn stems_hold_one_voice_each_and_sum_to_the_mix() {
    // Loud enough for the backing to be turned down, which the stems must share.
    let folder =
        Folder::with_input(&buzz(0.7, |_| 60.2).iter().map(|x| 2.8 * x).collect::<Vec<_>>());
    folder.run("render in.wav out.wav --scale major --harmony=+3,-4 --harmony-level=0 --time-drift 20 --stems parts/a");
    let mut sum = vec![silence(0.7); 2];
    let mix = folder.read_wav("out.wav").1;
    for (name, pitch) in [("lead", 60.0), ("voice1", 64.0), ("voice2", 55.0)] {
        let stem = folder.read_wav(&format!("parts/a/{name}.wav")).1;
        assert_near(pitch_near(&stem[0], 0.5), pitch, 0.08);
        sum.iter_mut().flatten().zip(stem.iter().flatten()).for_each(|(sum, x)| *sum += x);
    }
    assert!(difference_db(&sum.concat(), &mix.concat()) < -120.0);
    folder.refuses("render in.wav new/lead.wav --stems new", "both be written");
}

/// One track at 960 ticks a second. Each event has its ticks since the last, under 128.
fn song(events: &[&[u8]]) -> Vec<u8> {
    let body = [&events.concat()[..], b"\0\xff\x2f\0"].concat();
    [b"MThd\0\0\0\x06\0\0\0\x01\x01\xe0MTrk", &(body.len() as u32).to_be_bytes()[..], &body]
        .concat()
}

#[test]
fn a_files_drums_are_not_sung_and_its_split_tuning_is_followed() {
    let folder = Folder::with_input(&buzz(0.5, |_| 57.0));
    let rest = [&[0, 0xf7, 12][..], &[64; 11], &[0xf7]].concat();
    folder.write(
        "song.mid",
        song(&[
            &[0, 0xf0, 8, 0x7e, 0x7f, 8, 8, 3, 0x7f, 0x7f, 114],
            &rest,
            &[0, 0x90, 60, 99],
            &[9, 0x99, 50, 99],
        ]),
    );
    for (flags, pitch) in [("", 60.5), ("--midi-channel 10", 50.0)] {
        folder.run(&format!("render in.wav out.wav --midi song.mid --midi-to lead {flags}"));
        assert_near(pitch_near(&folder.samples("out.wav"), 0.4), pitch, 0.02);
    }
}

#[test]
fn a_midi_file_does_not_replace_the_voices_that_flags_ask_for() {
    let folder = Folder::with_input(&buzz(0.5, |_| 57.0));
    folder.write("song.mid", song(&[&[0, 0x90, 50, 99]]));
    for (flags, pitch) in [("--harmony=+8 --no-lead", 69.0), ("--midi-to voices", 57.0)] {
        let output = folder.output(&format!("render in.wav out.wav --midi song.mid {flags}"));
        assert!(output.stderr.starts_with(b"warning: no voice follows --midi"));
        assert_near(pitch_near(&folder.samples("out.wav"), 0.4), pitch, 0.02);
    }
}
