//! Conversions, and branch-free stand-ins for library calls that would stop a loop vectorising.

use std::f32::consts::{LN_2, PI, TAU};

use super::simd::*;

/// From log₂ of an amplitude to dB.
pub const DB_PER_DOUBLING: f32 = 6.02;

/// The bits of √½.
const HALF_ROOT_BITS: i32 = 0x3f35_04f3;

pub fn db_to_gain(db: f32) -> f32 {
    10f32.powf(db / 20.0)
}

/// Silence reads as -200 dB.
pub fn power_to_db(power: f32) -> f32 {
    10.0 * (power + 1e-20).log10()
}

pub fn lerp(from: f32, to: f32, amount: f32) -> f32 {
    from + (to - from) * amount
}

/// 0 up to `low`, 1 from `high`, and an S-curve between.
pub fn smoothstep(low: f32, high: f32, x: f32) -> f32 {
    let t = ((x - low) / (high - low)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

/// The share of a gap that closes in `step_s`, if half of it closes in `half_life_s`.
pub fn approach(step_s: f32, half_life_s: f32) -> f32 {
    if half_life_s > 0.0 { 1.0 - (-step_s / half_life_s).exp2() } else { 1.0 }
}

/// Moves towards `to` by at most `limit`, and arrives exactly.
pub fn slew(from: f32, to: f32, limit: f32) -> f32 {
    if (to - from).abs() <= limit { to } else { from + limit.copysign(to - from) }
}

/// An angle brought into -π to π.
pub fn wrap_phase(radians: f32) -> f32 {
    radians - TAU * ((radians + PI) / TAU).floor()
}

/// Splits `x`, of magnitude under 2²², into the nearest integer and the rest.
///
/// Adding 1.5 × 2²³ leaves the integer in the low bits. Unlike a cast, that vectorises.
#[inline(always)]
pub fn round_split(x: f32) -> (i32, f32) {
    const MAGIC: f32 = 12_582_912.0;
    let shifted = x + MAGIC;
    ((shifted.to_bits() as i32).wrapping_sub(MAGIC.to_bits() as i32), x - (shifted - MAGIC))
}

/// The smaller of two numbers, without the NaN rules that slow `f32::min`.
#[inline(always)]
pub fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

/// The larger of two numbers, without the NaN rules that slow `f32::max`.
#[inline(always)]
pub fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// log₂ of a positive, normal number, within 1e-5.
#[inline(always)]
pub fn fast_log2(x: f32) -> f32 {
    // The mantissa is taken in √½ to √2, where the series for atanh converges fastest.
    let exponent = (x.to_bits() as i32).wrapping_sub(HALF_ROOT_BITS) >> 23;
    let mantissa = f32::from_bits((x.to_bits() as i32).wrapping_sub(exponent << 23) as u32);
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    let s2 = s * s;
    exponent as f32 + s * (2.0 / LN_2) * (1.0 + s2 * (1.0 / 3.0 + s2 * 0.2))
}

/// 2ˣ within 1e-5 of its size, for `x` held to ±100.
#[inline(always)]
pub fn fast_exp2(x: f32) -> f32 {
    let (whole, rest) = round_split(lesser(greater(x, -100.0), 100.0));
    let y = rest * LN_2;
    let series =
        1.0 + y * (1.0 + y * (0.5 + y * (1.0 / 6.0 + y * (1.0 / 24.0 + y * (1.0 / 120.0)))));
    series * f32::from_bits((whole.wrapping_add(127) << 23) as u32)
}

/// The sum of products over the shorter of the two slices.
#[inline(always)]
pub fn dot_with<S: Simd>(simd: S, a: &[f32], b: &[f32]) -> f32 {
    let length = a.len().min(b.len());
    let (a_wide, a) = a[..length].as_chunks::<{ 2 * LANES }>();
    let (b_wide, b) = b[..length].as_chunks::<{ 2 * LANES }>();
    let [mut first, mut second] = [splat(simd, 0.0); 2];
    for (a, b) in a_wide.iter().zip(b_wide) {
        first = load(simd, a, 0).mul_add(load(simd, b, 0), first);
        second = load(simd, a, LANES).mul_add(load(simd, b, LANES), second);
    }
    let (a_lanes, a) = a.as_chunks::<LANES>();
    let (b_lanes, b) = b.as_chunks::<LANES>();
    if let Some((a, b)) = a_lanes.first().zip(b_lanes.first()) {
        first = load(simd, a, 0).mul_add(load(simd, b, 0), first);
    }
    (first + second).reduce_sum() + a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>()
}

/// [`dot_with`], for callers that are not compiled for each processor themselves.
pub fn dot(a: &[f32], b: &[f32]) -> f32 {
    vectorised!(|simd| dot_with(simd, a, b))
}

/// The largest magnitude.
pub fn peak(samples: &[f32]) -> f32 {
    vectorised!(|_| {
        // Non-negative floats sort as their bits do, and an integer maximum vectorises.
        f32::from_bits(samples.iter().fold(0, |top, sample| sample.abs().to_bits().max(top)))
    })
}

pub fn mean_square(samples: &[f32]) -> f32 {
    dot(samples, samples) / samples.len().max(1) as f32
}

/// The sines and the cosines of angles in whole turns, within 1e-5. At 0 they are exact.
#[inline(always)]
pub fn sin_cos_each<S: Simd>(turns: Floats<S>) -> (Floats<S>, Floats<S>) {
    // Of half the angle, where short series are enough.
    let x = (turns - turns.round_ties_even()) * PI;
    let sin = x * polynomial(x * x, [1.0, -0.166_666_57, 8.333_017e-3, -1.980_662e-4, 2.600_05e-6]);
    let cos = polynomial(x * x, [1.0, -0.499_999_3, 4.166_398e-2, -1.385_592_8e-3, 2.319_438e-5]);
    (sin * cos * 2.0, (sin * sin).mul_add(-2.0, 1.0))
}

/// [`fast_exp2`] of each.
#[inline(always)]
pub fn exp2_each<S: Simd>(x: Floats<S>) -> Floats<S> {
    let x = x.max(-100.0).min(100.0);
    let whole = x.round_ties_even();
    let series =
        polynomial((x - whole) * LN_2, [1.0, 1.0, 0.5, 1.0 / 6.0, 1.0 / 24.0, 1.0 / 120.0]);
    series * ((whole.to_int::<Ints<S>>() + 127) << 23).bitcast::<Floats<S>>()
}

/// The constant term comes first.
#[inline(always)]
fn polynomial<S: Simd, const N: usize>(x: Floats<S>, coefficients: [f32; N]) -> Floats<S> {
    let mut sum = splat(x.simd, coefficients[N - 1]);
    for &coefficient in coefficients[..N - 1].iter().rev() {
        sum = sum.mul_add(x, coefficient);
    }
    sum
}

/// The angle of the point (`x`, `y`), within 3e-6, for `x` of at least 0.
#[inline(always)]
pub fn fast_atan2(y: f32, x: f32) -> f32 {
    // The tangent of half the angle, which lies within ±1.
    let t = y / (x + (x * x + y * y).sqrt() + 1e-30);
    let t2 = t * t;
    let high = 7.962_367e-2 + t2 * (-3.360_422e-2 + t2 * 6.811_793e-3);
    2.0 * t
        * (0.999_996_1
            + t2 * (-0.333_173_7 + t2 * (0.198_078_16 + t2 * (-0.132_333_42 + t2 * high))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fast_logarithm_and_power_match_the_library() {
        for step in -6000..6000 {
            let x = step as f32 * 0.01003;
            assert!((fast_exp2(x) / x.exp2() - 1.0).abs() < 1e-5, "exp2 of {x}");
            assert!((fast_log2(x.exp2()) - x).abs() < 2e-5, "log2 of 2^{x}");
        }
    }

    #[test]
    fn fast_trigonometry_matches_the_library() {
        for turns in (-3000..3000).map(|step| step as f32 * 0.001_01) {
            let (sin, cos, power) = vectorised!(|simd| {
                let (sin, cos) = sin_cos_each(splat(simd, turns));
                (sin[0], cos[0], exp2_each(splat(simd, 9.0 * turns))[0])
            });
            let exact = (TAU * turns).sin_cos();
            assert!((power / (9.0 * turns).exp2() - 1.0).abs() < 1e-5, "{turns}");
            assert!((sin - exact.0).hypot(cos - exact.1) < 1e-5, "{turns}");
            assert!((fast_atan2(sin, cos.abs()) - sin.atan2(cos.abs())).abs() < 3e-6, "{turns}");
        }
    }

    #[test]
    fn dot_matches_a_plain_sum_at_every_length() {
        let a: Vec<f32> = (0..40).map(|i| i as f32).collect();
        for length in 0..40 {
            let plain: f32 = a[..length].iter().map(|x| x * x).sum();
            assert_eq!(dot(&a[..length], &a), plain);
        }
    }
}
