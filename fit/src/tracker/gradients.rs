//! Back-propagation through the tracker's networks.

use descant::internals::tracking::dot;
use descant::internals::tracking::model::*;
use multiversion::multiversion;

use super::examples::{Choice, Refinement, Voicing};

/// Errors of pitch well beyond this, in the network's unit, all cost about the same: their labels may be wrong.
const TOLERANCE: f32 = 0.8;

/// Adds the gradient of a dense layer, given the slopes of the loss at its outputs.
#[inline(always)]
fn add_dense<const OUTPUTS: usize>(gradient: &mut [f32], inputs: &[f32], slopes: &[f32; OUTPUTS]) {
    let (bias, rows) = gradient.as_chunks_mut::<OUTPUTS>().0.split_at_mut(1);
    add_scaled(&mut bias[0], slopes, 1.0);
    for (row, &input) in rows.iter_mut().zip(inputs) {
        add_scaled(row, slopes, input);
    }
}

#[inline(always)]
fn add_scaled<const N: usize>(sums: &mut [f32], values: &[f32; N], gain: f32) {
    for (sum, value) in sums[..N].iter_mut().zip(values) {
        *sum += gain * value;
    }
}

/// Adds to `gradient`, and returns the cross-entropy.
#[multiversion(targets("x86_64+avx2"))]
pub fn of_choice(model: &Model, choice: &Choice, gradient: &mut [f32; WEIGHTS]) -> f32 {
    let shares = model.choose(&choice.candidates);
    let right_share: f32 =
        shares.iter().zip(&choice.right).map(|(share, &right)| share * f32::from(right)).sum();
    for ((inputs, share), &right) in choice.candidates.iter().zip(shares).zip(&choice.right) {
        let slope = choice.weight * share * (1.0 - f32::from(right) / right_share);
        // Most candidates are plainly wrong, and teach nothing.
        if slope.abs() > 1e-4 {
            let units = model.choice_units(inputs);
            let mut slopes = [0.0; CHOICE_UNITS];
            add_scaled(&mut gradient[SCORE_LAYER], &units, slope);
            for (n, weight) in model.weights[SCORE_LAYER].iter().enumerate() {
                slopes[n] = if units[n] > 0.0 { slope * weight } else { 0.0 };
            }
            add_dense(&mut gradient[CHOICE_LAYER], inputs, &slopes);
        }
    }
    -choice.weight * right_share.ln()
}

/// The same through time, for searches in a row. `state` moves on past them.
#[multiversion(targets("x86_64+avx2"))]
pub fn of_voicing(
    model: &Model,
    searches: &[Voicing],
    state: &mut [f32; STATE],
    gradient: &mut [f32; WEIGHTS],
) -> f32 {
    let mut passes = Vec::with_capacity(searches.len());
    for search in searches {
        if search.is_first {
            *state = [0.0; STATE];
        }
        passes.push(model.voicing_pass(&search.inputs, state));
    }
    let rows = &model.weights[STATE_LAYER].as_chunks::<{ 2 * STATE }>().0[1..];
    let mut loss = 0.0;
    let mut later = [0.0; STATE];
    for (search, pass) in searches.iter().zip(&passes).rev() {
        let error = pass.voicing - f32::from(search.is_sung);
        loss -= search.weight * (1.0 - error.abs()).max(1e-6).ln();
        // The offset keeps denormal numbers out.
        let slope = search.weight * error + 1e-12;
        gradient[VOICING_LAYER.start] += slope;
        add_scaled(&mut gradient[VOICING_LAYER][1..], &pass.after, slope);

        // Slopes at the hidden layer, and at the state: first the new one, then the old.
        let mut slopes = [0.0; HIDDEN + STATE];
        for (sum, weight) in slopes.iter_mut().zip(&model.weights[VOICING_LAYER][1..]) {
            *sum = slope * weight;
        }
        let mut at_sums = [0.0; 2 * STATE];
        for n in 0..STATE {
            let slope = slopes[HIDDEN + n] + later[n];
            let update = pass.update[n];
            let candidate = pass.candidate[n];
            let steepness = (update - MIN_UPDATE) * (1.0 - update) / (1.0 - MIN_UPDATE);
            at_sums[n] = slope * (candidate - pass.before[HIDDEN + n]) * steepness;
            at_sums[STATE + n] = slope * update * (1.0 - candidate * candidate);
            slopes[HIDDEN + n] = slope * (1.0 - update);
        }
        add_dense(&mut gradient[STATE_LAYER], &pass.before, &at_sums);
        for (sum, row) in slopes.iter_mut().zip(rows) {
            *sum += dot(row, &at_sums);
        }
        let mut at_hidden = [0.0; HIDDEN];
        for n in 0..HIDDEN {
            at_hidden[n] = if pass.before[n] > 0.0 { slopes[n] } else { 0.0 };
        }
        add_dense(&mut gradient[HIDDEN_LAYER], &search.inputs, &at_hidden);
        later = [0.0; STATE];
        if !search.is_first {
            later.copy_from_slice(&slopes[HIDDEN..]);
        }
    }
    loss
}

/// Adds to `gradient`, and returns the Cauchy loss.
#[multiversion(targets("x86_64+avx2"))]
pub fn of_refinement(model: &Model, example: &Refinement, gradient: &mut [f32; WEIGHTS]) -> f32 {
    let error = (example.share * model.refinement(&example.inputs) - example.wanted) / TOLERANCE;
    let slope = 2.0 * example.share * error / (1.0 + error * error) / TOLERANCE;
    let at_trust: [f32; HINTS] = std::array::from_fn(|n| slope * example.inputs[n]);
    let units = model.refinement_units(&example.inputs);
    let mut at_units = [0.0; REFINEMENT_UNITS];
    add_dense(&mut gradient[HINT_LAYER], &units, &at_trust);
    for (n, row) in model.weights[HINT_LAYER].as_chunks::<HINTS>().0[1..].iter().enumerate() {
        at_units[n] = f32::from(units[n] > 0.0) * dot(row, &at_trust);
    }
    add_dense(&mut gradient[REFINEMENT_LAYER], &example.inputs, &at_units);
    (error * error).ln_1p()
}
