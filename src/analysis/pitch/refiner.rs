//! Mends the refiner's pitch where the waveform repeats poorly: in a room, in noise, or at a change of note.
//!
//! The loudest harmonic rules a correlation, so one echo can bend it, and without look-ahead it is late.
//! A network decides how far to trust the pitch's trends, and the search's other readings.

use super::features::{Readings, clarity, scaled};
use super::model::{HINTS, Model, REFINEMENT_INPUTS};
use super::period::{MAX_STEP, PeriodEstimator};
use crate::analysis::{HIGHEST_HZ, LOWEST_HZ, Timing};
use crate::dsp::math::{approach, fast_exp2, fast_log2, lerp};

/// The unit of the network's hints and of its result: about a quarter tone.
pub const UNIT_OCTAVES: f32 = 0.04;
/// The pitch is compared with its own means over these half-lives.
const TREND_HALF_LIVES_S: [f32; 4] = [0.002, 0.006, 0.018, 0.06];
/// A note is no longer new after this.
const NEW_NOTE_S: f32 = 0.05;

/// What the network was given at one hop. The fitting program learns from these.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "internals"), allow(dead_code, reason = "only training reads it all"))]
pub struct RefinementRecord {
    /// The hints, which are differences of pitch, and then what tells their worth.
    pub inputs: [f32; REFINEMENT_INPUTS],
    /// log₂ of the pitch before it was corrected.
    pub octaves: f32,
    /// How much of the correction is applied.
    pub share: f32,
}

#[derive(Default)]
pub struct EstimateRefiner {
    means: [f32; 4],
    note_s: f32,
    /// `None` between notes.
    pub record: Option<RefinementRecord>,
}

impl EstimateRefiner {
    /// `readings` are from a search `since_search_s` ago.
    pub fn correct(
        &mut self,
        model: &Model,
        hz: Option<f32>,
        refiner: &PeriodEstimator,
        readings: &Readings,
        since_search_s: f32,
        timing: Timing,
    ) -> Option<f32> {
        let before = self.record.take();
        let (octaves, step_s) = (fast_log2(hz?), timing.hop_s());
        if before.is_none_or(|before| (octaves - before.octaves).abs() > 2.0 * MAX_STEP) {
            (self.means, self.note_s) = ([octaves; 4], 0.0);
        }
        let (mut inputs, age) = ([0.0; REFINEMENT_INPUTS], self.note_s / NEW_NOTE_S);
        for (hint, other) in inputs.iter_mut().zip(self.means.iter().chain(&readings.octaves)) {
            // A reading of another note altogether says nothing of this one.
            let is_near = (other - octaves).abs() < 4.0 * MAX_STEP;
            *hint = if is_near { scaled(other - octaves, UNIT_OCTAVES) } else { 0.0 };
        }
        inputs[HINTS..HINTS + 4].copy_from_slice(&[
            2.0 * clarity(refiner.periodicity()) - 1.0,
            2.0 * age - 1.0,
            scaled(since_search_s, 0.01),
            2.0 * f32::from(timing.is_centred()) - 1.0,
        ]);
        inputs[HINTS + 4..].copy_from_slice(&readings.context);
        for (mean, half_life_s) in self.means.iter_mut().zip(TREND_HALF_LIVES_S) {
            *mean = lerp(*mean, octaves, approach(step_s, half_life_s));
        }
        self.note_s = (self.note_s + step_s).min(NEW_NOTE_S);

        // The pitch of a clean note is exact as it is.
        let share = refiner.doubt();
        self.record = Some(RefinementRecord { inputs, octaves, share });
        if share == 0.0 {
            return hz;
        }
        let correction = share * UNIT_OCTAVES * scaled(model.refinement(&inputs), 1.0);
        Some((hz? * fast_exp2(correction)).clamp(LOWEST_HZ, HIGHEST_HZ))
    }
}
