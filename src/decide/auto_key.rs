//! The running estimate of the key, and the steadier choice that Auto Key follows.

use crate::music::key_finder::{KeyEstimate, KeyFinder, Naming, Tonality};
use crate::music::steady_notes::SteadyNote;

/// A song of a few hundred notes may change key once.
const CHANGE_PER_NOTE: f32 = 0.004;
/// A singer's key is followed once it is this likely.
const SURE: f32 = 0.7;
/// A key that is less likely than this is in doubt.
const DOUBTFUL: f32 = 0.3;
/// A band's key takes over from another once it is this likely.
const SURE_OF_A_BAND: f32 = 0.6;
/// How many notes are remembered: two or three phrases.
const RECENT_NOTES: usize = 24;
/// A note this near to one of the twelve was meant to be that one.
const IN_TUNE_SEMITONES: f32 = 0.2;
/// Strays are recent notes outside the scale, by weight. Up to this many are a passing accidental or a slip.
const PASSING_STRAYS: f32 = 1.5;
/// This many, if they are in tune, are part of the tune: the scale would spoil it, however likely the key.
const MEANT_STRAYS: f32 = 2.5;

#[derive(Default)]
pub struct AutoKey {
    finder: KeyFinder,
    /// The oldest first, less the singer's offset. Those with no weight are forgotten.
    recent: [SteadyNote; RECENT_NOTES],
    pub estimate: Option<KeyEstimate>,
    /// `None` is all twelve notes.
    pub followed: Option<Tonality>,
}

impl AutoKey {
    pub fn resuming(estimate: Option<KeyEstimate>, followed: Option<Tonality>) -> Self {
        let finder = estimate.map_or_else(KeyFinder::default, KeyFinder::believing);
        Self { finder, estimate, followed, ..Self::default() }
    }

    /// The singer's own notes then go on from this, if the band stops.
    pub fn follow_band(&mut self, estimate: KeyEstimate) {
        if self.estimate.replace(estimate).is_none_or(|before| before.best != estimate.best) {
            *self = Self::resuming(self.estimate, self.followed);
        }
        // A band's likeliest scale is seldom more than a note wrong, so it is followed sooner than a singer's.
        let is_followed =
            self.followed.is_some_and(|key| key.major_key() == estimate.best.major_key());
        if is_followed || estimate.confidence > self.followed.map_or(DOUBTFUL, |_| SURE_OF_A_BAND) {
            self.followed = Some(estimate.best);
        }
    }

    pub fn hear(&mut self, note: SteadyNote) {
        let is_first = self.estimate.is_none();
        self.finder.allow_change(CHANGE_PER_NOTE);
        self.finder.hear(note, is_first);
        let estimate = *self.estimate.insert(self.finder.estimate(Naming::Nearest));
        self.recent.rotate_left(1);
        self.recent[RECENT_NOTES - 1] = SteadyNote { pitch: note.pitch - estimate.offset, ..note };

        if let Some(key) = self.followed.filter(|&key| self.has_left(key)) {
            // What came before the first stray was in the old key, and must not count against a new one.
            let before = self.recent.iter_mut().take_while(|note| !is_stray(note, key));
            before.for_each(|note| note.weight = 0.0);
            self.followed = None;
        }
        if self.followed.is_none()
            && estimate.confidence > SURE
            && self.strays(estimate.best, IN_TUNE_SEMITONES) < PASSING_STRAYS
        {
            self.followed = Some(estimate.best);
        }
    }

    fn has_left(&self, key: Tonality) -> bool {
        self.strays(key, IN_TUNE_SEMITONES) > MEANT_STRAYS
            || self.strays(key, 0.5) > PASSING_STRAYS
                && self.finder.chance_of(key.major_key()) < DOUBTFUL
    }

    /// Counts those within `tolerance` semitones of a note outside the scale.
    fn strays(&self, key: Tonality, tolerance: f32) -> f32 {
        let is_near = |note: &SteadyNote| (note.pitch - note.pitch.round()).abs() <= tolerance;
        let strays = self.recent.iter().filter(|note| is_stray(note, key) && is_near(note));
        strays.map(|note| note.weight).sum()
    }
}

fn is_stray(note: &SteadyNote, key: Tonality) -> bool {
    note.weight > 0.0 && !key.scale().notes(key.key).contains(note.pitch.round() as i32)
}
