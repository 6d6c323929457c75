//! The engine follows a voice through leaps and changes of level, and to the top of its range.

use descant::{Engine, Layout, Mode};

use crate::support::measure::*;
use crate::support::signals::*;
use crate::support::*;

const SHIFT: f32 = 3.0;

/// A voice comes out at the right pitch only where it was tracked.
fn transposed(input: &[f32], mode: Mode) -> Vec<f32> {
    render(
        input,
        &settings(|s| {
            s.mode = mode;
            s.correction_percent = 0.0;
            s.transpose_semitones = SHIFT;
        }),
    )
}

/// Whether the voice sounds at `pitch` plus the shift, and no longer at `pitch`. An octave's error fails both ways:
/// too high leaves the fundamental out, and too low puts a harmonic under it.
fn is_shifted(output: &[f32], pitch: f32) -> bool {
    let wanted = amplitude(output, hz(pitch + SHIFT));
    [pitch, pitch + SHIFT - 12.0].iter().all(|&wrong| amplitude(output, hz(wrong)) < 0.2 * wanted)
}

#[test]
fn a_leap_down_of_any_size_is_followed_with_or_without_a_slide() {
    for (from, leap) in [(74.0, 12.0), (62.0, 12.0), (69.0, 7.0), (74.0, 19.0), (79.0, 24.0)] {
        // The second vowel's first formant lies on the upper note, and drowns the lower one's fundamental.
        for formants in [AH, [hz(from), 1240.0, 3250.0]] {
            for slide_s in [0.001, 0.05] {
                let sung =
                    vowel(0.9, formants, |t| from - leap * ((t - 0.5) / slide_s).clamp(0.0, 1.0));
                for mode in MODES {
                    assert!(
                        is_shifted(span(&transposed(&sung, mode), 0.65, 0.85), from - leap),
                        "{mode}: {leap} down from {from} in {slide_s} s, on {formants:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn after_a_slide_down_a_loud_second_harmonic_is_not_taken_for_the_old_note() {
    for (to, leap) in [(62.0, 11.0), (62.0, 13.0), (57.0, 12.0), (60.0, 12.0)] {
        let pitch = |t: f32| to + leap * ((0.6 - t) / 0.1).clamp(0.0, 1.0) + vibrato(0.3, t);
        let sung = harmonics(RATE, 1.0, pitch, |k, _| if k == 2 { 0.18 } else { 0.03 / k as f32 });
        for mode in MODES {
            let mut engine = Engine::new(RATE, Layout::Mono, &settings(|s| s.mode = mode)).unwrap();
            for (hundredths, block) in sung.clone().chunks_mut(samples(0.01)).enumerate() {
                engine.process(&mut [block]);
                let heard = engine.reading().sung;
                assert!(
                    hundredths < 65 || heard.is_some_and(|heard| (heard - to).abs() < 1.0),
                    "{mode}: {heard:?} after {leap} down to {to}"
                );
            }
        }
    }
}

#[test]
fn soft_singing_after_loud_is_tuned() {
    let sing = |seconds: f32, pitch: f32, gain: f32| -> Vec<f32> {
        let sung = vowel(seconds, AH, |t| pitch + vibrato(0.05, t));
        sung.iter()
            .zip(noise(seconds, 0.015))
            .map(|(voice, breath)| gain * (voice + breath))
            .collect()
    };
    for (rest_s, pitch) in [(0.3, 67.0), (8.0, 67.0), (8.0, 45.0)] {
        let take = [sing(3.0, 67.0, 4.0), silence(rest_s), sing(1.0, pitch, 0.1)].concat();
        for mode in MODES {
            let soft = &transposed(&take, mode)[samples(3.0 + rest_s)..];
            for from_s in [0.1, 0.4, 0.7] {
                assert!(
                    is_shifted(span(soft, from_s, from_s + 0.25), pitch),
                    "{mode}: {pitch} after {rest_s} s"
                );
            }
        }
    }
}

#[test]
fn a_whistle_is_tuned_up_to_c7_and_left_alone_above() {
    for overtones in [0.0, 0.1, 1.0] {
        let whistle = |pitch| {
            harmonics(
                RATE,
                0.5,
                |_| pitch,
                |k, _| if k == 1 { 0.1 } else { 0.1 * overtones / k as f32 },
            )
        };
        for mode in MODES {
            for pitch in [89.0, 91.0, 94.0, 96.0] {
                let output = transposed(&whistle(pitch), mode);
                assert!(is_shifted(span(&output, 0.1, 0.4), pitch), "{mode}: {pitch}, {overtones}");
            }
            for pitch in [98.0, 100.0, 103.0, 107.0, 110.0] {
                let sung = whistle(pitch);
                let output = transposed(&sung, mode);
                let change_db = difference_db(span(&output, 0.1, 0.4), span(&sung, 0.1, 0.4));
                assert!(change_db < -60.0, "{mode}: {pitch}, {overtones}: {change_db} dB");
            }
        }
    }
}
