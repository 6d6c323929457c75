//! What was sung before. All of it fades, so that no mistake and no earlier verse can rule for long.

use super::features::{Continuity, Features, clarity};
use super::search::MAX_CANDIDATES;
use crate::dsp::math::{approach, fast_exp2, lerp};

/// The widths over which a candidate's closeness to the last search, and to the last sure pitch, fall away.
const CONTINUITY_OCTAVES: f32 = 0.06;
const RECENT_OCTAVES: f32 = 0.25;
/// A singer usually stays this near their mean pitch.
const USUAL_OCTAVES: f32 = 0.3;
const SURE_VOICING: f32 = 0.8;
/// A note starts above one probability and ends below the other. The second is well under a half,
/// because a dropped frame lets the unshifted voice through.
const START_VOICING: f32 = 0.35;
const END_VOICING: f32 = 0.23;
/// A note may be starting when the probability has risen to this.
const HINT_OF_VOICING: f32 = 0.06;
/// A jump from a settled note must last this long to be believed: most are one stray search.
const JUMP_OCTAVES: f32 = 0.4;
const JUMP_WAIT_S: f32 = 0.008;
/// Of the lasting belief in a pitch.
const SETTLED: f32 = 0.5;
const LASTING_HALF_LIFE_S: f32 = 0.02;
const RECENT_HALF_LIFE_S: f32 = 0.2;
/// The singer's usual pitch and clarity are means over about this much singing.
const USUAL_S: f32 = 2.0;
/// A mean is fully known after this much singing. That outlasts a breath, but not a verse's rest.
const FAMILIAR_S: f32 = 0.4;
const FORGETTING_HALF_LIFE_S: f32 = 2.0;
/// Keeps denormal numbers out of whatever fades.
const FADED: f32 = 1e-6;

/// A mean over the recent singing, which is forgotten when nothing is sung.
#[derive(Default)]
pub struct FadingMean {
    mean: f32,
    heard_s: f32,
}

impl FadingMean {
    /// Counts `step_s` of `value`, in a mean over at most `span_s`.
    pub fn learn(&mut self, value: f32, step_s: f32, span_s: f32) {
        self.heard_s = (self.heard_s + step_s).min(span_s);
        self.mean = lerp(self.mean, value, step_s / self.heard_s);
    }

    pub fn fade(&mut self, step_s: f32) {
        let lost = std::f32::consts::LN_2 * step_s / FORGETTING_HALF_LIFE_S;
        self.heard_s = (self.heard_s * (1.0 - lost)).max(FADED);
    }

    pub fn mean(&self) -> f32 {
        self.mean
    }

    /// How far the mean can be trusted, from 0 to 1.
    pub fn familiarity(&self) -> f32 {
        (self.heard_s / FAMILIAR_S).min(1.0)
    }
}

#[derive(Clone, Copy, Default)]
struct Candidate {
    /// log₂ of the pitch in Hz.
    octaves: f32,
    belief: f32,
    lasting: f32,
}

#[derive(Default)]
pub struct SearchHistory {
    /// Of the last search.
    candidates: [Candidate; MAX_CANDIDATES],
    count: usize,
    best: usize,
    voicing: f32,
    is_rising: bool,
    sung: Option<Candidate>,
    /// For how long the best pitch has been a jump away from the sung one.
    jumped_s: Option<f32>,
    recent_octaves: f32,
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
        (self.recency > 0.05).then_some(self.recent_octaves)
    }

    /// How clear this singer's notes are, as far as that is known. It is low in a room or over a band.
    pub fn usual_clarity(&self) -> f32 {
        self.usual_clarity.familiarity() * self.usual_clarity.mean()
    }

    pub fn end_note(&mut self) {
        (self.count, self.voicing, self.sung, self.jumped_s, self.recency) = Default::default();
    }

    /// Is called at every hop, `step_s` apart.
    pub fn fade(&mut self, step_s: f32) {
        self.usual_octaves.fade(step_s);
        self.usual_clarity.fade(step_s);
    }

    pub fn recall(&self, octaves: f32) -> Continuity {
        let (mut belief, mut lasting) = (0f32, 0f32);
        for before in &self.candidates[..self.count] {
            let closeness =
                (1.0 + ((before.octaves - octaves) / CONTINUITY_OCTAVES).powi(2)).powi(-2);
            (belief, lasting) =
                (belief.max(before.belief * closeness), lasting.max(before.lasting * closeness));
        }
        Continuity {
            belief,
            lasting,
            recent: self.recency
                * fast_exp2(-(octaves - self.recent_octaves).abs() / RECENT_OCTAVES),
            out_of_range: self.usual_octaves.familiarity()
                * ((octaves - self.usual_octaves.mean()).abs() - USUAL_OCTAVES).clamp(0.0, 1.2),
        }
    }

    /// Takes a search's candidates with their shares of the probability, and learns from a sure one.
    /// `caution` scales the thresholds of voicing.
    pub fn update(
        &mut self,
        found: &[Features],
        shares: &[f32],
        best: usize,
        voicing: f32,
        caution: f32,
        step_s: f32,
    ) {
        self.is_rising = voicing > self.voicing;
        (self.count, self.best, self.voicing) = (found.len(), best, voicing);
        self.recency = (self.recency * (1.0 - approach(step_s, RECENT_HALF_LIFE_S))).max(FADED);
        let renewal = approach(step_s, LASTING_HALF_LIFE_S);
        for ((candidate, features), share) in self.candidates.iter_mut().zip(found).zip(shares) {
            // A pitch builds some belief even before it is taken as voiced.
            let belief = share * lerp(0.3, 1.0, voicing);
            let lasting = lerp(features.continuity.lasting, belief, renewal);
            *candidate = Candidate { octaves: features.octaves, belief, lasting };
        }
        self.follow(self.candidates[best], caution, step_s);
        if self.is_sure() && self.candidates[best].lasting > 0.6 {
            (self.recent_octaves, self.recency) = (found[best].octaves, 1.0);
            self.slid_octaves = 0.0;
            self.usual_octaves.learn(found[best].octaves, step_s, USUAL_S);
            self.usual_clarity.learn(clarity(found[best].wide), step_s, USUAL_S);
        }
    }

    /// Takes the last sure pitch along with a wide slide. Left behind, it would draw the search back up
    /// to a harmonic of the new note. `from_octaves` is what was sung before the last update.
    pub fn follow_slide(&mut self, from_octaves: Option<f32>) {
        match from_octaves.zip(self.sung_octaves()) {
            Some((from, to)) if (to - from).abs() < JUMP_OCTAVES => {
                self.slid_octaves += to - from;
                if self.slid_octaves.abs() > JUMP_OCTAVES && self.is_sure() {
                    self.recent_octaves = to;
                }
            }
            _ => self.slid_octaves = 0.0,
        }
    }

    /// Takes the best pitch as the sung one, if it is voiced and no stray.
    fn follow(&mut self, best: Candidate, caution: f32, step_s: f32) {
        let is_jump = self.sung.is_some_and(|sung| {
            sung.lasting > SETTLED && (best.octaves - sung.octaves).abs() > JUMP_OCTAVES
        });
        let jumped_s = self.jumped_s.map_or(0.0, |jumped_s| jumped_s + step_s);
        self.jumped_s = (is_jump && jumped_s < JUMP_WAIT_S).then_some(jumped_s);
        if !self.is_jumping() {
            let threshold = if self.sung.is_some() { END_VOICING } else { START_VOICING };
            self.sung = (self.voicing > caution * threshold).then_some(best);
        }
    }
}
