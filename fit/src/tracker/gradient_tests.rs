//! The gradients of the tracker's three networks, against finite differences of their losses.

use std::ops::Range;

use descant::internals::Random;
use descant::internals::tracking::model::*;

use super::dice::Dice;
use super::examples::{Choice, Refinement, Voicing};
use super::gradients;
use crate::finite_differences::assert_gradient;

fn inputs<const N: usize>(dice: &mut Dice) -> [f32; N] {
    std::array::from_fn(|_| dice.between(-1.0, 1.0))
}

/// Checks each layer at random weights, and apart from it the biases that it starts with.
/// `learn` adds to a gradient and returns the loss.
fn check(layers: &[(Range<usize>, usize)], learn: impl Fn(&Model, &mut [f32; WEIGHTS]) -> f32) {
    let weights = inputs::<WEIGHTS>(&mut Dice(Random::new(1))).map(|weight| 0.3 * weight);
    let model = |weights: &[f32]| Model { weights: Box::new(weights.try_into().unwrap()) };
    let loss = |weights: &[f32]| learn(&model(weights), &mut [0.0; WEIGHTS]);
    let mut gradient = [0.0; WEIGHTS];
    learn(&model(&weights), &mut gradient);
    for (layer, biases) in layers {
        assert_gradient(&weights, &gradient, layer.clone(), loss);
        if *biases > 0 {
            assert_gradient(&weights, &gradient, layer.start..layer.start + biases, loss);
        }
    }
}

#[test]
fn the_choice_gradient_is_the_slope_of_its_loss() {
    let mut dice = Dice(Random::new(2));
    let choice = Choice {
        candidates: (0..4).map(|_| inputs(&mut dice)).collect(),
        right: vec![false, true, false, true],
        weight: 1.5,
    };
    check(&[(CHOICE_LAYER, CHOICE_UNITS), (SCORE_LAYER, 0)], |model, gradient| {
        gradients::of_choice(model, &choice, gradient)
    });
}

#[test]
fn the_voicing_gradient_is_the_slope_of_its_loss_through_time_and_across_scenes() {
    let mut dice = Dice(Random::new(3));
    let search = |n: usize| Voicing {
        inputs: inputs(&mut dice),
        is_first: n == 5,
        is_sung: n % 4 < 2,
        weight: dice.between(0.5, 2.0),
    };
    let searches: Vec<Voicing> = (0..9).map(search).collect();
    let state: [f32; STATE] = inputs(&mut dice);
    let layers = [(HIDDEN_LAYER, HIDDEN), (STATE_LAYER, 2 * STATE), (VOICING_LAYER, 1)];
    check(&layers, |model, gradient| {
        let mut state = state;
        gradients::of_voicing(model, &searches, &mut state, gradient)
    });
}

#[test]
fn the_refinement_gradient_is_the_slope_of_its_loss() {
    let example = Refinement { inputs: inputs(&mut Dice(Random::new(4))), share: 0.7, wanted: 1.2 };
    check(&[(REFINEMENT_LAYER, REFINEMENT_UNITS), (HINT_LAYER, HINTS)], |model, gradient| {
        gradients::of_refinement(model, &example, gradient)
    });
}
