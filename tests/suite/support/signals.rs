//! Test voices whose pitch and formants are known.

use std::f64::consts::TAU;

use super::{Dice, RATE};

/// The frequency of a pitch in MIDI semitones.
pub fn hz(pitch: f32) -> f32 {
    440.0 * ((pitch - 69.0) / 12.0).exp2()
}

pub fn samples(seconds: f32) -> usize {
    (seconds * RATE).round() as usize
}

/// The part of a 48 kHz signal between two times.
pub fn span(signal: &[f32], from_s: f32, to_s: f32) -> &[f32] {
    &signal[samples(from_s)..samples(to_s)]
}

/// Harmonics of `pitch(seconds)`, each with the amplitude that `level(number, hz)` gives.
pub fn harmonics(
    rate_hz: f32,
    seconds: f32,
    pitch: impl Fn(f32) -> f32,
    level: impl Fn(usize, f32) -> f32,
) -> Vec<f32> {
    let top_hz = (0.45 * rate_hz).min(7000.0);
    let mut phase = 0.0f64;
    let mut levels = Vec::new();
    (0..(seconds * rate_hz).round() as usize)
        .map(|n| {
            let hz = hz(pitch(n as f32 / rate_hz));
            if n % 8 == 0 {
                let fade = |hz: f32| ((top_hz - hz) / 800.0).min(1.0);
                levels = (1..=(top_hz / hz) as usize)
                    .map(|k| f64::from(level(k, k as f32 * hz) * fade(k as f32 * hz)))
                    .collect();
            }
            phase += TAU * f64::from(hz / rate_hz);
            // Clenshaw's recurrence for a sum of sines.
            let (sin, cos) = phase.sin_cos();
            let (sum, _) = levels
                .iter()
                .rev()
                .fold((0.0, 0.0), |(near, far), level| (level + 2.0 * cos * near - far, near));
            (sum * sin) as f32
        })
        .collect()
}

/// A noiseless buzz with nothing above 7 kHz.
pub fn buzz(seconds: f32, pitch: impl Fn(f32) -> f32) -> Vec<f32> {
    buzz_at(RATE, seconds, pitch)
}

pub fn buzz_at(rate_hz: f32, seconds: f32, pitch: impl Fn(f32) -> f32) -> Vec<f32> {
    harmonics(rate_hz, seconds, pitch, |k, _| 0.1 / k as f32)
}

/// The first three formants of a man's "ah", in Hz.
pub const AH: [f32; 3] = [700.0, 1200.0, 2600.0];

/// The amplitude that a vowel with these formants gives to a harmonic at `hz`.
pub fn tract(formants: [f32; 3], hz: f32) -> f32 {
    let peak = |centre: f32| 1.0 / (1.0 + ((hz - centre) / (0.14 * centre).min(200.0)).powi(2));
    0.05 * (0.1 * 500.0 / (500.0 + hz)
        + peak(formants[0])
        + 0.6 * peak(formants[1])
        + 0.3 * peak(formants[2]))
}

pub fn vowel(seconds: f32, formants: [f32; 3], pitch: impl Fn(f32) -> f32) -> Vec<f32> {
    harmonics(RATE, seconds, pitch, |_, hz| tract(formants, hz))
}

/// Semitones of vibrato at 5.5 Hz.
pub fn vibrato(depth: f32, time_s: f32) -> f32 {
    depth * (std::f32::consts::TAU * 5.5 * time_s).sin()
}

/// The pitch at `time_s` of equal notes, with a smooth slide about each change.
pub fn melody(notes: &[f32], length_s: f32, slide_s: f32, time_s: f32) -> f32 {
    let steps = (1..).zip(notes.windows(2)).map(|(n, pair): (u8, _)| {
        let progress = ((time_s - f32::from(n) * length_s) / slide_s + 0.5).clamp(0.0, 1.0);
        (pair[1] - pair[0]) * progress * progress * (3.0 - 2.0 * progress)
    });
    notes[0] + steps.sum::<f32>()
}

/// Eight sixteenths at 120 bpm, and then one pitch sung four times with only a dip in level between.
pub fn run_and_repeats() -> (Vec<f32>, [u8; 12]) {
    let keys = [60, 62, 64, 65, 67, 65, 64, 62, 60, 60, 60, 60];
    let mut voice = buzz(2.2, |t| melody(&keys.map(f32::from), 0.125, 0.05, t));
    for (n, sample) in voice.iter_mut().enumerate().skip(samples(1.1)) {
        let from_dip_s = ((n as f32 / RATE - 1.0) % 0.3 - 0.26).abs();
        *sample *= 0.1f32.powf(((0.045 - from_dip_s) / 0.02).clamp(0.0, 1.0));
    }
    voice.truncate(samples(2.1));
    (voice, keys)
}

pub fn noise(seconds: f32, peak: f32) -> Vec<f32> {
    let mut dice = Dice(7);
    (0..samples(seconds)).map(|_| dice.between(-peak, peak)).collect()
}

pub fn silence(seconds: f32) -> Vec<f32> {
    vec![0.0; samples(seconds)]
}

/// A consonant, two off-key notes with vibrato, and a pause.
pub fn phrase() -> Vec<f32> {
    let sung = vowel(0.8, AH, |t| if t < 0.4 { 57.3 } else { 59.7 } + vibrato(0.3, t));
    [noise(0.1, 0.02), sung, silence(0.1)].concat()
}

/// Notes of 0.4 s with a little vibrato, the first at 0.2 s, and a pause after them.
pub fn tune(notes: &[f32]) -> Vec<f32> {
    let sung =
        vowel(0.4 * notes.len() as f32, AH, |t| melody(notes, 0.4, 0.06, t) + vibrato(0.08, t));
    [silence(0.2), sung, silence(0.4)].concat()
}

/// The notes of a tune that uses the whole major scale, 24 to a verse.
pub fn verses(tonic: f32, count: usize) -> Vec<f32> {
    let verse = [4, 7, 5, 4, 2, 0, -1, 2, 7, 9, 11, 12, 9, 5, 7, 4, 0, 2, 5, 4, 2, -1, 2, 0];
    verse.repeat(count).into_iter().map(|step| tonic + step as f32).collect()
}

/// Each chord is plucked once and rings for `length_s`. An empty one is a rest.
pub fn strums(chords: &[&[u8]], length_s: f32, detune: f32) -> Vec<f32> {
    let strum = |keys: &&[u8]| {
        let mut sum = silence(length_s);
        for &key in *keys {
            let string = harmonics(
                RATE,
                length_s,
                |_| f32::from(key) + detune,
                |k, _| 0.05 / (k * k) as f32,
            );
            for (n, (sum, sample)) in sum.iter_mut().zip(string).enumerate() {
                *sum += sample * (-(n as f32) / RATE).exp();
            }
        }
        sum
    };
    chords.iter().flat_map(strum).collect()
}

// The MIDI keys of open and barred chords on a guitar.
pub const C_MAJOR: &[u8] = &[48, 52, 55, 60, 64];
pub const F_MINOR: &[u8] = &[41, 48, 53, 56, 60, 65];
pub const F_MAJOR: &[u8] = &[41, 48, 53, 57, 60, 65];
pub const G_MAJOR: &[u8] = &[43, 47, 50, 55, 59, 67];
pub const A_MINOR: &[u8] = &[45, 52, 57, 60, 64];
