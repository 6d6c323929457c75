//! Back-propagation through the centre model.

use descant::internals::notes::centre_model::{
    Activations, OUTPUTS, UNITS, input_count, layer_starts,
};
use descant::internals::notes::contour::Features;
use multiversion::multiversion;

/// One voiced frame, and what the model made of it.
pub struct Step {
    pub time: usize,
    pub pitch: f32,
    pub added_vibrato: f32,
    pub features: Features,
    pub activations: Activations,
}

/// Adds to `gradient`, given the loss's slope against each step's outputs.
#[multiversion(targets("x86_64+avx2"))]
pub fn through_time(
    steps: &[Step],
    slopes: &[[f32; OUTPUTS]],
    weights: &[f32],
    looks_ahead: bool,
    gradient: &mut [f32],
) {
    let starts = layer_starts(looks_ahead);
    let to_outputs = transposed::<{ 2 * UNITS }, OUTPUTS>(&weights[starts[3]..]);
    let [to_new, to_old] =
        [1, 2].map(|layer| transposed::<UNITS, { 3 * UNITS }>(&weights[starts[layer]..]));
    let mut later = [0.0; UNITS];
    for (n, step) in steps.iter().enumerate().rev() {
        let Activations { hidden, reset, update, recalled, candidate, state, .. } =
            &step.activations;
        let before = if n > 0 { steps[n - 1].activations.state } else { [0.0; UNITS] };
        accumulate(&mut gradient[starts[3]..], [*state, *hidden].as_flattened(), &slopes[n]);
        let from_outputs = back(&to_outputs, &slopes[n]);

        let mut new = [0.0; 3 * UNITS];
        let mut old = [0.0; 3 * UNITS];
        for u in 0..UNITS {
            let d_state = later[u] + from_outputs[u];
            let d_candidate = d_state * (1.0 - update[u]) * (1.0 - candidate[u] * candidate[u]);
            new[u] = d_candidate * recalled[u] * reset[u] * (1.0 - reset[u]);
            new[UNITS + u] = d_state * (before[u] - candidate[u]) * update[u] * (1.0 - update[u]);
            new[2 * UNITS + u] = d_candidate;
            old[u] = new[u];
            old[UNITS + u] = new[UNITS + u];
            old[2 * UNITS + u] = d_candidate * reset[u];
            later[u] = d_state * update[u];
        }
        accumulate(&mut gradient[starts[1]..], hidden, &new);
        accumulate(&mut gradient[starts[2]..], &before, &old);
        let mut d_hidden = back(&to_new, &new);
        let d_before = back(&to_old, &old);
        for u in 0..UNITS {
            // The offset keeps a slope that dies away from becoming denormal.
            later[u] += d_before[u] + 1e-15;
            d_hidden[u] = if hidden[u] > 0.0 { d_hidden[u] + from_outputs[UNITS + u] } else { 0.0 };
        }
        accumulate(
            gradient,
            &step.features.inputs.as_flattened()[..input_count(looks_ahead)],
            &d_hidden,
        );
    }
}

/// A layer's matrix, without its bias, with a row for each output.
fn transposed<const INPUTS: usize, const OUTPUTS: usize>(
    layer: &[f32],
) -> [[f32; INPUTS]; OUTPUTS] {
    std::array::from_fn(|output| std::array::from_fn(|input| layer[(input + 1) * OUTPUTS + output]))
}

#[inline(always)]
fn back<const INPUTS: usize, const OUTPUTS: usize>(
    rows: &[[f32; INPUTS]; OUTPUTS],
    slopes: &[f32; OUTPUTS],
) -> [f32; INPUTS] {
    let mut sums = [0.0; INPUTS];
    for (row, slope) in rows.iter().zip(slopes) {
        for (sum, weight) in sums.iter_mut().zip(row) {
            *sum += slope * weight;
        }
    }
    sums
}

#[inline(always)]
fn accumulate<const OUTPUTS: usize>(layer: &mut [f32], inputs: &[f32], slopes: &[f32; OUTPUTS]) {
    let slopes = *slopes;
    let mut add = |row: usize, input: f32| {
        for (sum, slope) in layer.as_chunks_mut::<OUTPUTS>().0[row].iter_mut().zip(slopes) {
            *sum += input * slope;
        }
    };
    add(0, 1.0);
    for (row, &input) in inputs.iter().enumerate() {
        if input != 0.0 {
            add(row + 1, input);
        }
    }
}
