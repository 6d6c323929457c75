//! Facts to audio.

pub mod overlap;
pub mod recipe;
pub mod shifter;
pub mod warp;
