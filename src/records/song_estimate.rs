//! What has been heard of the song: little enough to save, and enough to go on from.
//!
//! Playback and a bounce both start from this, and so they sound alike.

use crate::music::key_finder::{KeyEstimate, Tonality};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SongEstimate {
    pub estimate: Option<KeyEstimate>,
    /// By Auto Key.
    pub followed: Option<Tonality>,
    /// From the Reference control to Auto Reference's pitch.
    pub reference_offset_semitones: f32,
}
