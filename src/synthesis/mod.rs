//! Facts to audio.

pub mod harmonic_map;
#[cfg(feature = "cli")]
pub mod homomorphic;
pub mod overlap;
pub mod shifter;
pub mod warp;
