//! Explains a phrase that was heard as runs of a take's notes, each at some offset.

use std::cell::OnceCell;
use std::ops::Range;
use std::sync::Arc;

use super::agreement::{NUDGE_REACH_FRAMES, PitchRange};
use super::search::FlatContour;
use crate::take::capture::phrase::Phrase;
use crate::take::note::overlapping;
use crate::take::{Take, TakeNote};

/// The evidence that a run needs, in readings that agree, at an offset that other singing has been found at.
const KNOWN_OFFSET_EVIDENCE: f32 = 10.0;
/// The evidence that it needs within a nudge of its place.
const NUDGE_EVIDENCE: f32 = 25.0;
/// The evidence that it needs anywhere else, where there are many more places to agree by chance.
const FAR_EVIDENCE: f32 = 50.0;
/// A run that has left its place must also agree by this much for each frame that it has.
const LEAST_MEAN_AGREEMENT: f32 = 0.35;
/// A less likely offset wins only with this many times the evidence of a likelier one.
const TIE_RATIO: f32 = 1.1;
/// It must also have this much more.
const TIE_EVIDENCE: f32 = 3.0;
/// What it counts against a note for each of its frames in which nothing is sung.
const SILENCE_AGAINST: f32 = 0.3;
/// A note whose readings agree by less than this on average has been sung differently.
const DIFFERENT_MEAN_AGREEMENT: f32 = -0.6;
/// Fewer frames in a row cannot show that: Live reads the start of a low or a rough note its own way.
pub const TELLING_FRAMES: usize = 25;
/// Singing that is shorter than this cannot prove a place, and is taken to go on from the singing beside it.
const SCRAP_FRAMES: usize = 50;
/// Unless its readings agree by less than this on average.
const SCRAP_MEAN_AGREEMENT: f32 = -1.4;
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
    ///
    /// `going_on` is the offset of the singing before this phrase, if that was found. It is brought up to date.
    pub fn runs(&self, phrase: &Phrase, going_on: &mut Option<i32>) -> Vec<Run> {
        let mut runs: Vec<Run> = Vec::new();
        let mut unexplained = vec![phrase.span()];
        while let Some(frames) = unexplained.pop() {
            let Some(frames) = phrase.sung_within(frames) else { continue };
            let is_scrap = frames.len() < SCRAP_FRAMES;
            let beside =
                runs.first().map(|run| run.offset_frames).or(*going_on).filter(|_| is_scrap);
            let Some(mut run) =
                self.best(phrase, &frames).or_else(|| self.scrap_at(beside?, phrase, &frames))
            else {
                going_on.take_if(|_| !is_scrap);
                continue;
            };
            if !is_scrap {
                *going_on = Some(run.offset_frames);
            }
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

    /// The notes that would lie in `frames`, and what is heard of each.
    fn weigh(
        &self,
        source: Source,
        offset_frames: i32,
        phrase: &Phrase,
        frames: &Range<i32>,
    ) -> (usize, Vec<Tally>) {
        let notes = source.notes(self.take);
        let from = frames.start - offset_frames..frames.end - offset_frames;
        let within = overlapping(notes, from.clone());
        let heard = |frame| phrase.range_at(frame + offset_frames);
        (within.start, notes[within].iter().map(|note| Tally::of(note, &from, heard)).collect())
    }

    fn scrap_at(&self, offset_frames: i32, phrase: &Phrase, frames: &Range<i32>) -> Option<Run> {
        self.sources().find_map(|source| {
            let (first, notes) = self.weigh(source, offset_frames, phrase, frames);
            let all = Tally::sum(&notes);
            let run =
                Run { source, notes: first..first + notes.len(), offset_frames, evidence: 0.0 };
            let is_alike = all.agreement >= SCRAP_MEAN_AGREEMENT * all.readings as f32;
            (is_alike && !notes.is_empty()).then_some(run)
        })
    }

    /// The notes are cut into runs by the stretches that are sung differently.
    fn best_at(
        &self,
        source: Source,
        offset_frames: i32,
        phrase: &Phrase,
        frames: &Range<i32>,
    ) -> Option<Run> {
        let (mut n, notes) = self.weigh(source, offset_frames, phrase, frames);
        let mut runs: Vec<(Range<usize>, Tally)> = Vec::new();
        for alike in notes.chunk_by(|a, b| a.is_different() == b.is_different()) {
            let evidence = Tally::sum(alike);
            let indices = n..n + alike.len();
            n = indices.end;
            match runs.last_mut().filter(|(before, _)| before.end == indices.start) {
                _ if evidence.is_different() && evidence.readings >= TELLING_FRAMES => {}
                Some((before, so_far)) => {
                    before.end = indices.end;
                    *so_far = Tally::sum(&[*so_far, evidence]);
                }
                None => runs.push((indices, evidence)),
            }
        }
        let is_in_place = source == Source::Placed && offset_frames.abs() <= SAME_PLACE_FRAMES;
        runs.retain(|(_, evidence)| {
            is_in_place
                || evidence.total()
                    > LEAST_MEAN_AGREEMENT * (evidence.readings + evidence.silences) as f32
        });
        let (notes, evidence) =
            runs.into_iter().max_by(|a, b| a.1.total().total_cmp(&b.1.total()))?;
        Some(Run { source, notes, offset_frames, evidence: evidence.total() })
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

/// What is heard of some notes.
#[derive(Clone, Copy, Default)]
struct Tally {
    agreement: f32,
    readings: usize,
    /// Their frames in which nothing is sung.
    silences: usize,
}

impl Tally {
    /// Of the part of `note` within `frames`.
    fn of(note: &TakeNote, frames: &Range<i32>, heard: impl Fn(i32) -> Option<PitchRange>) -> Self {
        let curve = &note.curve;
        let mut evidence = Self::default();
        for index in curve.index_of(frames.start)..curve.index_of(frames.end) {
            let Some(expected) = PitchRange::in_curve(curve, index) else { continue };
            if let Some(range) = heard(curve.first + index as i32) {
                evidence.agreement += expected.agreement(&range.folded_to(&expected));
                evidence.readings += 1;
            } else {
                evidence.silences += 1;
            }
        }
        evidence
    }

    fn sum(parts: &[Self]) -> Self {
        parts.iter().fold(Self::default(), |sum, part| Self {
            agreement: sum.agreement + part.agreement,
            readings: sum.readings + part.readings,
            silences: sum.silences + part.silences,
        })
    }

    fn is_different(&self) -> bool {
        self.agreement < DIFFERENT_MEAN_AGREEMENT * self.readings as f32
    }

    fn total(&self) -> f32 {
        self.agreement - SILENCE_AGAINST * self.silences as f32
    }
}
