//! Conversions, and branch-free stand-ins for library calls that would stop a loop vectorising.

use std::f32::consts::{LN_2, PI, TAU};

use multiversion::multiversion;

/// Floats handled together by the hot loops: one AVX register, or two of SSE or NEON.
pub const LANES: usize = 8;

/// From log₂ of an amplitude to dB.
pub const DB_PER_DOUBLING: f32 = 6.02;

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
    let exponent = (x.to_bits() as i32).wrapping_sub(0x3f35_04f3) >> 23;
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
pub fn dot_inline(a: &[f32], b: &[f32]) -> f32 {
    let length = a.len().min(b.len());
    let (a_lanes, a_rest) = a[..length].as_chunks::<LANES>();
    let (b_lanes, b_rest) = b[..length].as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for (a, b) in a_lanes.iter().zip(b_lanes) {
        add_products(&mut sums, a, b);
    }
    sum_lanes(sums) + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f32>()
}

#[inline(always)]
pub fn add_products(sums: &mut [f32; LANES], a: &[f32; LANES], b: &[f32; LANES]) {
    for lane in 0..LANES {
        sums[lane] += a[lane] * b[lane];
    }
}

#[inline(always)]
pub fn sum_lanes(lanes: [f32; LANES]) -> f32 {
    // Seeing these additions, the optimiser would narrow the loop before them to suit.
    let lanes = std::hint::black_box(lanes);
    let half: [f32; 4] = std::array::from_fn(|i| lanes[i] + lanes[i + 4]);
    (half[0] + half[2]) + (half[1] + half[3])
}

/// [`dot_inline`], for callers that are not compiled for each processor themselves.
#[multiversion(targets("x86_64+avx2"))]
pub fn dot(a: &[f32], b: &[f32]) -> f32 {
    dot_inline(a, b)
}

/// The largest magnitude.
#[multiversion(targets("x86_64+avx2"))]
pub fn peak(samples: &[f32]) -> f32 {
    // Non-negative floats sort as their bits do, and an integer maximum vectorises.
    f32::from_bits(samples.iter().fold(0, |top, sample| sample.abs().to_bits().max(top)))
}

pub fn mean_square(samples: &[f32]) -> f32 {
    dot(samples, samples) / samples.len().max(1) as f32
}

/// Fills `re` and `im` with e^(j k `step`) for k from 0, by recurrence. Lengths are multiples of [`LANES`].
#[inline(always)]
pub fn fill_phasors(step: f32, re: &mut [f32], im: &mut [f32]) {
    let (sin, cos) = step.sin_cos();
    let (mut lane_re, mut lane_im) = ([0.0; LANES], [0.0; LANES]);
    let mut stride = (1.0, 0.0);
    for lane in 0..LANES {
        (lane_re[lane], lane_im[lane]) = stride;
        stride = (stride.0 * cos - stride.1 * sin, stride.0 * sin + stride.1 * cos);
    }
    for (re, im) in re.as_chunks_mut::<LANES>().0.iter_mut().zip(im.as_chunks_mut::<LANES>().0) {
        (*re, *im) = (lane_re, lane_im);
        for lane in 0..LANES {
            lane_re[lane] = re[lane] * stride.0 - im[lane] * stride.1;
            lane_im[lane] = re[lane] * stride.1 + im[lane] * stride.0;
        }
    }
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
    fn phasor_recurrence_matches_sine_and_cosine() {
        let (mut re, mut im) = ([0.0; 640], [0.0; 640]);
        fill_phasors(2.3, &mut re, &mut im);
        for k in 0..640 {
            let (sin, cos) = (f64::from(2.3f32) * k as f64).sin_cos();
            assert!((f64::from(re[k]) - cos).hypot(f64::from(im[k]) - sin) < 1e-4, "{k}");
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
