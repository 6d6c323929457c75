//! The layers of small neural networks. They never allocate.

use super::math::{fast_exp2, greater};
use super::simd::*;

/// The sums of a layer with no more outputs than this fit in the registers.
const MOST_OUTPUTS: usize = 120;

/// The first `N` little-endian floats of a file in `assets/weights`. What the file lacks is zero,
/// so that the fitting program still builds after a model has grown.
pub const fn read_weights<const N: usize>(bytes: &[u8]) -> [f32; N] {
    let mut weights = [0.0; N];
    let words = bytes.as_chunks::<4>().0;
    let mut n = 0;
    while n < N && n < words.len() {
        weights[n] = f32::from_le_bytes(words[n]);
        n += 1;
    }
    weights
}

/// How many weights [`dense`] takes.
pub const fn dense_size(inputs: usize, outputs: usize) -> usize {
    (inputs + 1) * outputs
}

/// A bias plus a matrix times `input`. `weights` holds the bias, then a row of `OUTPUTS` for each input.
#[inline(always)]
pub fn dense<S: Simd, const OUTPUTS: usize>(
    simd: S,
    weights: &[f32],
    input: &[f32],
) -> [f32; OUTPUTS] {
    const { assert!(OUTPUTS.is_multiple_of(LANES) && OUTPUTS <= MOST_OUTPUTS) };
    let Some((bias, rows)) = weights.as_chunks::<OUTPUTS>().0.split_first() else {
        return [0.0; OUTPUTS];
    };
    let mut outputs = *bias;
    let mut sums = [splat(simd, 0.0); MOST_OUTPUTS / LANES];
    let sums = &mut sums[..OUTPUTS / LANES];
    for (row, &input) in rows.iter().zip(input) {
        for (group, sum) in sums.iter_mut().enumerate() {
            *sum = load(simd, row, group * LANES).mul_add(input, *sum);
        }
    }
    for (group, sum) in sums.iter().enumerate() {
        store(*sum + load(simd, bias, group * LANES), &mut outputs, group * LANES);
    }
    outputs
}

#[inline(always)]
pub fn relu<const N: usize>(mut values: [f32; N]) -> [f32; N] {
    for value in &mut values {
        *value = greater(*value, 0.0);
    }
    values
}

#[inline(always)]
pub fn sigmoid(x: f32) -> f32 {
    1.0 / (1.0 + fast_exp2(-std::f32::consts::LOG2_E * x))
}

#[inline(always)]
pub fn tanh(x: f32) -> f32 {
    2.0 * sigmoid(2.0 * x) - 1.0
}
