//! Keeps the voice on one note of the scale until it has clearly left for another.
//!
//! Hysteresis trades warble for wrong notes, so it starts at almost nothing on a new note and grows as the note lasts.
//! It is measured past halfway between two notes, and shrinks with a gap of under a semitone.

use std::ops::Range;

use crate::analysis::contour::centre_model::Estimate;
use crate::dsp::math::{lerp, smoothstep};
use crate::music::drift::expectation::Expectation;
use crate::music::grid::Grid;

/// The hysteresis on the way into a note.
const ARRIVING_HYSTERESIS_SEMITONES: f32 = 0.04;
/// The hysteresis once a note has begun.
const EARLY_HYSTERESIS_SEMITONES: f32 = 0.1;
/// The hysteresis once a note has lasted.
const LATE_HYSTERESIS_SEMITONES: f32 = 0.16;
/// The time in which the early hysteresis grows to the late.
const COMMIT_S: f32 = 0.4;
/// Added in a sparse scale, from arriving to settled. A change there moves the harmony by up to a tone, and is less often meant.
const SCALE_HYSTERESIS_SEMITONES: Range<f32> = 0.11..0.25;
/// The mean step from which a scale counts as sparse: that of seven notes.
const SPARSE_STEP_SEMITONES: f32 = 12.0 / 7.0;
/// The whole hysteresis in steady vibrato, whose cycles show the centre so well that the estimate hardly wavers.
const VIBRATO_HYSTERESIS_SEMITONES: f32 = 0.06;
/// The hysteresis in steady vibrato with Look-ahead, where a note seldom starts on the wrong choice.
const VIBRATO_HYSTERESIS_AHEAD_SEMITONES: f32 = 0.12;
/// A voice this near another note is plainly on it.
const PLAINLY_ON_SEMITONES: f32 = 0.25;
/// Whatever the hysteresis, the note changes once the voice has been plainly on another for this long.
const LONGEST_ELSEWHERE_S: f32 = 0.12;
/// A small lean changes the note if it lasts. The distance past halfway, less this slack, is summed over time (a CUSUM test).
const LEAN_SLACK_SEMITONES: f32 = 0.08;
/// The summed lean at which the note changes.
const MOST_LEAN_SEMITONE_S: f32 = 0.05;
/// The model's probability across which the voice counts as arriving.
const ARRIVING_PROBABILITY: Range<f32> = 0.15..0.7;
/// The expected error across which a change stops being final. After a final change the note will not flip straight back.
const SURE_ERROR_SEMITONES: Range<f32> = 0.1..0.25;
/// A guess becomes the note once its expected error is under this.
const ACCEPTED_ERROR_SEMITONES: f32 = 0.6;
/// The accepted error grows at this rate, so that no doubt holds a note for long.
const ACCEPTED_ERROR_SEMITONES_PER_S: f32 = 16.0;
/// A voice that moves this fast is only passing, and an unsure guess is not taken.
const PASSING_SEMITONES_PER_S: f32 = 80.0;
/// The longest that a passing voice holds a guess back.
const LONGEST_PASSING_S: f32 = 0.1;

/// The note that the voice is held to, and the evidence for leaving it.
#[derive(Clone, Copy)]
pub struct NoteHysteresis {
    /// The nearest note, with hysteresis. In a slide it passes through the notes between.
    pub guess: f32,
    /// The last guess that was sure, or that lasted.
    pub note: f32,
    /// It moves the halfway points.
    pub expectation: Expectation,
    /// From 0 at a new note to 1 once it has lasted.
    commitment: f32,
    /// For how long the guess has not been the note.
    doubted_s: f32,
    /// For how long the voice has been plainly on another note.
    elsewhere_s: f32,
    /// The summed lean towards another note.
    lean_semitone_s: f32,
    vibrato_hysteresis_semitones: f32,
    /// The pitch that was sung a frame ago.
    last_sung: Option<f32>,
}

impl NoteHysteresis {
    pub fn new(pitch: f32, grid: Grid, looks_ahead: bool) -> Self {
        let note = grid.snap(pitch);
        Self {
            guess: note,
            note,
            expectation: Expectation::default(),
            commitment: 0.0,
            doubted_s: 0.0,
            elsewhere_s: 0.0,
            lean_semitone_s: 0.0,
            vibrato_hysteresis_semitones: match looks_ahead {
                true => VIBRATO_HYSTERESIS_AHEAD_SEMITONES,
                false => VIBRATO_HYSTERESIS_SEMITONES,
            },
            last_sung: None,
        }
    }

