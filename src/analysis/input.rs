//! The recent input: each channel, and the one signal that is analysed.

use super::Timing;
use crate::dsp::history::SampleHistory;
use crate::dsp::math::{approach, dot, greater, lerp, lesser, slew};
use crate::dsp::simd::vectorised;

const HISTORY_S: f32 = 0.125;
/// Samples under this (-240 dB) become zero, so that no denormal number ever slows the engine.
const SMALLEST: f32 = 1e-12;
/// +60 dBFS. Squares of sums of such samples are still finite.
const LARGEST: f32 = 1000.0;
const POLARITY_HALF_LIFE_S: f32 = 0.1;
/// The right channel is turned over below this, and back above zero.
const OPPOSED_CORRELATION: f32 = -0.6;
const POLARITY_FLIP_S: f32 = 0.005;

/// A sample that is safe to process. NaN and infinity become silence.
#[inline(always)]
pub fn sanitise(sample: f32) -> f32 {
    if (SMALLEST..f32::INFINITY).contains(&sample.abs()) {
        lesser(greater(sample, -LARGEST), LARGEST)
    } else {
        0.0
    }
}

pub fn copy_sanitised(samples: &[f32], to: &mut [f32]) {
    vectorised!(|_| to.iter_mut().zip(samples).for_each(|(to, &sample)| *to = sanitise(sample)));
}

/// The length of [`Input::mid`].
pub fn history_samples(rate_hz: f32) -> usize {
    (HISTORY_S * rate_hz) as usize
}

pub struct Input {
    mid: SampleHistory,
    sides: Option<[SampleHistory; 2]>,
    polarity: Polarity,
}

/// Turns the right channel over when the two would cancel.
#[derive(Default)]
struct Polarity {
    product: f32,
    energy: f32,
    opposed: bool,
    /// 0 as it came, 1 upside down.
    turned: f32,
}

impl Input {
    pub fn new(rate_hz: f32, stereo: bool) -> Self {
        let history = || SampleHistory::new(history_samples(rate_hz));
        Self {
            mid: history(),
            sides: stereo.then(|| [history(), history()]),
            polarity: Polarity::default(),
        }
    }

    pub fn reset(&mut self) {
        self.mid.reset();
        self.sides.iter_mut().flatten().for_each(SampleHistory::reset);
        self.polarity = Polarity::default();
    }

    pub fn is_stereo(&self) -> bool {
        self.sides.is_some()
    }

    /// Takes one hop. Mono input ignores `right`.
    pub fn push(&mut self, [left, right]: [&[f32]; 2], hop_s: f32) {
        let Some(sides) = &mut self.sides else { return self.mid.push(left) };
        sides[0].push(left);
        sides[1].push(right);
        let polarity = &mut self.polarity;
        let energy = 0.5 * (dot(left, left) + dot(right, right));
        if energy > SMALLEST {
            let share = approach(hop_s, POLARITY_HALF_LIFE_S);
            polarity.product = lerp(polarity.product, dot(left, right), share);
            polarity.energy = lerp(polarity.energy, energy, share);
            polarity.opposed = polarity.product
                < polarity.energy * if polarity.opposed { 0.0 } else { OPPOSED_CORRELATION };
        }
        let from = polarity.turned;
        polarity.turned = slew(from, polarity.opposed.into(), hop_s / POLARITY_FLIP_S);
        let step = (polarity.turned - from) / left.len() as f32;
        for (n, (mid, (left, right))) in
            self.mid.extend(left.len()).iter_mut().zip(left.iter().zip(right)).enumerate()
        {
            *mid = 0.5 * left + right * (0.5 - from - step * n as i32 as f32);
        }
    }

    pub fn mid(&self) -> &[f32] {
        self.mid.all()
    }

    /// The last `count` samples of [`Self::mid`].
    pub fn newest(&self, count: usize) -> &[f32] {
        self.mid.latest(count)
    }

    /// The two hops about the frame's centre, of a channel or else of the middle.
    pub fn delayed(&self, channel: Option<usize>, timing: Timing) -> &[f32] {
        let samples = channel.map_or(self.mid(), |channel| self.channel(channel));
        &samples[samples.len() - timing.latency_samples()..][..2 * timing.hop]
    }

    /// Mono input has the same in both channels.
    pub fn channel(&self, channel: usize) -> &[f32] {
        self.sides.as_ref().map_or(&self.mid, |sides| &sides[channel]).all()
    }
}
