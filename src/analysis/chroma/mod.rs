//! The instruments on the sidechain: their chords, their key and their tuning.

pub mod band_key;
pub mod chords;
pub mod frames;
pub mod hindsight;
pub mod listener;
