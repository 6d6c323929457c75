//! `descant pitch`, and so the tracker that drives the engine.

use crate::support::measure::*;
use crate::support::program::*;
use crate::support::signals::*;
use crate::support::*;

/// Calitz 9.2: a square wave through a vowel. Its worst note has a deviation of 0.26 Hz.
#[test]
fn the_c_major_signal_of_the_thesis_is_tracked_within_a_twentieth_of_a_hertz() {
    let notes = [48.0, 50.0, 52.0, 53.0, 55.0, 57.0, 59.0, 60.0];
    let odd = |k: usize, hz| (k % 2) as f32 / k as f32 * 8.0 * tract(AH, hz);
    let folder = Folder::with_input(&harmonics(RATE, 4.0, |t| notes[(t * 2.0) as usize], odd));
    for mode in MODES {
        let track = folder.track(&format!("in.wav --mode {mode}"));
        for (n, note) in notes.into_iter().enumerate() {
            let found = hz_between(&track, 0.5 * n as f32 + 0.08, 0.5 * n as f32 + 0.45);
            assert!(deviation(&found) < 0.05, "{mode}, note {note}: {} Hz", deviation(&found));
            assert_near(mean(&found), hz(note), 0.05);
        }
    }
}

/// Trackers often miss low notes, or need a setting for each voice. This uses the defaults.
#[test]
fn every_semitone_from_55_hz_to_c7_is_found_also_with_no_fundamental() {
    // In leaps, so that no note is found by following the last.
    let notes: Vec<f32> = (0..64).map(|n| (33 + n * 23 % 64) as f32).collect();
    let timbres: [fn(usize, f32) -> f32; 4] = [
        |k, _| 0.1 / k as f32,
        |k, _| if k > 1 { 0.1 / k as f32 } else { 0.0 },
        |_, hz| tract(AH, hz),
        |k, _| if k == 1 { 0.1 } else { 0.0 },
    ];
    for (timbre, level) in timbres.into_iter().enumerate() {
        let sung: Vec<f32> = notes
            .iter()
            .flat_map(|&note| [harmonics(RATE, 0.25, |_| note, level), silence(0.05)].concat())
            .collect();
        let folder = Folder::with_input(&sung);
        for mode in MODES {
            let track = folder.track(&format!("in.wav --mode {mode}"));
            // Above F6, too few harmonics lie in the tracked band to stand for a missing fundamental.
            let highest = if level(1, 0.0) == 0.0 { 89.0 } else { 96.0 };
            for (n, &note) in notes.iter().enumerate().filter(|(_, note)| **note <= highest) {
                for found in hz_between(&track, 0.3 * n as f32 + 0.1, 0.3 * n as f32 + 0.22) {
                    assert!(
                        (1200.0 * (found / hz(note)).log2()).abs() < 5.0,
                        "{mode}, timbre {timbre}: {} Hz read as {found}",
                        hz(note)
                    );
                }
            }
        }
    }
}

#[test]
fn the_track_is_in_time_with_the_input_and_zero_where_nothing_is_sung() {
    let folder = Folder::with_input(
        &[noise(0.3, 0.05), buzz(0.5, |t| 57.0 + 6.0 * t), silence(0.3)].concat(),
    );
    for mode in MODES {
        let track = folder.track(&format!("in.wav --mode {mode}"));
        assert!(
            hz_between(&track, 0.0, 0.27)
                .iter()
                .chain(&hz_between(&track, 0.84, 1.1))
                .all(|&hz| hz == 0.0)
        );
        assert_near(mean(&hz_between(&track, 0.54, 0.56)), hz(58.5), 0.5);
        assert_near(track.last().unwrap().0, 1.1, 0.006);
    }
}

#[test]
fn a_thump_inside_a_note_is_not_read_as_a_low_pitch() {
    for (pitch, thump_hz) in [(50.0, 60.0), (57.0, 75.0), (64.0, 55.0), (69.0, 110.0)] {
        let mut sung = vowel(0.8, AH, |_| pitch);
        let height = 6.0 * rms(&sung);
        for (n, sample) in sung[samples(0.4)..].iter_mut().enumerate() {
            let time_s = n as f32 / RATE;
            *sample += height
                * (-time_s / 0.025).exp()
                * (std::f32::consts::TAU * thump_hz * time_s).sin();
        }
        let folder = Folder::with_input(&sung);
        for mode in MODES {
            let found = hz_between(&folder.track(&format!("in.wav --mode {mode}")), 0.38, 0.55);
            let right =
                found.iter().filter(|&found| (found / hz(pitch) - 1.0).abs() < 0.06).count();
            let is_low = |found: &f32| *found > 0.0 && *found < 0.8 * hz(pitch);
            assert!(
                !found.iter().any(is_low) && right > found.len() * 3 / 4,
                "{mode}, {pitch}: {found:?}"
            );
        }
    }
}

