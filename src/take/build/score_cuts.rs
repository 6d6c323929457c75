//! Gives a take its score. Two written notes a step apart are often sung as one that drifts, and that one is then split.

use std::ops::Range;
use std::sync::Arc;

use super::align::Place;
use super::score::{likeliest, places};
use crate::music::key_finder::within_octave;
use crate::music::pitch::Reference;
use crate::take::note_finder::SHORTEST_NOTE_FRAMES;
use crate::take::song::{MelodyNote, Score};
use crate::take::{Take, TakeNote};

/// A step through the score of this many notes has skipped some. A longer one is a jump.
const SKIPPING_STEPS: Range<usize> = 2..5;
/// What a split must save, in squared semitones times frames.
const LEAST_SAVING: f32 = 1.5;
/// No frame costs more than this, in squared semitones.
const GREATEST_COST: f32 = 1.0;

/// Making one is slow, and giving it to a take is quick.
pub struct PreparedScore {
    score: Score,
    /// The frames at which notes are split.
    cuts: Vec<i32>,
}

/// A place at which a sung note could become two written ones.
struct Cut {
    saving: f32,
    frame: i32,
    /// The written note that the second half gets.
    second: usize,
}

impl PreparedScore {
    /// With the one of `melodies` that was sung. `None` if there is none.
    pub fn new(
        take: &Take,
        melodies: &[Vec<MelodyNote>],
        transpose_semitones: Option<i32>,
        reference: Reference,
    ) -> Option<Self> {
        let sung = take.melody(reference);
        let written = likeliest(&sung, melodies)?;
        let places = places(&sung, written);
        let mut cuts = Vec::new();
        let mut reached = None;
        for (n, note) in take.notes.iter().enumerate() {
            let before = std::mem::replace(&mut reached, places[n].map(|place| place.written));
            let Some(place) = places[n].filter(|_| !note.edit.is_checked) else { continue };
            let after = places.get(n + 1).copied().flatten().map(|place| place.written);
            let skips = |from: usize, to: usize| SKIPPING_STEPS.contains(&to.wrapping_sub(from));
            // It may hide the written note before its own, or the one after.
            let earlier =
                before.is_some_and(|before| skips(before, place.written)).then_some(place.written);
            let later =
                after.is_some_and(|after| skips(place.written, after)).then_some(place.written + 1);
            let best = [earlier, later]
                .into_iter()
                .flatten()
                .filter_map(|second| best_cut(note, place, second, written, reference))
                .max_by(|a, b| a.saving.total_cmp(&b.saving));
            if let Some(cut) = best.filter(|cut| cut.saving > LEAST_SAVING) {
                cuts.push(cut.frame);
                reached = Some(cut.second);
            }
        }
        Some(Self { score: Score { notes: written.into(), transpose_semitones }, cuts })
    }

    pub fn give_to(&self, take: &mut Take) {
        for &frame in &self.cuts {
            if let Some(n) = take.overlapping(frame..frame + 1).next() {
                take.notes.splice(n..=n, take.notes[n].cut_at(frame));
            }
        }
        // State version 2 kept a score's notes as targets that nobody had checked.
        for note in
            take.notes.iter_mut().filter(|note| !note.edit.is_checked && note.edit.target.is_some())
        {
            Arc::make_mut(note).edit.target = None;
        }
        take.song.score = Some(self.score.clone());
    }
}

/// Where `note`, which lies at `place`, best goes from written note `second - 1` to `second`.
fn best_cut(
    note: &TakeNote,
    place: Place,
    second: usize,
    written: &[MelodyNote],
    reference: Reference,
) -> Option<Cut> {
    let cost = |index: usize, as_written: usize| {
        let sung = reference.to_song(note.curve.frames[index].pitch);
        within_octave(sung.0 - written[as_written].pitch - place.offset_semitones)
            .powi(2)
            .min(GREATEST_COST)
    };
    let count = note.span().len();
    // All of it starts on the second note, and goes over to the first a frame at a time.
    let mut saving: f32 =
        (0..count).map(|index| cost(index, place.written) - cost(index, second)).sum();
    let cuts = (0..count.saturating_sub(SHORTEST_NOTE_FRAMES)).map(|index| {
        saving += cost(index, second) - cost(index, second - 1);
        Cut { saving, frame: note.curve.first + index as i32 + 1, second }
    });
    cuts.skip(SHORTEST_NOTE_FRAMES - 1).max_by(|a, b| a.saving.total_cmp(&b.saving))
}
