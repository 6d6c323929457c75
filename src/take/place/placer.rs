//! Follows one playback, or one capture, from its start to its end.

use std::ops::Range;
use std::sync::Arc;

use super::moves::{Keep, make_room, moved, within};
use super::runs::{Run, RunFinder, TELLING_FRAMES};
use crate::analysis::contour::frame::seconds;
use crate::take::capture::phrase::{FoundNotes, Phrase};
use crate::take::lane::{Lane, Span};
use crate::take::{MAX_FRAMES, Take, TakeNote};

/// How many of the offsets that singing was last found at are tried first.
const KNOWN_OFFSETS: usize = 8;

/// What the user is told when notes have been taken to where they are now sung.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Found {
    pub notes: usize,
    /// Of the run with the most evidence.
    pub offset_s: f64,
    /// Whether the engine had found them all by itself, and so played their edits.
    pub was_played: bool,
}

#[derive(Default)]
pub struct Placer {
    /// The newest first.
    known_offsets: Vec<i32>,
    /// The offset of the last phrase, if it was found.
    going_on: Option<i32>,
    /// What has been played, and whether the take's notes there were heard.
    heard: Lane<bool>,
    /// Each phrase of a playback as it was last sung, with the offsets that it was found at.
    phrases: Vec<(Phrase, Vec<i32>)>,
    /// Whether any of them is not where the take has it.
    has_moves: bool,
    /// Nobody can edit the take meanwhile, which saves looking through it for each phrase.
    is_new_take: bool,
    has_captured: bool,
}

impl Placer {
    pub fn for_a_new_take() -> Self {
        Self { is_new_take: true, ..Self::default() }
    }

    pub fn heard(&self) -> &Lane<bool> {
        &self.heard
    }

    fn find(&mut self, take: &Take, phrase: &Phrase) -> Vec<Run> {
        let runs = RunFinder::new(take, &self.known_offsets, true).runs(phrase, &mut self.going_on);
        for run in runs.iter().rev().filter(|run| run.offset_frames != 0) {
            self.known_offsets.retain(|known| known.abs_diff(run.offset_frames) > 1);
            self.known_offsets.insert(0, run.offset_frames);
        }
        self.known_offsets.truncate(KNOWN_OFFSETS);
        runs
    }

    /// Nothing that is played later takes that back.
    fn confirm(&mut self, frames: Range<i32>) {
        self.heard.lay(Span::chosen(frames, true));
    }

    /// Takes a phrase of a playback, or a pause. The take stays as it is until the end, so that a bounce cannot depend on the worker.
    pub fn listen(&mut self, take: &Take, phrase: Phrase) {
        self.heard.mark(phrase.span(), false);
        let Some(sung) = phrase.sung_within(phrase.span()) else { return };
        let runs = self.find(take, &phrase);
        for run in runs.iter().filter(|run| run.is_within_a_nudge()) {
            self.confirm(run.from(take));
        }
        self.has_moves |= !runs.iter().all(Run::is_in_place);
        let offsets =
            runs.iter().map(|run| run.offset_frames).filter(|&offset| offset != 0).collect();
        // A loop plays the same singing over and over. Of two that overlap, the newer stays, unless it is only a scrap.
        let overlaps = |old: &Phrase| old.sung_within(sung.clone()).is_some();
        if !self
            .phrases
            .iter()
            .any(|(old, _)| overlaps(old) && old.span().len() > 2 * phrase.span().len())
        {
            self.phrases.retain(|(old, _)| !overlaps(old));
            self.phrases.push((phrase, offsets));
        }
    }

    /// At the end of a playback, takes every run to where it was heard.
    pub fn place(&mut self, take: &mut Take) -> Option<Found> {
        let mut runs = Vec::new();
        let mut going_on = None;
        for (phrase, own_offsets) in self.phrases.iter().filter(|_| self.has_moves) {
            // A phrase that is too short to be found alone is found at the offset of those after it too.
            let offsets = [&own_offsets[..], &self.known_offsets].concat();
            runs.extend(RunFinder::new(take, &offsets, false).runs(phrase, &mut going_on));
        }
        runs.sort_by(|a, b| b.evidence.total_cmp(&a.evidence));
        self.apply(take, &runs, Keep::All)
    }

    fn apply(&mut self, take: &mut Take, runs: &[Run], keep: Keep) -> Option<Found> {
        let moving: Vec<&Run> = runs.iter().filter(|run| !run.is_in_place()).collect();
        let places: Vec<Range<i32>> = runs.iter().map(|run| run.to(take)).collect();
        let found = moving.first().map(|strongest| Found {
            notes: moving.iter().map(|run| run.notes.len()).sum(),
            offset_s: seconds(strongest.offset_frames),
            was_played: moving.iter().all(|run| run.is_within_a_nudge()),
        });
        if found.is_some() {
            let placed = moved(take, runs, &self.heard, keep);
            if placed.sung_frames() > MAX_FRAMES.max(take.sung_frames()) {
                return None;
            }
            *take = placed;
        }
        for frames in places {
            self.confirm(frames);
        }
        found
    }

    /// A note that was found elsewhere has been copied if it is still heard at its own place, and has moved if it is not.
    pub fn settle(&self, take: &mut Take) {
        take.notes.retain_mut(|note| {
            match self.heard.at(note.middle()).filter(|_| note.may_have_moved) {
                Some(is_heard) => {
                    Arc::make_mut(note).may_have_moved = false;
                    is_heard
                }
                None => true,
            }
        });
    }

    /// Takes in a phrase of a capture. Notes that are sung as they were keep their edits, wherever they now are.
    ///
    /// Silence deletes nothing: the clip may be muted.
    pub fn capture(&mut self, take: &mut Take, found: &FoundNotes) {
        let phrase = &found.phrase;
        self.heard.mark(phrase.span(), false);
        let Some(sung) = phrase.sung_within(phrase.span()) else { return };
        let mut kept = Lane::default();
        // With nothing to lose, the new notes simply replace the old.
        if !self.is_new_take && take.has_edits() {
            // A capture may start on a scrap of singing, which is taken to be in its place.
            if !std::mem::replace(&mut self.has_captured, true) {
                self.going_on = Some(0);
            }
            let runs = self.find(take, phrase);
            for run in &runs {
                kept.mark(run.to(take), ());
            }
            self.apply(take, &runs, Keep::Edited);
        }
        for note in &take.notes[take.overlapping(sung.clone())] {
            let span = note.span();
            let heard = span.start.max(phrase.span().start)..span.end.min(phrase.span().end);
            // A capture that starts or stops within a note may hear too little of it to judge.
            if heard != span && heard.len() < TELLING_FRAMES {
                kept.mark(span, ());
            }
        }
        let free = kept.gaps(sung.clone());
        make_room(take, &free, &self.heard, Keep::Edited);
        for curve in &found.curves {
            let note = TakeNote::unedited(curve.clone());
            for part in free.iter().filter_map(|free| within(note.clone(), free)) {
                let before = take.overlapping(part.span()).start;
                take.notes.insert(before, part);
            }
        }
        self.confirm(sung);
    }
}
