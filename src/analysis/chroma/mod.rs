//! The instruments on the sidechain: their chords, their key and their tuning.

pub mod band_key;
pub mod chooser;
pub mod folder;
pub mod frames;
pub mod gate;
pub mod hindsight;
pub mod listener;
pub mod params;
pub mod path;
pub mod templates;
