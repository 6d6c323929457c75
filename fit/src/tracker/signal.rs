//! Plain operations on whole signals.

use std::f32::consts::{PI, TAU};

use descant::internals::tracking::{Fft, cubic_weights, fast_size, mean_square};

/// Up to `length` samples from `start` on, read `step` apart.
pub fn resample(samples: &[f32], start: usize, step: f32, length: usize) -> Vec<f32> {
    let read = |n: usize| {
        let place = n as f64 * f64::from(step);
        let near = samples.get(start + place as usize..)?.first_chunk::<4>()?;
        let weights = cubic_weights((place - place as usize as f64) as f32);
        Some(weights.iter().zip(near).map(|(weight, sample)| weight * sample).sum::<f32>())
    };
    (0..length).map_while(read).collect()
}

pub fn rms(samples: &[f32]) -> f32 {
    (mean_square(samples) + 1e-20).sqrt()
}

/// Adds `other`, scaled to an RMS of `level`.
pub fn add(samples: &mut [f32], other: &[f32], level: f32) {
    let gain = level / rms(other);
    samples.iter_mut().zip(other).for_each(|(sample, other)| *sample += gain * other);
}

/// Mixes the two outputs of a first-order crossover.
pub fn shelve(samples: &mut [f32], cycles_per_sample: f32, low_gain: f32, high_gain: f32) {
    let share = 1.0 - (-TAU * cycles_per_sample).exp();
    let mut low = 0.0;
    for sample in samples {
        // The offset keeps denormal numbers out.
        low += share * (*sample - low) + 1e-18;
        *sample = low_gain * low + high_gain * (*sample - low);
    }
}

/// As long as `samples`.
pub fn convolve(samples: &[f32], response: &[f32]) -> Vec<f32> {
    let mut fft = Fft::new(fast_size(4 * response.len()));
    let block = fft.size() - response.len();
    let mut result = vec![0.0; samples.len()];
    let load = |fft: &mut Fft, part: &[f32]| {
        fft.samples().fill(0.0);
        fft.samples()[..part.len()].copy_from_slice(part);
    };
    load(&mut fft, response);
    let gains = fft.forward().to_vec();
    let scale = 1.0 / fft.size() as f32;
    for (n, part) in samples.chunks(block).enumerate() {
        load(&mut fft, part);
        fft.forward().iter_mut().zip(&gains).for_each(|(bin, gain)| *bin *= gain * scale);
        result[n * block..].iter_mut().zip(fft.inverse()).for_each(|(sum, wet)| *sum += *wet);
    }
    result
}

/// Two poles, with a gain of 1 at 0 Hz.
#[derive(Clone, Copy, Default)]
pub struct Resonator {
    feedback: [f32; 2],
    outputs: [f32; 2],
}

impl Resonator {
    pub fn tune(&mut self, centre_hz: f32, width_hz: f32, rate_hz: f32) {
        let radius = (-PI * width_hz / rate_hz).exp();
        self.feedback = [2.0 * radius * (TAU * centre_hz / rate_hz).cos(), -radius * radius];
    }

    pub fn run(&mut self, input: f32) -> f32 {
        let [a, b] = self.feedback;
        let [last, older] = self.outputs;
        self.outputs = [(1.0 - a - b) * input + a * last + b * older, last];
        self.outputs[0]
    }
}
