//! Pitch and voicing.

#[cfg(feature = "cli")]
pub mod classic;
mod fading_mean;
mod features;
#[cfg(any(test, feature = "internals"))]
pub mod fingerprint;
mod gate;
mod harmonic_sum;
mod history;
mod inputs;
pub mod model;
pub mod params;
mod period;
mod plain_tone;
pub mod refiner;
pub mod search;
mod signal;
pub mod tracker;

use std::ops::RangeInclusive;

use super::{HIGHEST_HZ, LOWEST_HZ};
use crate::settings::VoiceRange;

/// Whistles up to this pitch are recognised, so that they are left alone and not read an octave down.
pub const HIGHEST_HEARD_HZ: f32 = 2.0 * HIGHEST_HZ;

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
