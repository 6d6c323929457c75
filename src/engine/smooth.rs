//! Values that follow a setting without a step.

use crate::dsp::math::{approach, lerp};

/// Quick enough to feel immediate, slow enough not to click.
const HALF_LIFE_S: f32 = 0.005;
/// A gap this small is closed at once, so that neutral settings become exactly neutral.
const ARRIVED: f32 = 2e-4;

/// Takes its first target at once, so that settings sound from the first sample.
#[derive(Clone, Copy, Debug, Default)]
pub struct Smooth(Option<f32>);

impl Smooth {
    pub fn starting_at(value: f32) -> Self {
        Self(Some(value))
    }

    /// Closes `share` of the gap to `target`.
    pub fn close(&mut self, target: f32, share: f32) -> f32 {
        let value = lerp(self.0.unwrap_or(target), target, share);
        *self.0.insert(if (value - target).abs() < ARRIVED { target } else { value })
    }

    /// Moves at the pace of a setting.
    pub fn follow(&mut self, target: f32, pace: Pace) -> f32 {
        self.close(target, pace.0)
    }

    /// [`Self::follow`], as a line across the hop.
    pub fn ramp(&mut self, target: f32, pace: Pace) -> Ramp {
        Ramp { from: self.0.unwrap_or(target), to: self.follow(target, pace) }
    }
}

/// The share of its gap that a setting closes in one hop.
#[derive(Clone, Copy, Debug)]
pub struct Pace(f32);

impl Pace {
    pub fn new(hop_s: f32) -> Self {
        Self(approach(hop_s, HALF_LIFE_S))
    }
}

/// A gain that changes across one hop.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ramp {
    pub from: f32,
    pub to: f32,
}

impl Ramp {
    pub fn is_silent(self) -> bool {
        self.from == 0.0 && self.to == 0.0
    }

    /// Adds `source` under this gain to `target`.
    #[inline(always)]
    pub fn add(self, source: &[f32], target: &mut [f32]) {
        if self.is_silent() {
            return;
        }
        let step = (self.to - self.from) / target.len() as f32;
        for (n, (target, source)) in target.iter_mut().zip(source).enumerate() {
            *target += source * (self.from + step * n as i32 as f32);
        }
    }
}
