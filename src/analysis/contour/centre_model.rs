//! A small recurrent network that tells a note's centre from the movement about it. `cargo xtask fit` trains it.
//!
//! ```text
//! hidden    = max(dense(inputs), 0)
//! r, z, n   = dense(hidden) and dense(state), combined as in a gated recurrent unit
//! state     = z · state + (1 − z) · n
//! outputs   = dense(state, hidden)
//! estimate  = pitch + Σ outputs[span] · offsets[span]
//! ```
//!
//! It gives weights for the contour's spans, and not pitches. So a steady note is its own centre, exactly.

use super::features::{Features, INPUTS_PER_SPAN, SPANS};
use crate::dsp::network::{dense, dense_size, read_weights, relu, sigmoid, tanh};
use crate::dsp::simd::*;

/// The size of the hidden layer, and of the state.
pub const UNITS: usize = 40;
/// Where the median's weights start among the outputs. Each span has one.
pub const MEDIAN: usize = 0;
/// Where the centre's weights start among the outputs. Each span has one.
pub const CENTRE: usize = 2 * SPANS;
/// The output that is the logarithm of the median's expected error.
pub const LOG_ERROR: usize = 4 * SPANS;
/// The output that is the log odds of arriving.
pub const ARRIVING: usize = LOG_ERROR + 1;
/// The output that is the log odds of vibrato.
pub const VIBRATO: usize = LOG_ERROR + 2;
/// Rounded up to whole vectors.
pub const OUTPUTS: usize = 40;

pub const fn input_count(looks_ahead: bool) -> usize {
    INPUTS_PER_SPAN * if looks_ahead { 2 * SPANS } else { SPANS }
}

/// Where each layer's weights start, and where the last one's end.
pub const fn layer_starts(looks_ahead: bool) -> [usize; 5] {
    let first = dense_size(input_count(looks_ahead), UNITS);
    let gates = dense_size(UNITS, 3 * UNITS);
    [0, first, first + gates, first + 2 * gates, first + 2 * gates + dense_size(2 * UNITS, OUTPUTS)]
}

const CAUSAL_FILE: &[u8] = include_bytes!("../../../assets/weights/centre.bin");
const LOOK_AHEAD_FILE: &[u8] = include_bytes!("../../../assets/weights/centre-ahead.bin");
static CAUSAL: [f32; layer_starts(false)[4]] = read_weights(CAUSAL_FILE);
static LOOK_AHEAD: [f32; layer_starts(true)[4]] = read_weights(LOOK_AHEAD_FILE);

/// Pitches are in semitones.
#[derive(Clone, Copy, Debug, Default)]
pub struct Estimate {
    /// What the note's median will be once it is over. It chooses the note.
    pub median: f32,
    /// The median's expected error. It is large in a slide.
    pub error: f32,
    /// The line that correction moves onto the note. It follows drift, and leaves vibrato and inflection about it.
    pub centre: f32,
    /// The probability that the voice is between notes, or only just on one.
    pub arriving: f32,
    /// The probability that the movement is vibrato.
    pub vibrato: f32,
}

impl Estimate {
    pub fn new(pitch: f32, features: &Features, outputs: &[f32; OUTPUTS]) -> Self {
        let weighted = |first: usize| {
            let spans = features.offsets.iter().zip(&outputs[first..]);
            pitch + spans.map(|(offset, weight)| offset * weight).sum::<f32>()
        };
        Self {
            median: weighted(MEDIAN),
            error: outputs[LOG_ERROR].exp(),
            centre: weighted(CENTRE),
            arriving: sigmoid(outputs[ARRIVING]),
            vibrato: sigmoid(outputs[VIBRATO]),
        }
    }
}

/// Everything that one step works out. Training needs it all.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "internals"), allow(dead_code, reason = "only training reads the gates"))]
pub struct Activations {
    pub hidden: [f32; UNITS],
    pub reset: [f32; UNITS],
    pub update: [f32; UNITS],
    /// The state's part of the candidate, before the reset gate.
    pub recalled: [f32; UNITS],
    pub candidate: [f32; UNITS],
    pub state: [f32; UNITS],
    pub outputs: [f32; OUTPUTS],
}

