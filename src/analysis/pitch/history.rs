//! What was sung before. All of it fades, so that no mistake and no earlier verse can rule for long.

use super::fading_mean::{FADED, FadingMean};
use super::features::{CandidateFeatures, Continuity, FrameFeatures, clarity};
use super::model::MAX_CANDIDATES;
use super::params::TrackerParams;
use crate::dsp::math::{approach, fast_exp2, lerp};

/// A candidate's closeness to one of the last search falls away over this width.
const CONTINUITY_OCTAVES: f32 = 0.06;
/// Its closeness to the last sure pitch halves over this width.
const RECENT_OCTAVES: f32 = 0.25;
/// The last sure pitch fades with this half-life.
const RECENT_HALF_LIFE_S: f32 = 0.2;
/// It is no longer proposed once it has faded to this.
const LEAST_RECENCY: f32 = 0.05;
/// A singer usually stays this near their mean pitch.
const USUAL_OCTAVES: f32 = 0.3;
/// A pitch that is further outside that range is no less likely.
const FAR_OUT_OF_RANGE_OCTAVES: f32 = 1.2;
/// The singer's usual pitch and clarity are means over about this much singing.
const USUAL_S: f32 = 2.0;
/// Only frames with this probability of voicing teach what is usual.
const SURE_VOICING: f32 = 0.8;
/// A note may be starting when the probability of voicing has risen to this.
const HINT_OF_VOICING: f32 = 0.06;
/// A larger step between two searches is a jump, and not a slide.
const JUMP_OCTAVES: f32 = 0.4;
/// A pitch builds this share of its belief even before it is taken as voiced.
const UNVOICED_BELIEF: f32 = 0.3;
/// Of the mean that makes a belief a lasting one.
const LASTING_HALF_LIFE_S: f32 = 0.02;
/// With this lasting belief a note is settled, and a jump from it has to wait.
const SETTLED_BELIEF: f32 = 0.5;
/// With this lasting belief a pitch is remembered.
const SURE_BELIEF: f32 = 0.6;

#[derive(Clone, Copy, Default)]
struct PitchBelief {
    /// log₂ of the pitch in Hz.
    octaves: f32,
    belief: f32,
    lasting: f32,
}

#[derive(Default)]
pub struct SearchHistory {
    /// Of the last search.
    candidates: [PitchBelief; MAX_CANDIDATES],
    count: usize,
    best: usize,
    voicing: f32,
    /// Whether `voicing` is higher than at the search before.
    is_rising: bool,
    sung: Option<PitchBelief>,
    /// For how long the best pitch has been a jump away from the sung one.
    jumped_s: Option<f32>,
    /// The last sure pitch.
    recent_octaves: f32,
    /// From 1 just after that pitch, fading to 0.
    recency: f32,
    /// How far the sung pitch has moved, with no jump, since it last settled.
    slid_octaves: f32,
    usual_octaves: FadingMean,
    usual_clarity: FadingMean,
}

impl SearchHistory {
    /// The probability that the last search's best pitch is being sung.
    pub fn voicing(&self) -> f32 {
        self.voicing
    }

    pub fn is_sure(&self) -> bool {
        self.voicing > SURE_VOICING
    }

    pub fn best_octaves(&self) -> Option<f32> {
        self.candidates[..self.count].get(self.best).map(|best| best.octaves)
    }

    pub fn best_hz(&self) -> Option<f32> {
        self.best_octaves().map(fast_exp2)
    }

    pub fn sung_octaves(&self) -> Option<f32> {
        self.sung.map(|sung| sung.octaves)
    }

    /// Whether a note seems about to start, so that the next search should not wait.
    pub fn is_starting(&self) -> bool {
        self.sung.is_none() && self.is_rising && self.voicing > HINT_OF_VOICING
    }

    pub fn is_jumping(&self) -> bool {
        self.jumped_s.is_some()
    }

    /// The last sure pitch, unless that was long ago.
    pub fn recent_octaves(&self) -> Option<f32> {
        (self.recency > LEAST_RECENCY).then_some(self.recent_octaves)
    }

    /// How clear this singer's notes are, as far as that is known. It is low in a room or over a band.
    pub fn usual_clarity(&self) -> f32 {
        self.usual_clarity.familiarity() * self.usual_clarity.mean()
    }

