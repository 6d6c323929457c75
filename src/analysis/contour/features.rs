//! The pitch about one instant, and the features that the centre model reads from it.
//!
//! Every feature is a difference from the present, so the model knows nothing of keys, scales or gain.

use std::ops::Range;

use super::frame::ContourFrame;
use crate::dsp::math::{greater, lesser};

/// Frames before the present.
pub const PAST: usize = 64;
/// Frames after the present, with Look-ahead.
pub const FUTURE: usize = 26;
/// All the frames that the model reads.
pub const WINDOW: usize = PAST + 1 + FUTURE;

/// The window is summed in spans, which lengthen away from the present. These are the past's edges, in frames.
const PAST_EDGES: [usize; SPANS + 1] = [0, 1, 2, 4, 7, 11, 17, 25, 38, PAST];
/// The edges of the future's spans, in frames.
const FUTURE_EDGES: [usize; SPANS + 1] = [0, 1, 2, 4, 7, 10, 14, 18, 22, FUTURE];
/// Spans on each side of the present.
pub const SPANS: usize = 9;
/// See [`Features::inputs`].
pub const INPUTS_PER_SPAN: usize = 4;

/// Across these distances a pitch stops counting as part of the same note, even in a wide vibrato.
const BEYOND_VIBRATO_SEMITONES: Range<f32> = 2.2..4.0;
/// The difference in level that reads as a half.
const LEVEL_SCALE_DB: f32 = 8.0;

/// The past's spans come first.
#[derive(Clone, Copy)]
pub struct Features {
    /// Semitones from the present pitch to each span's, leaving out what is too far to be the same note.
    pub offsets: [f32; 2 * SPANS],
    /// For each span: that offset, the interval with nothing left out, the voiced share, and the level.
    pub inputs: [[f32; INPUTS_PER_SPAN]; 2 * SPANS],
}

impl Features {
    /// `window` is oldest first, with `None` where nothing is sung. `now` is at [`PAST`].
    pub fn new(
        now: ContourFrame,
        window: &[Option<ContourFrame>; WINDOW],
        looks_ahead: bool,
    ) -> Self {
        let mut features =
            Self { offsets: [0.0; 2 * SPANS], inputs: [[0.0; INPUTS_PER_SPAN]; 2 * SPANS] };
        for span in 0..if looks_ahead { 2 * SPANS } else { SPANS } {
            let frames = match span.checked_sub(SPANS) {
                None => &window[PAST - PAST_EDGES[span + 1]..PAST - PAST_EDGES[span]],
                Some(span) => {
                    &window[PAST + FUTURE_EDGES[span] + 1..=PAST + FUTURE_EDGES[span + 1]]
                }
            };
            let mut offset = 0.0;
            let mut interval = 0.0;
            let mut level_db = 0.0;
            let mut count = 0.0;
            for frame in frames.iter().flatten() {
                let distance = frame.pitch - now.pitch;
                offset += distance * same_note_share(distance.abs());
                interval += distance;
                level_db += frame.level_db - now.level_db;
                count += 1.0;
            }
            let mean = |sum: f32| sum / greater(count, 1.0);
            features.offsets[span] = mean(offset);
            features.inputs[span] = [
                // Steep near zero, where drift and vibrato differ by a few cents.
                2.0 * compress(2.0 * mean(offset)),
                2.0 * compress(0.25 * mean(interval)),
                count / frames.len() as f32 - 1.0,
                compress(mean(level_db) / LEVEL_SCALE_DB),
            ];
        }
        features
    }
}

fn same_note_share(semitones: f32) -> f32 {
    let Range { start, end } = BEYOND_VIBRATO_SEMITONES;
    lesser(greater((end - semitones) * (1.0 / (end - start)), 0.0), 1.0)
}

/// Into -1 to 1.
fn compress(x: f32) -> f32 {
    x / (1.0 + x.abs())
}
