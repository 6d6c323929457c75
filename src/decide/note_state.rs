//! From the centre model's estimates to the note that is meant, and how the voice moves about it.

use std::ops::Range;

use super::follower_params::{CentreParams, ChoiceParams, FollowerParams};
use super::note_hysteresis::{Evidence, NoteHysteresis};
use crate::analysis::contour::centre_model::Estimate;
use crate::dsp::math::{approach, lerp, smoothstep};
use crate::music::drift::expectation::Expectation;
use crate::music::grid::Grid;
use crate::records::Sung;

/// A shorter gap is a consonant, and the note and its correction outlast it.
const LONGEST_CONSONANT_S: f32 = 0.2;

/// The model's expected error across which the voice counts as sliding.
const SLIDING_ERROR_SEMITONES: Range<f32> = 0.375..1.5;
/// Above this, wide vibrato in the gap between two notes is a trill on them. It is the RMS against half the gap.
const TRILL_DEPTH: f32 = 0.5;
/// How near the middle of the gap a trill lies, against half the gap.
const TRILL_CENTRING: f32 = 0.45;
/// Across a semitone, a trill cannot be told from vibrato on a note that is out of tune.
const NARROWEST_TRILL_SEMITONES: f32 = 1.5;
/// The depth of vibrato is averaged over about a cycle.
const DEPTH_HALF_LIFE_S: f32 = 0.08;
/// A miss that lasts is being out of tune. One that passes this quickly is a scoop.
const SCOOP_HALF_LIFE_S: f32 = 0.12;
/// A wider miss is a slide from another note.
const DEEPEST_SCOOP_SEMITONES: f32 = 2.0;
/// The model's probability across which vibrato comes to be kept whole.
const PROVEN_VIBRATO_PROBABILITY: Range<f32> = 0.1..0.6;
/// How long vibrato counts as recent.
const RECENT_VIBRATO_HALF_LIFE_S: f32 = 0.15;
/// The share of its threshold from which recent vibrato begins to count as steady.
const STEADY_VIBRATO_KNEE: f32 = 0.375;
/// A note stops being young over this time.
const YOUTH_FADE_S: f32 = 0.15;
/// Keeps an average that decays from becoming denormal.
const DENORMAL_GUARD: f32 = 1e-9;

/// The note that is being sung, given the centre model's estimates. Fitting runs this alone, on estimates that it made once.
pub struct NoteState {
    params: FollowerParams,
    /// `None` takes the nearest note.
    pub expectation: Option<Expectation>,
    /// `None` once a pause has ended the note.
    note: Option<(Sung, NoteHysteresis)>,
    unvoiced_s: f32,
    /// Of the vibrato about the centre, in squared semitones.
    mean_square_vibrato: f32,
    /// The average distance from the note, which a scoop is measured from.
    lasting_miss_semitones: f32,
    /// The model's probability of vibrato, averaged.
    recent_vibrato: f32,
}

impl NoteState {
    pub fn new(params: FollowerParams) -> Self {
        Self {
            params,
            expectation: None,
            note: None,
            unvoiced_s: 0.0,
            mean_square_vibrato: 0.0,
            lasting_miss_semitones: 0.0,
            recent_vibrato: 0.0,
        }
    }

    /// Whether the last note has ended, and is not just broken by a consonant.
    pub fn is_resting(&self) -> bool {
        self.note.is_none()
    }

    /// Chooses the note for one sung frame, and describes the movement about it.
    pub fn follow(
        &mut self,
        pitch: f32,
        estimate: &Estimate,
        looks_ahead: bool,
        grid: Grid,
        step_s: f32,
    ) {
        let share = approach(step_s, RECENT_VIBRATO_HALF_LIFE_S);
        self.recent_vibrato = lerp(self.recent_vibrato, estimate.vibrato + DENORMAL_GUARD, share);
        let (expectation, params) = match &self.expectation {
            Some(expectation) => (expectation, &self.params.meant),
            None => (&Expectation::NEAREST, &ChoiceParams::NEAREST),
        };
        let steady_vibrato = self.steady_vibrato(params.steady_vibrato_probability);
        let chosen_by = match looks_ahead {
            true => estimate.median,
            false => hedged_median(pitch, estimate, steady_vibrato, params),
        };
        let goes_on = |note: f32| {
            self.unvoiced_s == 0.0
                || (chosen_by - note).abs() < params.leap_over_consonant_semitones
        };
        let mut choice = match self.note {
            Some((_, choice)) if goes_on(choice.note) => choice,
            _ => NoteHysteresis::new(expectation.choose(grid, chosen_by), grid),
        };
        let evidence =
            Evidence { chosen_by, pitch, estimate, steady_vibrato, looks_ahead, expectation };
        choice.update(&evidence, grid, step_s, params);
        self.note = Some((self.describe(pitch, estimate, choice, grid, step_s), choice));
    }

