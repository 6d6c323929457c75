//! Reading and writing files.

pub mod audio;
pub mod midi;
pub mod output;
pub mod performance;
pub mod pitch_track;
pub mod preset;
pub mod scala;
pub mod text;
