//! One note of a take.

use std::ops::Range;
use std::sync::Arc;

use super::curve::Curve;
use super::edit::Edit;

#[derive(Clone, Debug, PartialEq)]
pub struct TakeNote {
    pub curve: Arc<Curve>,
    pub edit: Edit,
    /// It has been found elsewhere, and its own place has not been played since.
    pub may_have_moved: bool,
}

impl TakeNote {
    pub fn new(curve: Curve, edit: Edit) -> Self {
        Self { curve: curve.into(), edit, may_have_moved: false }
    }

    pub fn unedited(curve: Curve) -> Self {
        Self::new(curve, Edit::default())
    }

    pub fn is_edited(&self) -> bool {
        self.edit != Edit::default()
    }

    pub fn span(&self) -> Range<i32> {
        self.curve.span()
    }

    pub fn middle(&self) -> i32 {
        self.span().start.midpoint(self.span().end - 1)
    }

    pub fn moved_by(&self, frames: i32) -> Self {
        let mut curve = Curve::clone(&self.curve);
        curve.first += frames;
        Self::new(curve, self.edit.clone())
    }

    /// Its part within `span`, with the same edits.
    pub fn part(&self, span: Range<i32>) -> Option<Self> {
        let within = self.curve.index_of(span.start)..self.curve.index_of(span.end);
        let curve = self.curve.part(span)?.into();
        let bend = self.edit.bend.as_ref().map(|bend| bend[within].into());
        Some(Self { curve, edit: Edit { bend, ..self.edit.clone() }, ..*self })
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

/// The indices of those of `notes`, which are in order, that overlap `span`.
pub fn overlapping(notes: &[Arc<TakeNote>], span: Range<i32>) -> Range<usize> {
    let first = notes.partition_point(|note| note.span().end <= span.start);
    first..first + notes[first..].partition_point(|note| note.span().start < span.end)
}
