//! How far one reading of the pitch shows that the audio is the recording that was captured.
//!
//! Two readings of one recording agree to a few cents. The same singer singing again misses by tens of cents.

use crate::dsp::math::{greater, lesser};
use crate::take::curve::Curve;

/// The engine looks this far either way: half a second, and room for another mode's reading.
pub const NUDGE_REACH_FRAMES: i32 = 60;
/// Two readings this far apart count neither for a place nor against it.
const TOLERANCE_SEMITONES: f32 = 0.04;
/// The most that being apart counts against a place, where readings that agree count 1 for it.
const WORST: f32 = -2.0;
/// Places a frame or two apart agree alike. Nearness to the very frame adds up to this, to tell them apart.
const EXACTNESS: f32 = 0.3;
/// A reading this far from the very frame gets none of that.
const INEXACT_SEMITONES: f32 = 0.17;

/// The pitch at one frame, against 440 Hz, and its range over the frames on each side.
///
/// Ranges are compared, because Live reads a moving pitch up to a frame later than Studio, and a rough one less steadily.
#[derive(Clone, Copy, Default)]
pub struct PitchRange {
    pub pitch: f32,
    low: f32,
    high: f32,
}

impl PitchRange {
    /// Of the middle frame, if that is sung.
    pub fn of([before, pitch, after]: [Option<f32>; 3]) -> Option<Self> {
        let pitch = pitch?;
        let [before, after] = [before, after].map(|side| side.unwrap_or(pitch));
        Some(Self {
            pitch,
            low: lesser(pitch, lesser(before, after)),
            high: greater(pitch, greater(before, after)),
        })
    }

    /// `None` for a frame that only bridges a joined note's gap.
    pub fn in_curve(curve: &Curve, index: usize) -> Option<Self> {
        let pitch = |index: usize| {
            curve.frames.get(index).filter(|frame| !frame.is_silent()).map(|frame| frame.pitch.0)
        };
        Self::of([index.wrapping_sub(1), index, index + 1].map(pitch))
    }

    /// By whole octaves, to the one nearest `other`. Another mode may read a rough note an octave away.
    pub fn folded_to(self, other: &Self) -> Self {
        if (other.pitch - self.pitch).abs() < 6.0 {
            return self;
        }
        let by = 12.0 * ((other.pitch - self.pitch) / 12.0).round();
        Self { pitch: self.pitch + by, low: self.low + by, high: self.high + by }
    }

    /// From 1, for the same recording, down to about [`WORST`].
    #[inline(always)]
    pub fn agreement(&self, other: &Self) -> f32 {
        let apart = greater(greater(self.low - other.high, other.low - self.high), 0.0);
        let inexactness = lesser((other.pitch - self.pitch).abs() * (1.0 / INEXACT_SEMITONES), 1.0);
        greater(1.0 - apart * (1.0 / TOLERANCE_SEMITONES), WORST) - EXACTNESS * inexactness
    }
}
