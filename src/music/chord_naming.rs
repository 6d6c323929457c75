//! Finds the chords in written notes, whether they are struck together or broken.
//!
//! After Pardo and Birmingham (2002): the music is cut wherever a note starts, and the slices are
//! grouped into the chords that explain them at the least cost. A note outside its chord costs 1.

use std::collections::VecDeque;
use std::ops::Range;

use super::chord::{Chord, ChordName};
use super::chord_symbol::{ChordSymbol, QUALITIES, Steps};
use super::scale::{Key, NoteSet, Scale};
use super::score::MidiNote;
use super::spelling::Spelling;

/// Notes that start within this of the last are one strike or strum.
pub const TOGETHER_S: f64 = 0.045;
/// A note that sounds for less of a slice than this is only being let go.
const LEAST_SHARE: f64 = 0.3;
/// A chord holds through a shorter rest than this.
const LONGEST_REST_S: f64 = 4.0;
/// A bar of sixteenths. A longer chord is found as several, which are then joined.
const MOST_SLICES: usize = 16;

/// Less than a wrong note, so that one new tone makes a new chord.
const COST_OF_A_CHORD: f32 = 0.5;
/// In each slice, for each tone past three. Without it, broken C and Am would pass as one Am7.
const COST_OF_AN_EXTENSION: f32 = 0.15;
/// For a tone that is not played.
const COST_OF_A_MISSING_TONE: f32 = 1.0;
/// Players often leave the fifth out.
const COST_OF_A_MISSING_FIFTH: f32 = 0.4;
/// It tells C6 from Am7.
const COST_OF_AN_INVERSION: f32 = 0.3;
/// A broken chord mostly starts on its lowest note.
const COST_OF_A_LATE_BASS: f32 = 0.2;

/// From one strike to the next.
struct Slice {
    /// It ends early if all its notes do.
    time_s: Range<f64>,
    notes: NoteSet,
    lowest_key: u8,
    /// Whether it is a chord by itself, and no part of a broken one.
    is_whole: bool,
}

struct Candidate {
    root: i32,
    steps: Steps,
    notes: NoteSet,
}

impl Candidate {
    fn all() -> Vec<Self> {
        let on_each_root = |steps: Steps| {
            (0..12).map(move |root| Self {
                root,
                steps,
                notes: steps.iter().map(|step| root + i32::from(step)).collect(),
            })
        };
        let altered = [[4, 7, 10, 13], [4, 7, 10, 15]].map(|steps| Steps::of(&steps));
        let kinds = QUALITIES.iter().map(|quality| quality.steps).chain(altered);
        kinds.flat_map(on_each_root).collect()
    }

    fn cost_of_missing(&self, played: NoteSet) -> f32 {
        let missing = self.notes.len() - self.notes.shared_with(played);
        let lacks_fifth =
            self.notes.len() > 2 && self.steps.contains(7) && !played.contains(self.root + 7);
        missing as f32 * COST_OF_A_MISSING_TONE
            - f32::from(lacks_fifth) * (COST_OF_A_MISSING_TONE - COST_OF_A_MISSING_FIFTH)
    }

    fn cost_in(&self, slice: &Slice) -> f32 {
        let outside = slice.notes.len() - self.notes.shared_with(slice.notes);
        outside as f32
            + COST_OF_AN_EXTENSION * self.notes.len().saturating_sub(3) as f32
            + f32::from(slice.is_whole) * self.cost_of_missing(slice.notes)
    }
}

/// The best way to group the slices up to one, and its last chord.
#[derive(Clone, Copy, Default)]
struct Grouping {
    cost: f32,
    first_slice: usize,
    candidate: usize,
    lowest_key: u8,
}

/// `notes` are in order of their starts. So are the chords.
pub fn name_chords(notes: &[MidiNote]) -> Vec<(Range<f64>, ChordSymbol)> {
    let slices = slices(notes);
    let candidates = Candidate::all();
    let groupings = group(&slices, &candidates);
    let spelling = spelling_of(&slices);
    let mut chords: Vec<(Range<f64>, ChordSymbol)> = Vec::new();
    let mut end = slices.len();
    while end > 0 {
        let Grouping { first_slice, candidate, lowest_key, .. } = groupings[end];
        let end_s = slices[end - 1].time_s.end;
        let next_s = chords.last().map(|(time_s, _)| time_s.start);
        let end_s = next_s.filter(|next_s| next_s - end_s < LONGEST_REST_S).unwrap_or(end_s);
        let symbol = symbol_of(&candidates[candidate], lowest_key, spelling);
        chords.push((slices[first_slice].time_s.start..end_s, symbol));
        end = first_slice;
    }
    chords.reverse();
    chords
}

fn slices(notes: &[MidiNote]) -> Vec<Slice> {
    let mut strikes = notes.chunk_by(|a, b| b.start_s - a.start_s < TOGETHER_S).peekable();
    let mut ends_s = [f64::MIN; 128];
    let mut slices = Vec::new();
    while let Some(strike) = strikes.next() {
        let start_s = strike[0].start_s;
        for note in strike {
            let end_s = &mut ends_s[usize::from(note.key)];
            *end_s = end_s.max(note.end_s);
        }
        let next_s = strikes.peek().map_or(f64::MAX, |next| next[0].start_s);
        let end_s = ends_s.into_iter().fold(start_s, f64::max).min(next_s);
        let held_to_s = start_s + LEAST_SHARE * (end_s - start_s);
        let held = (0..128u8).filter(|&key| ends_s[usize::from(key)] > held_to_s);
        let keys = held.chain(strike.iter().map(|note| note.key));
        let sounding: NoteSet = keys.clone().map(i32::from).collect();
        let is_power_chord =
            strike.len() >= 2 && sounding.iter().any(|note| sounding.contains(note + 7));
        slices.push(Slice {
            time_s: start_s..end_s,
            notes: sounding,
            is_whole: sounding.len() >= 3 || is_power_chord,
            lowest_key: keys.min().unwrap_or_default(),
        });
    }
    slices
}