    /// `pitch` is what the note is chosen by. `steady_vibrato` is from 0 to 1.
    pub fn update(
        &mut self,
        pitch: f32,
        sung: f32,
        estimate: &Estimate,
        steady_vibrato: f32,
        grid: Grid,
        step_s: f32,
    ) {
        // Snapped again, in case the scale has changed under them.
        self.guess = grid.snap(self.guess);
        self.note = grid.snap(self.note);
        self.update_guess(pitch, estimate, steady_vibrato, grid, step_s);
        self.update_note(sung, estimate, step_s);
    }

    fn update_guess(
        &mut self,
        pitch: f32,
        estimate: &Estimate,
        steady_vibrato: f32,
        grid: Grid,
        step_s: f32,
    ) {
        let settled = 1.0
            - smoothstep(ARRIVING_PROBABILITY.start, ARRIVING_PROBABILITY.end, estimate.arriving);
        self.commitment = (self.commitment + step_s / COMMIT_S).min(1.0) * settled;

        let nearest = self.expectation.choose(grid, pitch);
        let pitch = pitch - self.expectation.edge_shift(self.guess, nearest);
        let past_halfway = 0.5 * ((pitch - self.guess).abs() - (pitch - nearest).abs());
        let gap = (nearest - self.guess).abs().min(1.0);
        let is_on_another = gap > 0.0 && (pitch - nearest).abs() < PLAINLY_ON_SEMITONES * gap;
        self.elsewhere_s = if is_on_another { self.elsewhere_s + step_s } else { 0.0 };
        self.lean_semitone_s = if gap > 0.0 {
            (self.lean_semitone_s + (past_halfway / gap - LEAN_SLACK_SEMITONES) * step_s).max(0.0)
        } else {
            0.0
        };
        let hysteresis =
            lerp(self.hysteresis(settled, grid), self.vibrato_hysteresis_semitones, steady_vibrato);
        if past_halfway > hysteresis * gap
            || self.elsewhere_s > LONGEST_ELSEWHERE_S
            || self.lean_semitone_s > MOST_LEAN_SEMITONE_S
        {
            let sure = 1.0
                - smoothstep(SURE_ERROR_SEMITONES.start, SURE_ERROR_SEMITONES.end, estimate.error);
            self.guess = nearest;
            self.commitment = self.commitment.max(settled * sure);
            self.lean_semitone_s = 0.0;
        }
    }

    fn update_note(&mut self, sung: f32, estimate: &Estimate, step_s: f32) {
        self.doubted_s = if self.guess == self.note { 0.0 } else { self.doubted_s + step_s };
        let speed = self.last_sung.replace(sung).map_or(0.0, |last| (sung - last).abs() / step_s);
        let is_passing = speed > PASSING_SEMITONES_PER_S && self.doubted_s < LONGEST_PASSING_S;
        let is_sure = estimate.error < SURE_ERROR_SEMITONES.end;
        let accepted_error =
            ACCEPTED_ERROR_SEMITONES + ACCEPTED_ERROR_SEMITONES_PER_S * self.doubted_s;
        if is_sure || !is_passing && estimate.error < accepted_error {
            self.note = self.guess;
        }
    }

    /// In semitones, for a voice without steady vibrato.
    fn hysteresis(&self, settled: f32, grid: Grid) -> f32 {
        let age = self.commitment * self.commitment;
        let by_age = lerp(EARLY_HYSTERESIS_SEMITONES, LATE_HYSTERESIS_SEMITONES, age);
        let mean_step = grid.period / grid.degrees.len() as f32;
        let sparseness = smoothstep(1.0, SPARSE_STEP_SEMITONES, mean_step);
        let for_scale =
            lerp(SCALE_HYSTERESIS_SEMITONES.start, SCALE_HYSTERESIS_SEMITONES.end, settled);
        lerp(ARRIVING_HYSTERESIS_SEMITONES, by_age, settled) + sparseness * for_scale
    }
}
