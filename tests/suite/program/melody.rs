//! Tuning to a score, or to another recording.

use crate::support::program::*;
use crate::support::signals::*;
use crate::support::*;

/// A track for each named line, with a note on every beat.
fn score(lines: &[(&str, &[f32])]) -> Vec<u8> {
    let tracks = lines.iter().flat_map(|(name, keys)| {
        let notes = keys.iter().flat_map(|&key| [0, 0x90, key as u8, 90, 96, 0x80, key as u8, 0]);
        let body: Vec<u8> = [0, 0xff, 3, name.len() as u8]
            .into_iter()
            .chain(name.bytes())
            .chain(notes)
            .chain([0, 0xff, 0x2f, 0])
            .collect();
        [b"MTrk", &(body.len() as u32).to_be_bytes(), &body[..]].concat()
    });
    b"MThd\0\0\0\x06\0\x01\0"
        .iter()
        .copied()
        .chain([lines.len() as u8, 0, 96])
        .chain(tracks)
        .collect()
}

/// So far off that one note in five is nearer to another.
fn badly(notes: &[f32]) -> Vec<f32> {
    const MISSES: [f32; 5] = [0.1, -0.2, 0.62, 0.0, -0.3];
    let mut sung: Vec<f32> = Vec::new();
    for (&note, miss) in notes.iter().zip(MISSES.iter().cycle()) {
        // A legato step of under 30 cents is one note to any listener, so it is not sung.
        let is_no_step = sung.last().is_some_and(|last| (note + miss - last).abs() < 0.3);
        sung.push(if is_no_step { note } else { note + miss });
    }
    sung
}

/// The targets, and the warnings.
fn targets(folder: &Folder, flags: &str) -> (Vec<f32>, String) {
    let output = folder.output(&format!("notes in.wav {flags}"));
    let list = String::from_utf8(output.stdout).unwrap();
    let mut targets: Vec<f32> =
        list.lines().skip(1).map(|row| row.split(',').nth(3).unwrap().parse().unwrap()).collect();
    targets.dedup();
    (targets, String::from_utf8(output.stderr).unwrap())
}

#[test]
fn a_repeated_verse_with_missing_notes_lands_on_the_score_in_the_singers_octave() {
    let mut meant = verses(50.0, 2);
    for left_out in [30, 17, 5] {
        meant.remove(left_out);
    }
    let folder = Folder::with_input(&tune(&badly(&meant)));
    let bass: Vec<f32> = [38.0, 45.0, 43.0, 38.0, 47.0].repeat(5);
    folder.write("song.mid", score(&[("Bass", &bass), ("Vocal", &verses(62.0, 1))]));
    for track in ["", "--melody-track 2", "--melody-track vocal"] {
        assert_eq!(
            targets(&folder, &format!("--melody song.mid {track}")),
            (meant.clone(), String::new())
        );
    }
    assert!(targets(&folder, "").0 != meant);
    folder.refuses("notes in.wav --melody song.mid --melody-track 3", "1 'Bass', 2 'Vocal'");
}

#[test]
fn a_semitone_sung_so_narrow_that_it_is_heard_as_one_note_is_split_by_the_score() {
    let meant = verses(57.0, 1);
    let mut sung = meant.clone();
    // One step down and one step up, each of 40 cents.
    for (upper, lower) in [(2, 3), (11, 10)] {
        sung[upper] -= 0.3;
        sung[lower] += 0.3;
    }
    let folder = Folder::with_input(&tune(&sung));
    folder.write("song.mid", score(&[("", &meant)]));
    let count = |flags: &str| folder.run(&format!("notes in.wav {flags}")).lines().skip(1).count();
    assert!(count("") < meant.len(), "with no score, the notes must be heard as one");
    assert_eq!(targets(&folder, "--melody song.mid").0, meant);
}

#[test]
fn a_singer_in_another_key_stays_in_it() {
    let folder = Folder::with_input(&tune(&badly(&verses(57.0, 1))));
    folder.write("song.mid", score(&[("", &verses(60.0, 1))]));
    let (found, warning) = targets(&folder, "--melody song.mid");
    assert!(found == verses(57.0, 1) && warning.contains("-3 semitones"), "{found:?} {warning}");
    assert_eq!(targets(&folder, "--melody song.mid --melody-transpose 0").0, verses(60.0, 1));
}

#[test]
fn where_the_score_does_not_fit_it_says_so_and_uses_the_scale() {
    let added = [56.0, 66.0, 58.0, 70.0, 61.0, 68.0, 54.0, 63.0, 73.0, 58.0, 66.0, 56.0];
    let meant = [&verses(60.0, 1)[..], &added, &verses(60.0, 1)].concat();
    let folder =
        Folder::with_input(&tune(&meant.iter().map(|note| note + 0.1).collect::<Vec<_>>()));
    folder.write("song.mid", score(&[("", &verses(60.0, 2))]));
    let (found, warning) = targets(&folder, "--melody song.mid");
    assert!(
        found == meant && warning.contains("does not fit from 9.8 to 14.6 s"),
        "{found:?} {warning}"
    );
}

#[test]
fn a_double_takes_the_notes_of_its_lead() {
    let meant = verses(57.0, 1);
    let folder = Folder::with_input(&tune(&badly(&meant)));
    folder.write_wav(
        "lead.wav",
        RATE as u32,
        &[&buzz(0.3 * 24.0, |t| melody(&meant, 0.3, 0.05, t) + 0.2)],
    );
    assert_eq!(targets(&folder, "--melody lead.wav").0, meant);
    folder.refuses("tune in.wav lead.wav --melody lead.wav", "is also an input");
}
