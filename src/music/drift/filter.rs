//! The pass for the stream: it hears each note as it ends, and says what to expect of the next. Only `new` allocates.

use super::allowed::AllowedNotes;
use super::belief::{
    Belief, CANDIDATES, OFFSETS, Reading, add_scaled, candidate, offset_at, product, total,
};
use super::expectation::{Expectation, PLACES, REACH};
use super::model::{HeardNote, MOST_CARRIED, Model};

/// A state with less than this share of the belief is not worth the time.
const NEGLIGIBLE: f32 = 1e-4;

pub struct DriftFilter {
    model: Model,
    belief: Belief,
    last: Option<HeardNote>,
    offset: f32,
}

impl DriftFilter {
    pub fn new(model: Model) -> Self {
        Self { belief: Belief::filled(0.0), model, last: None, offset: 0.0 }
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

    pub fn expect(&self, allowed: AllowedNotes) -> Expectation {
        let Some(last) = self.last else {
            return Expectation { chord: allowed.chord, ..Expectation::default() };
        };
        let params = &self.model.params;
        let Reading { window, offset } = self.reading();
        let lowest = last.pitch.round() as i32 - REACH;
        let mut odds = [0.0; PLACES];
        let mut by_offset = [0.0; OFFSETS];
        let mut variance = 0.0;
        let mut carried = 0.0;
        for (kind, singer) in params.singers.iter().enumerate() {
            for (n, row) in self.belief.0[kind].as_flattened().iter().enumerate() {
                let row = product(row, &window);
                let chance = total(&row);
                if chance < NEGLIGIBLE {
                    continue;
                }
                add_scaled(&mut by_offset, &row, 1.0);
                variance += chance * (singer.scatter.powi(2) + singer.drift.powi(2));
                let from = candidate(last.pitch, n % CANDIDATES);
                let miss = last.pitch - from as f32 - offset;
                carried += chance * singer.carry * miss.clamp(-MOST_CARRIED, MOST_CARRIED);
                for (place, to) in (lowest..).take(PLACES).enumerate() {
                    odds[place] += chance * self.model.step_odds(kind, n / CANDIDATES, from, to);
                }
            }
        }
        let spread = (0..OFFSETS).map(|n| by_offset[n] * (offset_at(n) - offset).powi(2));
        let variance = (variance + spread.sum::<f32>()) / total(&by_offset);
        let variance = params.live_variance + params.live_trust * variance;
        let penalty = |place: usize| {
            let odds = odds[place] * self.model.allowed_odds(allowed, lowest + place as i32);
            -2.0 * variance * odds.ln()
        };
        Expectation {
            offset,
            lowest,
            chord: allowed.chord,
            penalties: std::array::from_fn(penalty),
            carried: carried / total(&by_offset),
        }
    }
}
