//! The pass for the stream: it hears each note as it ends, and says what to expect of the next. Only `new` allocates.

use super::allowed::AllowedNotes;
use super::belief::{
    Belief, CANDIDATES, OFFSETS, Offsets, Reading, SPACING, add_scaled, candidate, offset_at,
    product, total,
};
use super::edges::EdgeFinder;
use super::expectation::{Expectation, PLACES, REACH};
use super::model::{HeardNote, MOST_CARRIED, Model};
use super::tunes::interval_index;
use crate::dsp::simd::vectorised;

/// A state with less than this share of the belief is not worth the time.
const NEGLIGIBLE: f32 = 1e-3;

pub struct DriftFilter {
    model: Model,
    belief: Belief,
    edges: EdgeFinder,
    last: Option<HeardNote>,
    offset: f32,
}

impl DriftFilter {
    pub fn new(model: Model) -> Self {
        let edges = EdgeFinder::new(&model);
        Self { belief: Belief::filled(0.0), edges, model, last: None, offset: 0.0 }
    }

    pub fn forget(&mut self) {
        self.last = None;
        self.offset = 0.0;
    }

    /// The singer's offset stays.
    pub fn forget_key(&mut self) {
        if let Some(last) = self.last {
            self.model.forget_key(&mut self.belief, last.allowed);
        }
    }

    pub fn hear(&mut self, note: HeardNote) {
        if self.last.is_none() {
            self.model.set_to_prior(&mut self.belief, note.allowed);
        }
        self.model.forward(&mut self.belief, self.last.as_ref(), &note);
        self.last = Some(note);
        self.offset = self.reading().offset;
    }

    fn reading(&self) -> Reading {
        Reading::of(&self.belief.by_offset(), Some(self.offset), self.model.params.reading_width)
    }

    pub fn expect(&mut self, allowed: AllowedNotes) -> Expectation {
        let Some(last) = self.last else {
            return Expectation { chord: allowed.chord, ..Expectation::NEAREST };
        };
        let Reading { window, offset } = self.reading();
        let lowest = last.pitch.round() as i32 - REACH;
        let allowed_odds: [f32; PLACES] =
            std::array::from_fn(|place| self.model.allowed_odds(allowed, lowest + place as i32));
        for (kind, by_note) in self.edges.aims.iter_mut().enumerate() {
            by_note.fill([0.0; OFFSETS]);
            for (n, row) in self.belief.0[kind].as_flattened().iter().enumerate() {
                let row = product(row, &window);
                if total(&row) < NEGLIGIBLE {
                    continue;
                }
                let from = candidate(last.pitch, n % CANDIDATES);
                let carry = self.model.params.singers[kind].carry;
                let aims = carried(&row, carry, self.model.aim(&last) - from as f32);
                let odds = self.model.step_odds(kind, n / CANDIDATES, from);
                vectorised!(|_| {
                    for (place, sums) in by_note.iter_mut().enumerate() {
                        let odds = odds[interval_index(lowest + place as i32 - from)];
                        add_scaled(sums, &aims, odds * allowed_odds[place]);
                    }
                });
            }
        }
        let edge_shifts = self.edges.find(allowed, lowest);
        Expectation { offset, lowest, edge_shifts, chord: allowed.chord }
    }
}

/// Moves the chance of each offset towards `last_offset`, where the last note was sung, by the share `carry`.
fn carried(chances: &Offsets, carry: f32, last_offset: f32) -> Offsets {
    let mut moved = [0.0; OFFSETS];
    for (place, chance) in chances.iter().enumerate() {
        let miss = (last_offset - offset_at(place)).clamp(-MOST_CARRIED, MOST_CARRIED);
        let to = (place as f32 + carry * miss / SPACING).clamp(0.0, (OFFSETS - 1) as f32);
        let below = (to as usize).min(OFFSETS - 2);
        moved[below] += chance * (below as f32 + 1.0 - to);
        moved[below + 1] += chance * (to - below as f32);
    }
    moved
}
