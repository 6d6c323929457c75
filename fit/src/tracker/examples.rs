//! Runs the tracker through scenes, and keeps what its networks were told beside the right answers.

use descant::internals::tracking::model::{
    CHOICE_INPUTS, Model, REFINEMENT_INPUTS, VOICING_INPUTS,
};
use descant::internals::tracking::{SearchRecord, TrackerParams, UNIT_OCTAVES, range_hz};
use descant::internals::{Timing, Tracker};
use descant::{Mode, VoiceRange};

use super::dice::Dice;
use super::labels::Label;
use super::scene::Scene;

/// A candidate this near the label is right: the exact period does the rest.
const RIGHT_OCTAVES: f32 = 0.1;
/// One in so many plain choices is kept, and counts for as many.
const PLAIN_CHOICES: f32 = 6.0;
/// A choice is plain if the right candidate has this share of the probability.
const PLAIN_SHARE: f32 = 0.98;
/// Where the wrong pitch was chosen it is better not to sing, but the frame is no example of a pause.
const WRONG_PITCH_WEIGHT: f32 = 0.5;
/// A late start lets the unshifted voice through, so this much of the start of a note counts for more.
const ONSET_S: f32 = 0.025;
/// By how much it does.
const ONSET_WEIGHT: f32 = 2.5;
/// An early start only shifts a little breath, so this much of the pause before a note hardly counts.
const EARLY_S: f32 = 0.015;
/// What it counts for.
const EARLY_WEIGHT: f32 = 0.1;
/// An early start must be this near the coming note.
const EARLY_OCTAVES: f32 = 0.25;
/// Speech has no notes to lose, and many consonants to keep.
const SPOKEN_PAUSE_WEIGHT: f32 = 3.0;
/// The tracker also practises without LULU, so that the benchmark that switches it off is fair.
const WITHOUT_LULU: f32 = 0.12;
/// Refinements are learned from about this many hops a second.
const REFINEMENTS_PER_S: f32 = 100.0;
/// A larger error is a wrong note, which no refinement can mend.
const REFINABLE_OCTAVES: f32 = 0.2;
/// What the tracker is given at each hop.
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
    /// Of the hops that are sung.
    pub sung: Tally,
    /// Of the hops in pauses.
    pub pauses: Tally,
}

/// How often the tracker was right.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    all: usize,
    right: usize,
}

impl Tally {
    pub fn count(&mut self, is_right: bool) {
        self.all += 1;
        self.right += usize::from(is_right);
    }

    pub fn percent(self) -> f32 {
        100.0 * self.right as f32 / self.all.max(1) as f32
    }
}

impl Examples {
    pub fn add(&mut self, dice: &mut Dice, model: &Model, scene: &Scene) {
        let timing = Timing::of(*dice.pick(&[Mode::Studio, Mode::Live]), scene.rate_hz);
        let mut tracker =
            Tracker::with(scene.rate_hz, model.clone(), TrackerParams::NETWORKS_ALONE);
        if dice.chance(WITHOUT_LULU) {
            tracker.bypass_lulu();
        }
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
                && (sung - found.octaves).abs() < REFINABLE_OCTAVES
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
        match label {
            Label::Unvoiced => self.pauses.count(hz.is_none()),
            Label::Octaves(octaves) if octaves.exp2() < *range_hz(VoiceRange::Auto).end() => {
                self.sung.count(hz.is_some_and(|hz| (hz.log2() - octaves).abs() < RIGHT_OCTAVES));
            }
            _ => {}
        }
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
            let is_plain = is_sung && model.choose(candidates)[search.best] > PLAIN_SHARE;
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
