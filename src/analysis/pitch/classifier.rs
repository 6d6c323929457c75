//! Scores a pitch candidate from its features.
//!
//! The weights are logistic regressions, fitted to annotated singing and speech (also in noise, in a room,
//! clipped, high-passed and resampled) and to synthetic tones from 55 to 1400 Hz. See docs/methods.md.

use super::harmonic_sum::CombFit;
use crate::dsp::math::fast_log2;

/// log₂ of 223 Hz, about the middle of sung pitches.
const MIDDLE_OCTAVES: f32 = 7.8;
/// log₂ of 128 Hz.
const DEEP_OCTAVES: f32 = 7.0;

/// What is known of one frame, whatever its pitch.
#[derive(Clone, Copy)]
pub struct FrameFeatures {
    /// Whether a few periods after it can be seen, as in Studio.
    pub has_lookahead: bool,
    pub above_usual_db: f32,
    pub below_peak_db: f32,
    pub rise_db: f32,
    /// The tracked band against the whole. Low in sibilants.
    pub low_share_db: f32,
    /// The last probability of voicing, and its recent mean.
    pub voicing: f32,
    pub slow_voicing: f32,
}

/// What is known of one candidate.
#[derive(Clone, Copy)]
pub struct Features {
    /// log₂ of its pitch in Hz.
    pub octaves: f32,
    /// Normalised correlations: at its period over a short and a long stretch, and at half its period.
    pub near: f32,
    pub wide: f32,
    pub half: f32,
    pub short: CombFit,
    pub long: CombFit,
    pub continuity: Continuity,
}

/// How a pitch stands to what was sung before.
#[derive(Clone, Copy)]
pub struct Continuity {
    /// The belief in it at the last search, and the recent mean of that.
    pub belief: f32,
    pub lasting: f32,
    /// Its closeness to the last sure pitch.
    pub recent: f32,
    /// Octaves by which it lies outside the singer's usual range.
    pub out_of_range: f32,
}

/// Both are natural logarithms of odds.
#[derive(Clone, Copy, Default)]
pub struct Logits {
    /// Against the other candidates.
    pub choice: f32,
    /// That a voice sings this pitch, if it is the one chosen.
    pub voicing: f32,
}

/// Grows as the harmonics-to-noise ratio does.
fn clarity(correlation: f32) -> f32 {
    -0.25 * fast_log2(1.01 - correlation)
}

pub fn classify(features: &Features, frame: &FrameFeatures) -> Logits {
    let Features { octaves, near, wide, half, short, long, continuity } = *features;
    let Continuity { belief, lasting, recent, out_of_range } = continuity;
    let (height, deep) = (octaves - MIDDLE_OCTAVES, (DEEP_OCTAVES - octaves).clamp(0.0, 1.0));
    let rise = (frame.rise_db / 10.0).clamp(-1.5, 1.5);
    // The columns: choice and voicing with foresight, then choice and voicing without.
    #[rustfmt::skip]
    let terms: [([f32; 4], f32); _] = [
        ([ 0.00, -3.26,  0.00, -2.81], 1.0),
        // How well the waveform repeats.
        ([-2.17, -1.14, -0.04, -0.06], near),
        ([ 2.63,  1.22,  5.57,  2.85], clarity(near)),
        ([ 0.58,  3.69, -1.10,  3.04], wide),
        ([ 1.99, -1.73,  0.30, -2.33], clarity(wide)),
        ([ 0.50,  0.34,  0.77,  0.63], half),
        ([-2.80, -0.60, -3.46, -2.08], clarity(half)),
        // How well a comb fits the spectrum.
        ([ 6.26,  5.86,  5.06,  3.12], short.salience),
        ([ 3.37, -2.25,  1.77, -1.88], short.contrast),
        ([-2.16, -0.61, -0.64, -0.31], short.fundamental),
        ([ 5.26,  3.37,  3.63,  2.91], long.salience),
        ([-2.28, -2.38, -2.51, -2.42], long.contrast),
        ([ 2.14, -0.52,  0.90, -0.50], long.fundamental),
        // Whether it continues what was sung.
        ([ 0.96,  1.28,  0.80,  2.04], belief),
        ([-0.80, -2.27, -0.64, -2.31], lasting),
        ([ 4.28,  2.01,  4.31,  2.13], recent),
        ([-1.45,  1.01, -1.26,  0.69], out_of_range),
        // Where voices usually lie.
        ([-0.31,  0.39,  0.03,  0.56], height),
        ([-0.32, -0.60, -0.32, -0.77], height.abs()),
        // Whether this frame sounds like singing.
        ([ 0.00,  1.08,  0.00,  1.03], (frame.above_usual_db / 10.0).clamp(-3.0, 0.0)),
        ([ 0.00,  0.94,  0.00,  1.49], (frame.low_share_db / 10.0).clamp(-2.0, 0.0)),
        ([ 0.00,  0.89,  0.00,  1.07], rise),
        ([ 0.00,  0.62,  0.00,  0.05], frame.voicing),
        ([ 0.00,  2.17,  0.00,  1.77], frame.slow_voicing),
        // The short window cannot part the harmonics of a deep voice.
        ([ 3.04,  1.48,  1.16,  0.73], deep * clarity(near)),
        ([-0.81,  2.04, -0.54,  0.81], deep * long.contrast),
        ([ 0.00,  2.33, -0.88,  2.13], deep * short.contrast),
        // Onsets and decays.
        ([-0.77, -0.54, -1.36, -0.42], clarity(near) * (1.0 - frame.voicing)),
        ([ 0.00,  0.28,  0.00,  0.38], frame.below_peak_db / -10.0),
        ([ 0.00, -0.17,  0.00, -0.32], rise.max(0.0)),
        // The missing-fundamental check.
        ([ 2.32,  1.09,  0.66,  0.81], short.odd.min(0.2)),
        ([ 0.04,  2.67,  0.55,  0.88], long.odd.min(0.2)),
    ];
    let sums = terms.iter().fold([0.0; 4], |sums, (weights, feature)| {
        std::array::from_fn(|n| sums[n] + weights[n] * feature)
    });
    let column = if frame.has_lookahead { 0 } else { 2 };
    Logits { choice: sums[column], voicing: sums[column + 1] }
}
