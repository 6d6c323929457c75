//! The exact period near a rough one, as close to the frame's centre as the latency allows.

use super::search::Scene;
use super::{HIGHEST_HZ, LOWEST_HZ};
use crate::dsp::correlation::Repeat;
use crate::dsp::math::{approach, fast_exp2, fast_log2, lerp, smoothstep};

/// Short periods are measured several at a time, for precision.
const SHORTEST_LAG_S: f32 = 0.002;
/// The stretch that is compared, in periods and at least in seconds: with foresight, and without.
const CENTRED: (f32, f32) = (1.5, 0.022);
const TRAILING: (f32, f32) = (1.0, 0.016);
/// Without foresight, a voice that repeats this closely is measured over a shorter, and so newer, stretch.
const QUICK: (f32, f32) = (1.0, 0.007);
const CLEAN: (f32, f32) = (0.95, 0.99);
const QUICK_SHARE: f32 = 0.8;
/// A late measurement is carried along this share of its slope, up to a limit in octaves.
const EXTRAPOLATION: f32 = 0.7;
const MAX_EXTRAPOLATION: f32 = 0.05;
const SLOPE_HALF_LIFE_S: f32 = 0.005;
/// A larger step, in octaves, is a jump and has no slope.
const MAX_STEP: f32 = 0.08;

#[derive(Default)]
pub struct Fine {
    period: Option<f32>,
    likeness: f32,
    octaves_per_s: f32,
}

impl Fine {
    pub fn period(&self) -> Option<f32> {
        self.period
    }

    pub fn likeness(&self) -> f32 {
        self.likeness
    }

    /// The pitch in Hz, given a `rough` period in samples.
    pub fn refine(&mut self, scene: Scene, rough: Option<f32>, step_s: f32) -> Option<f32> {
        let before = self.period.take();
        let rough = rough?;
        let periods = (SHORTEST_LAG_S * scene.rate_hz / rough).ceil();
        let measure = |stretch, lag: f32| {
            let probe = scene.probe(rough, stretch);
            let repeat = probe.climb(lag, 1 + (0.03 * lag) as usize);
            (
                Repeat { lag: probe.polish(repeat.lag), ..repeat },
                probe.lateness(lag as usize) as f32,
            )
        };
        let (repeat, mut lateness) =
            measure(if scene.foresight { CENTRED } else { TRAILING }, periods * rough);
        let mut lag = repeat.lag;
        if !scene.foresight {
            let (quick, quick_lateness) = measure(QUICK, lag);
            let trust = QUICK_SHARE * smoothstep(CLEAN.0, CLEAN.1, quick.likeness);
            (lag, lateness) = (lerp(lag, quick.lag, trust), lerp(lateness, quick_lateness, trust));
        }

        let period = (lag / periods).clamp(scene.rate_hz / HIGHEST_HZ, scene.rate_hz / LOWEST_HZ);
        let rise =
            before.map(|before| fast_log2(before / period)).filter(|rise| rise.abs() < MAX_STEP);
        // The small offset keeps a steady tone from leaving a denormal slope.
        self.octaves_per_s = rise.map_or(0.0, |rise| {
            lerp(self.octaves_per_s, rise / step_s + 1e-9, approach(step_s, SLOPE_HALF_LIFE_S))
        });
        (self.period, self.likeness) = (Some(period), repeat.likeness);
        let onward = (EXTRAPOLATION * self.octaves_per_s * lateness / scene.rate_hz)
            .clamp(-MAX_EXTRAPOLATION, MAX_EXTRAPOLATION);
        Some((scene.rate_hz / period * fast_exp2(onward)).clamp(LOWEST_HZ, HIGHEST_HZ))
    }
}
