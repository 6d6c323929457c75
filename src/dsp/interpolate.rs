//! Reading between samples.

use super::math::{greater, lesser};
use super::simd::*;

/// Lagrange weights of the samples at -1, 0, 1 and 2, to read at `t` between 0 and 1.
#[inline(always)]
pub fn cubic_weights(t: f32) -> [f32; 4] {
    let before = t + 1.0;
    let after = t - 1.0;
    let beyond = t - 2.0;
    let near = before * t;
    let far = after * beyond;
    [t * far * (-1.0 / 6.0), before * far * 0.5, near * beyond * -0.5, near * after * (1.0 / 6.0)]
}

/// Adds `gain` times `source` read at `t` past its second sample, and onwards, to all of `target`.
/// `source` is three samples longer than `target`.
#[inline(always)]
pub fn add_cubic_run(source: &[f32], t: f32, gain: f32, target: &mut [f32]) {
    let [a, b, c, d] = cubic_weights(t).map(|weight| weight * gain);
    let length = target.len();
    let taps = [0, 1, 2, 3].map(|tap| &source[tap..tap + length]);
    for n in 0..length {
        target[n] += a * taps[0][n] + b * taps[1][n] + c * taps[2][n] + d * taps[3][n];
    }
}

/// The cubic spline through `points` (Catmull-Rom) at `t` between the middle two.
#[inline(always)]
pub fn spline<S: Simd>([a, b, c, d]: [Floats<S>; 4], t: Floats<S>) -> Floats<S> {
    b + t * 0.5 * (c - a + t * (a * 2.0 - b * 5.0 + c * 4.0 - d + t * ((b - c) * 3.0 + d - a)))
}

/// `values` at a fractional index, on straight lines, and level past either end.
#[inline(always)]
pub fn linear(values: &[f32], index: f32) -> f32 {
    let index = lesser(greater(index, 0.0), (values.len() - 1) as f32);
    let below = (index as u32 as usize).min(values.len() - 2);
    values[below] + (values[below + 1] - values[below]) * (index - below as f32)
}

/// [`linear`] at several places.
#[inline(always)]
pub fn linear_each<S: Simd>(simd: S, values: &[f32], places: Floats<S>) -> Floats<S> {
    let places = places.clamp(0.0, values.len() as f32 - 1.001);
    let (below, above) = gather_pairs(simd, values, places.to_int());
    (above - below).mul_add(places - places.floor(), below)
}

/// Offset from the middle point, and height, of the top of the parabola through three points.
#[inline(always)]
pub fn parabola_peak(before: f32, at: f32, after: f32) -> (f32, f32) {
    let curve = 2.0 * at - before - after;
    let offset = lesser(greater(0.5 * (after - before) / curve, -1.0), 1.0);
    let offset = if curve > 0.0 { offset } else { 0.0 };
    (offset, at + 0.25 * (after - before) * offset)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cubic_reading_is_exact_on_a_cubic() {
        let curve = |x: f32| x * x * x - 2.0 * x * x + 0.5;
        let source: Vec<f32> = (-1..5).map(|x| curve(x as f32)).collect();
        let mut read = [0.0; 3];
        add_cubic_run(&source, 0.3, 1.0, &mut read);
        for (n, value) in read.iter().enumerate() {
            assert!((value - curve(n as f32 + 0.3)).abs() < 1e-4);
        }
    }

    #[test]
    fn spline_passes_through_its_points() {
        let ends = vectorised!(|simd| spline(
            [3.0, -1.0, 7.0, 2.0].map(|point| splat(simd, point)),
            count_from(simd, 0)
        )
        .to_array());
        assert_eq!(ends[..2], [-1.0, 7.0]);
    }
}
