//! Finds the notes of a stretch of the contour, and lays them over those that a take has there.

use std::ops::Range;
use std::sync::Arc;

use crate::analysis::contour::frame::SungFrame;
use crate::take::curve::{Curve, SAME_READING_SEMITONES};
use crate::take::edit::Edit;
use crate::take::note_finder::{SHORTEST_NOTE_FRAMES, filled, find_notes, remove_strays};
use crate::take::{Take, TakeNote};

/// An unbroken stretch of the contour.
#[derive(Clone, Default)]
pub struct CapturePass {
    first: i32,
    pub frames: Vec<Option<SungFrame>>,
}

pub struct FoundNotes {
    pass: CapturePass,
    curves: Vec<Curve>,
}

impl CapturePass {
    pub fn span(&self) -> Range<i32> {
        self.first..self.first + self.frames.len() as i32
    }

    pub fn push(&mut self, number: i32, frame: Option<SungFrame>) {
        if self.frames.is_empty() {
            self.first = number;
        }
        self.frames.push(frame);
    }

    pub fn find_notes(self) -> FoundNotes {
        let contour: Vec<_> = self.frames.iter().map(|frame| frame.map(SungFrame::bare)).collect();
        let curves = find_notes(&contour).into_iter().map(|found| {
            let mut frames = filled(&contour[found.frames.clone()]);
            remove_strays(&mut frames);
            let frames = frames.iter().map(|frame| SungFrame::new(frame.pitch, frame.level_db));
            Curve::new(self.first + found.frames.start as i32, frames.collect())
        });
        FoundNotes { curves: curves.collect(), pass: self }
    }

    /// Whether it has the same singing as `curve`, where they overlap.
    fn matches(&self, curve: &Curve) -> bool {
        let overlap = curve.first.max(self.first)..curve.span().end.min(self.span().end);
        let pitch =
            |frame: i32| self.frames[(frame - self.first) as usize].map(|frame| frame.pitch);
        let is_silent = overlap.len() >= SHORTEST_NOTE_FRAMES
            && overlap.clone().all(|frame| pitch(frame).is_none());
        let misses = overlap.filter_map(|frame| curve.miss_semitones(frame.into(), pitch(frame)));
        !is_silent && misses.map(|miss| miss - SAME_READING_SEMITONES).sum::<f32>() <= 0.0
    }
}

impl FoundNotes {
    /// A note that was edited stays, unless it is now sung differently.
    pub fn lay_over(&self, take: &mut Take) {
        let span = self.pass.span();
        let old = take.overlapping(span.clone());
        let mut notes: Vec<Arc<TakeNote>> = Vec::new();
        for note in &take.notes[old.clone()] {
            let is_whole = span.start <= note.span().start && note.span().end <= span.end;
            if self.pass.matches(&note.curve) && (!is_whole || note.edit != Edit::default()) {
                notes.push(note.clone());
            } else {
                let outside =
                    [i32::MIN..span.start, span.end..i32::MAX].map(|part| note.part(part));
                let outside = outside.into_iter().flatten();
                notes.extend(
                    outside.filter(|part| part.span().len() >= SHORTEST_NOTE_FRAMES).map(Arc::new),
                );
            }
        }
        let starts = [span.start].into_iter().chain(notes.iter().map(|kept| kept.span().end));
        let ends = notes.iter().map(|kept| kept.span().start).chain([span.end]);
        let free: Vec<Range<i32>> = starts.zip(ends).map(|(start, end)| start..end).collect();
        for curve in &self.curves {
            let shortest = SHORTEST_NOTE_FRAMES.min(curve.frames.len());
            let parts = free.iter().filter_map(|free| curve.part(free.clone()));
            let parts = parts.filter(|part| part.frames.len() >= shortest);
            notes.extend(parts.map(|part| Arc::new(TakeNote::unedited(part))));
        }
        notes.sort_by_key(|note| note.curve.first);
        take.notes.splice(old, notes);
    }
}
