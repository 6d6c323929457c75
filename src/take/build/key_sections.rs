//! The key of a whole recording, and the places where it changes.

use std::ops::Range;

use crate::dsp::math::lerp;
use crate::music::key_finder::{KeyEstimate, KeyFinder, Naming, Places, pitch_of, within_octave};
use crate::music::steady_notes::SteadyNote;
use crate::take::song::MelodyNote;

/// Generous, because it only proposes changes.
const CHANGE_PER_NOTE: f32 = 0.01;
/// A scale that moves further than this between two notes may not have drifted there.
const SCALE_LEAP_SEMITONES: f32 = 0.25;
/// Two keys must explain the notes this much better than one: the natural logarithm of the odds.
const EVIDENCE_FOR_A_CHANGE: f32 = 4.0;
/// Fewer notes than a phrase or two are a borrowed chord, and not a key.
const FEWEST_NOTES: usize = 12;
/// A change is judged by this many notes on each side, which keeps the time linear.
const CONTEXT_NOTES: usize = 100;
/// The share of a note's miss that is put down to drift, so that the offset follows over a phrase or so.
const DRIFT_FOLLOWED: f32 = 0.1;

/// A stretch of the recording in one key.
#[derive(Clone)]
pub struct KeySection {
    pub start_s: f64,
    pub estimate: KeyEstimate,
    notes: usize,
}

/// In order. Empty if nothing was sung.
pub fn sections(sung: &[MelodyNote]) -> Vec<KeySection> {
    let note = |sung: &MelodyNote| SteadyNote::new(sung.pitch, (sung.end_s - sung.start_s) as f32);
    let notes: Vec<SteadyNote> = sung.iter().map(note).collect();
    let section = |part: Range<usize>| {
        let estimate = as_one_key(&notes, part.clone()).0;
        KeySection {
            start_s: if part.start == 0 { 0.0 } else { sung[part.start].start_s },
            notes: part.len(),
            estimate: KeyEstimate { offset: mean_offset(&notes[part], estimate), ..estimate },
        }
    };
    let mut sections: Vec<KeySection> = parts(&notes).into_iter().map(section).collect();
    sections.dedup_by(|next, kept| {
        let same = next.estimate.best.major_key() == kept.estimate.best.major_key();
        kept.notes += if same { next.notes } else { 0 };
        same
    });
    sections
}

/// The key that has the most notes. With several keys, its confidence is cut to its share of the notes.
pub fn main_key(sections: &[KeySection]) -> Option<KeyEstimate> {
    let scale = |section: &KeySection| section.estimate.best.major_key();
    let notes_like = |one: &KeySection| -> usize {
        sections.iter().filter(|other| scale(other) == scale(one)).map(|other| other.notes).sum()
    };
    let size = |section: &&KeySection| (notes_like(section), section.notes);
    let main = sections.iter().rev().max_by_key(size)?;
    let second = sections.iter().filter(|other| scale(other) != scale(main)).max_by_key(size);
    let all: usize = sections.iter().map(|section| section.notes).sum();
    Some(KeyEstimate {
        runner_up: second.map_or(main.estimate.runner_up, |second| second.estimate.best),
        confidence: main.estimate.confidence * notes_like(main) as f32 / all as f32,
        ..main.estimate
    })
}

/// Cuts the notes wherever the scale seems to leap, then mends the cuts that are not borne out, the weakest first.
fn parts(notes: &[SteadyNote]) -> Vec<Range<usize>> {
    let path = path_of_the_scale(notes);
    let mut end = 0;
    let runs = path.chunk_by(|a, b| within_octave(b - a).abs() < SCALE_LEAP_SEMITONES).map(|run| {
        end += run.len();
        end - run.len()..end
    });
    let mut parts: Vec<Range<usize>> = runs.collect();
    let mut doubts: Vec<Option<f32>> = parts.windows(2).map(|pair| weak_cut(notes, pair)).collect();
    let weakest = |doubts: &[Option<f32>]| {
        let weak = doubts.iter().enumerate().filter_map(|(n, evidence)| Some((n, (*evidence)?)));
        weak.min_by(|a, b| a.1.total_cmp(&b.1))
    };
    while let Some((cut, _)) = weakest(&doubts) {
        parts[cut].end = parts.remove(cut + 1).end;
        doubts.remove(cut);
        for beside in cut.saturating_sub(1)..(cut + 1).min(doubts.len()) {
            doubts[beside] = weak_cut(notes, &parts[beside..beside + 2]);
        }
    }
    parts
}

/// The evidence for the cut between a pair of parts, or `None` if it is surely a change of key.
fn weak_cut(notes: &[SteadyNote], pair: &[Range<usize>]) -> Option<f32> {
    let cut = pair[0].end;
    let start = pair[0].start.max(cut.saturating_sub(CONTEXT_NOTES));
    let end = pair[1].end.min(cut + CONTEXT_NOTES);
    let [before, after, whole] =
        [start..cut, cut..end, start..end].map(|part| as_one_key(notes, part));
    let evidence = before.1 + after.1 - whole.1;
    let changes = pair.iter().all(|part| part.len() >= FEWEST_NOTES)
        && before.0.best.major_key() != after.0.best.major_key()
        && evidence > EVIDENCE_FOR_A_CHANGE;
    (!changes).then_some(evidence)
}

/// The key of `part`, and the logarithm of its likelihood.
///
/// The notes are heard backwards, so that a singer who drifts is named by the key that they started in.
fn as_one_key(notes: &[SteadyNote], part: Range<usize>) -> (KeyEstimate, f32) {
    let mut finder = KeyFinder::default();
    let hear = |n: usize| finder.hear(notes[n], n == 0 || n + 1 == notes.len());
    let log_likelihood = part.rev().map(hear).sum();
    (finder.estimate(Naming::Meant), log_likelihood)
}

/// The likeliest tonic of the major scale at each note, given the notes before it and after it.
fn path_of_the_scale(notes: &[SteadyNote]) -> Vec<f32> {
    let step = |finder: &mut KeyFinder, note: &SteadyNote| {
        finder.allow_change(CHANGE_PER_NOTE);
        let before = finder.places();
        finder.hear(*note, false);
        before
    };
    let mut backwards = KeyFinder::default();
    let mut forwards = KeyFinder::default();
    let later: Vec<Places> = notes.iter().rev().map(|note| step(&mut backwards, note)).collect();
    let likeliest = |(note, later): (&SteadyNote, &Places)| {
        step(&mut forwards, note);
        let both = forwards.places().into_iter().zip(later).map(|(a, b)| a * b).enumerate();
        both.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0.0, |(place, _)| pitch_of(place))
    };
    notes.iter().zip(later.iter().rev()).map(likeliest).collect()
}

/// Semitones by which the notes are sharp of the scale, over the whole part and not only at its start.
fn mean_offset(notes: &[SteadyNote], estimate: KeyEstimate) -> f32 {
    let mut running = estimate.offset;
    let mut sum = 0.0;
    let mut weights = 0.0;
    for note in notes {
        let offset = note.pitch - (note.pitch - running).round();
        running = lerp(running, offset, DRIFT_FOLLOWED * note.weight);
        sum += note.weight * offset;
        weights += note.weight;
    }
    sum / weights
}
