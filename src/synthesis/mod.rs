//! Facts to audio.

mod band_memory;
pub mod harmonic_map;
#[cfg(feature = "cli")]
pub mod homomorphic;
pub mod overlap;
pub mod shifter;
pub mod voice_phase;
pub mod warp;
