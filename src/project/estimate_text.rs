//! What was heard of the song, as text for the saved state.

use crate::music::key_finder::{KeyEstimate, Tonality};
use crate::music::scale::Key;
use crate::records::SongEstimate;

/// C major is 0, C minor 12, and no key -1.
pub fn number_of(key: Option<Tonality>) -> i32 {
    key.map_or(-1, |key| key.key as i32 + 12 * i32::from(key.minor))
}

pub fn key_of(number: i32) -> Option<Tonality> {
    (number >= 0).then(|| Tonality { key: Key::of(number), minor: number >= 12 })
}

/// Six numbers: the likeliest key, the runner-up, the confidence, the offset, the key that is followed, and the reference.
pub fn write(song: &SongEstimate) -> String {
    let best = number_of(song.estimate.map(|found| found.best));
    let runner_up = number_of(song.estimate.map(|found| found.runner_up));
    let confidence = song.estimate.map_or(0.0, |found| found.confidence);
    let offset = song.estimate.map_or(0.0, |found| found.offset);
    let followed = number_of(song.followed);
    format!(
        "{best} {runner_up} {confidence} {offset} {followed} {}",
        song.reference_offset_semitones
    )
}

pub fn parse(text: &str) -> Option<SongEstimate> {
    let numbers =
        text.split(' ').map(|word| word.parse().ok().filter(|number: &f32| number.abs() < 24.0));
    let [best, runner_up, confidence, offset, followed, reference_offset_semitones] =
        numbers.collect::<Option<Vec<_>>>()?[..]
    else {
        return None;
    };
    let confidence = confidence.clamp(0.0, 1.0);
    let keys = key_of(best as i32).zip(key_of(runner_up as i32));
    Some(SongEstimate {
        estimate: keys.map(|(best, runner_up)| KeyEstimate { best, runner_up, confidence, offset }),
        followed: key_of(followed as i32),
        reference_offset_semitones,
    })
}
