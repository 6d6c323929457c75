//! Fits the pitch tracker's networks.
//!
//! Their inputs depend on their own earlier decisions. So the fit goes in rounds: the tracker runs through
//! new scenes with the weights so far, and then learns from the situations that it got itself into.

pub mod dice;
mod examples;
#[cfg(test)]
mod gradient_tests;
mod gradients;
mod labels;
pub mod scene;
pub mod signal;
mod singer;

use std::ops::Range;
use std::path::Path;

use anyhow::Result;
use descant::internals::Random;
use descant::internals::tracking::fingerprint;
use descant::internals::tracking::model::*;

use self::dice::Dice;
use self::examples::{Examples, Voicing};
use self::scene::Material;
use crate::adam::{Adam, scheduled_rate};
use crate::data::write_weights;

const SEED: u64 = 1;
/// New scenes, and passes over the examples. The early rounds only have to make the tracker's history sensible.
const ROUNDS: [(usize, usize); 5] = [(40, 2), (100, 2), (250, 2), (800, 2), (1400, 3)];
/// Examples from before so many rounds are of a tracker that was too different.
const ROUNDS_KEPT: usize = 3;
const REFINEMENT_PASSES: usize = 6;
const PEAK_RATE: f32 = 0.005;
const WEIGHT_DECAY: f32 = 0.02;
const EXAMPLES_PER_STEP: usize = 256;
/// The voicing network learns from so many scenes at once.
const SCENES_PER_STEP: usize = 24;
/// Its gradient goes back through so many searches.
const SEARCHES_PER_STEP: usize = 40;

pub fn fit(folder: &Path) -> Result<()> {
    let material = Material::read(folder)?;
    let mut dice = Dice(Random::new(SEED));
    let mut model = untrained(&mut dice);
    let mut rounds = Vec::new();
    for (scenes, passes) in ROUNDS {
        let mut examples = Examples::default();
        for _ in 0..scenes {
            let scene = material.scene(&mut dice);
            examples.add(&mut dice, &model, &scene);
        }
        let sung = examples.sung.percent();
        let pauses = examples.pauses.percent();
        rounds.push(examples);
        rounds.drain(..rounds.len().saturating_sub(ROUNDS_KEPT));
        let choices = rounds.iter().flat_map(|round| &round.choices).collect();
        let layers = CHOICE_LAYER.start..SCORE_LAYER.end;
        let choice_loss =
            fit_layers(&mut dice, &mut model, layers, choices, 2 * passes, gradients::of_choice);
        let voicings = rounds.iter().flat_map(|round| &round.voicings).map(Vec::as_slice).collect();
        let voicing_loss = fit_voicing(&mut dice, &mut model, voicings, passes);
        println!(
            "Tracker: {scenes} new scenes, right in {sung:.1} % of the singing and {pauses:.1} % of the pauses; \
             then losses of {choice_loss:.4} (choice) and {voicing_loss:.4} (voicing)"
        );
    }
    // Nothing depends on the refinement, so it is fitted once.
    let refinements = rounds.iter().flat_map(|round| &round.refinements).collect();
    let layers = REFINEMENT_LAYER.start..HINT_LAYER.end;
    let loss = fit_layers(
        &mut dice,
        &mut model,
        layers,
        refinements,
        REFINEMENT_PASSES,
        gradients::of_refinement,
    );
    println!("Tracker: a loss of {loss:.4} (refinement)");
    write_weights("tracker", &[&model.weights[..], &fingerprint(&model)].concat())
}

fn untrained(dice: &mut Dice) -> Model {
    let mut weights = Box::new([0.0; WEIGHTS]);
    for (layer, inputs) in [
        (CHOICE_LAYER, CHOICE_INPUTS),
        (SCORE_LAYER, CHOICE_UNITS),
        (HIDDEN_LAYER, VOICING_INPUTS),
        (STATE_LAYER, HIDDEN + STATE),
        (VOICING_LAYER, HIDDEN + STATE),
        (REFINEMENT_LAYER, REFINEMENT_INPUTS),
    ] {
        let limit = (2.0 / inputs as f32).sqrt();
        weights[layer].fill_with(|| dice.between(-limit, limit));
    }
    // The state starts with a spread of time scales.
    weights[STATE_LAYER][..STATE].fill_with(|| dice.between(-4.0, 1.0));
    Model { weights }
}

/// Moves the weights of one network down the gradients that it is given.
struct Descent {
    adam: Adam,
    layers: Range<usize>,
    gradient: [f32; WEIGHTS],
}

impl Descent {
    fn new(layers: Range<usize>) -> Self {
        Self { adam: Adam::new(layers.len(), WEIGHT_DECAY), layers, gradient: [0.0; WEIGHTS] }
    }

    /// The gradient is a sum over `count` examples.
    fn step(&mut self, model: &mut Model, count: usize, progress: f32) {
        let gradient = &mut self.gradient[self.layers.clone()];
        gradient.iter_mut().for_each(|slope| *slope /= count as f32);
        let rate = scheduled_rate(PEAK_RATE, progress);
        self.adam.step(&mut model.weights[self.layers.clone()], gradient, rate);
        gradient.fill(0.0);
    }
}

/// For a network with no state. Returns the mean loss of the last pass.
fn fit_layers<Example>(
    dice: &mut Dice,
    model: &mut Model,
    layers: Range<usize>,
    mut examples: Vec<&Example>,
    passes: usize,
    add_gradient: fn(&Model, &Example, &mut [f32; WEIGHTS]) -> f32,
) -> f32 {
    let mut descent = Descent::new(layers);
    let mut loss = 0.0;
    for pass in 0..passes {
        dice.shuffle(&mut examples);
        loss = 0.0;
        for (n, batch) in examples.chunks(EXAMPLES_PER_STEP).enumerate() {
            loss += batch
                .iter()
                .map(|example| add_gradient(model, example, &mut descent.gradient))
                .sum::<f32>();
            let done = (n * EXAMPLES_PER_STEP) as f32 / examples.len() as f32;
            descent.step(model, EXAMPLES_PER_STEP, (pass as f32 + done) / passes as f32);
        }
    }
    loss / examples.len() as f32
}

/// Returns the mean loss of all passes.
fn fit_voicing(
    dice: &mut Dice,
    model: &mut Model,
    mut scenes: Vec<&[Voicing]>,
    passes: usize,
) -> f32 {
    let total = passes * scenes.iter().map(|scene| scene.len()).sum::<usize>();
    let mut waiting: Vec<&[Voicing]> = Vec::new();
    for _ in 0..passes {
        dice.shuffle(&mut scenes);
        waiting.extend(&scenes);
    }
    let mut playing = [(&[][..], [0.0; STATE]); SCENES_PER_STEP];
    let mut descent = Descent::new(HIDDEN_LAYER.start..VOICING_LAYER.end);
    let mut loss = 0.0;
    let mut done = 0;
    while done < total {
        for (scene, state) in &mut playing {
            if scene.is_empty() {
                *scene = waiting.pop().unwrap_or_default();
            }
            let (now, rest) = scene.split_at(SEARCHES_PER_STEP.min(scene.len()));
            loss += f64::from(gradients::of_voicing(model, now, state, &mut descent.gradient));
            *scene = rest;
            done += now.len();
        }
        descent.step(model, SCENES_PER_STEP * SEARCHES_PER_STEP, done as f32 / total as f32);
    }
    (loss / total as f64) as f32
}
