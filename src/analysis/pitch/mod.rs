//! Pitch and voicing.

#[cfg(feature = "cli")]
pub mod classic;
mod classifier;
mod gate;
mod harmonic_sum;
mod refiner;
mod search;
pub mod tracker;

use std::ops::RangeInclusive;

use super::{HIGHEST_HZ, LOWEST_HZ};
use crate::settings::VoiceRange;

/// The pitches to listen for, with a semitone to spare at either end.
pub fn range_hz(range: VoiceRange) -> RangeInclusive<f32> {
    match range {
        VoiceRange::Auto => LOWEST_HZ..=HIGHEST_HZ,
        VoiceRange::Bass => LOWEST_HZ..=466.0,
        VoiceRange::Tenor => 85.0..=700.0,
        VoiceRange::Alto => 123.0..=1050.0,
        VoiceRange::Soprano => 175.0..=HIGHEST_HZ,
    }
}
