//! The Flex control: how far from its note a pitch may be, and still be corrected.

use crate::dsp::math::{fast_exp2, smoothstep};

/// The distance within which the least Flex still corrects.
const WIDEST_REACH_SEMITONES: f32 = 1.0;
/// The distance within which the most Flex still corrects.
const NARROWEST_REACH_SEMITONES: f32 = 0.15;
/// Correction fades out across these shares of the reach.
const SOFT_EDGE: std::ops::Range<f32> = 0.6..1.2;

/// 1 near a note, and 0 too far from it for this much `flex`, which is from 0 to 1.
pub fn flex_strength(miss_semitones: f32, flex: f32) -> f32 {
    let narrowing = fast_exp2(flex * (NARROWEST_REACH_SEMITONES / WIDEST_REACH_SEMITONES).log2());
    let reach = WIDEST_REACH_SEMITONES * narrowing;
    // The first tenth of the knob fades it in, so that Flex at 0 corrects everything.
    let fade_in = (10.0 * flex).min(1.0);
    1.0 - smoothstep(SOFT_EDGE.start * reach, SOFT_EDGE.end * reach, miss_semitones.abs()) * fade_in
}
