//! The centre model's back-propagation and the slopes of its loss, against finite differences.

use std::f32::consts::TAU;
use std::ops::Range;

use descant::internals::Random;
use descant::internals::notes::centre_model::{
    ARRIVING, CENTRE, LOG_ERROR, MEDIAN, OUTPUTS, UNITS, VIBRATO, forward, layer_starts,
};
use descant::internals::notes::contour::Features;

use super::backward::{Step, through_time};
use super::loss;
use crate::finite_differences::{assert_gradient, slope};

/// One note with vibrato, and some frames outside it on both sides.
const FRAMES: usize = 90;
const NOTE: Range<usize> = 8..82;
/// Frames in one cycle of vibrato.
const CYCLE: f32 = 18.0;

fn random_weights(looks_ahead: bool, random: &mut Random) -> Vec<f32> {
    (0..layer_starts(looks_ahead)[4]).map(|_| 0.2 * random.bipolar()).collect()
}

fn random_features(random: &mut Random) -> Features {
    Features {
        offsets: std::array::from_fn(|_| 0.3 * random.bipolar()),
        inputs: std::array::from_fn(|_| std::array::from_fn(|_| random.bipolar())),
    }
}

fn run(weights: &[f32], looks_ahead: bool, features: &[Features]) -> Vec<Step> {
    let mut state = [0.0; UNITS];
    let step = |(time, &features): (usize, &Features)| {
        let activations = forward(weights, looks_ahead, &features, &state);
        state = activations.state;
        let pitch = 0.4 * (TAU * time as f32 / CYCLE).sin();
        Step { time, pitch, added_vibrato: 0.0, features, activations }
    };
    features.iter().enumerate().map(step).collect()
}

#[test]
fn back_propagation_through_time_gives_the_slope_of_every_layer() {
    for looks_ahead in [false, true] {
        let mut random = Random::new(1);
        let weights = random_weights(looks_ahead, &mut random);
        let features: Vec<Features> = (0..5).map(|_| random_features(&mut random)).collect();
        // The loss is a weighted sum of the outputs, so its slopes are those weights.
        let slopes: Vec<[f32; OUTPUTS]> =
            features.iter().map(|_| std::array::from_fn(|_| random.bipolar())).collect();
        let loss = |weights: &[f32]| -> f32 {
            let steps = run(weights, looks_ahead, &features);
            let outputs = steps.iter().flat_map(|step| step.activations.outputs);
            outputs.zip(slopes.as_flattened()).map(|(output, slope)| output * slope).sum()
        };
        let mut gradient = vec![0.0; weights.len()];
        let steps = run(&weights, looks_ahead, &features);
        through_time(&steps, &slopes, &weights, looks_ahead, &mut gradient);

        let starts = layer_starts(looks_ahead);
        for (n, biases) in [UNITS, 3 * UNITS, 3 * UNITS, OUTPUTS].into_iter().enumerate() {
            assert_gradient(&weights, &gradient, starts[n]..starts[n + 1], loss);
            assert_gradient(&weights, &gradient, starts[n]..starts[n] + biases, loss);
        }
    }
}

/// The loss's own slope, and the measured one, when `output` moves by `shape(frame)` in every frame.
fn slopes_along(output: usize, shape: impl Fn(usize) -> f32) -> (f32, f32) {
    let mut random = Random::new(2);
    let weights = random_weights(false, &mut random);
    let mut features = random_features(&mut random);
    // Then the first of a pitch's outputs moves that pitch by half as much.
    features.offsets[0] = 0.5;
    let measure = |nudge: f32| {
        let mut steps = run(&weights, false, &[features; FRAMES]);
        for (n, step) in steps.iter_mut().enumerate() {
            let outputs = &mut step.activations.outputs;
            // The centre is sharp, and follows half of the vibrato, so that every term has a slope.
            outputs[CENTRE..LOG_ERROR].fill(0.0);
            outputs[CENTRE] = 0.3 - step.pitch;
            // An error this large is clear of the limits that training puts on its slopes.
            outputs[LOG_ERROR] = -0.5;
            outputs[output] += nudge * shape(n);
        }
        loss::measure(&steps, &[NOTE])
    };
    let (_, slopes) = measure(0.0);
    let claimed = slopes.iter().enumerate().map(|(n, slopes)| slopes[output] * shape(n)).sum();
    (claimed, slope(|nudge| measure(nudge).0))
}

#[track_caller]
fn assert_slope(output: usize, tolerance: f32, shape: impl Fn(usize) -> f32) {
    let (claimed, measured) = slopes_along(output, shape);
    assert!(
        (claimed / measured - 1.0).abs() < tolerance,
        "output {output} has a slope of {claimed}, and not {measured}"
    );
}

#[test]
fn the_loss_gives_its_slope_against_each_output_in_a_note_and_between_notes() {
    for output in [MEDIAN, CENTRE, LOG_ERROR, ARRIVING, VIBRATO] {
        assert_slope(output, 0.04, |n| f32::from(NOTE.contains(&n)));
        // These frames weigh little, so they move further to stand above rounding.
        assert_slope(output, 0.04, |n| if NOTE.contains(&n) { 0.0 } else { 10.0 });
    }
}

/// These slopes are not exact, by design: the median's is shared among the frames near it,
/// and the filter of quick movement stands in for its own transpose. They are 26 % and 9 % off.
#[test]
fn the_loss_gives_nearly_its_slope_against_a_centre_that_swings_or_drifts() {
    assert_slope(CENTRE, 0.35, |n| (TAU * n as f32 / CYCLE).sin());
    assert_slope(CENTRE, 0.15, |n| n as f32 / FRAMES as f32);
}
