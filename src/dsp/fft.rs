//! Real FFTs that are planned up front and then never allocate.

use std::sync::Arc;

pub use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use super::split_fft::SplitFft;

/// Transforms of several sizes, with the buffers that they work in. Neither direction is scaled.
pub struct Fft {
    plans: Vec<SizedFft>,
    chosen: usize,
    samples: Vec<f32>,
    bins: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

struct SizedFft {
    size: usize,
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    split: SplitFft,
}

impl Fft {
    /// One even size.
    pub fn new(size: usize) -> Self {
        Self::with_sizes(&[size])
    }

    /// Fast sizes, three to the octave, for any length from `shortest` to `longest`.
    pub fn ladder(shortest: usize, longest: usize) -> Self {
        let mut sizes = vec![fast_size(shortest)];
        while let Some(&size) = sizes.last().filter(|&&size| size < longest) {
            sizes.push(fast_size(size + 1));
        }
        Self::with_sizes(&sizes)
    }

    fn with_sizes(sizes: &[usize]) -> Self {
        let mut planner = RealFftPlanner::new();
        let mut complex = rustfft::FftPlanner::new();
        let plans: Vec<SizedFft> = sizes
            .iter()
            .map(|&size| SizedFft {
                size,
                forward: planner.plan_fft_forward(size),
                inverse: planner.plan_fft_inverse(size),
                split: SplitFft::new(size, &mut complex),
            })
            .collect();
        let scratch = plans.iter().map(|plan| {
            plan.forward
                .get_scratch_len()
                .max(plan.inverse.get_scratch_len())
                .max(plan.split.scratch_length())
        });
        let largest = sizes[sizes.len() - 1];
        Self {
            scratch: vec![Complex32::ZERO; scratch.max().unwrap_or(0)],
            plans,
            chosen: 0,
            samples: vec![0.0; largest + 2],
            bins: vec![Complex32::ZERO; largest / 2 + 1],
        }
    }

    /// Switches to the smallest size that holds `length` samples, or else to the largest.
    pub fn fit(&mut self, length: usize) {
        if self.size() != length {
            self.chosen =
                self.plans.partition_point(|plan| plan.size < length).min(self.plans.len() - 1);
        }
    }

    pub fn size(&self) -> usize {
        self.plans[self.chosen].size
    }

    pub fn largest_size(&self) -> usize {
        self.samples.len() - 2
    }

    pub fn samples(&mut self) -> &mut [f32] {
        let size = self.size();
        &mut self.samples[..size]
    }

    pub fn bins(&mut self) -> &mut [Complex32] {
        let size = self.size();
        &mut self.bins[..=size / 2]
    }

    /// Turns [`Self::samples`], which are spoilt, into [`Self::bins`].
    pub fn forward(&mut self) -> &mut [Complex32] {
        let SizedFft { size, forward, .. } = &self.plans[self.chosen];
        let bins = &mut self.bins[..=size / 2];
        let done =
            forward.process_with_scratch(&mut self.samples[..*size], bins, &mut self.scratch);
        debug_assert!(done.is_ok());
        bins
    }

    /// Turns [`Self::bins`], which are spoilt, into [`Self::samples`].
    pub fn inverse(&mut self) -> &mut [f32] {
        let SizedFft { size, inverse, .. } = &self.plans[self.chosen];
        let bins = &mut self.bins[..=size / 2];
        let samples = &mut self.samples[..*size];
        bins[0].im = 0.0;
        bins[size / 2].im = 0.0;
        let done = inverse.process_with_scratch(bins, samples, &mut self.scratch);
        debug_assert!(done.is_ok());
        samples
    }

    /// [`Self::forward`], but quicker, into as many bins as `re` and `im` hold.
    pub fn forward_split(&mut self, re: &mut [f32], im: &mut [f32]) {
        let SizedFft { size, split, .. } = &self.plans[self.chosen];
        split.forward(&mut self.samples[..size + 2], &mut self.scratch, re, im);
    }

    /// [`Self::inverse`], but quicker, from `re` and `im`.
    pub fn inverse_split(&mut self, re: &[f32], im: &[f32]) -> &mut [f32] {
        let SizedFft { size, split, .. } = &self.plans[self.chosen];
        let samples = &mut self.samples[..*size];
        split.inverse(re, im, &mut self.scratch, samples);
        samples
    }
}

/// The smallest of 4, 5 or 6 times a power of two that is at least `length`.
pub fn fast_size(length: usize) -> usize {
    let eighth = length.max(64).next_power_of_two() / 8;
    [5, 6].into_iter().map(|n| n * eighth).find(|&size| size >= length).unwrap_or(8 * eighth)
}
