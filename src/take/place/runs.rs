//! Explains a phrase that was heard as runs of a take's notes, each at some offset.

use std::cell::OnceCell;
use std::ops::Range;
use std::sync::Arc;

use super::agreement::{Expected, NUDGE_REACH_FRAMES};
use super::search::FlatContour;
use crate::music::key_finder::within_octave;
use crate::take::capture::phrase::Phrase;
use crate::take::note::overlapping;
use crate::take::{Take, TakeNote};

/// The evidence that a run needs, in readings that agree, at an offset that other singing has been found at.
const KNOWN_OFFSET_EVIDENCE: f32 = 10.0;
/// The evidence that it needs within a nudge of its place.
const NUDGE_EVIDENCE: f32 = 22.0;
/// The evidence that it needs anywhere else, where there are many more places to agree by chance.
const FAR_EVIDENCE: f32 = 45.0;
/// A run that has left its place must also agree by this much for each frame that it has.
const LEAST_MEAN_AGREEMENT: f32 = 0.25;
/// A less likely offset wins only with this many times the evidence of a likelier one.
const TIE_RATIO: f32 = 1.1;
/// It must also have this much more.
const TIE_EVIDENCE: f32 = 3.0;
/// What it counts against a note for each of its frames in which nothing is sung.
const SILENCE_AGAINST: f32 = 0.3;
/// A note whose readings agree by less than this on average has been sung differently.
const DIFFERENT_MEAN_AGREEMENT: f32 = -0.9;
/// Fewer readings than this cannot show that.
const FEWEST_TELLING_READINGS: usize = 12;
/// An offset up to this is another mode's reading, and no move.
const SAME_PLACE_FRAMES: i32 = 1;

/// Where a run's notes are kept.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Source {
    Placed,
    /// By its index among the lost phrases.
    Lost(usize),
}

impl Source {
    pub fn notes(self, take: &Take) -> &[Arc<TakeNote>] {
        match self {
            Self::Placed => &take.notes,
            Self::Lost(n) => &take.lost[n].notes,
        }
    }
}

/// Notes in a row that are heard `offset_frames` after the frames that they have.
#[derive(Clone, Debug)]
pub struct Run {
    pub source: Source,
    /// Never empty.
    pub notes: Range<usize>,
    pub offset_frames: i32,
    pub evidence: f32,
}

impl Run {
    pub fn is_in_place(&self) -> bool {
        self.source == Source::Placed && self.offset_frames == 0
    }

    /// Whether the engine finds it by itself.
    pub fn is_within_a_nudge(&self) -> bool {
        self.source == Source::Placed && self.offset_frames.abs() <= NUDGE_REACH_FRAMES
    }

    /// The frames that its notes have.
    pub fn from(&self, take: &Take) -> Range<i32> {
        let notes = self.source.notes(take);
        notes[self.notes.start].span().start..notes[self.notes.end - 1].span().end
    }

    /// The frames at which it is heard.
    pub fn to(&self, take: &Take) -> Range<i32> {
        let from = self.from(take);
        from.start + self.offset_frames..from.end + self.offset_frames
    }
}

pub struct RunFinder<'a> {
    take: &'a Take,
    /// Offsets that other singing has been found at, the likeliest first.
    known_offsets: &'a [i32],
    /// Of each source, made when it is first needed. `None` if only known offsets and nudges are tried.
    contours: Option<OnceCell<Vec<FlatContour>>>,
}

impl<'a> RunFinder<'a> {
    pub fn new(take: &'a Take, known_offsets: &'a [i32], searches_everywhere: bool) -> Self {
        Self { take, known_offsets, contours: searches_everywhere.then(OnceCell::new) }
    }

    /// The strongest run first. No two explain the same singing.
    pub fn runs(&self, phrase: &Phrase) -> Vec<Run> {
        let mut runs = Vec::new();
        let mut unexplained = vec![phrase.span()];
        while let Some(frames) = unexplained.pop() {
            let Some(frames) = phrase.sung_within(frames) else { continue };
            let Some(mut run) = self.best(phrase, &frames) else { continue };
            let heard = run.to(self.take);
            unexplained.extend([frames.start..heard.start, heard.end..frames.end]);
            if run.offset_frames.abs() <= SAME_PLACE_FRAMES {
                run.offset_frames = 0;
            }
            runs.push(run);
        }
        runs.sort_by(|a, b| b.evidence.total_cmp(&a.evidence));
        runs
    }

    fn sources(&self) -> impl Iterator<Item = Source> + Clone + use<> {
        [Source::Placed].into_iter().chain((0..self.take.lost.len()).map(Source::Lost))
    }

