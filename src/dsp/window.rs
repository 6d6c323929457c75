//! Windows.

use std::f32::consts::FRAC_PI_2;

use super::math::lesser;
use super::simd::*;

/// The Hann window at `x`: 1 at 0, and 0 from ±1 outwards. A polynomial, so that it vectorises.
#[inline(always)]
pub fn hann(x: f32) -> f32 {
    // cos(πx/2) as the sine of the distance to the edge, which is exactly 0 there.
    let angle = (1.0 - lesser(x.abs(), 1.0)) * FRAC_PI_2;
    let a2 = angle * angle;
    let sine = angle
        * (1.0
            + a2 * (-0.166_666_57 + a2 * (8.333_017e-3 + a2 * (-1.980_662e-4 + a2 * 2.600_05e-6))));
    sine * sine
}

/// The falling half of a Hann window. It is worked out again only when its width changes.
pub struct HalfWindow {
    weights: Vec<f32>,
    half_width: f32,
}

impl HalfWindow {
    pub fn new(longest: usize) -> Self {
        Self { weights: Vec::with_capacity(longest), half_width: 0.0 }
    }

    /// The first `length` weights of the window that falls to nothing over `half_width` samples.
    pub fn hann(&mut self, half_width: f32, length: usize) -> &[f32] {
        if (half_width, length) != (self.half_width, self.weights.len()) {
            self.half_width = half_width;
            self.weights.resize(length, 0.0);
            fill_hann(&mut self.weights, 1.0 / half_width);
        }
        &self.weights
    }
}

fn fill_hann(weights: &mut [f32], step: f32) {
    vectorised!(|_| {
        for (n, weight) in weights.iter_mut().enumerate() {
            *weight = hann(n as i32 as f32 * step);
        }
    })
}

/// Two Hann halves that meet `peak` of the way along `length` samples.
pub fn leaning_hann(length: usize, peak: f32) -> impl Iterator<Item = f32> {
    (0..length).map(move |n| {
        let x = (n as f32 + 0.5) / length as f32 - peak;
        hann(x / if x < 0.0 { peak } else { 1.0 - peak })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hann_matches_the_cosine() {
        for step in -120..=120 {
            let x = step as f32 / 100.0;
            let exact = (x.abs().min(1.0) * FRAC_PI_2).cos().powi(2);
            assert!((hann(x) - exact).abs() < 1e-6, "at {x}");
        }
    }
}
