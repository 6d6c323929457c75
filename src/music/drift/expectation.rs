//! What the stream expects of the next note, in a form that is cheap to ask at every hop.

use super::allowed::ON_THE_CHORD_SEMITONES;
use crate::music::grid::Grid;
use crate::music::scale::NoteSet;

/// It has a place for this many semitones either side of the last note.
pub const REACH: i32 = 12;
pub const PLACES: usize = 2 * REACH as usize + 1;

/// Where one note gives way to the next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Expectation {
    /// Semitones by which the singer is sharp.
    pub offset: f32,
    /// The note in the first place.
    pub lowest: i32,
    /// Semitones from halfway up to the edge, between the allowed notes on either side of the semitone above each place.
    pub edge_shifts: [f32; PLACES],
    /// A pitch that is plainly on one of these means it, wherever the edges are.
    pub chord: NoteSet,
}

impl Expectation {
    /// It expects nothing.
    pub const NEAREST: Self =
        Self { offset: 0.0, lowest: 0, edge_shifts: [0.0; PLACES], chord: NoteSet::EMPTY };

    pub fn choose(&self, grid: Grid, pitch: f32) -> f32 {
        let nearest = grid.nearest(pitch - self.offset);
        let neighbours = [nearest - 1, nearest + 1].map(|note| grid.pitch(note));
        neighbours.into_iter().fold(grid.pitch(nearest), |best, other| {
            let pitch = pitch - self.edge_shift(best, other);
            if (pitch - other).abs() < (pitch - best).abs() { other } else { best }
        })
    }

    /// Semitones from halfway between two notes, up to the pitch at which one gives way to the other.
    pub fn edge_shift(&self, one: f32, other: f32) -> f32 {
        if one == other {
            return self.offset;
        }
        let (low, high) = (one.min(other), one.max(other));
        let [first, last] = [low, high - 1.0].map(|note| self.edge_shifts[self.place_of(note)]);
        let shift = 0.5 * (first + last);
        let room = |note: f32| match self.chord.contains(note.round() as i32) {
            true => 0.5 * (high - low) - ON_THE_CHORD_SEMITONES,
            false => f32::MAX,
        };
        shift.max(-room(low)).min(room(high))
    }

    /// A note that is out of reach is taken for the same one in a nearer octave.
    fn place_of(&self, note: f32) -> usize {
        let place = note.round() as i32 - self.lowest;
        let within_reach = match place {
            ..0 => place.rem_euclid(12),
            _ if place > 2 * REACH => REACH + place.rem_euclid(12),
            _ => place,
        };
        within_reach as usize
    }
}
