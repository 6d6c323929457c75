//! Where on the source's envelope each output frequency is read.

use crate::dsp::math::greater;
use crate::dsp::simd::*;

/// A man's first three formants, averaged over the ten sung vowels of Calitz's table 2.2.
const MALE_HZ: [f32; 3] = [478.0, 1266.0, 2542.0];
/// A woman's, from the same table.
const FEMALE_HZ: [f32; 3] = [518.0, 1449.0, 3242.0];

/// Straight lines through the three formants, as a slope and a change of slope at each.
pub struct Warp {
    slope: f32,
    corners: [(f32, f32); 3],
}

impl Warp {
    /// `formant` scales every frequency. `gender` moves each formant by its own amount: 1 takes a man's
    /// to a woman's, and -1 a woman's to a man's. Frequencies are counted in units of `unit_hz`.
    pub fn new(formant: f32, gender: f32, unit_hz: f32) -> Self {
        if gender == 0.0 {
            return Self { slope: 1.0 / formant, corners: [(0.0, 0.0); 3] };
        }
        let from = if gender > 0.0 { MALE_HZ } else { FEMALE_HZ };
        let to: [f32; 3] =
            std::array::from_fn(|n| from[n] * formant * (FEMALE_HZ[n] / MALE_HZ[n]).powf(gender));
        let between = |n: usize| (from[n + 1] - from[n]) / (to[n + 1] - to[n]);
        let slopes = [from[0] / to[0], between(0), between(1), from[2] / to[2]];
        Self {
            slope: slopes[0],
            corners: std::array::from_fn(|n| (to[n] / unit_hz, slopes[n + 1] - slopes[n])),
        }
    }

    #[inline(always)]
    pub fn source_of_each<S: Simd>(&self, outputs: Floats<S>) -> Floats<S> {
        let mut sources = outputs * self.slope;
        for &(at, bend) in self.corners.iter().filter(|(_, bend)| *bend != 0.0) {
            sources = (outputs - at).max(0.0).mul_add(bend, sources);
        }
        sources
    }

    pub fn source(&self, output: f32) -> f32 {
        self.corners.iter().fold(self.slope * output, |source, (at, bend)| {
            source + bend * greater(output - at, 0.0)
        })
    }
}
