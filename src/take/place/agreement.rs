//! How far one reading of the pitch shows that the audio is the recording that was captured.
//!
//! Two readings of one recording agree to a cent, or to a few between Live and Studio. The same singer singing again misses by tens of cents.

use crate::dsp::math::{greater, lesser};
use crate::take::curve::Curve;

/// The engine looks this far either way: half a second, and room for another mode's reading.
pub const NUDGE_REACH_FRAMES: i32 = 60;
/// A reading this far outside what is expected counts neither for a place nor against it.
const TOLERANCE_SEMITONES: f32 = 0.06;
/// The most that one reading counts against a place, where one that agrees counts 1 for it.
const WORST: f32 = -2.0;
/// Places a frame or two apart agree alike. Nearness to the very frame adds up to this, to tell them apart.
const EXACTNESS: f32 = 0.3;
/// A reading this far from the very frame gets none of that.
const INEXACT_SEMITONES: f32 = 0.17;

/// What a new reading should be at one frame, against 440 Hz.
#[derive(Clone, Copy, Default)]
pub struct Expected {
    pub pitch: f32,
    /// Live and Studio read a moving pitch up to a frame apart, so the frames on each side widen it down to here.
    low: f32,
    /// And up to here.
    high: f32,
}

impl Expected {
    /// `None` for a frame that only bridges a joined note's gap.
    pub fn of(curve: &Curve, index: usize) -> Option<Self> {
        let near = &curve.frames[index.saturating_sub(1)..curve.frames.len().min(index + 2)];
        let pitches = || near.iter().map(|frame| frame.pitch.0);
        (!curve.frames[index].is_silent()).then(|| Self {
            pitch: curve.frames[index].pitch.0,
            low: pitches().fold(f32::MAX, lesser),
            high: pitches().fold(f32::MIN, greater),
        })
    }

    /// From 1, for the same recording, down to about [`WORST`].
    #[inline(always)]
    pub fn agreement(&self, heard: f32) -> f32 {
        let outside = greater(greater(self.low - heard, heard - self.high), 0.0);
        let inexactness = lesser((heard - self.pitch).abs() * (1.0 / INEXACT_SEMITONES), 1.0);
        greater(1.0 - outside * (1.0 / TOLERANCE_SEMITONES), WORST) - EXACTNESS * inexactness
    }
}
