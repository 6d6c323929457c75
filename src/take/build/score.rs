//! Gives the notes of a take their targets from a written melody.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::align::{Note, Place, align};
use crate::music::key_finder::within_octave;
use crate::take::note_finder::SHORTEST_NOTE;
use crate::take::plan::Song;
use crate::take::{Take, seconds};

/// A singer is in the key that they start in, however they sink. These are the notes that count as the start.
const OPENING_NOTES: usize = 10;
/// Within this many semitones of the written key they are out of tune, and not in another key.
const OUT_OF_TUNE: f32 = 1.4;
/// Unless two notes in three are a semitone away to within this.
const IN_TUNE: f32 = 0.35;
/// A leap in the offset from one note to the next, in semitones, that is a change of key.
const NEW_KEY: f32 = 0.9;
/// A note this many semitones from its written one, after the singer's offset, is another note.
const NOT_WRITTEN: f32 = 2.6;
/// Fewer notes than this, between two stretches that do not fit, fit only by chance.
const SHORTEST_RUN: usize = 6;
/// What splitting a note must save, in squared semitones times points, to give a skipped written note its own part.
const WORTH_A_SPLIT: f32 = 1.5;
/// Fewer notes in a row that fit nothing are an ornament, and not worth a word.
const FEWEST_REPORTED: usize = 3;

/// What the user should know of an alignment.
#[derive(Debug, Default, PartialEq)]
pub struct Report {
    /// In seconds.
    pub unaligned: Vec<Range<f64>>,
    /// Semitones from the written key to each other key that is sung in.
    pub transpositions: Vec<i32>,
}

impl fmt::Display for Report {
    /// A line for each thing.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for semitones in &self.transpositions {
            writeln!(
                f,
                "the singer is {semitones:+} semitones from the melody's key, and is tuned in their own"
            )?;
        }
        for Range { start, end } in &self.unaligned {
            writeln!(
                f,
                "the melody does not fit from {start:.1} to {end:.1} s, so the scale is used there"
            )?;
        }
        Ok(())
    }
}

impl Take {
    pub fn sung_notes(&self, reference: f32) -> Vec<Note> {
        let notes = self.notes.iter().map(|note| Note {
            start_s: seconds(note.span().start),
            end_s: seconds(note.span().end),
            pitch: note.curve.centre - reference,
        });
        notes.collect()
    }

