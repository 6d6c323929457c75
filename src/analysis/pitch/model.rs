//! The tracker's three networks, whose weights `cargo xtask fit FOLDER tracker` makes.
//!
//! The choice network scores each candidate, and a softmax turns the scores into shares:
//!
//! ```text
//! score = dense(relu(dense(inputs)))
//! ```
//!
//! The voicing network hears the best candidate of each search. Its memory tells a note from its echo:
//!
//! ```text
//! heard = relu(dense(inputs))
//! renewal, news = sigmoid, tanh of dense(heard, memory)
//! memory += renewal × (news - memory)
//! voicing = sigmoid(dense(heard, memory))
//! ```
//!
//! The correction network weighs hints, which are its first inputs. So with no hint, it changes nothing:
//!
//! ```text
//! correction = hints · dense(relu(dense(inputs)))
//! ```

use std::ops::Range;

use super::search::MAX_CANDIDATES;
use crate::dsp::math::{dot_with, fast_exp2, greater};
use crate::dsp::network::{dense, dense_size, read_weights, relu, sigmoid, tanh};
use crate::dsp::simd::*;

pub const CHOICE_INPUTS: usize = 32;
pub const CHOICE_UNITS: usize = 32;
pub const VOICING_INPUTS: usize = 46;
pub const HEARD: usize = 32;
pub const MEMORY: usize = 24;
pub const CORRECTION_INPUTS: usize = 20;
pub const CORRECTION_UNITS: usize = 32;
pub const HINTS: usize = 8;
/// At least this share of the memory is renewed at each search, so that nothing stays in it for long.
pub const LEAST_RENEWAL: f32 = 0.01;

/// Where each layer lies among the weights.
pub const CHOICE_LAYER: Range<usize> = 0..dense_size(CHOICE_INPUTS, CHOICE_UNITS);
pub const SCORE_LAYER: Range<usize> = after(CHOICE_LAYER, CHOICE_UNITS);
pub const HEARD_LAYER: Range<usize> = after(SCORE_LAYER, dense_size(VOICING_INPUTS, HEARD));
pub const MEMORY_LAYER: Range<usize> = after(HEARD_LAYER, dense_size(HEARD + MEMORY, 2 * MEMORY));
pub const VOICING_LAYER: Range<usize> = after(MEMORY_LAYER, dense_size(HEARD + MEMORY, 1));
pub const CORRECTION_LAYER: Range<usize> =
    after(VOICING_LAYER, dense_size(CORRECTION_INPUTS, CORRECTION_UNITS));
pub const HINT_LAYER: Range<usize> = after(CORRECTION_LAYER, dense_size(CORRECTION_UNITS, HINTS));
pub const WEIGHTS: usize = HINT_LAYER.end;
pub const FINGERPRINT: usize = VOICING_INPUTS + CORRECTION_INPUTS;

/// The weights, then the fingerprint of the features that they were fitted to.
pub static FITTED: [f32; WEIGHTS + FINGERPRINT] =
    read_weights(include_bytes!("../../../assets/weights/tracker.bin"));

const fn after(layer: Range<usize>, size: usize) -> Range<usize> {
    layer.end..layer.end + size
}

#[derive(Clone)]
pub struct Model {
    pub weights: Box<[f32; WEIGHTS]>,
    /// While it is fitted, the networks decide alone: no rule helps them, and Live has Studio's thresholds.
    pub is_learning: bool,
}

/// One search's pass through the voicing network.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "internals"), allow(dead_code, reason = "only training reads it all"))]
pub struct VoicingPass {
    /// What was heard, then the memory as it was and as it now is.
    pub before: [f32; HEARD + MEMORY],
    pub after: [f32; HEARD + MEMORY],
    pub renewal: [f32; MEMORY],
    pub news: [f32; MEMORY],
    pub voicing: f32,
}

impl Model {
    pub fn fitted() -> Self {
        Self { weights: Box::new(std::array::from_fn(|n| FITTED[n])), is_learning: false }
    }

    /// The probability that each candidate is the right one.
    pub fn choose(&self, candidates: &[[f32; CHOICE_INPUTS]]) -> [f32; MAX_CANDIDATES] {
        choose(self, candidates)
    }

