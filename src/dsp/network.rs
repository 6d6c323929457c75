//! The layers of small neural networks. They never allocate, and give the same bits on every processor.

use super::math::fast_exp2;

/// The first `N` little-endian floats of a file in `assets/weights`. What the file lacks is zero,
/// so that the fitting program still builds after a model has grown.
pub const fn read_weights<const N: usize>(bytes: &[u8]) -> [f32; N] {
    let (mut weights, words, mut n) = ([0.0; N], bytes.as_chunks::<4>().0, 0);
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
pub fn dense<const OUTPUTS: usize>(weights: &[f32], input: &[f32]) -> [f32; OUTPUTS] {
    let Some((bias, rows)) = weights.as_chunks::<OUTPUTS>().0.split_first() else {
        return [0.0; OUTPUTS];
    };
    let mut sums = *bias;
    for (row, input) in rows.iter().zip(input) {
        for (sum, weight) in sums.iter_mut().zip(row) {
            *sum += input * weight;
        }
    }
    sums
}

#[inline(always)]
pub fn sigmoid(x: f32) -> f32 {
    1.0 / (1.0 + fast_exp2(-std::f32::consts::LOG2_E * x))
}

#[inline(always)]
pub fn tanh(x: f32) -> f32 {
    2.0 * sigmoid(2.0 * x) - 1.0
}
