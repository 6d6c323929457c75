//! Runs the tracker through scenes, and keeps what its networks were told beside the right answers.

use descant::internals::tracking::model::{
    CHOICE_INPUTS, Model, REFINEMENT_INPUTS, VOICING_INPUTS,
};
use descant::internals::tracking::{SearchRecord, UNIT_OCTAVES, range_hz};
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
const WRONG_PITCH_WEIGHT: f32 = 0.5;
/// A late start lets the unshifted voice through, while an early one only shifts a little breath.
/// So the first moments of a note count for more, and those just before it hardly count if the pitch is near.
const ONSET_S: f32 = 0.025;
const ONSET_WEIGHT: f32 = 2.5;
const EARLY_S: f32 = 0.015;
const EARLY_WEIGHT: f32 = 0.1;
const EARLY_OCTAVES: f32 = 0.25;
/// Speech has no notes to lose, and many consonants to keep.
const SPOKEN_PAUSE_WEIGHT: f32 = 3.0;
/// The tracker also practises without LULU, so that the benchmark that switches it off is fair.
const WITHOUT_LULU: f32 = 0.12;
/// Corrections are learned from about this many hops a second, where the error is within reach.
const REFINEMENTS_PER_S: f32 = 100.0;
const CORRECTABLE_OCTAVES: f32 = 0.2;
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

pub struct Refinement {
    pub inputs: [f32; REFINEMENT_INPUTS],
    pub share: f32,
    /// In the network's unit.
    pub wanted: f32,
}

#[derive(Default)]
pub struct Examples {
    pub refinements: Vec<Refinement>,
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
            Tracker::with_model(scene.rate_hz, model.clone(), !dice.chance(WITHOUT_LULU))
                .without_rules();
        let history = (HISTORY_S * scene.rate_hz) as usize;
        let padded = [&vec![0.0; history], &scene.samples[..]].concat();
        let mut voicings = Vec::new();
        for (n, input) in padded.windows(history).step_by(timing.hop).enumerate() {
            let pitch = tracker.analyse(input, timing, &range_hz(VoiceRange::Auto));
            let time_s = ((n * timing.hop) as f32 - timing.ahead as f32) / scene.rate_hz;
            let label = scene.label_at(time_s);
            self.count(label, pitch.hz);
            if let Some((sung, found)) = label.octaves().zip(tracker.last_refinement())
                && found.share > 0.0
                && (sung - found.octaves).abs() < CORRECTABLE_OCTAVES
                && dice.chance(REFINEMENTS_PER_S * timing.hop_s())
            {
                let wanted = (sung - found.octaves) / UNIT_OCTAVES;
                self.refinements.push(Refinement {
                    inputs: found.inputs,
                    share: found.share,
                    wanted,
                });
            }
            if let Some(search) = tracker.last_search() {
                let mut voicing = self.learn(dice, model, search, label);
                voicing.weight *= importance(scene, time_s, search.octaves[search.best]);
                voicings.push(voicing);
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

/// What a wrong decision on voicing costs at this time, if `octaves` was chosen.
fn importance(scene: &Scene, time_s: f32, octaves: f32) -> f32 {
    let is_pause = |offset_s: f32| scene.label_at(time_s + offset_s) == Label::Unvoiced;
    let coming = scene.label_at(time_s + EARLY_S).octaves();
    if scene.is_speech {
        if is_pause(0.0) { SPOKEN_PAUSE_WEIGHT } else { 1.0 }
    } else if !is_pause(0.0) && is_pause(-ONSET_S) {
        ONSET_WEIGHT
    } else if is_pause(0.0) && coming.is_some_and(|coming| (coming - octaves).abs() < EARLY_OCTAVES)
    {
        EARLY_WEIGHT
    } else {
        1.0
    }
}