    /// The probability that the chosen pitch is sung.
    pub fn voicing(&self, inputs: &[f32; VOICING_INPUTS], memory: &mut [f32; MEMORY]) -> f32 {
        self.voicing_pass(inputs, memory).voicing
    }

    pub fn voicing_pass(
        &self,
        inputs: &[f32; VOICING_INPUTS],
        memory: &mut [f32; MEMORY],
    ) -> VoicingPass {
        voicing_pass(self, inputs, memory)
    }

    /// The hidden layers, for training.
    #[cfg(feature = "internals")]
    pub fn choice_units(&self, inputs: &[f32; CHOICE_INPUTS]) -> [f32; CHOICE_UNITS] {
        vectorised!(|simd| self.choice_units_with(simd, inputs))
    }

    #[cfg(feature = "internals")]
    pub fn correction_units(&self, inputs: &[f32; CORRECTION_INPUTS]) -> [f32; CORRECTION_UNITS] {
        vectorised!(|simd| self.correction_units_with(simd, inputs))
    }

    /// What to add to a pitch, in the unit of the hints.
    pub fn correction(&self, inputs: &[f32; CORRECTION_INPUTS]) -> f32 {
        correction(self, inputs)
    }

    #[inline(always)]
    fn correction_units_with<S: Simd>(
        &self,
        simd: S,
        inputs: &[f32; CORRECTION_INPUTS],
    ) -> [f32; CORRECTION_UNITS] {
        relu(dense(simd, &self.weights[CORRECTION_LAYER], inputs))
    }

    #[inline(always)]
    fn choice_units_with<S: Simd>(
        &self,
        simd: S,
        inputs: &[f32; CHOICE_INPUTS],
    ) -> [f32; CHOICE_UNITS] {
        relu(dense(simd, &self.weights[CHOICE_LAYER], inputs))
    }
}

fn choose(model: &Model, candidates: &[[f32; CHOICE_INPUTS]]) -> [f32; MAX_CANDIDATES] {
    vectorised!(|simd| {
        let mut shares = [f32::MIN; MAX_CANDIDATES];
        for (score, inputs) in shares.iter_mut().zip(candidates) {
            *score =
                dot_with(simd, &model.choice_units_with(simd, inputs), &model.weights[SCORE_LAYER]);
        }
        let highest = shares.into_iter().fold(f32::MIN, greater);
        for share in &mut shares {
            // The floor keeps denormal numbers out.
            *share = fast_exp2(std::f32::consts::LOG2_E * greater(*share - highest, -20.0));
        }
        let total: f32 = shares.iter().sum();
        shares.map(|odds| odds / total)
    })
}

fn voicing_pass(
    model: &Model,
    inputs: &[f32; VOICING_INPUTS],
    memory: &mut [f32; MEMORY],
) -> VoicingPass {
    vectorised!(|simd| {
        let mut before = [0.0; HEARD + MEMORY];
        before[..HEARD].copy_from_slice(&relu::<HEARD>(dense(
            simd,
            &model.weights[HEARD_LAYER],
            inputs,
        )));
        before[HEARD..].copy_from_slice(memory);
        let sums: [f32; 2 * MEMORY] = dense(simd, &model.weights[MEMORY_LAYER], &before);
        let (mut renewal, mut news) = ([0.0; MEMORY], [0.0; MEMORY]);
        for n in 0..MEMORY {
            renewal[n] = LEAST_RENEWAL + (1.0 - LEAST_RENEWAL) * sigmoid(sums[n]);
            news[n] = tanh(sums[MEMORY + n]);
            memory[n] += renewal[n] * (news[n] - memory[n]);
        }
        let mut after = before;
        after[HEARD..].copy_from_slice(memory);
        let output = &model.weights[VOICING_LAYER];
        let voicing = sigmoid(output[0] + dot_with(simd, &after, &output[1..]));
        VoicingPass { before, after, renewal, news, voicing }
    })
}

fn correction(model: &Model, inputs: &[f32; CORRECTION_INPUTS]) -> f32 {
    vectorised!(|simd| {
        let trust: [f32; HINTS] =
            dense(simd, &model.weights[HINT_LAYER], &model.correction_units_with(simd, inputs));
        dot_with(simd, &trust, &inputs[..HINTS])
    })
}