/// One for no slices, and one for each slice.
fn group(slices: &[Slice], candidates: &[Candidate]) -> Vec<Grouping> {
    let mut best = vec![Grouping::default()];
    // Each candidate's cost in each of the latest slices, newest first.
    let mut recent = VecDeque::<Vec<f32>>::new();
    for (last, slice) in slices.iter().enumerate() {
        recent.truncate(MOST_SLICES - 1);
        recent.push_front(candidates.iter().map(|chord| chord.cost_in(slice)).collect());
        let mut sums = vec![0.0; candidates.len()];
        let mut played = NoteSet::default();
        let mut lowest_key = u8::MAX;
        let mut found = Grouping { cost: f32::MAX, ..Grouping::default() };
        for (first_slice, costs) in (0..=last).rev().zip(&recent) {
            let first = &slices[first_slice];
            played = played.with(first.notes);
            lowest_key = lowest_key.min(first.lowest_key);
            let before = best[first_slice].cost
                + COST_OF_A_CHORD
                + COST_OF_A_LATE_BASS * f32::from(first.lowest_key != lowest_key);
            for (candidate, chord) in candidates.iter().enumerate() {
                sums[candidate] += costs[candidate];
                let cost = before
                    + sums[candidate]
                    + chord.cost_of_missing(played)
                    + COST_OF_AN_INVERSION * f32::from(i32::from(lowest_key % 12) != chord.root);
                if cost < found.cost {
                    found = Grouping { cost, first_slice, candidate, lowest_key };
                }
            }
            if first_slice == 0 || must_part(&slices[first_slice - 1], first) {
                break;
            }
        }
        best.push(found);
    }
    best
}

/// At a long rest, and where a whole chord gets a new bass, as from C to C/E.
fn must_part(before: &Slice, after: &Slice) -> bool {
    let are_whole = before.is_whole && after.is_whole;
    after.time_s.start - before.time_s.end >= LONGEST_REST_S
        || are_whole && before.lowest_key % 12 != after.lowest_key % 12
}

/// That of the major scale that has most of the notes.
fn spelling_of(slices: &[Slice]) -> Spelling {
    let shared = |key: &Key| -> usize {
        let scale = Scale::Major.notes(*key);
        slices.iter().map(|slice| slice.notes.shared_with(scale)).sum()
    };
    Spelling::new((0..12).rev().map(Key::of).max_by_key(shared).unwrap_or(Key::C), Scale::Major)
}

fn symbol_of(chord: &Candidate, lowest_key: u8, spelling: Spelling) -> ChordSymbol {
    let kind = match (chord.steps.contains(3), chord.steps.contains(6)) {
        (true, true) => Chord::Diminished,
        (true, false) => Chord::Minor,
        (false, _) => Chord::Major,
    };
    let root = spelling.root(ChordName { root: Key::of(chord.root), kind });
    let bass = root.spell(lowest_key.into());
    ChordSymbol { root, steps: chord.steps, bass: Some(bass).filter(|&bass| bass != root) }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each strike lasts a quarter of a second, and rings a little into the next.
    fn named(strikes: &[&[u8]]) -> String {
        let notes = (0..).zip(strikes).flat_map(|(n, keys)| {
            let start_s = 0.25 * f64::from(n);
            keys.iter().map(move |&key| MidiNote {
                start_s,
                end_s: start_s + 0.27,
                key,
                velocity: 1.0,
            })
        });
        let mut chords = name_chords(&notes.collect::<Vec<_>>());
        chords.dedup_by_key(|(_, symbol)| *symbol);
        let names =
            chords.iter().map(|(time_s, symbol)| format!("{} {symbol}", 4.0 * time_s.start));
        names.collect::<Vec<_>>().join(", ")
    }

    #[test]
    fn struck_chords_get_their_names_and_their_bass() {
        assert_eq!(
            named(&[
                &[48, 64, 67],
                &[52, 60, 67],
                &[48, 64, 67, 71],
                &[48, 64, 67, 69],
                &[45, 60, 64, 67],
                &[43, 60, 62, 65],
                &[54, 57, 60, 64],
                &[46, 62, 68],
                &[40, 47, 52],
                &[54, 57, 62],
            ]),
            "0 C, 1 C/E, 2 Cmaj7, 3 C6, 4 Am7, 5 G7sus4, 6 F#m7b5, 7 Bb7, 8 E5, 9 D/F#"
        );
    }

    #[test]
    fn broken_chords_are_heard_whole() {
        let keys = [48, 52, 55, 52, 45, 48, 52, 48, 53, 60, 57, 60, 43, 47, 50, 55];
        let twice: Vec<&[u8]> =
            keys.chunks(4).flat_map(|bar| bar.chunks(1).chain(bar.chunks(1))).collect();
        assert_eq!(named(&twice), "0 C, 8 Am, 16 F, 24 G");
    }
}
