//! Finds the pitch at which each note gives way to the next, from where every kind of singer would aim at it.

use std::array::from_fn;

use super::allowed::AllowedNotes;
use super::belief::{OFFSETS, Offsets, SINGERS, SPACING, product, total};
use super::expectation::PLACES;
use super::model::Model;

/// The length that the next note is taken to have.
const USUAL_LENGTH_S: f32 = 0.3;
/// An edge is looked for this many offsets either side of halfway.
const FURTHEST_STEPS: i32 = 14;
/// A miss of more offsets than this counts as no more.
const WIDEST_MISS: usize = 50;

pub struct EdgeFinder {
    /// For each singer, each note and each offset: the chance that the next note is aimed there.
    pub aims: Box<[[Offsets; PLACES]]>,
    /// For each singer: the likelihood of each miss, from the sharpest to the flattest.
    misses: [[f32; 2 * WIDEST_MISS + 1]; SINGERS],
    /// The logarithm of the odds by which a note must beat the nearest.
    caution: f32,
}

impl EdgeFinder {
    pub fn new(model: &Model) -> Self {
        let params = &model.params;
        let misses = params.singers.map(|singer| {
            let variance = singer.drift.powi(2) + singer.live_scatter.powi(2);
            let misses = model.misses(&singer, USUAL_LENGTH_S, variance);
            from_fn(|n| misses.likelihood((n as f32 - WIDEST_MISS as f32) * SPACING))
        });
        let aims = vec![[[0.0; OFFSETS]; PLACES]; SINGERS].into();
        Self { aims, misses, caution: params.live_caution.ln() }
    }

    /// The edge shifts of an [`Expectation`](super::expectation::Expectation) whose first place is the note `lowest`.
    pub fn find(&self, allowed: AllowedNotes, lowest: i32) -> [f32; PLACES] {
        let mut shifts = [0.0; PLACES];
        let places = || (0..PLACES).filter(|&place| allowed.allows(lowest + place as i32));
        for (low, high) in places().zip(places().skip(1)) {
            shifts[low..high].fill(self.shift_between(low, high));
        }
        // The outermost places lack a note on one side, and borrow from an octave further in.
        for place in 0..places().next().unwrap_or(0) {
            shifts[place] = shifts[place + 12];
        }
        for place in places().next_back().unwrap_or(PLACES)..PLACES {
            shifts[place] = shifts[place - 12];
        }
        shifts
    }

    /// Walks from halfway for as long as the further note beats the nearer by enough.
    fn shift_between(&self, low: usize, high: usize) -> f32 {
        let half_gap = ((high - low) as f32 * 0.5 / SPACING).round() as i32;
        // At `step` and a half offsets above halfway.
        let log_odds_of_low = |step: i32| {
            (self.likelihood(low, step + half_gap) / self.likelihood(high, step - half_gap)).ln()
        };
        let at_halfway = 0.5 * (log_odds_of_low(-1) + log_odds_of_low(0));
        let side = at_halfway.signum();
        let (mut distance, mut lead) = (0.0, at_halfway.abs() - self.caution);
        if lead <= 0.0 {
            return 0.0;
        }
        for n in 0..FURTHEST_STEPS {
            let next_distance = (n as f32 + 0.5) * SPACING;
            let next_lead =
                side * log_odds_of_low(if side > 0.0 { n } else { -1 - n }) - self.caution;
            if next_lead <= 0.0 {
                return side * (distance + (next_distance - distance) * lead / (lead - next_lead));
            }
            (distance, lead) = (next_distance, next_lead);
        }
        side * distance
    }

    /// That the note at `place` is meant, and is sung `steps` and a half offsets sharp.
    fn likelihood(&self, place: usize, steps: i32) -> f32 {
        let first = WIDEST_MISS as i32 - OFFSETS as i32 / 2 - steps;
        let first = first.clamp(0, (2 * WIDEST_MISS + 1 - OFFSETS) as i32) as usize;
        let by_singer = self.aims.iter().zip(&self.misses).map(|(aims, misses)| {
            misses[first..]
                .first_chunk()
                .map_or(0.0, |misses| total(&product(&aims[place], misses)))
        });
        by_singer.sum::<f32>().max(f32::MIN_POSITIVE)
    }
}
