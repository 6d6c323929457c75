//! The exact period near a rough one, as close to the frame's centre as the latency allows.

use std::ops::Range;

use super::search::{Span, TrackerInput};
use crate::analysis::{HIGHEST_HZ, LOWEST_HZ};
use crate::dsp::correlation::CorrelationPeak;
use crate::dsp::math::{approach, fast_exp2, fast_log2, lerp, smoothstep};

/// Short periods are measured several at a time, for precision.
const SHORTEST_LAG_S: f32 = 0.002;
/// What is compared with look-ahead, and without.
const CENTRED: Span = Span { periods: 1.5, at_least_s: 0.022 };
const TRAILING: Span = Span { periods: 1.0, at_least_s: 0.016 };
/// Doubt in the pitch falls from 1 to 0 across this periodicity. A clean note has none.
const DOUBTFUL_PERIODICITY: Range<f32> = 0.97..0.997;
/// In full doubt, the centred span grows to all that the look-ahead allows.
const DOUBTFUL_CENTRED_S: f32 = 0.03;
/// Without look-ahead, a clean voice is also measured over a shorter, and so newer, span.
const QUICK: Span = Span { periods: 1.0, at_least_s: 0.007 };
/// That measurement's share of the result rises from nothing to its most across this periodicity.
const QUICK_PERIODICITY: Range<f32> = 0.95..0.99;
const QUICK_SHARE: f32 = 0.8;
/// The exact lag lies within this share of the rough one.
const SEARCH_REACH: f32 = 0.03;
/// A late measurement is carried along this share of its slope, up to a limit in octaves.
const EXTRAPOLATION: f32 = 0.6;
const MAX_EXTRAPOLATION: f32 = 0.05;
const SLOPE_HALF_LIFE_S: f32 = 0.005;
/// A larger step, in octaves, is a jump and has no slope.
pub const MAX_STEP: f32 = 0.08;

#[derive(Default)]
pub struct PeriodEstimator {
    period: Option<f32>,
    periodicity: f32,
    octaves_per_s: f32,
}

impl PeriodEstimator {
    pub fn period(&self) -> Option<f32> {
        self.period
    }

    pub fn periodicity(&self) -> f32 {
        self.periodicity
    }

    pub fn doubt(&self) -> f32 {
        1.0 - smoothstep(DOUBTFUL_PERIODICITY.start, DOUBTFUL_PERIODICITY.end, self.periodicity)
    }

    /// The pitch in Hz, given a `rough` period in samples.
    pub fn refine(&mut self, input: TrackerInput, rough: Option<f32>, step_s: f32) -> Option<f32> {
        let before = self.period.take();
        let rough = rough?;
        let periods = (SHORTEST_LAG_S * input.rate_hz / rough).ceil();
        let measure = |span, lag: f32| {
            let correlator = input.correlator(rough, span);
            let repeat = correlator.climb(lag, 1 + (SEARCH_REACH * lag) as usize);
            (
                CorrelationPeak { lag: correlator.polish(repeat.lag), ..repeat },
                correlator.lateness(lag as usize) as f32,
            )
        };
        let at_least_s = lerp(CENTRED.at_least_s, DOUBTFUL_CENTRED_S, self.doubt());
        let (repeat, mut lateness) = measure(
            if input.is_centred { Span { at_least_s, ..CENTRED } } else { TRAILING },
            periods * rough,
        );
        let mut lag = repeat.lag;
        if !input.is_centred {
            let (quick, quick_lateness) = measure(QUICK, lag);
            let trust = QUICK_SHARE
                * smoothstep(QUICK_PERIODICITY.start, QUICK_PERIODICITY.end, quick.periodicity);
            (lag, lateness) = (lerp(lag, quick.lag, trust), lerp(lateness, quick_lateness, trust));
        }

        let period = (lag / periods).clamp(input.rate_hz / HIGHEST_HZ, input.rate_hz / LOWEST_HZ);
        let rise =
            before.map(|before| fast_log2(before / period)).filter(|rise| rise.abs() < MAX_STEP);
        // The small offset keeps a steady tone from leaving a denormal slope.
        self.octaves_per_s = rise.map_or(0.0, |rise| {
            lerp(self.octaves_per_s, rise / step_s + 1e-9, approach(step_s, SLOPE_HALF_LIFE_S))
        });
        (self.period, self.periodicity) = (Some(period), repeat.periodicity);
        let onward = (EXTRAPOLATION * self.octaves_per_s * lateness / input.rate_hz)
            .clamp(-MAX_EXTRAPOLATION, MAX_EXTRAPOLATION);
        Some((input.rate_hz / period * fast_exp2(onward)).clamp(LOWEST_HZ, HIGHEST_HZ))
    }
}
