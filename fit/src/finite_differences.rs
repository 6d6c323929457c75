//! Checks hand-written gradients against the change in the loss when one weight is nudged.

use std::ops::Range;

/// Large enough to stand above the rounding of `f32`, and small enough to seldom cross a rectifier's corner.
const NUDGE: f32 = 0.002;
/// About so many weights of a layer are checked, evenly spread.
const SAMPLES: usize = 60;
/// The error allowed in one slope, against the RMS of the layer's slopes.
const TOLERANCE: f32 = 0.03;
/// A nudge that does cross a corner gives no true slope, so one weight in this many may differ.
const ONE_CORNER_IN: usize = 20;

/// The slope of `loss` at zero, by a central difference.
pub fn slope(mut loss: impl FnMut(f32) -> f32) -> f32 {
    (loss(NUDGE) - loss(-NUDGE)) / (2.0 * NUDGE)
}

/// `gradient` must be the slope of `loss` against each of the `weights` in `layer`.
#[track_caller]
pub fn assert_gradient(
    weights: &[f32],
    gradient: &[f32],
    layer: Range<usize>,
    loss: impl Fn(&[f32]) -> f32,
) {
    // A stride that shares no factor with the layers' widths visits every column.
    let stride = (layer.len() / SAMPLES..).find(|n| [2, 3, 5].iter().all(|p| n % p != 0)).unwrap();
    let mut nudged = weights.to_vec();
    let mut measured = Vec::new();
    for n in layer.clone().step_by(stride) {
        let slope = slope(|nudge| {
            nudged[n] = weights[n] + nudge;
            loss(&nudged)
        });
        nudged[n] = weights[n];
        measured.push((n, slope));
    }
    let power: f32 = measured.iter().map(|(_, slope)| slope * slope).sum();
    let rms = (power / measured.len() as f32).sqrt();
    assert!(rms > 1e-3, "the loss hardly depends on weights {layer:?}, so nothing is checked");
    let is_right = |&(n, slope): &(usize, f32)| (gradient[n] - slope).abs() <= TOLERANCE * rms;
    let wrong: Vec<String> = measured
        .iter()
        .filter(|measured| !is_right(measured))
        .map(|&(n, slope)| format!("weight {n} has {} and not {slope}", gradient[n]))
        .collect();
    assert!(wrong.len() <= measured.len() / ONE_CORNER_IN, "in {layer:?}: {wrong:#?}");
}