    /// Of several melodies, the one that was sung.
    pub fn likeliest<'a>(&self, melodies: &'a [Vec<Note>], reference: f32) -> Option<&'a [Note]> {
        const ENOUGH_NOTES: usize = 300;
        let mut sung = self.sung_notes(reference);
        sung.truncate(if melodies.len() > 1 { ENOUGH_NOTES } else { 0 });
        let costs = melodies.iter().map(|melody| (align(&sung, melody).1, melody));
        costs.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, melody)| &melody[..])
    }

    /// `transposition` is the singer's key against the written one, if the user has given it. Notes that they have moved stay.
    pub fn follow_melody(
        &mut self,
        written: &[Note],
        transposition: Option<i32>,
        song: &Song,
    ) -> Report {
        let mut places = align(&self.sung_notes(song.reference), written).0;
        drop_chance_fits(&mut places);
        self.give_skipped_notes_a_part(&mut places, written, song.reference);
        let (sung, mut report, mut first) = (self.sung_notes(song.reference), Report::default(), 0);
        let aligned: Vec<(usize, Place)> =
            (0..).zip(&places).filter_map(|(n, place)| Some((n, (*place)?))).collect();
        for part in aligned.chunk_by(|a, b| within_octave(a.1.offset - b.1.offset).abs() < NEW_KEY)
        {
            let misses = part.iter().map(|(n, place)| {
                place.offset
                    + within_octave(sung[*n].pitch - written[place.written].pitch - place.offset)
            });
            let semitones = transposition.unwrap_or_else(|| key_of(&misses.collect::<Vec<_>>()));
            if semitones != 0
                && transposition.is_none()
                && !report.transpositions.contains(&semitones)
            {
                report.transpositions.push(semitones);
            }
            for &(n, place) in part {
                let miss =
                    within_octave(sung[n].pitch - written[place.written].pitch - place.offset);
                let pitch = written[place.written].pitch + semitones as f32;
                let target =
                    song.targets.tune(pitch + 12.0 * ((sung[n].pitch - pitch) / 12.0).round());
                let edit = &mut Arc::make_mut(&mut self.notes[n]).edit;
                if miss.abs() < NOT_WRITTEN && !(edit.is_checked && edit.target.is_some()) {
                    edit.target = Some(target);
                }
            }
        }
        for run in places.chunk_by(|a, b| a.is_some() == b.is_some()) {
            if run[0].is_none() && run.len() >= FEWEST_REPORTED.min(places.len()) {
                report.unaligned.push(sung[first].start_s..sung[first + run.len() - 1].end_s);
            }
            first += run.len();
        }
        report
    }

    /// Two written notes a step apart are often sung as one that drifts. It is split where they fit best.
    fn give_skipped_notes_a_part(
        &mut self,
        places: &mut Vec<Option<Place>>,
        written: &[Note],
        reference: f32,
    ) {
        let (mut notes, mut new_places) = (Vec::new(), Vec::new());
        for (n, note) in self.notes.iter().enumerate() {
            let before = new_places.last().copied().flatten();
            let pairs = places[n].into_iter().flat_map(|place| {
                let skips = |from: Option<Place>, to: Option<Place>| {
                    from.zip(to).is_some_and(|(from, to)| {
                        (2..5).contains(&to.written.wrapping_sub(from.written))
                    })
                };
                let earlier = skips(before, Some(place)).then(|| place.written - 1);
                let later = skips(Some(place), places.get(n + 1).copied().flatten())
                    .then_some(place.written);
                earlier.into_iter().chain(later).map(move |first| (place, first))
            });
            let splits = pairs.filter_map(|(place, first)| {
                let cost = |index: usize, to: usize| {
                    let miss = within_octave(
                        note.curve.points[index].pitch
                            - reference
                            - written[to].pitch
                            - place.offset,
                    );
                    miss.powi(2).min(1.0)
                };
                let count = note.span().len();
                let mut saved: f32 = (0..count)
                    .map(|index| cost(index, place.written) - cost(index, first + 1))
                    .sum();
                let savings = (0..count.saturating_sub(SHORTEST_NOTE)).map(|index| {
                    saved += cost(index, first + 1) - cost(index, first);
                    (saved, index + 1, place, first)
                });
                savings.skip(SHORTEST_NOTE - 1).max_by(|a, b| a.0.total_cmp(&b.0))
            });
            match splits
                .max_by(|a, b| a.0.total_cmp(&b.0))
                .filter(|best| best.0 > WORTH_A_SPLIT && !note.edit.is_checked)
            {
                Some((_, index, place, first)) => {
                    let point = note.curve.first + index as i32;
                    notes.extend(
                        [i32::MIN..point, point..i32::MAX]
                            .into_iter()
                            .filter_map(|span| note.part(span))
                            .map(Arc::new),
                    );
                    new_places
                        .extend([first, first + 1].map(|written| Some(Place { written, ..place })));
                }
                None => {
                    notes.push(note.clone());
                    new_places.push(places[n]);
                }
            }
        }
        (self.notes, *places) = (notes, new_places);
    }
}

fn drop_chance_fits(places: &mut [Option<Place>]) {
    let count = places.len();
    let runs: Vec<(bool, usize)> = places
        .chunk_by(|a, b| a.is_some() == b.is_some())
        .map(|run| (run[0].is_some(), run.len()))
        .collect();
    let mut first = 0;
    for (n, &(is_aligned, length)) in runs.iter().enumerate() {
        let is_long_gap = |other: Option<&(bool, usize)>| {
            other.is_none_or(|(_, length)| *length >= FEWEST_REPORTED)
        };
        if is_aligned
            && length < SHORTEST_RUN.min(count)
            && is_long_gap(runs.get(n.wrapping_sub(1)))
            && is_long_gap(runs.get(n + 1))
        {
            places[first..first + length].fill(None);
        }
        first += length;
    }
}

/// Semitones from the written key to the singer's, from how far each note is from its written one.
fn key_of(misses: &[f32]) -> i32 {
    let median = |part: &[f32]| {
        // About the first, since they wrap at a tritone.
        let mut about: Vec<f32> = part.iter().map(|miss| within_octave(miss - misses[0])).collect();
        let middle = about.len() / 2;
        within_octave(misses[0] + *about.select_nth_unstable_by(middle, f32::total_cmp).1)
    };
    let (opening, whole) = (median(&misses[..OPENING_NOTES.min(misses.len())]), median(misses));
    let in_tune = misses.iter().filter(|miss| within_octave(*miss - whole.round()).abs() < IN_TUNE);
    let is_steady = 3 * in_tune.count() > 2 * misses.len();
    match opening.abs() < OUT_OF_TUNE {
        _ if is_steady => whole.round() as i32,
        true => 0,
        false => (opening + 0.5 * within_octave(whole - opening)).round() as i32,
    }
}
