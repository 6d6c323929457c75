//! `descant analyze`, `synthesize` and `morph`.

use super::midi::midi_file;
use crate::support::measure::*;
use crate::support::program::*;
use crate::support::signals::*;
use crate::support::*;

const EH: [f32; 3] = [480.0, 1900.0, 2700.0];

#[test]
fn a_performance_is_small_and_sings_back_at_any_speed_pitch_and_formant() {
    let voice = vowel(1.0, AH, |_| 48.0);
    let folder = Folder::with_input(&voice);
    folder.run("analyze in.wav take.dperf");
    assert!(20 * folder.read("take.dperf").len() <= 2 * voice.len());
    let first_hz = formant_hz(&voice, hz(48.0), 400.0, 1000.0);
    for (flags, length_s, pitch, formant) in [
        ("", 1.0, 48.0, 1.0),
        ("--speed 0.5", 2.0, 48.0, 1.0),
        ("--transpose -5", 1.0, 43.0, 1.0),
        ("--formant 2", 1.0, 48.0, 1.122),
    ] {
        folder.run(&format!("synthesize take.dperf out.wav {flags}"));
        let output = folder.samples("out.wav");
        assert_eq!(output.len(), samples(length_s));
        let middle = span(&output, 0.3, 0.7);
        assert_near(pitch_at(RATE, middle), pitch, 0.02);
        assert_near(formant_hz(middle, hz(pitch), 400.0, 1000.0) / first_hz, formant, 0.05);
        assert_near(db(rms(middle) / rms(&voice)), 0.0, 1.5);
    }
}

#[test]
fn a_performance_in_format_1_sings_its_notes_and_a_damaged_or_newer_one_is_refused() {
    let folder = Folder::new();
    let mut bytes = std::fs::read(fixture("performance-v1.dperf")).unwrap();
    folder.write("old.dperf", &bytes);
    folder.run("synthesize old.dperf out.wav");
    let output = folder.samples("out.wav");
    assert_eq!(output.len(), samples(0.5));
    assert_near(pitch_near(&output, 0.25), 57.0, 0.02);
    assert_near(db(rms(span(&output, 0.1, 0.4))), -20.0, 1.0);

    folder.write("cut.dperf", &bytes[..bytes.len() - 9]);
    folder.refuses("synthesize cut.dperf no.wav", "cut short");
    bytes[8] = 2;
    folder.write("new.dperf", &bytes);
    folder.refuses("synthesize new.dperf no.wav", "needs a newer Descant");
    folder.refuses("synthesize out.wav no.wav", "not a performance file");
}

/// From 0 for an "ah" to 1 for an "eh", by the levels of the harmonics of C3.
fn share_of_eh(signal: &[f32]) -> f32 {
    let shape = |level: &dyn Fn(f32) -> f32| {
        let levels: Vec<f32> = (2..22).map(|k| db(level(k as f32 * hz(48.0)))).collect();
        levels.iter().map(|level| level - mean(&levels)).collect::<Vec<f32>>()
    };
    let [from, to] = [AH, EH].map(|formants| shape(&|hz| tract(formants, hz)));
    let along = |levels: &[f32]| {
        (0..to.len()).map(|n| (levels[n] - from[n]) * (to[n] - from[n])).sum::<f32>()
    };
    along(&shape(&|hz| amplitude(signal, hz))) / along(&to)
}

#[test]
fn a_morph_keeps_the_pitch_while_the_envelope_moves_steadily_to_the_other_voice() {
    let folder = Folder::with_input(&vowel(2.0, AH, |_| 48.0));
    folder.write_wav("other.wav", 48_000, &[&vowel(0.7, EH, |_| 45.0)]);
    folder.run("analyze other.wav other.dperf");
    for (other, percent) in [("wav", 0), ("wav", 30), ("dperf", 60), ("wav", 100)] {
        folder.run(&format!("morph in.wav other.{other} out.wav --amount {percent}"));
        let output = folder.samples("out.wav");
        assert_near(pitch_near(&output, 1.0), 48.0, 0.01);
        assert_near(share_of_eh(span(&output, 0.8, 1.2)), percent as f32 / 100.0, 0.15);
    }
    folder.run("morph in.wav other.wav ramp.wav --amount 0:100");
    let ramp = folder.samples("ramp.wav");
    for time_s in [0.3, 0.7, 1.2, 1.7] {
        assert_near(share_of_eh(span(&ramp, time_s - 0.05, time_s + 0.05)), time_s / 2.0, 0.15);
    }
    folder.refuses("morph in.wav other.wav no.wav --amount 0:120", "0 to 100");
}

#[test]
fn input_with_no_voice_or_too_little_audio_is_named_as_such() {
    let folder = Folder::with_input(&phrase());
    folder.write_wav("hiss.wav", 48_000, &[&noise(1.0, 0.1)]);
    folder.write_wav("blip.wav", 48_000, &[&buzz(0.02, |_| 57.0)]);
    folder.write("song.mid", midi_file(&[&[0, 0x90, 60, 100], &[100, 0x80, 60, 0]]));
    for command in [
        "analyze IN out.dperf",
        "restore IN out.wav",
        "restore IN out.wav --method resynthesis",
        "stretch --factor 2 IN out.wav",
        "morph IN in.wav out.wav",
        "morph in.wav IN out.wav",
        "sing IN song.mid out.wav",
    ] {
        folder.refuses(&command.replace("IN", "hiss.wav"), "hiss.wav: no voice");
        folder.refuses(&command.replace("IN", "blip.wav"), "blip.wav: it is too short");
    }
}

#[test]
fn a_performance_with_wild_coefficients_gives_finite_sound() {
    let folder = Folder::new();
    folder.run(&format!("synthesize \"{}\" out.wav", fixture("performance-wild.dperf").display()));
    assert!(folder.samples("out.wav").iter().all(|sample| sample.is_finite()));
}
