//! The running estimate of the key, and the steadier choice that Auto Key follows.

use crate::dsp::math::approach;
use crate::music::key_finder::{KeyEstimate, KeyFinder, Tonality};

/// All in seconds of singing: pauses neither age the estimate nor confirm it.
const UPDATE_S: f32 = 0.1;
const MEMORY_HALF_LIFE_S: f32 = 12.0;
const FIRST: Requirement = Requirement { confidence: 0.7, lasting_s: 0.5 };
const CHANGE: Requirement = Requirement { confidence: 0.9, lasting_s: 2.0 };

/// What a key needs in order to be followed.
struct Requirement {
    confidence: f32,
    lasting_s: f32,
}

#[derive(Default)]
pub struct AutoKey {
    finder: KeyFinder,
    since_update_s: f32,
    challenged_s: f32,
    pub estimate: Option<KeyEstimate>,
    pub followed: Option<Tonality>,
}

impl AutoKey {
    pub fn hear(&mut self, pitch: f32, step_s: f32) {
        self.finder.hear(pitch, step_s);
        self.since_update_s += step_s;
        if self.since_update_s < UPDATE_S {
            return;
        }
        let step_s = std::mem::take(&mut self.since_update_s);
        self.finder.fade(1.0 - approach(step_s, MEMORY_HALF_LIFE_S));
        self.estimate = self.finder.estimate();
        let Requirement { confidence, lasting_s } =
            if self.followed.is_some() { CHANGE } else { FIRST };
        let challenger = self.estimate.filter(|estimate| {
            estimate.confidence > confidence
                && Some(estimate.best.major_key()) != self.followed.map(Tonality::major_key)
        });
        self.challenged_s = if challenger.is_some() { self.challenged_s + step_s } else { 0.0 };
        if self.challenged_s >= lasting_s {
            (self.followed, self.challenged_s) = (challenger.map(|estimate| estimate.best), 0.0);
        }
    }
}
