//! `descant key`.

use crate::support::measure::*;
use crate::support::program::*;
use crate::support::signals::*;
use crate::support::*;

const NAMES: [&str; 12] = ["C", "Db", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B"];
const MINOR_NAMES: [&str; 12] = ["C", "C#", "D", "Eb", "E", "F", "F#", "G", "G#", "A", "Bb", "B"];
const MAJOR: [i32; 7] = [0, 2, 4, 5, 7, 9, 11];
const NOTE_S: f32 = 0.35;

/// `count` notes of a seeded walk through a major or a minor scale. It opens on any degree but the tonic.
fn melody(major_key: usize, minor: bool, count: usize, dice: &mut Dice) -> Vec<f32> {
    let tonic = if minor { 5 } else { 0 };
    let mut degree: i32 = tonic + dice.pick(&[-3, -2, -1, 1, 2, 3, 4]);
    let note = |_| {
        let step = 12 * degree.div_euclid(7) + MAJOR[degree.rem_euclid(7) as usize];
        let next = degree + dice.pick(&[-3, -2, -1, -1, 1, 1, 2, 3]);
        degree = if (tonic - 3..=tonic + 7).contains(&next) { next } else { 2 * degree - next };
        (48 + major_key as i32 + step) as f32
    };
    (0..count).map(note).collect()
}

/// What `descant key` prints for `notes`, each up to `sloppiness` semitones off, with vibrato.
fn key_of(notes: &[f32], sloppiness: f32, dice: &mut Dice) -> String {
    let sung: Vec<f32> =
        notes.iter().map(|note| note + dice.between(-sloppiness, sloppiness)).collect();
    let pitch = |t: f32| sung[((t / NOTE_S) as usize).min(sung.len() - 1)] + vibrato(0.3, t);
    let folder = Folder::new();
    folder.write_wav("in.wav", 8000, &[&buzz_at(8000.0, NOTE_S * sung.len() as f32, pitch)]);
    folder.run("key in.wav")
}

/// The major key with the notes of the first line, and the confidence.
fn answer(printed: &str) -> (usize, f32) {
    let words: Vec<&str> = printed.split_whitespace().collect();
    let names = if words[1] == "minor" { MINOR_NAMES } else { NAMES };
    let tonic = names.iter().position(|name| *name == words[0]).unwrap();
    ((tonic + if words[1] == "minor" { 3 } else { 0 }) % 12, words[3].parse().unwrap())
}

/// Whether no major key holds more of `notes`.
fn holds_most(major_key: usize, notes: &[f32]) -> bool {
    let held = |key: usize| {
        notes
            .iter()
            .filter(|&&note| MAJOR.contains(&(note as i32 - key as i32).rem_euclid(12)))
            .count()
    };
    (0..12).all(|key| held(key) <= held(major_key))
}

#[test]
fn melodies_in_all_24_keys_get_the_right_notes_and_no_second_key() {
    let mut dice = Dice(11);
    let mut right = 0;
    for n in 0..72 {
        let notes = melody(n % 12, n % 24 >= 12, 40, &mut dice);
        let printed = key_of(&notes, 0.3, &mut dice);
        assert_eq!(printed.lines().count(), 4, "{printed}");
        right += usize::from(holds_most(answer(&printed).0, &notes));
    }
    println!("{right} of 72 keys are right");
    assert!(right * 100 >= 72 * 95, "{right} of 72");
}

#[test]
fn answers_are_right_about_as_often_as_their_confidence_says() {
    let mut dice = Dice(12);
    let trial = |n: usize| {
        let notes = melody(n % 12, n % 24 >= 12, dice.pick(&[6, 12, 30]), &mut dice);
        let sloppiness = dice.pick(&[0.1, 0.3, 0.5]);
        let (key, confidence) = answer(&key_of(&notes, sloppiness, &mut dice));
        [confidence, f32::from(key == n % 12), f32::from(holds_most(key, &notes))]
    };
    let trials: Vec<[f32; 3]> = (0..240).map(trial).collect();
    for band in [0.0..0.5, 0.5..0.8, 0.8..1.01] {
        let within = || trials.iter().filter(|[confidence, ..]| band.contains(confidence));
        let [said, same_key, fits] =
            [0, 1, 2].map(|n| mean(&within().map(|trial| trial[n]).collect::<Vec<_>>()));
        // A short walk often leaves out the one note that tells two keys apart, and then both are right.
        assert!((same_key - 0.1..fits + 0.05).contains(&said), "{said}: {same_key} to {fits}");
    }
}

#[test]
fn a_song_that_changes_key_has_each_key_named_with_its_time() {
    let mut dice = Dice(13);
    for step in 1..12 {
        let notes = [verses(48.0, 2), verses(48.0 + step as f32, 2), verses(48.0, 2)].concat();
        let printed = key_of(&notes, 0.3, &mut dice);
        let lines: Vec<&str> = printed.lines().collect();
        assert_eq!((lines[0], lines.len()), ("C major", 7), "{printed}");
        assert_near(answer(&printed).1, 2.0 / 3.0, 0.1);
        for (n, (line, key)) in lines[4..].iter().zip([0, step, 0]).enumerate() {
            let (time, rest) = line.strip_prefix("from ").unwrap().split_once(" s: ").unwrap();
            assert!(rest.starts_with(&format!("{} major, confidence ", NAMES[key])), "{printed}");
            assert_near(time.parse().unwrap(), 48.0 * NOTE_S * n as f32, 3.0);
        }
    }
}

#[test]
fn a_singer_who_sinks_a_semitone_is_still_in_the_first_key() {
    let notes = verses(55.0, 4).into_iter().enumerate().map(|(n, note)| note - n as f32 / 96.0);
    let printed = key_of(&notes.collect::<Vec<_>>(), 0.2, &mut Dice(14));
    assert!(printed.starts_with("G major") && printed.lines().count() == 4, "{printed}");
}

#[test]
fn wide_misses_on_both_sides_do_not_move_the_reference() {
    let notes = verses(55.0, 1).into_iter().zip([0.3, -0.3].repeat(12)).map(|(a, b)| a + b);
    let printed = key_of(&notes.collect::<Vec<_>>(), 0.0, &mut Dice(15));
    assert_near(printed.split_whitespace().nth_back(1).unwrap().parse().unwrap(), 440.0, 2.0);
}

#[test]
#[ignore = "needs ../shared"]
fn shared_takes_get_the_scale_of_their_written_notes() {
    let takes = shared("voices/notes");
    let folder = Folder::new();
    let mut said = Vec::new();
    let mut right = Vec::new();
    for take in takes.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let Ok(table) = std::fs::read_to_string(take.with_extension("notes.csv")) else { continue };
        let written: Vec<f32> =
            table.lines().filter_map(|row| row.rsplit(',').next()?.trim().parse().ok()).collect();
        if !written.is_empty() {
            let printed = folder.run(&format!("key \"{}\"", take.display()));
            assert_eq!(printed.lines().count(), 4, "{}: {printed}", take.display());
            let (key, confidence) = answer(&printed);
            said.push(confidence);
            right.push(f32::from(holds_most(key, &written)));
        }
    }
    println!(
        "{:.2} of {} takes are right, at a confidence of {:.2}",
        mean(&right),
        right.len(),
        mean(&said)
    );
    assert!(mean(&right) >= 0.7, "{right:?}");
    assert_near(mean(&said), mean(&right), 0.15);
}

#[test]
fn it_prints_the_key_the_confidence_the_runner_up_and_the_reference() {
    let tune = [66, 69, 73, 71, 69, 68, 66, 64, 62, 61, 66, 66, 73, 74, 69, 66];
    let folder = Folder::with_input(&buzz(8.0, |t| tune[(2.0 * t) as usize] as f32 - 0.3177));
    let printed = folder.run("key in.wav");
    let lines: Vec<&str> = printed.lines().collect();
    let number = |line: &str| line.split(' ').nth(1).unwrap().parse::<f32>().unwrap();
    assert_eq!(lines[0], "F# minor");
    assert!(["runner-up: A major", "runner-up: B minor"].contains(&lines[2]), "{printed}");
    assert!(lines[1].starts_with("confidence: ") && number(lines[1]) > 0.8, "{printed}");
    assert_near(number(lines[3]), 432.0, 1.0);
    Folder::with_input(&noise(1.0, 0.1)).refuses("key in.wav", "no singing was found");
}
