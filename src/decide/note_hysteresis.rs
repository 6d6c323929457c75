//! Keeps the voice on one note of the scale until it has clearly left for another.
//!
//! Hysteresis trades warble for wrong notes, so it starts at almost nothing on a new note and grows as the note lasts.
//! It is measured past halfway between two notes, and shrinks with a gap of under a semitone.

use std::ops::Range;

use super::follower_params::ChoiceParams;
use crate::analysis::contour::centre_model::Estimate;
use crate::dsp::math::{lerp, smoothstep};
use crate::music::drift::expectation::Expectation;
use crate::music::grid::Grid;

/// The mean step from which a scale counts as sparse: that of seven notes.
const SPARSE_STEP_SEMITONES: f32 = 12.0 / 7.0;
/// The model's probability across which the voice counts as arriving.
const ARRIVING_PROBABILITY: Range<f32> = 0.15..0.7;
/// A voice this near another note is plainly on it.
const PLAINLY_ON_SEMITONES: f32 = 0.25;
/// Whatever the hysteresis, the note changes once the voice has been plainly on another for this long, as after a slow scoop.
const LONGEST_ELSEWHERE_S: f32 = 0.12;
/// The expected error across which a change stops being final. After a final change the note will not flip straight back.
const SURE_ERROR_SEMITONES: Range<f32> = 0.1..0.25;
/// The accepted error grows at this rate, so that no doubt holds a note for long.
const ACCEPTED_ERROR_SEMITONES_PER_S: f32 = 16.0;
/// The longest that a passing voice holds a guess back.
const LONGEST_PASSING_S: f32 = 0.1;

/// What one frame says about the note.
pub struct Evidence<'a> {
    /// The pitch that the note is chosen by.
    pub chosen_by: f32,
    /// The pitch that is sung.
    pub pitch: f32,
    pub estimate: &'a Estimate,
    /// From 0 to 1.
    pub steady_vibrato: f32,
    pub looks_ahead: bool,
    /// It moves the halfway points.
    pub expectation: &'a Expectation,
}

/// The note that the voice is held to, and the evidence for leaving it.
#[derive(Clone, Copy)]
pub struct NoteHysteresis {
    /// The nearest note, with hysteresis. In a slide it passes through the notes between.
    pub guess: f32,
    /// The last guess that was sure, or that lasted.
    pub note: f32,
    /// From 0 at a new note to 1 once it has lasted.
    commitment: f32,
    /// For how long the guess has not been the note.
    doubted_s: f32,
    /// For how long the voice has been plainly on another note.
    elsewhere_s: f32,
    /// The summed lean towards another note.
    lean_semitone_s: f32,
    /// The pitch that was sung a frame ago.
    last_pitch: Option<f32>,
}

impl NoteHysteresis {
    pub fn new(pitch: f32, grid: Grid) -> Self {
        let note = grid.snap(pitch);
        Self {
            guess: note,
            note,
            commitment: 0.0,
            doubted_s: 0.0,
            elsewhere_s: 0.0,
            lean_semitone_s: 0.0,
            last_pitch: None,
        }
    }

    pub fn update(&mut self, evidence: &Evidence, grid: Grid, step_s: f32, params: &ChoiceParams) {
        let nearest = evidence.expectation.choose(grid, evidence.chosen_by);
        if self.guess != nearest || self.note != nearest {
            // Snapped again, in case the scale has changed under them.
            self.guess = grid.snap(self.guess);
            self.note = grid.snap(self.note);
        }
        self.commitment = (self.commitment + step_s / params.commit_s).min(1.0) * settled(evidence);
        if nearest == self.guess {
            self.elsewhere_s = 0.0;
            self.lean_semitone_s = 0.0;
        } else if self.gives_way_to(nearest, evidence, grid, step_s, params) {
            let Range { start, end } = SURE_ERROR_SEMITONES;
            let sure = 1.0 - smoothstep(start, end, evidence.estimate.error);
            self.guess = nearest;
            self.commitment = self.commitment.max(settled(evidence) * sure);
            self.lean_semitone_s = 0.0;
        }
        self.update_note(evidence, step_s, params);
    }

    /// Whether the voice is past the hysteresis towards `other`, or has been on it or leant that way for long enough.
    fn gives_way_to(
        &mut self,
        other: f32,
        evidence: &Evidence,
        grid: Grid,
        step_s: f32,
        params: &ChoiceParams,
    ) -> bool {
        let gap = (other - self.guess).abs().min(1.0);
        let pitch = evidence.chosen_by - evidence.expectation.edge_shift(self.guess, other);
        let past_halfway = 0.5 * ((pitch - self.guess).abs() - (pitch - other).abs()) / gap;
        let lean = (past_halfway - params.lean_slack_semitones) * step_s;
        self.lean_semitone_s = (self.lean_semitone_s + lean).max(0.0);
        let is_on_it = (pitch - other).abs() < PLAINLY_ON_SEMITONES * gap;
        self.elsewhere_s = if is_on_it { self.elsewhere_s + step_s } else { 0.0 };
        self.elsewhere_s > LONGEST_ELSEWHERE_S
            || past_halfway > self.hysteresis(evidence, grid, params)
            || self.lean_semitone_s > params.most_lean_semitone_s
    }

    /// In semitones.
    fn hysteresis(&self, evidence: &Evidence, grid: Grid, params: &ChoiceParams) -> f32 {
        let age = self.commitment * self.commitment;
        let mean_step = grid.period / grid.degrees.len() as f32;
        let sparseness = smoothstep(1.0, SPARSE_STEP_SEMITONES, mean_step);
        let arriving = params.arriving_semitones + sparseness * params.sparse_arriving_semitones;
        let begun = lerp(params.early_semitones, params.late_semitones, age)
            + sparseness * params.sparse_settled_semitones;
        let in_vibrato = match evidence.looks_ahead {
            true => params.vibrato_ahead_semitones,
            false => params.vibrato_semitones,
        };
        lerp(lerp(arriving, begun, settled(evidence)), in_vibrato, evidence.steady_vibrato)
    }

    fn update_note(&mut self, evidence: &Evidence, step_s: f32, params: &ChoiceParams) {
        self.doubted_s = if self.guess == self.note { 0.0 } else { self.doubted_s + step_s };
        let last_pitch = self.last_pitch.replace(evidence.pitch);
        let speed = last_pitch.map_or(0.0, |last| (evidence.pitch - last).abs() / step_s);
        let is_passing =
            speed > params.passing_semitones_per_s && self.doubted_s < LONGEST_PASSING_S;
        let accepted_error =
            params.accepted_error_semitones + ACCEPTED_ERROR_SEMITONES_PER_S * self.doubted_s;
        let error = evidence.estimate.error;
        if error < SURE_ERROR_SEMITONES.end || !is_passing && error < accepted_error {
            self.note = self.guess;
        }
    }
}

/// From 0 on the way into a note to 1 on it.
fn settled(evidence: &Evidence) -> f32 {
    1.0 - smoothstep(
        ARRIVING_PROBABILITY.start,
        ARRIVING_PROBABILITY.end,
        evidence.estimate.arriving,
    )
}
