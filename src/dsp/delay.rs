//! A delay whose length can change smoothly.

use super::history::SampleHistory;
use super::interpolate::cubic_weights;
use super::math::{lerp, slew};
use super::simd::*;

/// The delay changes by at most this much per sample, which bends the pitch by 35 cents.
const MAX_SLOPE: f32 = 0.02;

pub struct Delay {
    history: SampleHistory,
    /// `None` until it is first asked for.
    samples: Option<f32>,
}

impl Delay {
    pub fn new(longest_delay: usize, longest_block: usize) -> Self {
        Self { history: SampleHistory::new(longest_delay + longest_block + 4), samples: None }
    }

    pub fn reset(&mut self) {
        self.history.reset();
        self.samples = None;
    }

    /// Takes the sound and the length of another delay of the same size. It does not allocate.
    pub fn copy_from(&mut self, other: &Self) {
        self.history.push(other.history.all());
        self.samples = other.samples;
    }

    /// Delays `block` in place, by a length that moves towards `wanted_samples`.
    pub fn process(&mut self, block: &mut [f32], wanted_samples: f32) {
        self.history.push(block);
        let from = self.samples.unwrap_or(wanted_samples);
        let to = *self.samples.insert(slew(from, wanted_samples, MAX_SLOPE * block.len() as f32));
        if from == 0.0 && to == 0.0 {
            return;
        }
        read_delayed(self.history.all(), from, to, block);
    }
}

/// Fills `block` from the end of `past`, with a delay that goes from `from` to `to`.
fn read_delayed(past: &[f32], from: f32, to: f32, block: &mut [f32]) {
    vectorised!(|_| {
        let first = past.len() - block.len();
        let step = (to - from) / block.len() as f32;
        let mut start = 0;
        // In runs over which the whole samples of delay stay the same.
        while start < block.len() {
            let delay = from + step * start as f32;
            let whole = delay as usize;
            let part = delay.fract();
            let room = if step >= 0.0 { 1.0 - part } else { part } / (step.abs() + 1e-20);
            let count = (room.min((block.len() - start - 1) as f32) as usize) + 1;
            let run = &mut block[start..start + count];
            let near = &past[(first + start).saturating_sub(whole + 2)..];
            let [a, b, c] = [0, 1, 2].map(|tap| &near[tap..tap + count]);
            if whole == 0 {
                // Under one sample of delay, the fourth point has not come yet.
                (0..count).for_each(|n| run[n] = lerp(c[n], b[n], part + step * n as i32 as f32));
            } else {
                let d = &near[3..3 + count];
                for n in 0..count {
                    let taps = cubic_weights(1.0 - (part + step * n as i32 as f32));
                    run[n] = a[n] * taps[0] + b[n] * taps[1] + c[n] * taps[2] + d[n] * taps[3];
                }
            }
            start += count;
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ramp_comes_out_late_by_the_delay() {
        for delay in [0.0, 0.4, 1.0, 7.25] {
            let mut ramp: Vec<f32> = (0..32u8).map(f32::from).collect();
            Delay::new(10, 32).process(&mut ramp, delay);
            assert!((ramp[31] - (31.0 - delay)).abs() < 1e-4, "{delay}");
        }
    }
}