    /// Ends the note once a gap is too long for a consonant.
    pub fn time_pause(&mut self, is_voiced: bool, hop_s: f32) {
        self.unvoiced_s = if is_voiced { 0.0 } else { self.unvoiced_s + hop_s };
        if self.unvoiced_s > LONGEST_CONSONANT_S {
            self.note = None;
        }
    }

    /// The last frame's description with this hop's pitch.
    pub fn sung_at(&self, pitch: f32, looks_ahead: bool) -> Option<Sung> {
        let (sung, _) = self.note?;
        let flattening = if looks_ahead { 0.0 } else { self.flattening(&sung) };
        Some(Sung { pitch, centre: lerp(sung.centre, pitch, flattening), ..sung })
    }

    /// The share of the movement that is moved into the centre: much of a young note's scoop, and then less than none.
    fn flattening(&self, sung: &Sung) -> f32 {
        let CentreParams { young_flattening, young_s, vibrato_leak, .. } = self.params.centre;
        let steady_vibrato = self.steady_vibrato(self.params.centre.steady_vibrato_probability);
        let of_scoop = young_flattening * (1.0 - sung.vibrato.max(steady_vibrato));
        let leak = vibrato_leak * (1.0 - steady_vibrato);
        lerp(of_scoop, -leak, smoothstep(young_s, young_s + YOUTH_FADE_S, sung.held_s))
    }

    /// From 0 to 1.
    fn steady_vibrato(&self, probability: f32) -> f32 {
        smoothstep(STEADY_VIBRATO_KNEE * probability, probability, self.recent_vibrato)
    }

    fn describe(
        &mut self,
        pitch: f32,
        estimate: &Estimate,
        choice: NoteHysteresis,
        grid: Grid,
        step_s: f32,
    ) -> Sung {
        let last = self.note.map(|(sung, _)| sung).filter(|last| last.note == choice.note);
        let vibrato = smoothstep(
            PROVEN_VIBRATO_PROBABILITY.start,
            PROVEN_VIBRATO_PROBABILITY.end,
            estimate.vibrato,
        );
        let movement = pitch - estimate.centre;
        self.mean_square_vibrato = lerp(
            self.mean_square_vibrato,
            vibrato * movement * movement + DENORMAL_GUARD,
            approach(step_s, DEPTH_HALF_LIFE_S),
        );
        let miss = (pitch - vibrato * movement - choice.note)
            .clamp(-DEEPEST_SCOOP_SEMITONES, DEEPEST_SCOOP_SEMITONES);
        self.lasting_miss_semitones = last.map_or(0.0, |_| {
            lerp(
                self.lasting_miss_semitones,
                miss + DENORMAL_GUARD,
                approach(step_s, SCOOP_HALF_LIFE_S),
            )
        });
        Sung {
            pitch,
            centre: last.map_or(estimate.centre, |last| {
                self.smoothed(&last, estimate.centre, vibrato, step_s)
            }),
            note: choice.note,
            pull: self.trill_middle(estimate.centre, grid).unwrap_or(choice.guess),
            scoop: miss - self.lasting_miss_semitones,
            held_s: last.map_or(0.0, |last| last.held_s + step_s),
            sliding: smoothstep(
                SLIDING_ERROR_SEMITONES.start,
                SLIDING_ERROR_SEMITONES.end,
                estimate.error,
            ),
            vibrato,
        }
    }

