//! A real FFT whose bins have their two parts apart, as vector code wants them.
//!
//! The samples are taken in pairs, as a complex signal `z` of half the length `M`. With `W = e^(−jπ/M)`:
//!
//! ```text
//! X[k] = ½ (Z[k] + Z*[M − k]) − ½ j W^k (Z[k] − Z*[M − k])
//! ```
//!
//! `realfft` does this step a bin at a time, which takes longer than the transform itself.

use std::f64::consts::PI;
use std::sync::Arc;

use rustfft::FftPlanner;
use rustfft::num_complex::Complex32;

use super::simd::*;

pub struct SplitFft {
    forward: Arc<dyn rustfft::Fft<f32>>,
    inverse: Arc<dyn rustfft::Fft<f32>>,
    /// `cos(π k / M)`.
    cos: Vec<f32>,
    /// `sin(π k / M)`.
    sin: Vec<f32>,
}

fn as_pairs(samples: &mut [f32]) -> &mut [Complex32] {
    // SAFETY: a complex number is two floats in a row, and is aligned as one is.
    unsafe { std::slice::from_raw_parts_mut(samples.as_mut_ptr().cast(), samples.len() / 2) }
}

impl SplitFft {
    /// It runs only on sizes that are multiples of 16.
    pub fn new(size: usize, planner: &mut FftPlanner<f32>) -> Self {
        let half = size / 2;
        let angles = || (0..half).map(|k| PI * k as f64 / half as f64);
        Self {
            forward: planner.plan_fft_forward(half),
            inverse: planner.plan_fft_inverse(half),
            cos: angles().map(|angle| angle.cos() as f32).collect(),
            sin: angles().map(|angle| angle.sin() as f32).collect(),
        }
    }

    pub fn scratch_length(&self) -> usize {
        self.forward.get_inplace_scratch_len().max(self.inverse.get_inplace_scratch_len())
    }

    /// Fills `re` and `im`, which may stop short of the highest bin. `samples` are spoilt, and have room for two more.
    pub fn forward(
        &self,
        samples: &mut [f32],
        scratch: &mut [Complex32],
        re: &mut [f32],
        im: &mut [f32],
    ) {
        let size = samples.len() - 2;
        self.forward.process_with_scratch(as_pairs(&mut samples[..size]), scratch);
        samples.copy_within(..2, size);
        let z = &*samples;
        let count = re.len().min(size / 2);
        let cos = &self.cos[..count];
        let sin = &self.sin[..count];
        if let Some((re, im)) = re.get_mut(size / 2).zip(im.get_mut(size / 2)) {
            *re = z[0] - z[1];
            *im = 0.0;
        }
        vectorised!(|simd| {
            // The last group may overlap the one before.
            for k in (0..count).step_by(LANES).map(|k| k.min(count - LANES)) {
                let rising = &z[2 * k..][..2 * LANES];
                let falling = &z[size + 2 - 2 * (k + LANES)..][..2 * LANES];
                let (a_re, a_im) = load(simd, rising, 0).deinterleave(load(simd, rising, LANES));
                let (b_re, b_im) = load(simd, falling, 0).deinterleave(load(simd, falling, LANES));
                let b_re = b_re.reverse();
                let b_im = b_im.reverse();
                let cos = load(simd, cos, k);
                let sin = load(simd, sin, k);
                let odd_re = a_im + b_im;
                let odd_im = b_re - a_re;
                store(cos.mul_add(odd_re, sin.mul_add(odd_im, a_re + b_re)) * 0.5, re, k);
                store(cos.mul_add(odd_im, a_im - b_im - sin * odd_re) * 0.5, im, k);
            }
        });
    }

    /// Takes the bins from DC to half the rate.
    pub fn inverse(&self, re: &[f32], im: &[f32], scratch: &mut [Complex32], samples: &mut [f32]) {
        let half = samples.len() / 2;
        let z = samples;
        let re = &re[..=half];
        let im = &im[..=half];
        let cos = &self.cos[..half];
        let sin = &self.sin[..half];
        vectorised!(|simd| {
            for (z, k) in
                z.as_chunks_mut::<{ 2 * LANES }>().0.iter_mut().zip((0..half).step_by(LANES))
            {
                let a_re = load(simd, re, k);
                let a_im = load(simd, im, k);
                let cos = load(simd, cos, k);
                let sin = load(simd, sin, k);
                let mirror = half + 1 - LANES - k;
                let b_re = load(simd, re, mirror).reverse();
                let b_im = load(simd, im, mirror).reverse();
                let odd_re = a_re - b_re;
                let odd_im = a_im + b_im;
                let z_re = a_re + b_re - cos.mul_add(odd_im, sin * odd_re);
                let (low, high) = z_re.interleave(a_im - b_im + cos.mul_sub(odd_re, sin * odd_im));
                store(low, z, 0);
                store(high, z, LANES);
            }
        });
        z[0] = re[0] + re[half];
        z[1] = re[0] - re[half];
        self.inverse.process_with_scratch(as_pairs(z), scratch);
    }
}

#[cfg(test)]
mod tests {
    use crate::dsp::fft::{Complex32, Fft};
    use crate::dsp::random::Random;

    #[test]
    fn it_agrees_with_the_plain_transform_and_comes_back() {
        for size in [64, 320, 384, 1024] {
            let mut fft = Fft::new(size);
            let mut random = Random::new(1);
            let samples: Vec<f32> = (0..size).map(|_| random.bipolar()).collect();
            let [mut re, mut im] = [(); 2].map(|()| vec![0.0; size / 2 + 1]);
            fft.samples().copy_from_slice(&samples);
            fft.forward_split(&mut re, &mut im);
            fft.samples().copy_from_slice(&samples);
            for (k, plain) in fft.forward().iter().enumerate() {
                assert!((Complex32::new(re[k], im[k]) - plain).norm() < 1e-4, "{k} of {size}");
            }
            let back = fft.inverse_split(&re, &im);
            assert!(
                back.iter()
                    .zip(samples)
                    .all(|(back, sample)| (back / size as f32 - sample).abs() < 1e-5)
            );
        }
    }
}
