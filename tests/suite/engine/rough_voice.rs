//! A breathy, unsteady singer in a room is tracked and tuned. On clean tones, rules overrule the networks. Here they do not.

use descant::{Engine, Key, Layout, Mode, Scale};

use crate::support::measure::*;
use crate::support::signals::*;
use crate::support::singer::*;
use crate::support::*;

/// Steps of a major scale, with a semitone, a fifth and an octave between them.
const TUNE: [f32; 8] = [0.0, 2.0, 4.0, 5.0, 12.0, 0.0, 7.0, 4.0];
/// How far each note is sung off, in semitones.
const MISSES: [f32; 8] = [0.25, -0.3, -0.2, 0.3, -0.25, 0.3, -0.3, 0.2];
/// The tonic and the key of a bass, a tenor and a soprano.
const VOICES: [(f32, Key); 3] = [(43.0, Key::G), (52.0, Key::E), (62.0, Key::D)];

fn sung_notes(tonic: f32) -> Vec<f32> {
    TUNE.iter().zip(MISSES).map(|(step, miss)| tonic + step + miss).collect()
}

/// The time of every 10 ms in the input, and the pitch that the engine heard there.
fn track(input: &[f32], mode: Mode) -> Vec<(f32, Option<f32>)> {
    let mut engine = Engine::new(RATE, Layout::Mono, &settings(|s| s.mode = mode)).unwrap();
    let latency_s = engine.latency_samples() as f32 / RATE;
    let mut track = Vec::new();
    for (n, block) in input.to_vec().chunks_mut(samples(0.01)).enumerate() {
        engine.process(&mut [block]);
        track.push((0.01 * (n + 1) as f32 - latency_s, engine.reading().sung));
    }
    track
}

/// The share of `track` between two times for which `is_right` holds.
fn share(
    track: &[(f32, Option<f32>)],
    (from_s, to_s): (f32, f32),
    is_right: impl Fn(Option<f32>) -> bool,
) -> f32 {
    let within = track.iter().filter(|(time_s, _)| (from_s..to_s).contains(time_s));
    mean(&within.map(|(_, heard)| f32::from(is_right(*heard))).collect::<Vec<_>>())
}

/// How far each note of `output` is from the tune on `tonic`, in cents.
fn misses_cents(output: &[f32], tonic: f32, tune: [f32; 8]) -> Vec<f32> {
    let miss = |(n, step): (usize, f32)| {
        let (from_s, to_s) = held_s(n);
        100.0 * (median_pitch(RATE, span(output, from_s, to_s)) - tonic - step).abs()
    };
    tune.into_iter().enumerate().map(miss).collect()
}

#[test]
fn its_notes_are_tracked_and_its_rests_and_echoes_are_not() {
    for (seed, (tonic, _)) in (1..).zip(VOICES) {
        let notes = sung_notes(tonic);
        let input = rough_singer(&notes, seed);
        let end_s = REST_S + NOTE_S * notes.len() as f32;
        for mode in MODES {
            let track = track(&input, mode);
            let found: Vec<f32> = (0..notes.len())
                .map(|n| {
                    share(&track, held_s(n), |heard| {
                        heard.is_some_and(|heard| (heard - notes[n]).abs() < 0.5)
                    })
                })
                .collect();
            assert!(found.iter().all(|&share| share > 0.9), "{mode}, on {tonic}: {found:?}");
            for rest_s in [(0.0, REST_S - 0.03), (end_s + 0.15, end_s + REST_S)] {
                let silent = share(&track, rest_s, |heard| heard.is_none());
                assert!(silent > 0.95, "{mode}, on {tonic}: {silent} of {rest_s:?}");
            }
        }
    }
}

#[test]
fn its_notes_are_tuned_in_every_mode() {
    for (seed, (tonic, _)) in (1..).zip(VOICES) {
        let input = rough_singer(&sung_notes(tonic), seed);
        let before = misses_cents(&input, tonic, TUNE);
        assert!(mean(&before) > 22.0, "{before:?}");
        for settings in in_each_mode(|_| {}) {
            let after = misses_cents(&render(&input, &settings), tonic, TUNE);
            assert!(
                mean(&after) < 6.0 && after.iter().all(|&cents| cents < 12.0),
                "{}, on {tonic}: {after:?}",
                mode_name(&settings)
            );
        }
    }
}

#[test]
fn its_vibrato_is_kept_in_every_mode() {
    let input = rough_singer(&[57.3; 5], 4);
    // The part of the pitch that moves with the sung vibrato, over eleven cycles.
    let depth = |signal: &[f32]| {
        let products = (30..230).map(|n| {
            let time_s = 0.01 * n as f32;
            let frame = span(signal, REST_S + time_s - 0.03, REST_S + time_s + 0.015);
            (median_pitch(RATE, frame) - 57.0) * vibrato(2.0, time_s)
        });
        mean(&products.collect::<Vec<_>>())
    };
    let sung = depth(&input);
    assert_near(sung, VIBRATO_SEMITONES, 0.04);
    for settings in in_each_mode(|_| {}) {
        let kept = depth(&render(&input, &settings)) / sung;
        assert!((0.9..1.1).contains(&kept), "{}: {kept}", mode_name(&settings));
    }
}

#[test]
fn its_steps_and_vibrato_are_tracked_closely() {
    for (seed, (tonic, _)) in (1..).zip(VOICES) {
        let notes = [tonic, tonic + 2.0].repeat(4);
        let input = rough_singer(&notes, seed);
        let sung = |t: f32| melody(&notes, NOTE_S, 0.08, t) + vibrato(VIBRATO_SEMITONES, t);
        // The jitter counts as error here, and so does Live's lag.
        for (mode, most_semitones) in [(Mode::Studio, 0.08), (Mode::Live, 0.12)] {
            let errors: Vec<f32> = track(&input, mode)
                .into_iter()
                .filter(|(time_s, _)| (REST_S + 0.1..REST_S + 3.9).contains(time_s))
                .filter_map(|(time_s, heard)| Some(heard? - sung(time_s - REST_S)))
                .collect();
            assert!(rms(&errors) < most_semitones, "{mode}, on {tonic}: {}", rms(&errors));
        }
    }
}

#[test]
fn a_third_above_it_is_on_the_scale_in_every_mode() {
    const THIRDS: [f32; 8] = [4.0, 5.0, 7.0, 9.0, 16.0, 4.0, 11.0, 7.0];
    for (seed, (tonic, key)) in (1..).zip(VOICES) {
        let input = rough_singer(&sung_notes(tonic), seed);
        for settings in in_each_mode(|s| {
            s.key = key;
            s.scale = Scale::Major;
            s.lead = false;
            add_harmony(s, &[3]);
        }) {
            let misses = misses_cents(&render(&input, &settings), tonic, THIRDS);
            assert!(
                mean(&misses) < 6.0 && misses.iter().all(|&cents| cents < 12.0),
                "{}, on {tonic}: {misses:?}",
                mode_name(&settings)
            );
        }
    }
}
