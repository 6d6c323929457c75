//! Measures that owe nothing to the engine's own analysis.

use std::f64::consts::{PI, TAU};

use super::RATE;

pub fn rms(signal: &[f32]) -> f32 {
    (signal.iter().map(|&x| f64::from(x).powi(2)).sum::<f64>() / signal.len() as f64).sqrt() as f32
}

pub fn peak(signal: &[f32]) -> f32 {
    signal.iter().fold(0.0, |peak, x| x.abs().max(peak))
}

pub fn db(ratio: f32) -> f32 {
    20.0 * (ratio + 1e-12).log10()
}

/// The level of what differs, against the level of `reference`.
pub fn difference_db(signal: &[f32], reference: &[f32]) -> f32 {
    assert_eq!(signal.len(), reference.len());
    let difference: Vec<f32> = signal.iter().zip(reference).map(|(a, b)| a - b).collect();
    db(rms(&difference) / rms(reference))
}

pub fn mean(values: &[f32]) -> f32 {
    (values.iter().map(|&x| f64::from(x)).sum::<f64>() / values.len() as f64) as f32
}

pub fn deviation(values: &[f32]) -> f32 {
    let mean = mean(values);
    rms(&values.iter().map(|x| x - mean).collect::<Vec<_>>())
}

/// The pitch in MIDI semitones, by YIN's difference function over all of `signal`. NaN if there is none.
pub fn pitch_at(rate_hz: f32, signal: &[f32]) -> f32 {
    yin(rate_hz, signal, 0.15)
}

/// The median pitch of a note that may be breathy or unsteady, from 40 ms frames. NaN if most have no pitch.
pub fn median_pitch(rate_hz: f32, note: &[f32]) -> f32 {
    let frames = note.windows((0.04 * rate_hz) as usize).step_by((0.015 * rate_hz) as usize);
    let mut pitches: Vec<f32> = frames.map(|frame| yin(rate_hz, frame, 0.25)).collect();
    let frame_count = pitches.len();
    pitches.retain(|pitch| pitch.is_finite());
    pitches.sort_by(f32::total_cmp);
    if 2 * pitches.len() > frame_count { pitches[pitches.len() / 2] } else { f32::NAN }
}

/// The period is the first dip of the normalised difference under `threshold`.
fn yin(rate_hz: f32, signal: &[f32], threshold: f32) -> f32 {
    let longest = (signal.len() / 2).min((rate_hz / 25.0) as usize);
    let difference = |lag: usize| {
        signal[longest..]
            .iter()
            .zip(&signal[longest - lag..])
            .map(|(a, b)| (a - b) * (a - b))
            .sum::<f32>()
    };
    let mut sum = 0.0;
    let mut before = 0.0;
    let mut at = difference(1);
    for lag in 1..longest {
        let after = difference(lag + 1);
        sum += at;
        if at <= after && at < before && at * (lag as f32) < threshold * sum {
            let period = lag as f32 + 0.5 * (before - after) / (before - 2.0 * at + after);
            return 69.0 + 12.0 * (rate_hz / period / 440.0).log2();
        }
        before = at;
        at = after;
    }
    f32::NAN
}

/// The pitch of the 30 ms about `time_s`, at 48 kHz.
pub fn pitch_near(signal: &[f32], time_s: f32) -> f32 {
    pitch_at(RATE, super::signals::span(signal, time_s - 0.015, time_s + 0.015))
}

/// The centre of each of the first `count` notes of a [`tune`](super::signals::tune), to a tenth of a semitone.
pub fn centres(signal: &[f32], count: usize) -> Vec<f32> {
    let centre = |start_s: f32| mean(&contour(signal, start_s + 0.11, start_s + 0.29));
    (0..count).map(|n| (10.0 * centre(0.2 + 0.4 * n as f32)).round() / 10.0).collect()
}

/// The pitch every 10 ms between two times.
pub fn contour(signal: &[f32], from_s: f32, to_s: f32) -> Vec<f32> {
    (0..((to_s - from_s) * 100.0).round() as usize)
        .map(|n| pitch_near(signal, from_s + n as f32 / 100.0))
        .collect()
}

/// The amplitude of the sinusoid at `hz`, under a Hann window, at 48 kHz.
pub fn amplitude(signal: &[f32], hz: f32) -> f32 {
    let mut re = 0.0;
    let mut im = 0.0;
    for (n, &x) in signal.iter().enumerate() {
        let weighted = f64::from(x) * (PI * n as f64 / signal.len() as f64).sin().powi(2);
        let (sin, cos) = (TAU * f64::from(hz / RATE) * n as f64).sin_cos();
        re += weighted * cos;
        im += weighted * sin;
    }
    (4.0 * re.hypot(im) / signal.len() as f64) as f32
}

/// The centre of the energy in the harmonics of `fundamental_hz` within a band.
pub fn formant_hz(signal: &[f32], fundamental_hz: f32, low_hz: f32, high_hz: f32) -> f32 {
    let band =
        (1..200).map(|k| k as f32 * fundamental_hz).filter(|hz| (low_hz..high_hz).contains(hz));
    let (moment, total) = band.fold((0.0, 0.0), |(moment, total), hz| {
        let weight = amplitude(signal, hz).powi(4);
        (moment + hz * weight, total + weight)
    });
    moment / total
}

/// The loudest millisecond near the top of the band, against `level`. A buzz has nothing there but clicks.
pub fn click_db(signal: &[f32], level: f32) -> f32 {
    // Each pass has unity gain at 24 kHz, and takes 7 dB off 7 kHz.
    let high = (0..14).fold(signal.to_vec(), |signal, _| {
        signal.windows(2).map(|pair| 0.5 * (pair[1] - pair[0])).collect()
    });
    db(high.chunks(48).map(rms).fold(0.0, f32::max) / level)
}

#[track_caller]
pub fn assert_near(value: f32, wanted: f32, tolerance: f32) {
    assert!((value - wanted).abs() <= tolerance, "{value} is not within {tolerance} of {wanted}");
}
