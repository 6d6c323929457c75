//! What a take holds.

use std::ops::Range;
use std::sync::Arc;

use super::lost::LostPhrase;
use super::note::{TakeNote, overlapping};
use super::song::{MelodyNote, Song};
use crate::analysis::contour::frame::{frame_at, seconds};
use crate::music::pitch::Reference;

/// An hour of singing, pauses not counted.
pub const MAX_FRAMES: usize = 360_000;
/// A note reaches this far into a gap, since another mode may hear it begin sooner or end later.
pub const REACH_FRAMES: i32 = 3;

/// A copy shares its notes, so it is cheap to keep one for each step of undo.
#[derive(Clone, Debug, Default)]
pub struct Take {
    /// In order. They do not overlap.
    pub notes: Vec<Arc<TakeNote>>,
    pub song: Song,
    pub lost: Vec<Arc<LostPhrase>>,
}

/// Shared notes are not read, so a long take is quickly compared with its edited copy.
impl PartialEq for Take {
    fn eq(&self, other: &Self) -> bool {
        let Self { notes, song, lost } = self;
        *song == other.song
            && lost.len() == other.lost.len()
            && lost.iter().zip(&other.lost).all(|(a, b)| Arc::ptr_eq(a, b) || a == b)
            && notes.len() == other.notes.len()
            && notes.iter().zip(&other.notes).all(|(a, b)| Arc::ptr_eq(a, b) || a == b)
    }
}

impl Take {
    pub fn sung_frames(&self) -> usize {
        self.notes.iter().map(|note| note.span().len()).sum()
    }

    /// The notes as they were sung.
    pub fn melody(&self, reference: Reference) -> Vec<MelodyNote> {
        let notes = self.notes.iter().map(|note| MelodyNote {
            start_s: seconds(note.span().start),
            end_s: seconds(note.span().end),
            pitch: reference.to_song(note.curve.centre).0,
        });
        notes.collect()
    }

    /// The indices of the notes that overlap `span`.
    pub fn overlapping(&self, span: Range<i32>) -> Range<usize> {
        overlapping(&self.notes, span)
    }

    /// The edited notes that have lost their place.
    pub fn lost_edits(&self) -> impl Iterator<Item = &TakeNote> {
        self.lost.iter().flat_map(|phrase| phrase.edits())
    }

    pub fn has_edits(&self) -> bool {
        !self.lost.is_empty() || self.notes.iter().any(|note| note.is_edited())
    }

    /// The index of the note that is sung at `position`, or is within reach of it.
    pub fn note_near(&self, position: f64) -> Option<usize> {
        let frame = frame_at(position);
        let distance = |&n: &usize| {
            let span = self.notes[n].span();
            (span.start - frame).max(frame + 1 - span.end)
        };
        self.overlapping(frame - REACH_FRAMES..frame + REACH_FRAMES + 1).min_by_key(distance)
    }
}
