//! What the lead's controls do to the pitch.

use descant::{Key, Scale, Settings};

use crate::support::measure::*;
use crate::support::signals::*;
use crate::support::*;

fn settled_pitch(sung: f32, settings: &Settings) -> f32 {
    pitch_near(&render(&buzz(0.5, |_| sung), settings), 0.4)
}

#[test]
fn a_note_lands_on_the_nearest_note_of_the_scale() {
    for mode in MODES {
        for (key, scale, wanted) in [
            (Key::C, Scale::Chromatic, 63.0),
            (Key::C, Scale::Major, 64.0),
            (Key::C, Scale::Minor, 63.0),
            (Key::E, Scale::Major, 63.0),
            (Key::E, Scale::Minor, 64.0),
        ] {
            assert_near(
                settled_pitch(
                    63.3,
                    &settings(|s| {
                        s.mode = mode;
                        s.key = key;
                        s.scale = scale;
                    }),
                ),
                wanted,
                0.01,
            );
        }
    }
}

#[test]
fn half_correction_removes_half_the_error() {
    assert_near(settled_pitch(57.4, &settings(|s| s.correction_percent = 50.0)), 57.2, 0.01);
}

#[test]
fn the_retune_time_removes_half_the_error() {
    for mode in MODES {
        let output =
            render(&buzz(0.6, |_| 57.4), &settings(|s| (s.mode, s.retune_ms) = (mode, 200.0)));
        assert_near(pitch_near(&output, 0.21), 57.2, 0.02);
        assert_near(pitch_near(&output, 0.41), 57.1, 0.02);
    }
}

#[test]
fn vibrato_is_flattened_kept_or_doubled_about_the_right_note() {
    let input = buzz(1.5, |t| 60.3 + vibrato(0.4, t));
    let sung_depth = deviation(&contour(&input, 0.6, 1.33));
    for mode in MODES {
        for percent in [0.0, 100.0, 200.0] {
            let pitches = contour(
                &render(&input, &settings(|s| (s.mode, s.vibrato_percent) = (mode, percent))),
                0.6,
                1.33,
            );
            assert_near(mean(&pitches), 60.0, 0.03);
            assert_near(deviation(&pitches), sung_depth * percent / 100.0, 0.025);
        }
    }
}

/// Without hysteresis, the target dithers between the two notes.
#[test]
fn a_voice_drifting_about_halfway_changes_note_at_most_once() {
    for mode in MODES {
        for (drift_hz, phase) in [(0.4, 0.0), (1.0, 2.0), (2.0, 3.0), (3.0, 4.5)] {
            let input =
                buzz(3.0, |t| 60.5 + 0.15 * (std::f32::consts::TAU * drift_hz * t + phase).sin());
            let output = render(
                &input,
                &settings(|s| {
                    s.mode = mode;
                    s.retune_ms = 0.0;
                    s.vibrato_percent = 0.0;
                }),
            );
            let mut notes: Vec<bool> =
                contour(&output, 0.05, 2.9).iter().map(|&pitch| pitch > 60.5).collect();
            notes.dedup();
            assert!(notes.len() <= 2, "{mode}, {drift_hz} Hz: {} changes", notes.len() - 1);
        }
    }
}

/// A tuner that is set to do nothing must not colour the voice, whatever it did before.
#[test]
fn neutral_settings_null_also_a_second_after_heavy_correction() {
    let input = buzz(2.0, |_| 58.4);
    for mode in MODES {
        assert_eq!(
            render(&input, &settings(|s| (s.mode, s.correction_percent) = (mode, 0.0))),
            render(&input, &settings(|s| (s.mode, s.bypass) = (mode, true)))
        );
        for stop_s in [0.4, 0.43, 0.47, 0.5] {
            let heavy = settings(|s| {
                s.mode = mode;
                s.scale = Scale::Major;
                s.retune_ms = 400.0;
                s.transpose_semitones = 5.0;
            });
            let output = render_automated(&input, &heavy, |t, s, _| {
                if t > stop_s {
                    s.correction_percent = 0.0;
                    s.transpose_semitones = 0.0;
                }
            });
            assert!(difference_db(span(&output, 0.2, 0.4), span(&input, 0.2, 0.4)) > -3.0);
            assert!(
                difference_db(span(&output, stop_s + 1.0, 2.0), span(&input, stop_s + 1.0, 2.0))
                    < -120.0
            );
        }
    }
}

#[test]
fn mix_and_output_set_the_levels() {
    let input = buzz(0.4, |_| 57.0);
    let output = render(
        &input,
        &settings(|s| {
            s.transpose_semitones = 5.0;
            s.mix_percent = 25.0;
            s.output_db = -6.0;
        }),
    );
    assert_near(db(amplitude(span(&output, 0.1, 0.3), hz(57.0)) / 0.1), db(0.75) - 6.0, 0.1);
    assert_near(db(amplitude(span(&output, 0.1, 0.3), hz(62.0)) / 0.1), db(0.25) - 6.0, 1.0);
    assert_eq!(peak(&render(&input, &settings(|s| s.lead = false))), 0.0);
}