    /// The centre of a note that goes on from `last`.
    fn smoothed(&self, last: &Sung, centre: f32, vibrato: f32, step_s: f32) -> f32 {
        let CentreParams { half_life_s, smoothed_after_s, .. } = self.params.centre;
        let maturity = smoothstep(0.5 * smoothed_after_s, smoothed_after_s, last.held_s);
        lerp(last.centre, centre, approach(step_s, half_life_s * vibrato * maturity))
    }

    /// The middle of the two notes that the voice is trilling on, if it is.
    fn trill_middle(&self, centre: f32, grid: Grid) -> Option<f32> {
        let depth = self.mean_square_vibrato.sqrt();
        if depth <= TRILL_DEPTH * NARROWEST_TRILL_SEMITONES / 2.0 {
            return None;
        }
        let nearest = grid.nearest(centre);
        let other = nearest + if centre > grid.pitch(nearest) { 1 } else { -1 };
        let middle = 0.5 * (grid.pitch(nearest) + grid.pitch(other));
        let half_gap = 0.5 * (grid.pitch(other) - grid.pitch(nearest)).abs();
        (half_gap > NARROWEST_TRILL_SEMITONES / 2.0
            && depth > TRILL_DEPTH * half_gap
            && (centre - middle).abs() < TRILL_CENTRING * half_gap)
            .then_some(middle)
    }
}

/// The predicted median, drawn a little towards what is being sung.
fn hedged_median(
    pitch: f32,
    estimate: &Estimate,
    steady_vibrato: f32,
    params: &ChoiceParams,
) -> f32 {
    let level = lerp(estimate.median, estimate.centre, params.by_centre);
    lerp(level, pitch, params.by_pitch * (1.0 - estimate.vibrato.max(steady_vibrato)))
}

#[cfg(test)]
mod tests {
    use super::*;

    const C_MAJOR: Grid =
        Grid { root: 0.0, period: 12.0, degrees: &[0.0, 2.0, 4.0, 5.0, 7.0, 9.0, 11.0] };

    /// The note after a second on `from` and then `length_s` on `to`, if the model sees no new note arrive.
    fn note_after_straying(from: f32, to: f32, length_s: f32) -> Option<f32> {
        let mut state = NoteState::new(FollowerParams::FITTED);
        for n in 0..100 + (100.0 * length_s) as usize {
            let pitch = if n < 100 { from } else { to };
            let estimate =
                Estimate { median: pitch, centre: pitch, error: 0.1, ..Estimate::default() };
            state.follow(pitch, &estimate, false, C_MAJOR, 0.01);
        }
        state.sung_at(to, false).map(|sung| sung.note)
    }

    #[test]
    fn a_voice_that_strays_between_two_notes_for_a_moment_keeps_its_note() {
        // Only for a moment: Nearest follows a lean that lasts, as it did in saved projects.
        assert_eq!(note_after_straying(60.0, 61.2, 0.2), Some(60.0));
    }

    #[test]
    fn nearest_changes_note_where_saved_projects_heard_it_change() {
        let mut state = NoteState::new(FollowerParams::FITTED);
        let mut changes = Vec::new();
        let mut last = None;
        for n in 0..900 {
            let wave = |rate: f32| (rate * n as f32).sin();
            let pitch = 62.7 + 1.6 * wave(0.021) + 0.5 * wave(0.13);
            let estimate = Estimate {
                median: pitch + 0.2 * wave(0.31),
                centre: pitch - 0.2 * wave(0.17),
                error: 0.5 + 0.45 * wave(0.11),
                arriving: wave(0.07).max(0.0),
                vibrato: wave(0.009).powi(8),
            };
            state.follow(pitch, &estimate, n >= 600, C_MAJOR, 0.01);
            let note = state.sung_at(pitch, false).map(|sung| sung.note);
            changes.extend((std::mem::replace(&mut last, note) != note).then_some(n));
        }
        let released =
            [0, 5, 133, 146, 154, 218, 244, 304, 456, 514, 532, 592, 601, 627, 746, 807, 826];
        assert_eq!(changes, released);
    }

    #[test]
    fn a_voice_that_is_near_another_note_always_reaches_it() {
        assert_eq!(note_after_straying(60.0, 62.0, 0.02), Some(62.0));
        assert_eq!(note_after_straying(60.0, 61.75, 0.4), Some(62.0));
        assert_eq!(note_after_straying(64.0, 64.7, 0.6), Some(65.0));
    }
}
