//! A soft electric piano, for the demo's chords.

use std::f32::consts::TAU;

use crate::music::pitch_to_hz;
use crate::music::scale::NoteSet;

/// Chords are played within the octave above this, under the singer.
const LOWEST_NOTE: i32 = 50;
/// The peak of one note's fundamental.
const LEVEL: f32 = 0.025;
/// Each harmonic's number, and its level against the fundamental's.
const HARMONICS: [(f32, f32); 3] = [(1.0, 1.0), (2.0, 0.4), (3.0, 0.12)];
/// Of the fundamental. Each harmonic dies sooner by its number.
const HALF_LIFE_S: f32 = 0.9;
/// At each end, so that it does not click.
const FADE_S: f32 = 0.01;

/// Adds `chord`, struck at the start of `samples` and held to their end.
pub fn strike(chord: NoteSet, samples: &mut [f32], rate_hz: f32) {
    let length_s = samples.len() as f32 / rate_hz;
    for note in (LOWEST_NOTE..LOWEST_NOTE + 12).filter(|&note| chord.contains(note)) {
        let hz = pitch_to_hz(note as f32);
        for (n, sample) in samples.iter_mut().enumerate() {
            let time_s = n as f32 / rate_hz;
            let fade = (time_s.min(length_s - time_s) / FADE_S).min(1.0);
            let harmonics = HARMONICS.map(|(number, level)| {
                level * (-number * time_s / HALF_LIFE_S).exp2() * (TAU * number * hz * time_s).sin()
            });
            *sample += LEVEL * fade * harmonics.iter().sum::<f32>();
        }
    }
}
