//! `descant key`.

use crate::support::measure::*;
use crate::support::program::*;
use crate::support::signals::*;
use crate::support::*;

const NAMES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];
const MAJOR: [i32; 7] = [0, 2, 4, 5, 7, 9, 11];

/// 15 s of a seeded walk through a major scale, from the degree that is its tonic.
fn melody(major_key: usize, tonic_degree: i32, dice: &mut Dice) -> Vec<f32> {
    let (mut degree, mut notes, mut time_s) = (tonic_degree, Vec::new(), 0.0);
    while time_s < 15.0 {
        let pitch = 48
            + major_key as i32
            + 12 * degree.div_euclid(7)
            + MAJOR[degree.rem_euclid(7) as usize];
        time_s += dice.pick(&[0.25, 0.4, 0.6]);
        notes.push((time_s, pitch as f32 + dice.between(-0.3, 0.3)));
        degree = (degree + dice.pick(&[-3, -2, -1, -1, 1, 1, 2, 3]))
            .clamp(tonic_degree - 3, tonic_degree + 7);
    }
    buzz_at(8000.0, 15.0, |t| {
        notes[notes.partition_point(|(end_s, _)| *end_s < t)].1 + vibrato(0.3, t)
    })
}

#[test]
fn melodies_in_all_24_keys_get_the_right_notes() {
    let (folder, mut dice, mut right) = (Folder::new(), Dice(11), 0);
    for n in 0..72 {
        folder.write_wav(
            "in.wav",
            8000,
            &[&melody(n % 12, if n % 24 < 12 { 0 } else { 5 }, &mut dice)],
        );
        let printed = folder.run("key in.wav");
        let answers =
            [format!("{} major", NAMES[n % 12]), format!("{} minor", NAMES[(n + 9) % 12])];
        right += usize::from(answers.iter().any(|answer| printed.lines().next() == Some(answer)));
    }
    println!("{right} of 72 keys are right");
    assert!(right * 100 >= 72 * 95, "{right} of 72");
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
