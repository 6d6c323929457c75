//! The exact period near a rough one, as close to the frame's centre as the latency allows.

use std::ops::Range;

use super::params::TrackerParams;
use super::signal::{Span, TrackerInput};
use crate::analysis::{HIGHEST_HZ, LOWEST_HZ};
use crate::dsp::math::{approach, fast_exp2, fast_log2, lerp, smoothstep};

/// Short periods are measured several at a time, for precision.
const SHORTEST_LAG_S: f32 = 0.002;
/// Studio compares at least this many periods. Live compares one, since more would be late.
const CENTRED_PERIODS: f32 = 1.5;
/// Doubt in the pitch falls from 1 to 0 across this periodicity. A clean note has none.
const DOUBTFUL_PERIODICITY: Range<f32> = 0.97..0.997;
/// The share of Live's quick measurement rises from nothing to its most across this periodicity.
const QUICK_PERIODICITY: Range<f32> = 0.95..0.99;
/// The exact lag lies within this share of the rough one.
const SEARCH_REACH: f32 = 0.03;
/// The furthest that a late measurement is carried along the slope.
const MAX_EXTRAPOLATION_OCTAVES: f32 = 0.05;
/// Of the mean that smooths the slope.
const SLOPE_HALF_LIFE_S: f32 = 0.005;
/// A larger step from one hop to the next is a jump, and has no slope.
pub const MAX_STEP_OCTAVES: f32 = 0.08;

#[derive(Default)]
pub struct PeriodEstimator {
    samples: Option<f32>,
    periodicity: f32,
    octaves_per_s: f32,
}

/// What one correlation found, in samples.
struct Repeat {
    lag: f32,
    /// How far before the frame's centre it was measured.
    lateness: f32,
    periodicity: f32,
}

impl Repeat {
    fn near(lag: f32, input: TrackerInput, period: f32, span: Span) -> Self {
        let correlator = input.correlator(input.smoothed, period, span);
        let peak = correlator.climb(lag, 1 + (SEARCH_REACH * lag) as usize);
        Self {
            lag: correlator.polish(peak.lag),
            lateness: correlator.lateness(lag as usize) as f32,
            periodicity: peak.periodicity,
        }
    }
}

impl PeriodEstimator {
    /// The last period. `None` between notes.
    pub fn samples(&self) -> Option<f32> {
        self.samples
    }

    pub fn periodicity(&self) -> f32 {
        self.periodicity
    }

    /// From 0 for a clean note to 1.
    pub fn doubt(&self) -> f32 {
        1.0 - smoothstep(DOUBTFUL_PERIODICITY.start, DOUBTFUL_PERIODICITY.end, self.periodicity)
    }

    /// The pitch in Hz, given a `rough` period in samples.
    pub fn measure(
        &mut self,
        input: TrackerInput,
        rough: Option<f32>,
        step_s: f32,
        params: &TrackerParams,
    ) -> Option<f32> {
        let before = self.samples.take();
        let rough = rough?;
        let periods = (SHORTEST_LAG_S * input.rate_hz / rough).ceil();
        let repeat = if input.is_centred {
            let at_least_s = lerp(params.centred_span_s, params.doubtful_span_s, self.doubt());
            Repeat::near(
                periods * rough,
                input,
                rough,
                Span { periods: CENTRED_PERIODS, at_least_s },
            )
        } else {
            trailing_repeat(periods * rough, input, rough, params)
        };
        let period =
            (repeat.lag / periods).clamp(input.rate_hz / HIGHEST_HZ, input.rate_hz / LOWEST_HZ);
        self.samples = Some(period);
        self.periodicity = repeat.periodicity;
        self.follow_slope(before.map(|before| fast_log2(before / period)), step_s);
        let onward_octaves = (params.extrapolation * self.octaves_per_s * repeat.lateness
            / input.rate_hz)
            .clamp(-MAX_EXTRAPOLATION_OCTAVES, MAX_EXTRAPOLATION_OCTAVES);
        Some((input.rate_hz / period * fast_exp2(onward_octaves)).clamp(LOWEST_HZ, HIGHEST_HZ))
    }

    fn follow_slope(&mut self, rise_octaves: Option<f32>, step_s: f32) {
        self.octaves_per_s = match rise_octaves {
            // The small offset keeps a steady tone from leaving a denormal slope.
            Some(rise) if rise.abs() < MAX_STEP_OCTAVES => {
                lerp(self.octaves_per_s, rise / step_s + 1e-9, approach(step_s, SLOPE_HALF_LIFE_S))
            }
            _ => 0.0,
        };
    }
}

/// Live's measurement: a long one that is steady, blended with a short one that is less late.
fn trailing_repeat(lag: f32, input: TrackerInput, period: f32, params: &TrackerParams) -> Repeat {
    let span = |at_least_s| Span { periods: 1.0, at_least_s };
    let steady = Repeat::near(lag, input, period, span(params.trailing_span_s));
    let quick = Repeat::near(steady.lag, input, period, span(params.quick_span_s));
    let share = params.quick_share
        * smoothstep(QUICK_PERIODICITY.start, QUICK_PERIODICITY.end, quick.periodicity);
    Repeat {
        lag: lerp(steady.lag, quick.lag, share),
        lateness: lerp(steady.lateness, quick.lateness, share),
        periodicity: steady.periodicity,
    }
}
