//! Parts over chords, `--arrange`, and the hint of a key.

use crate::support::measure::*;
use crate::support::program::*;
use crate::support::signals::*;

/// Each lasts 0.4 s, from 0.2 s.
const SUNG: [f32; 6] = [60.0, 62.0, 64.0, 67.0, 65.0, 64.0];
const THIRD: &str = "--scale major --harmony=+3 --no-lead";

/// The nearest note in the middle of each of the lead's, or 0 for silence.
fn heard(folder: &Folder, command: &str, flags: &str) -> Vec<f32> {
    folder.run(&format!("{command} in.wav out.wav {flags}"));
    let output = folder.samples("out.wav");
    let note_at = |time_s: f32| match peak(span(&output, time_s - 0.05, time_s + 0.05)) < 1e-4 {
        true => 0.0,
        false => pitch_near(&output, time_s).round(),
    };
    (0..SUNG.len()).map(|n| note_at(0.4 + 0.4 * n as f32)).collect()
}

fn column(list: &str, name: &str) -> Vec<String> {
    let mut rows = list.lines().map(|row| row.split(',').collect::<Vec<_>>());
    let n = rows.next().unwrap().iter().position(|found| *found == name).unwrap();
    rows.map(|row| row[n].to_owned()).collect()
}

fn warnings(folder: &Folder, line: &str) -> String {
    String::from_utf8(folder.output(line).stderr).unwrap()
}

#[test]
fn a_voice_sings_only_in_its_stretches_and_takes_another_interval_in_one() {
    let folder = Folder::with_input(&tune(&SUNG));
    let flags = format!("{THIRD} --arrange 0.6-1=only --arrange 0:01.4-=only --arrange 1.8-2.2=-4");
    for command in ["tune", "render", "render --look-ahead", "render --mode live"] {
        assert_eq!(
            heard(&folder, command, &flags),
            [0.0, 65.0, 0.0, 71.0, 60.0, 67.0],
            "{command}"
        );
    }
}

#[test]
fn the_list_and_the_midi_file_carry_an_arrangement_and_the_list_brings_it_back() {
    let folder = Folder::with_input(&tune(&SUNG));
    let flags = "--scale major --harmony=+3,-4 --chord major --hear-chords";
    let arranged = format!("{flags} --arrange -1=off, --arrange 1.8-=+6,-3");
    let list = folder.run(&format!("notes in.wav {arranged} --export parts.mid"));
    assert_eq!(column(&list, "voice1")[..3], ["mute", "mute", "67.00"]);
    assert_eq!(column(&list, "voice2_interval"), ["", "", "", "", "3rd down", "3rd down"]);

    let midi = folder.read("parts.mid");
    let tracks = midly::Smf::parse(&midi).unwrap().tracks;
    for (track, (name, count)) in tracks.iter().zip([("Lead", 6), ("Voice 1", 4), ("Voice 2", 6)]) {
        use midly::{MetaMessage::TrackName, MidiMessage::NoteOn, TrackEventKind::*};
        let notes =
            track.iter().filter(|event| matches!(event.kind, Midi { message: NoteOn { .. }, .. }));
        assert!(track.iter().any(|event| event.kind == Meta(TrackName(name.as_bytes()))));
        assert_eq!((tracks.len(), notes.count()), (3, count), "{name}");
    }

    folder.write("list.csv", &list);
    assert_eq!(folder.run(&format!("notes in.wav {flags} --edits list.csv")), list);
    folder.run(&format!("tune in.wav flags.wav {arranged}"));
    folder.run(&format!("tune in.wav list.wav {flags} --edits list.csv"));
    assert!(folder.read("flags.wav") == folder.read("list.wav"));

    // The listed notes of an arranged voice are not pinned, so it follows a lead that is moved.
    folder.write("list.csv", list.replace(",65.00,100,", ",67.00,100,"));
    let moved = folder.run(&format!("notes in.wav {flags} --edits list.csv"));
    assert_eq!([&list, &moved].map(|list| column(list, "voice2")[4].clone()), ["62.00", "64.00"]);
}

#[test]
fn an_interval_that_is_typed_into_a_list_takes_the_place_of_the_listed_note() {
    let folder = Folder::with_input(&tune(&SUNG));
    folder.write("edits.csv", "start,voice1,voice1_interval\n0.2,64.00,-4\n0.6,,5th up\n");
    let flags = format!("{THIRD} --edits edits.csv");
    assert_eq!(heard(&folder, "tune", &flags)[..3], [55.0, 69.0, 67.0]);
    folder.write("edits.csv", "start,voice1_interval\n0.2,higher\n");
    folder.refuses(&format!("tune in.wav new.wav {flags}"), "'voice1_interval', found 'higher'");
}

#[test]
fn a_bad_stretch_is_refused_and_an_empty_one_gets_a_warning() {
    let folder = Folder::with_input(&tune(&SUNG));
    for (flags, cause) in [
        ("--arrange 1-2=off", "needs harmony voices"),
        ("--harmony=+3 --arrange 1=off", "expected two times"),
        ("--harmony=+3 --arrange 2-1=off", "its end is not after its start"),
        ("--harmony=+3 --arrange 1-1:75=off", "'1:75' is not a time"),
        ("--harmony=+3 --arrange 1-2=loud", "'loud' is not on, off, only"),
        ("--harmony=+3 --arrange 1-2=", "expected on, off, only"),
        ("--harmony=+3,+5,+8 --arrange 1-2=on,off", "2 values for 3 voices"),
    ] {
        folder.refuses(&format!("tune in.wav out.wav {flags}"), cause);
    }
    for command in ["tune", "render"] {
        let line = format!("{command} in.wav out.wav {THIRD} --arrange 1:00-=off");
        assert!(warnings(&folder, &line).contains("--arrange 1:00-=off"), "{command}");
    }
}

#[test]
fn over_a_chord_a_third_keeps_to_it_unless_voice_leading_is_off() {
    let folder = Folder::with_input(&tune(&SUNG));
    let flags = format!("{THIRD} --hear-chords --chord major");
    for command in ["tune", "render"] {
        assert_eq!(heard(&folder, command, &flags), [64.0, 65.0, 67.0, 72.0, 69.0, 67.0]);
        // The plain rule steps off F onto E, a second from the lead.
        assert_eq!(heard(&folder, command, &format!("{flags} --no-voice-leading"))[1], 64.0);
    }
}

#[test]
fn a_third_with_no_scale_is_told_the_key_and_its_flags() {
    let in_b_flat = [58.0, 62.0, 65.0, 63.0, 62.0, 60.0, 57.0, 58.0, 67.0, 65.0, 60.0, 58.0];
    let folder = Folder::with_input(&tune(&in_b_flat));
    for command in ["tune in.wav out.wav", "render in.wav out.wav", "notes in.wav"] {
        let said = warnings(&folder, &format!("{command} --harmony=+3"));
        assert!(said.contains("Bb major") && said.contains("--key Bb --scale major"), "{said}");
    }
    for flags in ["+3 --key Bb --scale major", "+3 --key auto", "+3 --scale chromatic", "-8"] {
        assert_eq!(warnings(&folder, &format!("notes in.wav --harmony={flags}")), "");
    }
}
