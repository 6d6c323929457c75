//! What the tracker's networks are told, each scaled to about ±1.
//!
//! No input depends on the gain. After any change, run `cargo xtask fit FOLDER tracker`.

use super::features::{CandidateFeatures, FrameFeatures, clarity, scaled};
use super::history::SearchHistory;
use super::model::{CHOICE_INPUTS, VOICING_INPUTS};
use crate::dsp::math::{fast_log2, greater};

/// log₂ of 223 Hz, about the middle of sung pitches.
const MIDDLE_OCTAVES: f32 = 7.8;
/// log₂ of 128 Hz. Under it, the short window cannot part the harmonics.
const DEEP_OCTAVES: f32 = 7.0;
/// log₂ of 1024 Hz. Over it, the long spectrum holds one harmonic at most.
const HIGH_OCTAVES: f32 = 10.0;

/// What a search leaves for the refinement of the exact pitch.
#[derive(Default)]
pub struct SearchReadings {
    /// log₂ of the best pitch, by three correlations and by the short spectrum.
    pub octaves: [f32; 4],
    /// What tells how far to trust those.
    pub context: [f32; 8],
}

impl SearchReadings {
    pub fn of(
        best: &CandidateFeatures,
        spectral_hz: Option<f32>,
        frame: &FrameFeatures,
        history: &SearchHistory,
    ) -> Self {
        Self {
            octaves: [
                best.octaves,
                best.wide_octaves,
                best.bright_octaves,
                spectral_hz.map_or(0.0, fast_log2),
            ],
            context: [
                best.octaves - MIDDLE_OCTAVES,
                2.0 * clarity(best.near) - 1.0,
                2.0 * clarity(best.bright) - 1.0,
                2.0 * best.short.contrast - 1.0,
                2.0 * history.usual_clarity() - 1.0,
                scaled(frame.above_background_db, 20.0) - 1.0,
                scaled(frame.below_peak_db, 8.0),
                scaled(frame.rise_db, 6.0),
            ],
        }
    }
}

/// The highest values among a search's candidates, since a network sees one candidate at a time.
pub struct Leaders {
    clarity: f32,
    wide: f32,
    salience: f32,
}

impl Leaders {
    pub fn among(found: &[CandidateFeatures]) -> Self {
        let most =
            |value: fn(&CandidateFeatures) -> f32| found.iter().map(value).fold(-1.0, greater);
        Self {
            clarity: clarity(most(|features| features.near)),
            wide: most(|features| features.wide),
            salience: most(|features| features.short.salience),
        }
    }
}

pub fn choice_inputs(
    features: &CandidateFeatures,
    leaders: &Leaders,
    frame: &FrameFeatures,
    history: &SearchHistory,
) -> [f32; CHOICE_INPUTS] {
    let CandidateFeatures { octaves, near, wide, half, bright, short, long, continuity, .. } =
        *features;
    let near_clarity = clarity(near);
    [
        // Where it lies.
        0.5 * (octaves - MIDDLE_OCTAVES),
        greater(DEEP_OCTAVES - octaves, 0.0),
        greater(octaves - HIGH_OCTAVES, 0.0),
        // How well the waveform repeats.
        2.0 * near - 1.0,
        near_clarity - 0.5,
        2.0 * wide - 1.0,
        clarity(wide) - 0.5,
        half,
        clarity(half),
        2.0 * bright - 1.0,
        // How well a comb fits each spectrum.
        scaled(short.salience, 0.4),
        2.0 * short.contrast,
        3.0 * short.odd,
        2.0 * short.fundamental - 1.0,
        4.0 * short.dips[0],
        4.0 * short.dips[1],
        scaled(long.salience, 0.4),
        2.0 * long.contrast,
        3.0 * long.odd,
        2.0 * long.fundamental - 1.0,
        4.0 * long.dips[0],
        4.0 * long.dips[1],
        // How it stands to its rivals.
        2.0 * (near_clarity - leaders.clarity),
        2.0 * (wide - leaders.wide),
        scaled(short.salience - leaders.salience, 0.4),
        // Whether it continues what was sung.
        continuity.belief,
        continuity.lasting,
        continuity.recent,
        continuity.out_of_range,
        // What kind of frame this is.
        history.usual_clarity() - 0.5,
        scaled(frame.rise_db, 6.0),
        f32::from(frame.is_centred) - 0.5,
    ]
}

/// Of the best candidate, which has `share` of the probability.
pub fn voicing_inputs(
    choice_inputs: &[f32; CHOICE_INPUTS],
    best: &CandidateFeatures,
    share: f32,
    frame: &FrameFeatures,
    history: &SearchHistory,
) -> [f32; VOICING_INPUTS] {
    let moved_octaves = history.best_octaves().map_or(0.0, |before| best.octaves - before);
    let more: [f32; VOICING_INPUTS - CHOICE_INPUTS] = [
        2.0 * share - 1.0,
        clarity(best.bright) - 0.5,
        // A voice always moves a little. An echo or an instrument moves less.
        scaled(moved_octaves, 0.02),
        scaled(fast_log2(1.0 + moved_octaves.abs() / 0.001), 4.0) - 1.0,
        scaled(frame.step_s, 0.01) - 1.0,
        frame.familiarity - 0.5,
        scaled(frame.above_usual_db, 12.0),
        scaled(frame.above_background_db, 20.0) - 1.0,
        scaled(frame.below_peak_db, 8.0),
        scaled(frame.change_db, 3.0),
        scaled(frame.bright_rise_db, 6.0),
        scaled(frame.newest_db, 6.0),
        scaled(frame.low_share_db, 8.0),
        scaled(frame.bright_share_db, 8.0) + 1.25,
    ];
    let mut inputs = [0.0; VOICING_INPUTS];
    inputs[..CHOICE_INPUTS].copy_from_slice(choice_inputs);
    inputs[CHOICE_INPUTS..].copy_from_slice(&more);
    inputs
}
