//! Jobs on whole recordings.

pub mod chords;
pub mod instrument;
pub mod job;
pub mod listener;
pub mod morph;
pub mod perform;
pub mod piano;
pub mod pitch_track;
pub mod recording;
pub mod restore;
pub mod singer;
mod stft;
pub mod stretch;
