//! Lowering the sample rate by a whole factor, with a filter short enough for live use.

use std::f32::consts::PI;

use super::history::SampleHistory;
use super::simd::*;
use super::window::hann;

/// The filter's length in output samples. What aliases through it is too weak to move a pitch.
const FILTER_OUTPUT_SAMPLES: usize = 6;
/// The half-amplitude point, as a share of the output's rate.
const CUTOFF: f32 = 0.36;

pub struct Decimator {
    factor: usize,
    taps: Vec<f32>,
    /// Input samples that have arrived since the last output sample.
    waiting: usize,
}

impl Decimator {
    pub fn new(factor: usize) -> Self {
        let length = if factor == 1 { 1 } else { FILTER_OUTPUT_SAMPLES * factor };
        let mut taps: Vec<f32> = (0..length)
            .map(|n| {
                let offset = n as f32 - (length - 1) as f32 / 2.0;
                let angle = 2.0 * PI * CUTOFF * offset / factor as f32;
                (if offset == 0.0 { 1.0 } else { angle.sin() / angle })
                    * hann(2.0 * offset / (length + 1) as f32)
            })
            .collect();
        let sum: f32 = taps.iter().sum();
        taps.iter_mut().for_each(|tap| *tap /= sum);
        taps.splice(0..0, std::iter::repeat_n(0.0, length.next_multiple_of(LANES) - length));
        Self { factor, taps, waiting: 0 }
    }

    pub fn reset(&mut self) {
        self.waiting = 0;
    }

    /// How many input samples the newest output sample lies behind the newest input sample.
    pub fn delay_samples(&self) -> usize {
        self.waiting + if self.factor == 1 { 0 } else { FILTER_OUTPUT_SAMPLES * self.factor / 2 }
    }

    /// Adds to `output` what the last `fresh` samples of `input` bring, and returns those new samples.
    pub fn run<'a>(
        &mut self,
        input: &[f32],
        fresh: usize,
        output: &'a mut SampleHistory,
    ) -> &'a mut [f32] {
        let count = (self.waiting + fresh) / self.factor;
        let start = input.len() - fresh - self.waiting + self.factor - self.taps.len();
        self.waiting = (self.waiting + fresh) % self.factor;
        let output = output.extend(count);
        filter(&input[start..], &self.taps, self.factor, output);
        output
    }
}

fn filter(input: &[f32], taps: &[f32], factor: usize, output: &mut [f32]) {
    let last = output.len().saturating_sub(1);
    vectorised!(|simd| {
        for (output, first) in output.chunks_mut(LANES).zip((0..).step_by(LANES)) {
            let mut rows = [splat(simd, 0.0); LANES];
            for (taps, start) in taps.as_chunks::<LANES>().0.iter().zip((0..).step_by(LANES)) {
                for (n, row) in rows.iter_mut().enumerate() {
                    *row = load(simd, input, start + (first + n).min(last) * factor)
                        .mul_add(load(simd, taps, 0), *row);
                }
            }
            let sums = sum_rows(rows);
            match output.len() {
                LANES => store(sums, output, 0),
                count => output.copy_from_slice(&sums.as_slice()[..count]),
            }
        }
    });
}
