//! A delay whose length can change smoothly.

use super::history::History;
use super::interpolate::{cubic_weights, linear};
use super::math::slew;

/// The delay changes by at most this much per sample, which bends the pitch by 35 cents.
const MAX_SLOPE: f32 = 0.02;

pub struct Delay {
    history: History,
    /// `None` until it is first asked for.
    samples: Option<f32>,
}

impl Delay {
    pub fn new(longest_delay: usize, longest_block: usize) -> Self {
        Self { history: History::new(longest_delay + longest_block + 4), samples: None }
    }

    pub fn reset(&mut self) {
        self.history.reset();
        self.samples = None;
    }

    /// Of one of the same size. It does not allocate.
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
        let past = self.history.all();
        let (first, step) = (past.len() - block.len(), (to - from) / block.len() as f32);
        for (n, sample) in block.iter_mut().enumerate() {
            let delay = from + step * n as f32;
            let whole = delay as usize;
            let before = (first + n).saturating_sub(whole + 2);
            *sample = match past[before..=first + n].first_chunk::<4>() {
                Some(near) => near
                    .iter()
                    .zip(cubic_weights(1.0 - (delay - whole as f32)))
                    .map(|(sample, weight)| sample * weight)
                    .sum(),
                // Under one sample of delay, the fourth point has not come yet.
                None => linear(&past[before..=first + n], 2.0 - delay),
            };
        }
    }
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
