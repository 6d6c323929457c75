//! Finds the sung notes of a recording. With a whole phrase in view, scoops and vibrato are not taken for notes.

use std::ops::Range;

use crate::music::hz_to_pitch;
use crate::music::score::Note;
use crate::music::transcriber::{GAP_S, midi_key, velocity};
use crate::records::Pitch;

/// The shortest phrase, and the shortest note within one.
const SHORTEST_PHRASE_S: f64 = 0.06;
const SHORTEST_NOTE_S: f64 = 0.11;
/// Longer phrases are cut, to keep the time linear.
const LONGEST_PHRASE_S: f64 = 10.0;
/// What one more note must save, in squared semitones times seconds.
const COST_OF_A_NOTE: f64 = 0.05;
/// Pitch that moves this many semitones a second counts for half.
const SLIDE_PER_S: f64 = 8.0;

struct Reading {
    time_s: f64,
    pitch: f64,
    level_db: f32,
}

/// A stretch at one pitch, before it is rounded to a key.
pub struct Plateau {
    pub start_s: f64,
    pub end_s: f64,
    pub pitch: f32,
}

#[derive(Default)]
pub struct SungNotes {
    plateaus: Vec<Plateau>,
    notes: Vec<Note>,
    phrase: Vec<Reading>,
}

impl SungNotes {
    pub fn hear(&mut self, time_s: f64, pitch: Pitch) {
        let Some(hz) = pitch.hz else { return };
        if let [first, .., last] | [first @ last] = &self.phrase[..]
            && (time_s - last.time_s > GAP_S.into() || time_s - first.time_s > LONGEST_PHRASE_S)
        {
            self.end_phrase();
        }
        self.phrase.push(Reading {
            time_s,
            pitch: hz_to_pitch(hz).into(),
            level_db: pitch.level_db,
        });
    }

    pub fn finish(mut self) -> Vec<Note> {
        self.end_phrase();
        self.notes
    }

    pub fn into_plateaus(mut self) -> Vec<Plateau> {
        self.end_phrase();
        self.plateaus
    }

    fn end_phrase(&mut self) {
        let phrase = std::mem::take(&mut self.phrase);
        for readings in split(&phrase).into_iter().map(|range| &phrase[range]) {
            let mut pitches: Vec<f64> = readings.iter().map(|reading| reading.pitch).collect();
            let pitch =
                *pitches.select_nth_unstable_by(readings.len() / 2, f64::total_cmp).1 as f32;
            let key = midi_key(pitch);
            let (start_s, end_s) =
                (readings[0].time_s.max(0.0), readings[readings.len() - 1].time_s);
            self.plateaus.push(Plateau { start_s, end_s, pitch });
            let loudest_db =
                readings.iter().map(|reading| reading.level_db).fold(f32::MIN, f32::max);
            match self.notes.last_mut() {
                Some(last) if last.key == key && start_s - last.end_s <= GAP_S.into() => {
                    last.end_s = end_s
                }
                _ => self.notes.push(Note { start_s, end_s, key, velocity: velocity(loudest_db) }),
            }
        }
    }
}

/// The level steps that fit `phrase` best, by least squares and dynamic programming.
fn split(phrase: &[Reading]) -> Vec<Range<usize>> {
    let count = phrase.len();
    let length_s = phrase.last().map_or(0.0, |last| last.time_s - phrase[0].time_s);
    if length_s < SHORTEST_PHRASE_S {
        return Vec::new();
    }
    let step_s = length_s / (count - 1) as f64;
    let mut sums = vec![[0.0; 3]];
    for (n, reading) in phrase.iter().enumerate() {
        let (before, after) = (&phrase[n.saturating_sub(1)], &phrase[(n + 1).min(count - 1)]);
        let weight = step_s
            / (1.0
                + ((after.pitch - before.pitch) / (after.time_s - before.time_s) / SLIDE_PER_S)
                    .powi(2));
        sums.push(std::array::from_fn(|power| {
            sums[n][power] + weight * reading.pitch.powi(power as i32)
        }));
    }

    let shortest = ((SHORTEST_NOTE_S / step_s) as usize).min(count);
    // For each end: the least cost up to it, and where the last note then starts.
    let mut best = vec![(f64::INFINITY, 0); count + 1];
    best[0].0 = 0.0;
    for end in shortest..=count {
        let costs = (0..=end - shortest).map(|start| {
            let [weight, sum, squares] =
                std::array::from_fn(|power| sums[end][power] - sums[start][power]);
            (best[start].0 + squares - sum * sum / weight + COST_OF_A_NOTE, start)
        });
        best[end] =
            costs.fold(best[end], |least, cost| if cost.0 < least.0 { cost } else { least });
    }
    let mut notes: Vec<_> = std::iter::successors(Some(best[count].1..count), |note| {
        (note.start > 0).then(|| best[note.start].1..note.start)
    })
    .collect();
    notes.reverse();
    notes
}
