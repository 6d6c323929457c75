//! Takes for the unit tests.

use super::curve::Curve;
use super::{Take, TakeNote};
use crate::analysis::contour::frame::SungFrame;
use crate::dsp::smooth::Wander;

pub const NOTE_FRAMES: i32 = 40;

/// Steady notes, each straight after the last.
pub fn take_of(pitches: &[f32]) -> Take {
    let note = |(n, &pitch): (i32, _)| {
        let frames = vec![SungFrame::new(pitch, -20.0).quantised(); NOTE_FRAMES as usize];
        TakeNote::unedited(Curve::new(n * NOTE_FRAMES, frames)).into()
    };
    Take { notes: (0..).zip(pitches).map(note).collect(), ..Take::default() }
}

/// Of [`sung`]: five notes and a pause.
pub const PHRASE_FRAMES: i32 = 6 * NOTE_FRAMES;

/// The contour of one tune, sung with the small errors of one `performance` of it. Each phrase has a consonant.
pub fn sung(performance: u64, phrases: i32) -> Vec<Option<SungFrame>> {
    const TUNE: [f32; 7] = [60.0, 64.0, 62.0, 67.0, 65.0, 69.0, 57.0];
    const CONSONANT: std::ops::Range<i32> = 3 * NOTE_FRAMES - 12..3 * NOTE_FRAMES;
    let mut wander = Wander::new(performance);
    let frame = |n: i32| {
        let in_phrase = n % PHRASE_FRAMES;
        let pitch = TUNE[(n / NOTE_FRAMES) as usize % TUNE.len()] + 0.3 * wander.next(0.1);
        (in_phrase < 5 * NOTE_FRAMES && !CONSONANT.contains(&in_phrase))
            .then(|| SungFrame::new(pitch, -20.0).quantised())
    };
    (0..phrases * PHRASE_FRAMES).map(frame).collect()
}
