//! What the tracker measures of a frame, and of each candidate for its pitch.

use super::harmonic_sum::CombFit;
use crate::dsp::math::{fast_log2, greater, lesser};

/// No scaled input of a network is larger.
const LARGEST_INPUT: f32 = 2.5;

/// What is known of one frame, whatever its pitch.
#[derive(Clone, Copy)]
pub struct FrameFeatures {
    /// Whether a few periods after it can be seen, as in Studio.
    pub is_centred: bool,
    /// The time since the last search.
    pub step_s: f32,
    /// How well the singer's usual level is known, from 0 to 1.
    pub familiarity: f32,
    /// The level against the singer's usual level.
    pub above_usual_db: f32,
    /// The level against the recent pauses.
    pub above_background_db: f32,
    /// How far the level has fallen from its recent peak.
    pub below_peak_db: f32,
    /// The change of level since the last search.
    pub change_db: f32,
    /// The rise of the tracked band across the frame's centre.
    pub rise_db: f32,
    /// The rise of its upper part, which stops sooner in a room.
    pub bright_rise_db: f32,
    /// The newest samples against the frame's centre.
    pub newest_db: f32,
    /// The tracked band against the whole. Low in sibilants.
    pub low_share_db: f32,
    /// Its upper part against the tracked band. Low in thumps.
    pub bright_share_db: f32,
}

/// What is known of one candidate.
#[derive(Clone, Copy, Default)]
pub struct CandidateFeatures {
    /// log₂ of its pitch in Hz.
    pub octaves: f32,
    /// The normalised correlation at its period, over a short stretch.
    pub near: f32,
    /// That correlation over a long stretch.
    pub wide: f32,
    /// The correlation at half its period.
    pub half: f32,
    /// The correlation at its period, without the bass.
    pub bright: f32,
    /// log₂ of the pitch that the wide correlation points to.
    pub wide_octaves: f32,
    /// log₂ of the pitch that the bright correlation points to.
    pub bright_octaves: f32,
    /// How its harmonics fit the short spectrum.
    pub short: CombFit,
    /// How they fit the long spectrum.
    pub long: CombFit,
    pub continuity: Continuity,
}

/// How a pitch stands to what was sung before.
#[derive(Clone, Copy, Default)]
pub struct Continuity {
    /// The belief in it at the last search.
    pub belief: f32,
    /// The recent mean of that belief.
    pub lasting: f32,
    /// Its closeness to the last sure pitch.
    pub recent: f32,
    /// Octaves by which it lies outside the singer's usual range.
    pub out_of_range: f32,
}

/// Grows as the harmonics-to-noise ratio does.
pub fn clarity(correlation: f32) -> f32 {
    -0.25 * fast_log2(1.01 - correlation)
}

/// `value` in `unit`s, held to what a network has seen.
pub fn scaled(value: f32, unit: f32) -> f32 {
    lesser(greater(value / unit, -LARGEST_INPUT), LARGEST_INPUT)
}
