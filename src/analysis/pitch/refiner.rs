//! Refines the measured pitch where the waveform repeats poorly: in a room, in noise, or at a change of note.
//!
//! The loudest harmonic rules a correlation, so one echo can bend it, and in Live it is late.
//! A network decides how far to trust the pitch's trends, and the search's other readings.

use super::features::{clarity, scaled};
use super::inputs::SearchReadings;
use super::model::{HINTS, Model, REFINEMENT_INPUTS};
use super::period::{MAX_STEP_OCTAVES, PeriodEstimator};
use crate::analysis::{HIGHEST_HZ, LOWEST_HZ, Timing};
use crate::dsp::math::{approach, fast_exp2, fast_log2, lerp};

/// The unit of the network's hints and of its result: about a quarter tone.
pub const UNIT_OCTAVES: f32 = 0.04;
/// The pitch is compared with its own means over these half-lives.
const TREND_HALF_LIVES_S: [f32; 4] = [0.002, 0.006, 0.018, 0.06];
/// A step that is larger starts the trends anew.
const RESTART_OCTAVES: f32 = 2.0 * MAX_STEP_OCTAVES;
/// A reading that is further off is of another note, and says nothing of this one.
const FURTHEST_HINT_OCTAVES: f32 = 4.0 * MAX_STEP_OCTAVES;
/// The network is told a note's age up to this.
const ONSET_S: f32 = 0.05;

/// What the network was given at one hop. The fitting program learns from these.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "internals"), allow(dead_code, reason = "only training reads it all"))]
pub struct RefinementRecord {
    /// The hints, which are differences of pitch, and then what tells their worth.
    pub inputs: [f32; REFINEMENT_INPUTS],
    /// log₂ of the pitch before it was refined.
    pub octaves: f32,
    /// How much of the network's result is applied.
    pub share: f32,
}

#[derive(Default)]
pub struct EstimateRefiner {
    trends_octaves: [f32; TREND_HALF_LIVES_S.len()],
    age_s: f32,
    /// `None` between notes.
    pub record: Option<RefinementRecord>,
}

impl EstimateRefiner {
    /// `readings` are from a search `since_search_s` ago.
    pub fn refine(
        &mut self,
        model: &Model,
        hz: Option<f32>,
        period: &PeriodEstimator,
        readings: &SearchReadings,
        since_search_s: f32,
        timing: Timing,
    ) -> Option<f32> {
        let before = self.record.take();
        let hz = hz?;
        let octaves = fast_log2(hz);
        if before.is_none_or(|before| (octaves - before.octaves).abs() > RESTART_OCTAVES) {
            self.trends_octaves.fill(octaves);
            self.age_s = 0.0;
        }

        let mut inputs = [0.0; REFINEMENT_INPUTS];
        for (hint, other) in
            inputs.iter_mut().zip(self.trends_octaves.iter().chain(&readings.octaves))
        {
            let is_near = (other - octaves).abs() < FURTHEST_HINT_OCTAVES;
            *hint = if is_near { scaled(other - octaves, UNIT_OCTAVES) } else { 0.0 };
        }
        let of_this_hop = [
            2.0 * clarity(period.periodicity()) - 1.0,
            2.0 * (self.age_s / ONSET_S) - 1.0,
            scaled(since_search_s, 0.01),
            2.0 * f32::from(timing.is_centred()) - 1.0,
        ];
        inputs[HINTS..][..of_this_hop.len()].copy_from_slice(&of_this_hop);
        inputs[HINTS + of_this_hop.len()..].copy_from_slice(&readings.context);
        self.follow_trends(octaves, timing.hop_s());

        // The pitch of a clean note is exact as it is.
        let share = period.doubt();
        self.record = Some(RefinementRecord { inputs, octaves, share });
        if share == 0.0 {
            return Some(hz);
        }
        let change_octaves = share * UNIT_OCTAVES * scaled(model.refinement(&inputs), 1.0);
        Some((hz * fast_exp2(change_octaves)).clamp(LOWEST_HZ, HIGHEST_HZ))
    }

    fn follow_trends(&mut self, octaves: f32, step_s: f32) {
        for (trend, half_life_s) in self.trends_octaves.iter_mut().zip(TREND_HALF_LIVES_S) {
            *trend = lerp(*trend, octaves, approach(step_s, half_life_s));
        }
        self.age_s = (self.age_s + step_s).min(ONSET_S);
    }
}
