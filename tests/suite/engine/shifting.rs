//! Pitch and formants move apart from each other.

use descant::{Layout, Mode, Settings};

use crate::support::measure::*;
use crate::support::signals::*;
use crate::support::*;

fn shift(mode: Mode, transpose: f32, formant: f32) -> Settings {
    settings(|s| {
        s.mode = mode;
        s.correction_percent = 0.0;
        s.transpose_semitones = transpose;
        s.formant_semitones = formant;
    })
}

/// The accuracy in table 9.2 of Calitz's thesis is 98.8 to 99.6 %.
#[test]
fn the_five_ratios_of_the_thesis_land_within_a_thousandth() {
    let input = vowel(0.8, AH, |t| if t < 0.4 { 50.0 } else { 51.0 });
    for mode in MODES {
        for ratio in [0.625f32, 0.77, 1.3, 1.6, 1.9] {
            let output = render(&input, &shift(mode, 12.0 * ratio.log2(), 0.0));
            for time_s in [0.15, 0.3, 0.55, 0.7] {
                let reached = hz(pitch_near(&output, time_s)) / hz(pitch_near(&input, time_s));
                let accuracy = 100.0 * (1.0 - (reached - ratio).abs() / ratio);
                assert!(accuracy > 99.9, "{mode}, ratio {ratio}: {accuracy} %");
            }
        }
    }
}

#[test]
fn two_octaves_either_way_keep_the_level() {
    let input = vowel(0.5, AH, |_| 60.0);
    for mode in MODES {
        for transpose in [-24.0, 24.0] {
            let output = render(&input, &shift(mode, transpose, 0.0));
            assert_near(pitch_at(RATE, span(&output, 0.2, 0.3)), 60.0 + transpose, 0.02);
            assert_near(db(rms(span(&output, 0.1, 0.4)) / rms(&input)), 0.0, 0.5);
        }
    }
}

#[test]
fn formants_stay_when_the_pitch_moves() {
    let input = vowel(0.4, AH, |_| 45.0);
    for mode in MODES {
        for transpose in [-7.0, 5.0] {
            let output = render(&input, &shift(mode, transpose, 0.0));
            assert_near(
                formant_hz(span(&output, 0.1, 0.3), hz(45.0 + transpose), 2000.0, 3500.0),
                2600.0,
                30.0,
            );
        }
    }
}

#[test]
fn the_pitch_stays_when_formants_move() {
    let input = vowel(0.4, AH, |_| 45.0);
    for mode in MODES {
        for formant in [-4.0f32, 4.0] {
            let output = render(&input, &shift(mode, 0.0, formant));
            let wanted_hz = 2600.0 * (formant / 12.0).exp2();
            assert_near(
                formant_hz(span(&output, 0.1, 0.3), hz(45.0), 0.8 * wanted_hz, 1.2 * wanted_hz),
                wanted_hz,
                30.0,
            );
            assert_near(pitch_near(&output, 0.2), 45.0, 0.01);
        }
    }
}

#[test]
fn consonants_and_silence_pass_untouched() {
    let input = [silence(0.1), noise(0.3, 0.1), silence(0.1)].concat();
    for mode in MODES {
        assert!(difference_db(&render(&input, &shift(mode, 7.0, 3.0)), &input) < -120.0);
    }
}

/// Channels that are shifted apart lose their common phase, and then cancel in mono.
#[test]
fn the_stereo_image_is_kept() {
    let left = phrase();
    for mode in MODES {
        let mono = render(&left, &shift(mode, 3.0, 0.0));
        for balance in [1.0, 0.5, 0.0, -1.0] {
            let right: Vec<f32> = left.iter().map(|x| x * balance).collect();
            let [out_left, out_right] =
                render_layout(RATE, Layout::Stereo, [&left, &right], &shift(mode, 3.0, 0.0));
            assert!(out_left.iter().zip(&out_right).all(|(l, r)| (l * balance - r).abs() < 1e-6));
            assert!(
                difference_db(span(&out_left, 0.1, 0.9), span(&mono, 0.1, 0.9)) < -30.0,
                "{mode}, balance {balance}"
            );
        }
    }
}

/// A shifter whose windows start empty fades in, or loses, the first sound.
#[test]
fn a_note_at_the_first_sample_equals_the_same_note_after_silence() {
    let note = vowel(0.3, AH, |_| 57.3);
    // A whole number of hops in both modes.
    let pause = vec![0.0; 768 * 20];
    for mode in MODES {
        let settings = settings(|s| (s.mode, s.transpose_semitones) = (mode, 2.0));
        let late = render(&[&pause[..], &note].concat(), &settings);
        assert!(difference_db(&render(&note, &settings), &late[pause.len()..]) < -80.0);
    }
}
