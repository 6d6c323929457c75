//! Cuts the contour into phrases at its pauses, and finds a phrase's notes.

use std::ops::Range;

use crate::analysis::contour::centre_model::CentreModel;
use crate::analysis::contour::frame::SungFrame;
use crate::take::curve::Curve;
use crate::take::note_finder::{filled, find_notes, remove_strays};
use crate::take::place::agreement::PitchRange;

/// A phrase ends once a pause has lasted this long.
pub const PAUSE_FRAMES: usize = 30;
/// Singing with no such pause is cut after a minute.
const LONGEST_PHRASE_FRAMES: usize = 6000;

/// An unbroken stretch of the contour. It may be all silence.
#[derive(Clone, Default)]
pub struct Phrase {
    first: i32,
    frames: Vec<Option<SungFrame>>,
}

pub struct FoundNotes {
    pub phrase: Phrase,
    pub curves: Vec<Curve>,
}

impl Phrase {
    pub fn span(&self) -> Range<i32> {
        self.first..self.first + self.frames.len() as i32
    }

    /// Against 440 Hz.
    pub fn pitch_at(&self, frame: i32) -> Option<f32> {
        Some((*self.frames.get(usize::try_from(frame - self.first).ok()?)?)?.pitch.0)
    }

    pub fn range_at(&self, frame: i32) -> Option<PitchRange> {
        PitchRange::of([frame - 1, frame, frame + 1].map(|frame| self.pitch_at(frame)))
    }

    /// From the first sung frame within `frames` to the last.
    pub fn sung_within(&self, frames: Range<i32>) -> Option<Range<i32>> {
        let frames = frames.start.max(self.first)..frames.end.min(self.span().end);
        let is_sung = |frame: &i32| self.pitch_at(*frame).is_some();
        Some(frames.clone().find(is_sung)?..frames.rev().find(is_sung)? + 1)
    }

    /// Adds a frame. Returns the phrase that this ends, if it does, and then starts the next.
    pub fn push(&mut self, number: i32, frame: Option<SungFrame>) -> Option<Self> {
        // Frames are missing if the queue from the audio thread was full.
        let broken = if number == self.span().end { None } else { self.finish() };
        if self.frames.is_empty() {
            self.first = number;
        }
        self.frames.push(frame);
        let latest = self.frames.last_chunk::<PAUSE_FRAMES>();
        let is_pause = latest.is_some_and(|latest| latest.iter().all(Option::is_none));
        if is_pause || self.frames.len() == LONGEST_PHRASE_FRAMES { self.finish() } else { broken }
    }

    /// What it has so far, if anything.
    pub fn finish(&mut self) -> Option<Self> {
        (!self.frames.is_empty()).then(|| std::mem::take(self))
    }

    pub fn find_notes(self, model: &mut CentreModel) -> FoundNotes {
        let contour: Vec<_> = self.frames.iter().map(|frame| frame.map(SungFrame::bare)).collect();
        let curves = find_notes(&contour, model).into_iter().map(|found| {
            let mut frames = filled(&contour[found.frames.clone()]);
            remove_strays(&mut frames);
            let frames = frames.iter().map(|frame| SungFrame::new(frame.pitch, frame.level_db));
            let start = found.frames.start;
            let held = found.held.start - start..found.held.end - start;
            Curve::with_slides(self.first + start as i32, frames.collect(), held)
        });
        FoundNotes { curves: curves.collect(), phrase: self }
    }
}
