//! A whole recording in memory.

use crate::analysis::input::sanitise;
use crate::analysis::{LOWEST_HZ, Timing};
use crate::dsp::math::dot;

/// The usual step between frames.
pub const HOP_S: f32 = 0.004;
/// The channels' product is summed in blocks of this many samples, to keep its precision.
const SUM_BLOCK_SAMPLES: usize = 4096;

pub struct Recording {
    pub rate_hz: f32,
    /// One or two, of one length.
    channels: Vec<Vec<f32>>,
    /// -1 if the two channels would cancel.
    polarity: f32,
}

impl Recording {
    pub fn new(rate_hz: f32, mut channels: Vec<Vec<f32>>) -> Self {
        channels.iter_mut().flatten().for_each(|sample| *sample = sanitise(*sample));
        let product: f32 = channels[0]
            .chunks(SUM_BLOCK_SAMPLES)
            .zip(channels[channels.len() - 1].chunks(SUM_BLOCK_SAMPLES))
            .map(|(left, right)| dot(left, right))
            .sum();
        Self { rate_hz, channels, polarity: if product < 0.0 { -1.0 } else { 1.0 } }
    }

    pub fn samples(&self) -> usize {
        self.channels[0].len()
    }

    pub fn channels(&self) -> usize {
        self.channels.len()
    }

    pub fn length_s(&self) -> f64 {
        self.samples() as f64 / f64::from(self.rate_hz)
    }

    /// Fills `out` from sample `start` of a channel, or else of their middle. Beyond the ends is silence.
    pub fn read(&self, channel: Option<usize>, start: i64, out: &mut [f32]) {
        out.fill(0.0);
        let skipped = start.min(0).unsigned_abs().min(out.len() as u64) as usize;
        let first = (start.max(0) as usize).min(self.samples());
        let mix: &[(usize, f32)] = match channel {
            None if self.channels() == 2 => &[(0, 0.5), (1, 0.5 * self.polarity)],
            channel => &[(channel.unwrap_or(0), 1.0)],
        };
        for &(channel, gain) in mix {
            out[skipped..]
                .iter_mut()
                .zip(&self.channels[channel][first..])
                .for_each(|(out, sample)| *out += gain * sample);
        }
    }

    /// For frames that see all that they need on both sides.
    pub fn timing(&self, hop_s: f32) -> Timing {
        Timing {
            rate_hz: self.rate_hz,
            hop: (hop_s * self.rate_hz) as usize,
            ahead: (2.0 * self.rate_hz / LOWEST_HZ) as usize + 1,
        }
    }

    /// The input for a frame at `centre`, with a timing from [`Self::timing`].
    pub fn around<'a>(
        &self,
        channel: Option<usize>,
        centre: i64,
        timing: Timing,
        buffer: &'a mut Vec<f32>,
    ) -> &'a [f32] {
        buffer.resize(2 * timing.ahead, 0.0);
        self.read(channel, centre - timing.ahead as i64, buffer);
        buffer
    }
}
