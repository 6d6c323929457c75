//! What a take holds.

use std::ops::Range;
use std::sync::Arc;

use super::curve::Curve;
use super::edit::Edit;
use super::song::{MelodyNote, Song};
use crate::analysis::contour::frame::{frame_at, seconds};
use crate::music::pitch::Reference;

/// An hour of singing, pauses not counted.
pub const MAX_FRAMES: usize = 360_000;
/// A note reaches this far into a gap, since another mode may hear it begin sooner or end later.
pub const REACH_FRAMES: i32 = 3;

#[derive(Clone, Debug, PartialEq)]
pub struct TakeNote {
    pub curve: Arc<Curve>,
    pub edit: Edit,
}

impl TakeNote {
    pub fn unedited(curve: Curve) -> Self {
        Self { curve: curve.into(), edit: Edit::default() }
    }

    pub fn span(&self) -> Range<i32> {
        self.curve.span()
    }

    pub fn middle(&self) -> i32 {
        self.span().start.midpoint(self.span().end - 1)
    }

    /// Its part within `span`, with the same edits.
    pub fn part(&self, span: Range<i32>) -> Option<Self> {
        let within = self.curve.index_of(span.start)..self.curve.index_of(span.end);
        let curve = self.curve.part(span)?.into();
        let bend = self.edit.bend.as_ref().map(|bend| bend[within].into());
        Some(Self { curve, edit: Edit { bend, ..self.edit.clone() } })
    }

    /// What lies before `frame`, and what lies from there on.
    pub fn cut_at(&self, frame: i32) -> impl Iterator<Item = Arc<Self>> + use<> {
        [i32::MIN..frame, frame..i32::MAX]
            .map(|span| self.part(span))
            .into_iter()
            .flatten()
            .map(Arc::new)
    }
}

/// A copy shares its notes, so it is cheap to keep one for each step of undo.
#[derive(Clone, Debug, Default)]
pub struct Take {
    /// In order. They do not overlap.
    pub notes: Vec<Arc<TakeNote>>,
    pub song: Song,
}

/// Shared notes are not read, so a long take is quickly compared with its edited copy.
impl PartialEq for Take {
    fn eq(&self, other: &Self) -> bool {
        let Self { notes, song } = self;
        *song == other.song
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
        let first = self.notes.partition_point(|note| note.span().end <= span.start);
        first..first + self.notes[first..].partition_point(|note| note.span().start < span.end)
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
