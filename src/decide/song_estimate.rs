//! What has been heard of the song: little enough to save, and enough to go on from.
//!
//! Playback and a bounce both start from this, and so they sound alike.

use std::fmt;

use crate::music::key_finder::{KeyEstimate, Tonality};
use crate::music::scale::Key;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SongEstimate {
    pub estimate: Option<KeyEstimate>,
    /// By Auto Key.
    pub followed: Option<Tonality>,
    /// Auto Reference's distance from Reference.
    pub reference_semitones: f32,
}

/// C major is 0, C minor 12, and no key -1.
fn number_of(key: Option<Tonality>) -> i32 {
    key.map_or(-1, |key| key.key as i32 + 12 * i32::from(key.minor))
}

/// Six numbers: the likeliest key, the runner-up, the confidence, the offset, the key that is followed, and the reference.
impl fmt::Display for SongEstimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { estimate, followed, reference_semitones } = *self;
        let [best, runner_up, followed] =
            [estimate.map(|found| found.best), estimate.map(|found| found.runner_up), followed]
                .map(number_of);
        let (confidence, offset) =
            estimate.map_or((0.0, 0.0), |found| (found.confidence, found.offset));
        write!(f, "{best} {runner_up} {confidence} {offset} {followed} {reference_semitones}")
    }
}

impl SongEstimate {
    pub fn parse(text: &str) -> Option<Self> {
        let numbers = text
            .split(' ')
            .map(|word| word.parse().ok().filter(|number: &f32| number.abs() < 24.0));
        let [best, runner_up, confidence, offset, followed, reference] =
            numbers.collect::<Option<Vec<_>>>()?[..]
        else {
            return None;
        };
        let key = |number: f32| {
            (number >= 0.0).then(|| Tonality { key: Key::of(number as i32), minor: number >= 12.0 })
        };
        let confidence = confidence.clamp(0.0, 1.0);
        Some(Self {
            estimate: key(best).zip(key(runner_up)).map(|(best, runner_up)| KeyEstimate {
                best,
                runner_up,
                confidence,
                offset,
            }),
            followed: key(followed),
            reference_semitones: reference,
        })
    }
}
