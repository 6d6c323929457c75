//! What is known of the song that a take belongs to, from hearing the band or from the user.

use std::ops::Range;
use std::sync::Arc;

use super::lane::Lane;
use crate::music::chord::ChordName;
use crate::music::chord_symbol::ChartChord;
use crate::music::key_finder::Tonality;

/// A last chord with no end lasts until here: a day into the song.
pub const OPEN_END_FRAME: i32 = 8_640_000;

/// A note of a melody, sung or written. Its pitch is against the reference pitch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MelodyNote {
    pub start_s: f64,
    pub end_s: f64,
    pub pitch: f32,
}

/// The melody that the singer is tuned to.
#[derive(Clone, Debug, PartialEq)]
pub struct Score {
    pub notes: Arc<[MelodyNote]>,
    /// From the written key to the one to tune to. `None` is the singer's own.
    pub transpose_semitones: Option<i32>,
}

/// Chords and keys are named against the reference pitch.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Song {
    /// The band's. They count while Hear Chords is on.
    pub chords: Lane<ChordName>,
    /// The user's. They lie over the band's, and always count.
    pub given_chords: Lane<ChartChord>,
    pub keys: Lane<Tonality>,
    /// By how much the band is tuned sharp of 440 Hz, to within whole semitones.
    pub band_offset_semitones: Option<f32>,
    pub score: Option<Score>,
    /// A take from state version 2 goes on following the key and the reference as they are heard, so that it keeps its notes.
    pub shuns_hindsight: bool,
}

impl Song {
    pub fn has_given_chords(&self) -> bool {
        !self.given_chords.spans().is_empty()
    }

    /// Where a heard or a given chord that overlaps `frames` starts or ends, in order.
    pub fn chord_edges(&self, frames: Range<i32>) -> Vec<i32> {
        let heard = self.chords.overlapping(frames.clone()).iter().map(|chord| &chord.frames);
        let given = self.given_chords.overlapping(frames).iter().map(|chord| &chord.frames);
        let mut edges: Vec<i32> =
            heard.chain(given).flat_map(|frames| [frames.start, frames.end]).collect();
        edges.sort_unstable();
        edges.dedup();
        edges
    }
}
