//! Tells a reference that is past a quarter tone from its twin a semitone away, by the scale that was given.

use crate::music::pitch::{FURTHEST_REFERENCE_SEMITONES, Reference};
use crate::music::scale::NoteSet;
use crate::take::Take;

/// The further reference must leave this many fewer notes outside the scale, and under half as many.
const FEWEST_NOTES_SAVED: usize = 3;

/// `nearest` is within half a semitone of `control`. Returns it, or its twin on the other side.
pub fn offset_that_fits(scale: NoteSet, take: &Take, control: Reference, nearest: f32) -> f32 {
    let twin = nearest - nearest.signum();
    let outside = |offset: f32| {
        let melody = take.melody(control.raised(offset));
        melody.iter().filter(|note| !scale.contains(note.pitch.round() as i32)).count()
    };
    let fits_better = || {
        let (before, after) = (outside(nearest), outside(twin));
        before >= after + FEWEST_NOTES_SAVED && before > 2 * after
    };
    if twin.abs() <= FURTHEST_REFERENCE_SEMITONES && fits_better() { twin } else { nearest }
}
