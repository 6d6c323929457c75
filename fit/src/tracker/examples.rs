//! Runs the tracker through scenes, and keeps what its networks were told beside the right answers.

use descant::internals::tracking::model::{CHOICE_INPUTS, Model, VOICING_INPUTS};
use descant::internals::tracking::{SearchRecord, range_hz};
use descant::internals::{Timing, Tracker};
use descant::{Mode, VoiceRange};

use super::dice::Dice;
use super::labels::Label;
use super::scene::Scene;

/// A candidate this near the label is right: the refiner does the rest.
const RIGHT_OCTAVES: f32 = 0.1;
/// One in so many plain choices is kept, and counts for as many.
const PLAIN_CHOICES: f32 = 6.0;
/// Where the wrong pitch was chosen it is better not to sing, but the frame is no example of a pause.
const WRONG_PITCH_WEIGHT: f32 = 0.3;
/// The tracker also practises without LULU, so that the benchmark that switches it off is fair.
const WITHOUT_LULU: f32 = 0.12;
const HISTORY_S: f32 = 0.125;

pub struct Choice {
    pub candidates: Vec<[f32; CHOICE_INPUTS]>,
    pub right: Vec<bool>,
    pub weight: f32,
}

pub struct Voicing {
    pub inputs: [f32; VOICING_INPUTS],
    pub is_first: bool,
    pub is_sung: bool,
    pub weight: f32,
}

#[derive(Default)]
pub struct Examples {
    pub choices: Vec<Choice>,
    /// Each scene's, in order of time.
    pub voicings: Vec<Vec<Voicing>>,
    /// Of hops that are sung, and of pauses: how many there were, and how many the tracker got right.
    pub sung: [usize; 2],
    pub pauses: [usize; 2],
}

impl Examples {
    pub fn add(&mut self, dice: &mut Dice, model: &Model, scene: &Scene) {
        let timing = Timing::of(*dice.pick(&[Mode::Studio, Mode::Live]), scene.rate_hz);
        let mut tracker =
            Tracker::with_model(scene.rate_hz, model.clone(), !dice.chance(WITHOUT_LULU));
        let history = (HISTORY_S * scene.rate_hz) as usize;
        let padded = [&vec![0.0; history], &scene.samples[..]].concat();
        let mut voicings = Vec::new();
        for (n, input) in padded.windows(history).step_by(timing.hop).enumerate() {
            let pitch = tracker.analyse(input, timing, &range_hz(VoiceRange::Auto));
            let label =
                scene.label_at(((n * timing.hop) as f32 - timing.ahead as f32) / scene.rate_hz);
            self.count(label, pitch.hz);
            if let Some(search) = tracker.last_search() {
                voicings.push(self.learn(dice, model, search, label));
            }
        }
        self.voicings.push(voicings);
    }

    fn count(&mut self, label: Label, hz: Option<f32>) {
        let (counts, is_right) = match label {
            Label::Unvoiced => (&mut self.pauses, hz.is_none()),
            Label::Octaves(octaves) if octaves.exp2() < *range_hz(VoiceRange::Auto).end() => {
                (&mut self.sung, hz.is_some_and(|hz| (hz.log2() - octaves).abs() < RIGHT_OCTAVES))
            }
            _ => return,
        };
        *counts = [counts[0] + 1, counts[1] + usize::from(is_right)];
    }

    fn learn(
        &mut self,
        dice: &mut Dice,
        model: &Model,
        search: &SearchRecord,
        label: Label,
    ) -> Voicing {
        let is_right = |octaves: &f32| {
            label.octaves().is_some_and(|sung| (octaves - sung).abs() < RIGHT_OCTAVES)
        };
        let right: Vec<bool> = search.octaves[..search.count].iter().map(is_right).collect();
        let is_sung = right[search.best];
        if right.contains(&true) {
            let candidates = &search.choice_inputs[..search.count];
            let is_plain = is_sung && model.choose(candidates)[search.best] > 0.98;
            let weight = if is_plain { PLAIN_CHOICES } else { 1.0 };
            if dice.chance(1.0 / weight) {
                self.choices.push(Choice { candidates: candidates.to_vec(), right, weight });
            }
        }
        let weight = match label {
            Label::Unsure => 0.0,
            Label::Octaves(_) if !is_sung => WRONG_PITCH_WEIGHT,
            _ => 1.0,
        };
        Voicing { inputs: search.voicing_inputs, is_first: search.is_first, is_sung, weight }
    }
}
