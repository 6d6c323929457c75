//! The likeliest chords of a whole run of frames: a Viterbi path that pays for each change.

use super::templates::{CHORDS, Fits, best_of, name_of};
use crate::dsp::math::greater;
use crate::music::chord::ChordName;

/// What a change of chord costs, against the fits summed over frames.
const COST_OF_A_CHANGE: f32 = 3.0;
/// From the end of a frame back to the change that it shows.
pub const FRAME_LAG_S: f64 = 0.1;

/// What it takes to trace the best path back through one frame.
struct Trace {
    time_s: f64,
    /// The chord that the best path was on in the frame before.
    best_before: u8,
    /// For each kind, a bit for each root whose path came from that chord, and not from itself.
    changed: [u16; CHORDS / 12],
    is_clear: bool,
}

pub struct ChordPath {
    scores: [f32; CHORDS],
    traces: Vec<Trace>,
}

impl Default for ChordPath {
    fn default() -> Self {
        Self { scores: [0.0; CHORDS], traces: Vec::new() }
    }
}

impl ChordPath {
    /// `end_s` is the time of the frame's last sample.
    pub fn push(&mut self, end_s: f64, fits: &Fits) {
        let best = best_of(&self.scores);
        let top = self.scores[best];
        let mut changed = [0; CHORDS / 12];
        for (bits, scores) in changed.iter_mut().zip(self.scores.as_chunks::<12>().0) {
            for (root, &score) in scores.iter().enumerate() {
                *bits |= u16::from(score < top - COST_OF_A_CHANGE) << root;
            }
        }
        for (score, fit) in self.scores.iter_mut().zip(&fits.chords) {
            *score = greater(*score - top, -COST_OF_A_CHANGE) + fits.weight * fit;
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
            if trace.changed[chord / 12] >> (chord % 12) & 1 == 1 {
                chord = trace.best_before.into();
            }
        }
        frames.reverse();
        frames
    }
}