    /// Places are tried from the likeliest on, so position breaks a tie.
    fn best(&self, phrase: &Phrase, frames: &Range<i32>) -> Option<Run> {
        let strongest = |source: Source, offsets: &mut dyn Iterator<Item = i32>, needed: f32| {
            let runs = offsets.filter_map(|offset| self.best_at(source, offset, phrase, frames));
            let believed = runs.filter(|run| run.evidence > needed);
            believed.reduce(|best, run| if run.evidence > best.evidence { run } else { best })
        };
        let about = |offset: i32| [offset, offset - 1, offset + 1].into_iter();
        let mut found = vec![strongest(Source::Placed, &mut about(0), 0.0)];
        for &offset in self.known_offsets {
            found.extend(
                self.sources()
                    .map(|source| strongest(source, &mut about(offset), KNOWN_OFFSET_EVIDENCE)),
            );
        }
        let nudges = || (0..=NUDGE_REACH_FRAMES).flat_map(|offset| [offset, -offset]);
        found.extend(self.sources().map(|source| strongest(source, &mut nudges(), NUDGE_EVIDENCE)));
        let near = likeliest(found);

        let is_explained =
            near.as_ref().is_some_and(|run| 2.0 * run.evidence > frames.len() as f32);
        let Some(contours) = self.contours.as_ref().filter(|_| !is_explained) else { return near };
        let contours = contours.get_or_init(|| {
            self.sources().map(|source| FlatContour::of(source.notes(self.take))).collect()
        });
        let mut places: Vec<(Source, i32)> = Vec::new();
        for (source, contour) in self.sources().zip(contours) {
            places.extend(
                contour
                    .offsets_to(phrase, frames.clone())
                    .into_iter()
                    .map(|offset| (source, offset)),
            );
        }
        places.sort_by_key(|(_, offset)| offset.abs());
        places.dedup();
        let far = places
            .into_iter()
            .map(|(source, offset)| strongest(source, &mut about(offset), FAR_EVIDENCE));
        likeliest([near].into_iter().chain(far))
    }

    /// The notes that would lie in `frames` are cut into runs by those that are sung differently.
    fn best_at(
        &self,
        source: Source,
        offset_frames: i32,
        phrase: &Phrase,
        frames: &Range<i32>,
    ) -> Option<Run> {
        let notes = source.notes(self.take);
        let from = frames.start - offset_frames..frames.end - offset_frames;
        let mut runs: Vec<(Run, usize)> = Vec::new();
        for n in overlapping(notes, from.clone()) {
            let Some((evidence, length)) =
                evidence_for(&notes[n], &from, |frame| phrase.pitch_at(frame + offset_frames))
            else {
                continue;
            };
            match runs.last_mut().filter(|(run, _)| run.notes.end == n) {
                Some((run, run_length)) => {
                    run.notes.end += 1;
                    run.evidence += evidence;
                    *run_length += length;
                }
                None => {
                    runs.push((Run { source, notes: n..n + 1, offset_frames, evidence }, length))
                }
            }
        }
        let is_in_place = source == Source::Placed && offset_frames.abs() <= SAME_PLACE_FRAMES;
        runs.retain(|(run, length)| {
            is_in_place || run.evidence > LEAST_MEAN_AGREEMENT * *length as f32
        });
        runs.into_iter().map(|(run, _)| run).max_by(|a, b| a.evidence.total_cmp(&b.evidence))
    }
}

/// The first, unless a later one has clearly more evidence.
fn likeliest(runs: impl IntoIterator<Item = Option<Run>>) -> Option<Run> {
    let is_clearly_better =
        |run: &Run, best: &Run| run.evidence > TIE_RATIO * best.evidence + TIE_EVIDENCE;
    runs.into_iter()
        .flatten()
        .reduce(|best, run| if is_clearly_better(&run, &best) { run } else { best })
}

/// The evidence that the part of `note` within `frames` is heard, and that part's length. `None` if it is sung differently.
fn evidence_for(
    note: &TakeNote,
    frames: &Range<i32>,
    heard: impl Fn(i32) -> Option<f32>,
) -> Option<(f32, usize)> {
    let curve = &note.curve;
    let mut agreement = 0.0;
    let mut readings = 0;
    let mut silences = 0;
    for index in curve.index_of(frames.start)..curve.index_of(frames.end) {
        let Some(expected) = Expected::of(curve, index) else { continue };
        match heard(curve.first + index as i32) {
            Some(pitch) => {
                // Another mode may read a rough note an octave away.
                agreement +=
                    expected.agreement(expected.pitch + within_octave(pitch - expected.pitch));
                readings += 1;
            }
            None => silences += 1,
        }
    }
    let is_different = readings >= FEWEST_TELLING_READINGS
        && agreement < DIFFERENT_MEAN_AGREEMENT * readings as f32;
    (!is_different).then_some((agreement - SILENCE_AGAINST * silences as f32, readings + silences))
}
