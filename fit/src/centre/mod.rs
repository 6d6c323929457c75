//! Trains the two models of a note's centre: one that hears only the past, and one for Look-ahead.

mod backward;
pub mod examples;
#[cfg(test)]
mod gradient_tests;
mod loss;
pub mod report;
mod synthetic;
pub mod takes;

use std::path::Path;

use anyhow::{Result, anyhow};
use descant::internals::Random;
use descant::internals::notes::centre_model::{UNITS, fingerprint, forward, layer_starts};
use descant::internals::notes::contour::{FUTURE, Features, PAST, WINDOW};

pub use self::report::report;
use self::takes::Take;
use crate::adam::{Adam, scheduled_rate};
use crate::data::write_weights;

const STEPS: usize = 9000;
const EXAMPLES_PER_STEP: usize = 12;
const PEAK_RATE: f32 = 0.006;
const WEIGHT_DECAY: f32 = 0.03;
/// The share of examples that are made up. Real takes have few runs, trills and wide vibratos.
const SYNTHETIC_SHARE: f32 = 0.33;

pub fn fit(folder: &Path) -> Result<()> {
    let takes: Vec<Take> = takes::read(folder)?.into_iter().filter(|take| !take.held_out).collect();
    let (causal, ahead) = std::thread::scope(|scope| {
        let ahead = scope.spawn(|| train(&takes, true));
        (train(&takes, false), ahead.join())
    });
    write_weights("centre", &causal)?;
    write_weights("centre-ahead", &ahead.map_err(|_| anyhow!("training failed"))?)
}

/// The weights, and then their fingerprint.
fn train(takes: &[Take], looks_ahead: bool) -> Vec<f32> {
    let mut random = Random::new(1);
    let starts = layer_starts(looks_ahead);
    let mut weights: Vec<f32> =
        (0..starts[4]).map(|n| random.bipolar() * if n < starts[3] { 0.2 } else { 0.02 }).collect();
    let mut adam = Adam::new(weights.len(), WEIGHT_DECAY);
    let mut recent_loss = 0.0;
    for step in 1..=STEPS {
        let mut gradient = vec![0.0; weights.len()];
        for _ in 0..EXAMPLES_PER_STEP {
            let example = match random.unit() < SYNTHETIC_SHARE {
                true => synthetic::sing(&mut random),
                false => examples::vary(
                    &takes[(random.unit() * takes.len() as f32) as usize],
                    &mut random,
                ),
            };
            recent_loss += learn(&example, &weights, looks_ahead, &mut gradient);
        }
        gradient.iter_mut().for_each(|slope| *slope /= EXAMPLES_PER_STEP as f32);
        adam.step(&mut weights, &gradient, scheduled_rate(PEAK_RATE, step as f32 / STEPS as f32));
        if step % 1000 == 0 {
            let loss = std::mem::take(&mut recent_loss) / (1000 * EXAMPLES_PER_STEP) as f32;
            println!("centre, look-ahead {looks_ahead}: step {step} of {STEPS}, loss {loss:.3}");
        }
    }
    weights.extend(fingerprint(&weights, looks_ahead));
    weights
}

/// Adds one example's gradient, and returns its loss.
fn learn(example: &Take, weights: &[f32], looks_ahead: bool, gradient: &mut [f32]) -> f32 {
    let padded = [&[None; PAST][..], &example.frames, &[None; FUTURE]].concat();
    let mut state = [0.0; UNITS];
    let mut steps = Vec::with_capacity(example.frames.len());
    for (time, window) in padded.array_windows::<WINDOW>().enumerate() {
        let Some(now) = window[PAST] else { continue };
        let features = Features::new(now, window, looks_ahead);
        let activations = forward(weights, looks_ahead, &features, &state);
        state = activations.state;
        let added_vibrato = example.added_vibrato.get(time).copied().unwrap_or(0.0);
        steps.push(backward::Step { time, pitch: now.pitch, added_vibrato, features, activations });
    }
    let (loss, slopes) = loss::measure(&steps, &example.notes);
    backward::through_time(&steps, &slopes, weights, looks_ahead, gradient);
    loss
}
