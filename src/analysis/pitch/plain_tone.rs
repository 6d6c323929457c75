//! A waveform that repeats exactly leaves nothing to judge. These rules overrule the networks there,
//! whose memory of the last note could otherwise hold a wrong answer.

use super::features::{CandidateFeatures, FrameFeatures};
use super::params::TrackerParams;

/// A rival that repeats no better than this is only a harmonic of the exact pitch.
const INEXACT_PERIODICITY: f32 = 0.83;
/// A lower rival that repeats no better by this much is only a multiple of the exact period.
const SAME_PERIODICITY: f32 = 0.001;
/// Deeper dips in the series of harmonics are the subharmonics of a rough note.
const SMOOTH_DIPS: f32 = 0.12;
/// A note that is this far under the singer's usual level is a soft one.
const SOFT_DB: f32 = -25.0;
/// log₂ of 128 Hz. Hum lies under it.
const HUM_OCTAVES: f32 = 7.0;
/// Hum is at least this far under the singer's usual level.
const HUM_DB: f32 = -30.0;
/// With less of its level in the tracked band, a tone is a whistle above every candidate.
const LEAST_LOW_SHARE_DB: f32 = -5.0;
/// The least probability of voicing that an exact tone is given.
pub const PLAIN_VOICING: f32 = 0.96;

/// The candidate to take in place of `best`, if one is plainly better.
pub fn better_than(
    best: &CandidateFeatures,
    found: &[CandidateFeatures],
    params: &TrackerParams,
) -> Option<usize> {
    let is_exact =
        |features: &CandidateFeatures| features.near.min(features.wide) > params.exact_periodicity;
    let is_smooth = |features: &CandidateFeatures| {
        (0.0..SMOOTH_DIPS).contains(&features.short.dips[1].max(features.long.dips[1]))
    };
    let exact = (0..found.len())
        .filter(|&n| is_exact(&found[n]) && found[n].half < found[n].near - SAME_PERIODICITY);
    let highest = exact.max_by(|&a, &b| found[a].octaves.total_cmp(&found[b].octaves))?;
    let tone = &found[highest];
    let is_harmonic = best.wide < INEXACT_PERIODICITY && is_smooth(tone);
    let is_subharmonic = best.octaves < tone.octaves && best.wide < tone.wide + SAME_PERIODICITY;
    // A low sine is much like itself at any tiny lag, and more so at half of that.
    let is_no_period = best.octaves > tone.octaves && best.half >= best.near;
    (is_harmonic || is_subharmonic || is_no_period).then_some(highest)
}

/// Whether `best` repeats too well to be an echo or bleed.
pub fn is_sung(best: &CandidateFeatures, frame: &FrameFeatures, params: &TrackerParams) -> bool {
    let is_hum = best.octaves < HUM_OCTAVES && frame.above_usual_db < HUM_DB;
    let is_soft_note = frame.above_usual_db < SOFT_DB && best.wide > params.soft_periodicity;
    (best.near.min(best.wide) > params.sung_periodicity || is_soft_note)
        && !is_hum
        && frame.low_share_db > LEAST_LOW_SHARE_DB
}