/// One step of the network, from the state `before`.
pub fn forward(
    weights: &[f32],
    looks_ahead: bool,
    features: &Features,
    before: &[f32; UNITS],
) -> Activations {
    vectorised!(|simd| {
        let starts = layer_starts(looks_ahead);
        let inputs = &features.inputs.as_flattened()[..input_count(looks_ahead)];
        let hidden = relu(dense::<_, UNITS>(simd, weights, inputs));
        let from_hidden = dense::<_, { 3 * UNITS }>(simd, &weights[starts[1]..], &hidden);
        let from_state = dense::<_, { 3 * UNITS }>(simd, &weights[starts[2]..], before);
        let [mut reset, mut update, mut recalled, mut candidate, mut state] = [[0.0; UNITS]; 5];
        for n in 0..UNITS {
            reset[n] = sigmoid(from_hidden[n] + from_state[n]);
            update[n] = sigmoid(from_hidden[UNITS + n] + from_state[UNITS + n]);
            recalled[n] = from_state[2 * UNITS + n];
            candidate[n] = tanh(from_hidden[2 * UNITS + n] + reset[n] * recalled[n]);
            // The offset keeps a state that decays from becoming denormal.
            state[n] = candidate[n] + update[n] * (before[n] - candidate[n]) + 1e-12;
        }
        let outputs =
            dense::<_, OUTPUTS>(simd, &weights[starts[3]..], [state, hidden].as_flattened());
        Activations { hidden, reset, update, recalled, candidate, state, outputs }
    })
}

/// Its state outlasts pauses, so it remembers how this singer sings.
#[derive(Clone)]
pub struct CentreModel {
    state: [f32; UNITS],
    looks_ahead: bool,
}

impl Default for CentreModel {
    fn default() -> Self {
        Self { state: [0.0; UNITS], looks_ahead: false }
    }
}

impl CentreModel {
    pub fn estimate(&mut self, pitch: f32, features: &Features, looks_ahead: bool) -> Estimate {
        if looks_ahead != self.looks_ahead {
            *self = Self { looks_ahead, ..Self::default() };
        }
        let step = forward(
            if looks_ahead { &LOOK_AHEAD } else { &CAUSAL },
            looks_ahead,
            features,
            &self.state,
        );
        self.state = step.state;
        Estimate::new(pitch, features, &step.outputs)
    }
}

/// What `weights` make of a fixed contour. A file of weights ends with this, so that a change to the features
/// or the layers cannot go unnoticed.
#[cfg(any(test, feature = "internals"))]
pub fn fingerprint(weights: &[f32], looks_ahead: bool) -> [f32; OUTPUTS] {
    use crate::analysis::contour::frame::ContourFrame;
    let frame = |n: usize| ContourFrame {
        pitch: 60.0 + 3.0 * (0.3 * n as f32).sin(),
        level_db: 9.0 * (0.2 * n as f32).cos(),
    };
    let window = std::array::from_fn(|n| (n % 13 != 3).then(|| frame(n)));
    forward(weights, looks_ahead, &Features::new(frame(0), &window, looks_ahead), &[0.25; UNITS])
        .outputs
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_weights_were_fitted_for_these_features_and_layers() {
        for (file, weights, looks_ahead) in
            [(CAUSAL_FILE, &CAUSAL[..], false), (LOOK_AHEAD_FILE, &LOOK_AHEAD, true)]
        {
            assert_eq!(file.len(), 4 * (weights.len() + OUTPUTS), "run `cargo xtask fit`");
            let stored: [f32; OUTPUTS] = read_weights(&file[4 * weights.len()..]);
            for (now, stored) in fingerprint(weights, looks_ahead).into_iter().zip(stored) {
                assert!((now - stored).abs() < 1e-4, "run `cargo xtask fit`");
            }
        }
    }
}
