//! The likeliest chords of a whole run of frames: a Viterbi path that pays for each change.

use super::chords::{CHORDS, Fits, best_of, name_of};
use super::params::ChordParams;
use crate::music::chord::ChordName;

/// From the end of a frame back to the change that it shows.
pub const FRAME_LAG_S: f64 = 0.1;

/// What it takes to trace the best path back through one frame.
struct Trace {
    time_s: f64,
    /// The chord that the best path was on in the frame before.
    best_before: u8,
    /// A bit for each chord whose path came from that one, and not from itself.
    changed: u128,
    is_clear: bool,
}

pub struct ChordPath {
    change_cost: f32,
    scores: [f32; CHORDS],
    traces: Vec<Trace>,
}

impl Default for ChordPath {
    fn default() -> Self {
        Self::with(&ChordParams::FITTED)
    }
}

impl ChordPath {
    pub fn with(params: &ChordParams) -> Self {
        Self { change_cost: params.change_cost, scores: [0.0; CHORDS], traces: Vec::new() }
    }

    /// `end_s` is the time of the frame's last sample.
    pub fn push(&mut self, end_s: f64, fits: &Fits) {
        let best = best_of(&self.scores);
        let top = self.scores[best];
        let mut changed = 0;
        for (n, (score, fit)) in self.scores.iter_mut().zip(fits.chords).enumerate() {
            changed |= u128::from(*score < top - self.change_cost) << n;
            *score = (*score - top).max(-self.change_cost) + fits.weight * fit;
        }
        self.traces.push(Trace {
            time_s: end_s - FRAME_LAG_S,
            best_before: best as u8,
            changed,
            is_clear: fits.is_clear(),
        });
    }

    /// The time and the chord of each frame that holds one.
    pub fn clear_frames(&self) -> Vec<(f64, ChordName)> {
        let mut frames = Vec::new();
        let mut chord = best_of(&self.scores);
        for trace in self.traces.iter().rev() {
            if trace.is_clear {
                frames.push((trace.time_s, name_of(chord)));
            }
            if trace.changed >> chord & 1 == 1 {
                chord = trace.best_before.into();
            }
        }
        frames.reverse();
        frames
    }
}
