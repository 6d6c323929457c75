//! The tracker's three networks, whose weights `cargo xtask fit FOLDER tracker` makes.
//!
//! The choice network scores each candidate, and a softmax turns the scores into shares:
//!
//! ```text
//! score = dense(relu(dense(inputs)))
//! ```
//!
//! The voicing network reads the best candidate of each search. It is a gated recurrent unit with no reset gate,
//! whose state tells a note from its echo:
//!
//! ```text
//! hidden    = relu(dense(inputs))
//! update    = sigmoid(dense(hidden, state))
//! candidate = tanh(dense(hidden, state))
//! state    += update × (candidate - state)
//! voicing   = sigmoid(dense(hidden, state))
//! ```
//!
//! The refinement network weighs hints, which are its first inputs. So with no hint, it changes nothing:
//!
//! ```text
//! refinement = hints · dense(relu(dense(inputs)))
//! ```

use std::ops::Range;

use crate::dsp::math::{dot_with, fast_exp2, greater};
use crate::dsp::network::{dense, dense_size, read_weights, relu, sigmoid, tanh};
use crate::dsp::simd::*;

/// The most pitches that one search judges.
pub const MAX_CANDIDATES: usize = 8;
pub const CHOICE_INPUTS: usize = 32;
pub const CHOICE_UNITS: usize = 32;
pub const VOICING_INPUTS: usize = 46;
/// The units of the voicing network's first layer.
pub const HIDDEN: usize = 32;
/// The units of its recurrent layer.
pub const STATE: usize = 24;
pub const REFINEMENT_INPUTS: usize = 20;
pub const REFINEMENT_UNITS: usize = 32;
/// How many of the refinement network's inputs are differences of pitch.
pub const HINTS: usize = 8;
/// At least this share of the state is replaced at each search, so that nothing stays in it for long.
pub const MIN_UPDATE: f32 = 0.01;

// Where each layer lies among the weights.
pub const CHOICE_LAYER: Range<usize> = 0..dense_size(CHOICE_INPUTS, CHOICE_UNITS);
pub const SCORE_LAYER: Range<usize> = after(CHOICE_LAYER, CHOICE_UNITS);
pub const HIDDEN_LAYER: Range<usize> = after(SCORE_LAYER, dense_size(VOICING_INPUTS, HIDDEN));
pub const STATE_LAYER: Range<usize> = after(HIDDEN_LAYER, dense_size(HIDDEN + STATE, 2 * STATE));
pub const VOICING_LAYER: Range<usize> = after(STATE_LAYER, dense_size(HIDDEN + STATE, 1));
pub const REFINEMENT_LAYER: Range<usize> =
    after(VOICING_LAYER, dense_size(REFINEMENT_INPUTS, REFINEMENT_UNITS));
pub const HINT_LAYER: Range<usize> = after(REFINEMENT_LAYER, dense_size(REFINEMENT_UNITS, HINTS));
pub const WEIGHTS: usize = HINT_LAYER.end;
/// One number for each input of the voicing and the refinement networks.
pub const FINGERPRINT: usize = VOICING_INPUTS + REFINEMENT_INPUTS;

/// The weights, then the fingerprint of the features that they were fitted to.
pub static FITTED: [f32; WEIGHTS + FINGERPRINT] =
    read_weights(include_bytes!("../../../assets/weights/tracker.bin"));

const fn after(layer: Range<usize>, size: usize) -> Range<usize> {
    layer.end..layer.end + size
}

#[derive(Clone)]
pub struct Model {
    pub weights: Box<[f32; WEIGHTS]>,
}

/// One search's pass through the voicing network.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "internals"), allow(dead_code, reason = "only training reads it all"))]
pub struct VoicingPass {
    /// The hidden layer, then the state as it was.
    pub before: [f32; HIDDEN + STATE],
    /// The hidden layer, then the new state.
    pub after: [f32; HIDDEN + STATE],
    /// The update gate.
    pub update: [f32; STATE],
    /// The candidate state.
    pub candidate: [f32; STATE],
    pub voicing: f32,
}

impl Model {
    pub fn fitted() -> Self {
        Self { weights: Box::new(std::array::from_fn(|n| FITTED[n])) }
    }

    /// The probability that each candidate is the right one.
    pub fn choose(&self, candidates: &[[f32; CHOICE_INPUTS]]) -> [f32; MAX_CANDIDATES] {
        choose(self, candidates)
    }

    /// The probability that the chosen pitch is sung.
    pub fn voicing(&self, inputs: &[f32; VOICING_INPUTS], state: &mut [f32; STATE]) -> f32 {
        self.voicing_pass(inputs, state).voicing
    }

    pub fn voicing_pass(
        &self,
        inputs: &[f32; VOICING_INPUTS],
        state: &mut [f32; STATE],
    ) -> VoicingPass {
        voicing_pass(self, inputs, state)
    }

    /// The choice network's hidden layer, for training.
    #[cfg(feature = "internals")]
    pub fn choice_units(&self, inputs: &[f32; CHOICE_INPUTS]) -> [f32; CHOICE_UNITS] {
        vectorised!(|simd| self.choice_units_with(simd, inputs))
    }

    /// The refinement network's hidden layer, for training.
    #[cfg(feature = "internals")]
    pub fn refinement_units(&self, inputs: &[f32; REFINEMENT_INPUTS]) -> [f32; REFINEMENT_UNITS] {
        vectorised!(|simd| self.refinement_units_with(simd, inputs))
    }

    /// What to add to a pitch, in the unit of the hints.
    pub fn refinement(&self, inputs: &[f32; REFINEMENT_INPUTS]) -> f32 {
        refinement(self, inputs)
    }

    #[inline(always)]
    fn refinement_units_with<S: Simd>(
        &self,
        simd: S,
        inputs: &[f32; REFINEMENT_INPUTS],
    ) -> [f32; REFINEMENT_UNITS] {
        relu(dense(simd, &self.weights[REFINEMENT_LAYER], inputs))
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
    state: &mut [f32; STATE],
) -> VoicingPass {
    vectorised!(|simd| {
        let mut before = [0.0; HIDDEN + STATE];
        before[..HIDDEN].copy_from_slice(&relu::<HIDDEN>(dense(
            simd,
            &model.weights[HIDDEN_LAYER],
            inputs,
        )));
        before[HIDDEN..].copy_from_slice(state);
        let sums: [f32; 2 * STATE] = dense(simd, &model.weights[STATE_LAYER], &before);
        let mut update = [0.0; STATE];
        let mut candidate = [0.0; STATE];
        for n in 0..STATE {
            update[n] = MIN_UPDATE + (1.0 - MIN_UPDATE) * sigmoid(sums[n]);
            candidate[n] = tanh(sums[STATE + n]);
            state[n] += update[n] * (candidate[n] - state[n]);
        }
        let mut after = before;
        after[HIDDEN..].copy_from_slice(state);
        let output = &model.weights[VOICING_LAYER];
        let voicing = sigmoid(output[0] + dot_with(simd, &after, &output[1..]));
        VoicingPass { before, after, update, candidate, voicing }
    })
}

fn refinement(model: &Model, inputs: &[f32; REFINEMENT_INPUTS]) -> f32 {
    vectorised!(|simd| {
        let trust: [f32; HINTS] =
            dense(simd, &model.weights[HINT_LAYER], &model.refinement_units_with(simd, inputs));
        dot_with(simd, &trust, &inputs[..HINTS])
    })
}
