//! Facts to audio.

pub mod homomorphic;
pub mod overlap;
pub mod recipe;
pub mod shifter;
pub mod warp;
