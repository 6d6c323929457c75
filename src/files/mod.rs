//! Reading and writing files.

pub mod audio;
pub mod output;
pub mod pitch_track;
