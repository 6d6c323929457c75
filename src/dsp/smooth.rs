//! Values that follow a setting without a step.

use super::simd::*;
use crate::dsp::math::{approach, lerp, smoothstep};
use crate::dsp::random::Random;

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

    /// Moves as quickly as a setting should.
    pub fn follow(&mut self, target: f32, hop_time: HopTime) -> f32 {
        self.close(target, hop_time.share)
    }

    /// [`Self::follow`], as a line across the hop.
    pub fn ramp(&mut self, target: f32, hop_time: HopTime) -> Ramp {
        match self.0 {
            Some(value) if value == target => Ramp { from: target, to: target },
            value => Ramp { from: value.unwrap_or(target), to: self.follow(target, hop_time) },
        }
    }
}

/// The length of a hop, and the share of its gap that a setting closes in one.
#[derive(Clone, Copy, Debug)]
pub struct HopTime {
    pub hop_s: f32,
    share: f32,
}

impl HopTime {
    pub fn new(hop_s: f32) -> Self {
        Self { hop_s, share: approach(hop_s, HALF_LIFE_S) }
    }

    /// The share of `time_ms` that a hop takes, at most all.
    pub fn per(self, time_ms: f32) -> f32 {
        self.hop_s / (time_ms / 1000.0).max(self.hop_s)
    }
}

/// Reaches each new note in a set time, slowing as it arrives. It takes its first note at once.
#[derive(Clone, Copy, Debug, Default)]
pub struct Glide {
    note: Option<f32>,
    /// How far from the note it set out.
    distance: f32,
    /// The share of the time that is left.
    left: f32,
}

impl Glide {
    pub fn follow(&mut self, note: f32, time_s: f32, hop_s: f32) -> f32 {
        if let Some(last) = self.note.replace(note).filter(|&last| last != note) {
            self.distance = last + self.distance * self.left * self.left - note;
            self.left = 1.0;
        }
        self.left = (self.left - hop_s / time_s.max(hop_s)).max(0.0);
        note + self.distance * self.left * self.left
    }
}

/// A seeded, smooth, random line between -1 and 1.
pub struct Wander {
    random: Random,
    from: f32,
    to: f32,
    progress: f32,
}

impl Wander {
    pub fn new(seed: u64) -> Self {
        let mut random = Random::new(seed);
        Self { from: random.bipolar(), to: random.bipolar(), progress: random.unit(), random }
    }

    /// `step` is the share of the way from one random point to the next.
    pub fn next(&mut self, step: f32) -> f32 {
        self.progress += step;
        if self.progress >= 1.0 {
            self.from = self.to;
            self.to = self.random.bipolar();
            self.progress -= 1.0;
        }
        lerp(self.from, self.to, smoothstep(0.0, 1.0, self.progress))
    }
}

/// A gain that changes across one hop.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ramp {
    pub from: f32,
    pub to: f32,
}

impl Ramp {
    pub const UNITY: Self = Self { from: 1.0, to: 1.0 };

    pub fn is_silent(self) -> bool {
        self.from == 0.0 && self.to == 0.0
    }

    /// Adds `source` under this gain to `target`.
    pub fn add(self, source: &[f32], target: &mut [f32]) {
        if !self.is_silent() {
            add_under(self, source, target);
        }
    }
}

fn add_under(ramp: Ramp, source: &[f32], target: &mut [f32]) {
    vectorised!(|_| {
        let step = (ramp.to - ramp.from) / target.len() as f32;
        for (n, (target, source)) in target.iter_mut().zip(source).enumerate() {
            *target += source * (ramp.from + step * n as i32 as f32);
        }
    })
}
