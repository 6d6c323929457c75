//! Takes for the unit tests.

use super::curve::Curve;
use super::{Take, TakeNote};
use crate::analysis::contour::frame::SungFrame;

pub const NOTE_FRAMES: i32 = 40;

/// Steady notes, each straight after the last.
pub fn take_of(pitches: &[f32]) -> Take {
    let note = |(n, &pitch): (i32, _)| {
        let frames = vec![SungFrame::new(pitch, -20.0).quantised(); NOTE_FRAMES as usize];
        TakeNote::unedited(Curve::new(n * NOTE_FRAMES, frames)).into()
    };
    Take { notes: (0..).zip(pitches).map(note).collect(), ..Take::default() }
}