    pub fn end_note(&mut self) {
        self.count = 0;
        self.voicing = 0.0;
        self.sung = None;
        self.jumped_s = None;
        self.recency = 0.0;
    }

    /// Is called at every hop, `step_s` apart.
    pub fn fade(&mut self, step_s: f32) {
        self.usual_octaves.fade(step_s);
        self.usual_clarity.fade(step_s);
    }

    pub fn recall(&self, octaves: f32) -> Continuity {
        let mut belief = 0f32;
        let mut lasting = 0f32;
        for before in &self.candidates[..self.count] {
            let closeness =
                (1.0 + ((before.octaves - octaves) / CONTINUITY_OCTAVES).powi(2)).powi(-2);
            belief = belief.max(before.belief * closeness);
            lasting = lasting.max(before.lasting * closeness);
        }
        Continuity {
            belief,
            lasting,
            recent: self.recency
                * fast_exp2(-(octaves - self.recent_octaves).abs() / RECENT_OCTAVES),
            out_of_range: self.usual_octaves.familiarity()
                * ((octaves - self.usual_octaves.mean()).abs() - USUAL_OCTAVES)
                    .clamp(0.0, FAR_OUT_OF_RANGE_OCTAVES),
        }
    }

    /// Takes a search's candidates with their shares of the probability, and learns from a sure one.
    pub fn update(
        &mut self,
        found: &[CandidateFeatures],
        shares: &[f32],
        best: usize,
        voicing: f32,
        frame: &FrameFeatures,
        params: &TrackerParams,
    ) {
        let step_s = frame.step_s;
        let from_octaves = self.sung_octaves();
        self.is_rising = voicing > self.voicing;
        self.count = found.len();
        self.best = best;
        self.voicing = voicing;
        self.recency = (self.recency * (1.0 - approach(step_s, RECENT_HALF_LIFE_S))).max(FADED);
        let lasting_share = approach(step_s, LASTING_HALF_LIFE_S);
        for ((candidate, features), share) in self.candidates.iter_mut().zip(found).zip(shares) {
            let belief = share * lerp(UNVOICED_BELIEF, 1.0, voicing);
            let lasting = lerp(features.continuity.lasting, belief, lasting_share);
            *candidate = PitchBelief { octaves: features.octaves, belief, lasting };
        }
        self.follow(self.candidates[best], frame, params);
        if self.is_sure() && self.candidates[best].lasting > SURE_BELIEF {
            self.recent_octaves = found[best].octaves;
            self.recency = 1.0;
            self.slid_octaves = 0.0;
            self.usual_octaves.learn(found[best].octaves, step_s, USUAL_S);
            self.usual_clarity.learn(clarity(found[best].wide), step_s, USUAL_S);
        }
        self.follow_slide(from_octaves, params);
    }

    /// Takes the last sure pitch along with a wide slide. Left behind, it would draw the search back up
    /// to a harmonic of the new note. `from_octaves` is what was sung before the last update.
    fn follow_slide(&mut self, from_octaves: Option<f32>, params: &TrackerParams) {
        match from_octaves.zip(self.sung_octaves()) {
            Some((from, to)) if (to - from).abs() < JUMP_OCTAVES => {
                self.slid_octaves += to - from;
                if self.slid_octaves.abs() > params.wide_slide_octaves && self.is_sure() {
                    self.recent_octaves = to;
                }
            }
            _ => self.slid_octaves = 0.0,
        }
    }

    /// Takes the best pitch as the sung one, if it is voiced and no stray.
    fn follow(&mut self, best: PitchBelief, frame: &FrameFeatures, params: &TrackerParams) {
        let is_jump = self.sung.is_some_and(|sung| {
            sung.lasting > SETTLED_BELIEF && (best.octaves - sung.octaves).abs() > JUMP_OCTAVES
        });
        let jumped_s = self.jumped_s.map_or(0.0, |jumped_s| jumped_s + frame.step_s);
        self.jumped_s = (is_jump && jumped_s < params.jump_wait_s).then_some(jumped_s);
        if !self.is_jumping() {
            let threshold =
                if self.sung.is_some() { params.end_voicing } else { params.start_voicing };
            let scale = if frame.is_centred { 1.0 } else { params.live_voicing_scale };
            self.sung = (self.voicing > scale * threshold).then_some(best);
        }
    }
}
