//! Chooses the note of the scale that is meant. Hysteresis trades warble for wrong notes, so it starts
//! at almost nothing on a new note and grows as the note lasts.

use std::ops::Range;

use crate::analysis::contour::centre_model::Estimate;
use crate::dsp::math::{lerp, smoothstep};
use crate::music::grid::Grid;

/// Semitones past halfway that change the note: on the way into one, once it has begun, and once it has lasted.
const ARRIVING_HYSTERESIS: f32 = 0.04;
const EARLY_HYSTERESIS: f32 = 0.1;
const LATE_HYSTERESIS: f32 = 0.16;
const COMMIT_S: f32 = 0.4;
/// Added in a scale of seven notes or fewer. A change there moves the harmony by up to a tone, and is less often meant.
const SCALE_HYSTERESIS: Range<f32> = 0.11..0.25;
const SEVEN_NOTE_STEP: f32 = 12.0 / 7.0;
/// In place of all that, for a singer in steady vibrato. Its cycles show the centre so well that the estimate hardly wavers.
const VIBRATO_HYSTERESIS: f32 = 0.06;
/// With Look-ahead a note seldom starts on the wrong choice, so more hysteresis is kept against warble.
const VIBRATO_HYSTERESIS_AHEAD: f32 = 0.12;
/// Whatever the hysteresis, a voice that stays this near another note for this long is on that one.
const PLAINLY_ON: f32 = 0.25;
const LONGEST_ELSEWHERE_S: f32 = 0.12;
/// A smaller lean changes the note too, if it lasts. The distance past halfway, less this slack, is summed over time (a CUSUM test).
const LEANING_SLACK: f32 = 0.08;
/// The sum at which the note changes, in semitones times seconds.
const MOST_LEANING: f32 = 0.05;
/// The model's probability across which the voice counts as arriving.
const ARRIVING: Range<f32> = 0.15..0.7;
/// A change made with an expected error under this is final: the note will not flip straight back.
const SURE_ERROR: Range<f32> = 0.1..0.25;
/// A guess becomes the note once its expected error is under this. The limit loosens, so no doubt holds a note for long.
const ACCEPTED_ERROR: f32 = 0.6;
const ACCEPTED_ERROR_PER_S: f32 = 16.0;
/// Nor is an unsure guess taken while the voice moves this fast, for up to this long.
const PASSING_SEMITONES_PER_S: f32 = 80.0;
const LONGEST_PASSING_S: f32 = 0.1;

#[derive(Clone, Copy)]
pub struct NoteChoice {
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
    leaning: f32,
    vibrato_hysteresis: f32,
    last_sung: Option<f32>,
}

impl NoteChoice {
    pub fn new(pitch: f32, grid: Grid, looks_ahead: bool) -> Self {
        let note = grid.snap(pitch);
        Self {
            guess: note,
            note,
            commitment: 0.0,
            doubted_s: 0.0,
            elsewhere_s: 0.0,
            leaning: 0.0,
            vibrato_hysteresis: if looks_ahead {
                VIBRATO_HYSTERESIS_AHEAD
            } else {
                VIBRATO_HYSTERESIS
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
        [self.guess, self.note] = [self.guess, self.note].map(|note| grid.snap(note));
        let settled = 1.0 - smoothstep(ARRIVING.start, ARRIVING.end, estimate.arriving);
        self.commitment = (self.commitment + step_s / COMMIT_S).min(1.0) * settled;

        let nearest = grid.snap(pitch);
        let past_halfway = 0.5 * ((pitch - self.guess).abs() - (pitch - nearest).abs());
        let gap = (nearest - self.guess).abs();
        let is_on_another = gap > 0.0 && (pitch - nearest).abs() < PLAINLY_ON * gap.min(1.0);
        self.elsewhere_s = if is_on_another { self.elsewhere_s + step_s } else { 0.0 };
        self.leaning = match gap > 0.0 {
            true => {
                (self.leaning + (past_halfway / gap.min(1.0) - LEANING_SLACK) * step_s).max(0.0)
            }
            false => 0.0,
        };
        let hysteresis =
            lerp(self.hysteresis(settled, grid), self.vibrato_hysteresis, steady_vibrato);
        if past_halfway > hysteresis * gap.min(1.0)
            || self.elsewhere_s > LONGEST_ELSEWHERE_S
            || self.leaning > MOST_LEANING
        {
            let sure = 1.0 - smoothstep(SURE_ERROR.start, SURE_ERROR.end, estimate.error);
            (self.guess, self.commitment) = (nearest, self.commitment.max(settled * sure));
            self.leaning = 0.0;
        }

        self.doubted_s = if self.guess == self.note { 0.0 } else { self.doubted_s + step_s };
        let speed = self.last_sung.replace(sung).map_or(0.0, |last| (sung - last).abs() / step_s);
        let is_passing = speed > PASSING_SEMITONES_PER_S && self.doubted_s < LONGEST_PASSING_S;
        if estimate.error < SURE_ERROR.end
            || !is_passing
                && estimate.error < ACCEPTED_ERROR + ACCEPTED_ERROR_PER_S * self.doubted_s
        {
            self.note = self.guess;
        }
    }

    fn hysteresis(&self, settled: f32, grid: Grid) -> f32 {
        let by_age = lerp(EARLY_HYSTERESIS, LATE_HYSTERESIS, self.commitment * self.commitment);
        let sparseness = smoothstep(1.0, SEVEN_NOTE_STEP, grid.period / grid.degrees.len() as f32);
        lerp(ARRIVING_HYSTERESIS, by_age, settled)
            + sparseness * lerp(SCALE_HYSTERESIS.start, SCALE_HYSTERESIS.end, settled)
    }
}