#[test]
fn a_voice_range_rules_out_other_pitches() {
    let folder =
        Folder::with_input(&[buzz(0.3, |_| 40.0), silence(0.1), buzz(0.3, |_| 81.0)].concat());
    let [bass, soprano] =
        ["bass", "soprano"].map(|range| folder.track(&format!("in.wav --range {range}")));
    assert_near(mean(&hz_between(&bass, 0.1, 0.25)), hz(40.0), 0.1);
    assert_near(mean(&hz_between(&soprano, 0.5, 0.65)), hz(81.0), 1.0);
    assert!(
        bass.iter().all(|(_, hz)| *hz < 500.0)
            && soprano.iter().all(|(_, hz)| *hz == 0.0 || *hz > 160.0)
    );
}

#[test]
#[ignore = "needs ../shared"]
fn shared_singing_agrees_with_its_published_track() {
    let recording = shared("voices/annotated/vocadito_1.flac");
    let published = std::fs::read_to_string(recording.with_extension("f0.csv")).unwrap();
    let rows = published
        .lines()
        .map(|line| line.split_once(',').unwrap())
        .map(|(time, hz)| (time.parse::<f32>().unwrap(), hz.parse::<f32>().unwrap()));
    let sung: Vec<_> = rows.filter(|(_, hz)| *hz > 0.0).collect();
    for mode in MODES {
        let track = Folder::new().track(&format!("\"{}\" --mode {mode}", recording.display()));
        let right = sung.iter().filter(|(time_s, hz)| {
            (track[track.partition_point(|(at_s, _)| at_s < time_s)].1 / hz).log2().abs()
                < 50.0 / 1200.0
        });
        let share = right.count() as f32 / sung.len() as f32;
        assert!(share > 0.9, "{mode}: {share}");
    }
}

#[test]
fn every_method_finds_the_notes_and_the_pauses() {
    let folder = Folder::with_input(
        &[noise(0.4, 0.02), vowel(0.5, AH, |_| 45.0), vowel(0.5, AH, |_| 64.0)].concat(),
    );
    for method in ["lulu", "cepstrum", "autocorrelation", "amdf"] {
        let track = folder.track(&format!("in.wav --method {method}"));
        assert!(hz_between(&track, 0.0, 0.35).iter().all(|&found| found == 0.0), "{method}");
        for (from_s, pitch) in [(0.46, 45.0), (0.96, 64.0)] {
            let found = hz_between(&track, from_s, from_s + 0.38);
            assert!(
                found.iter().all(|found| (found / hz(pitch) - 1.0).abs() < 0.01),
                "{method}: {found:?}"
            );
        }
    }
}

#[test]
fn the_cepstrum_needs_no_fundamental_and_survives_clipping() {
    let glide = |t: f32| 43.0 + 5.0 * t;
    let telephone = harmonics(8000.0, 1.0, glide, |_, hz| {
        if (300.0..3400.0).contains(&hz) { tract(AH, hz) } else { 0.0 }
    });
    let clipped: Vec<f32> =
        vowel(1.0, AH, glide).iter().map(|x| (30.0 * x).clamp(-1.0, 1.0)).collect();
    let folder = Folder::new();
    for (rate_hz, signal) in [(8000, telephone), (48_000, clipped)] {
        folder.write_wav("in.wav", rate_hz, &[&signal]);
        for (time_s, found) in folder.track("in.wav --method cepstrum") {
            assert!(
                !(0.06..0.94).contains(&time_s) || (found / hz(glide(time_s)) - 1.0).abs() < 0.02,
                "{rate_hz}: {found} at {time_s}"
            );
        }
    }
}

#[test]
fn a_plot_shows_the_audio_it_was_given() {
    let folder = Folder::with_input(&phrase());
    folder.write_wav("other.wav", 48_000, &[&buzz(1.0, |_| 70.0)]);
    folder.run("pitch in.wav --plot a.png");
    folder.run("pitch other.wav --plot b.png");
    folder.run("render in.wav out.wav --plot c.png");
    let [first, second, both] = ["a.png", "b.png", "c.png"].map(|name| {
        let mut reader =
            png::Decoder::new(std::io::Cursor::new(folder.read(name))).read_info().unwrap();
        let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
        reader.next_frame(&mut pixels).unwrap();
        pixels
    });
    assert!(first.iter().zip(&second).filter(|(a, b)| a != b).count() > first.len() / 10);
    assert!(both.len() > first.len());
}

#[test]
fn a_note_that_turns_rough_keeps_its_octave_and_a_real_leap_is_followed() {
    let sing = |odd_level: f32| {
        let doubled = harmonics(
            RATE,
            0.5,
            |_| 48.0,
            |k, _| if k % 2 == 0 { 0.2 } else { 0.2 * odd_level } / k as f32,
        );
        let folder = Folder::with_input(&[buzz(0.3, |_| 60.0), doubled].concat());
        ["studio", "live"]
            .map(|mode| hz_between(&folder.track(&format!("in.wav --mode {mode}")), 0.4, 0.75))
    };
    for (odd_level, pitch) in [(0.2, 60.0), (1.0, 48.0)] {
        sing(odd_level).concat().into_iter().for_each(|found| assert_near(found, hz(pitch), 3.0));
    }
}
