//! From the centre model's estimates to the note that is meant, and how the voice moves about it.

use std::ops::Range;

use super::note_hysteresis::{Evidence, HysteresisParams, NoteHysteresis};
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

/// What `cargo xtask fit FOLDER follower` chooses.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FollowerParams {
    /// A predicted median can be wrong for the whole of a short note, so the centre has this share in choosing the note.
    pub choice_by_centre: f32,
    /// The share that the pitch itself has in choosing the note, outside vibrato.
    pub choice_by_pitch: f32,
    /// A voice that comes back from a consonant this far away has begun another note.
    pub leap_over_consonant_semitones: f32,
    /// Without Look-ahead, a young note's movement is mostly a scoop. This share of it is corrected with the centre.
    pub young_flattening: f32,
    /// The age from which a note is less and less young.
    pub young_s: f32,
    /// The model takes a cycle to prove vibrato on each note. A singer whose recent probability of it is this high
    /// is taken to have it still.
    pub steady_vibrato_probability: f32,
    /// Without Look-ahead, some vibrato leaks into the model's centre, and correction would remove it.
    /// This share of an older note's movement is taken back out of the centre, unless its vibrato is steady.
    pub vibrato_leak: f32,
    /// In vibrato the centre is also smoothed, with this half-life.
    pub centre_half_life_s: f32,
    /// The age from which a note's centre is smoothed in full. Before that it must be free to arrive.
    pub smoothed_after_s: f32,
    pub hysteresis: HysteresisParams,
}

impl FollowerParams {
    pub const SHIPPED: Self = include!("../../assets/params/follower.rs");
}

/// The note that is being sung, given the centre model's estimates. Fitting runs this alone, on estimates that it made once.
pub struct NoteState {
    params: FollowerParams,
    pub expectation: Expectation,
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
            expectation: Expectation::default(),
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
        let chosen_by =
            if looks_ahead { estimate.median } else { self.hedged_median(pitch, estimate) };
        let goes_on = |note: f32| {
            self.unvoiced_s == 0.0
                || (chosen_by - note).abs() < self.params.leap_over_consonant_semitones
        };
        let mut choice = match self.note {
            Some((_, choice)) if goes_on(choice.note) => choice,
            _ => NoteHysteresis::new(self.expectation.choose(grid, chosen_by), grid),
        };
        let evidence = Evidence {
            chosen_by,
            pitch,
            estimate,
            steady_vibrato: self.steady_vibrato(),
            expectation: &self.expectation,
        };
        choice.update(&evidence, grid, step_s, &self.params.hysteresis);
        self.note = Some((self.describe(pitch, estimate, choice, grid, step_s), choice));
    }

    /// The predicted median, drawn a little towards what is being sung.
    fn hedged_median(&self, pitch: f32, estimate: &Estimate) -> f32 {
        let vibrato = estimate.vibrato.max(self.steady_vibrato());
        let level = lerp(estimate.median, estimate.centre, self.params.choice_by_centre);
        lerp(level, pitch, self.params.choice_by_pitch * (1.0 - vibrato))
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
        let FollowerParams { young_flattening, young_s, vibrato_leak, .. } = self.params;
        let of_scoop = young_flattening * (1.0 - sung.vibrato.max(self.steady_vibrato()));
        let leak = vibrato_leak * (1.0 - self.steady_vibrato());
        lerp(of_scoop, -leak, smoothstep(young_s, young_s + YOUTH_FADE_S, sung.held_s))
    }

    /// From 0 to 1.
    fn steady_vibrato(&self) -> f32 {
        let threshold = self.params.steady_vibrato_probability;
        smoothstep(STEADY_VIBRATO_KNEE * threshold, threshold, self.recent_vibrato)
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
        let FollowerParams { centre_half_life_s, smoothed_after_s, .. } = self.params;
        let maturity = smoothstep(0.5 * smoothed_after_s, smoothed_after_s, last.held_s);
        lerp(last.centre, centre, approach(step_s, centre_half_life_s * vibrato * maturity))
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

#[cfg(test)]
mod tests {
    use super::*;

    const C_MAJOR: Grid =
        Grid { root: 0.0, period: 12.0, degrees: &[0.0, 2.0, 4.0, 5.0, 7.0, 9.0, 11.0] };

    /// The note after a second on `from` and then `length_s` on `to`, if the model sees no new note arrive.
    fn note_after_straying(from: f32, to: f32, length_s: f32) -> Option<f32> {
        let mut state = NoteState::new(FollowerParams::SHIPPED);
        for n in 0..100 + (100.0 * length_s) as usize {
            let pitch = if n < 100 { from } else { to };
            let estimate =
                Estimate { median: pitch, centre: pitch, error: 0.1, ..Estimate::default() };
            state.follow(pitch, &estimate, false, C_MAJOR, 0.01);
        }
        state.sung_at(to, false).map(|sung| sung.note)
    }

    #[test]
    fn a_voice_that_strays_between_two_notes_a_tone_apart_keeps_its_note() {
        assert_eq!(note_after_straying(60.0, 61.2, 3.0), Some(60.0));
    }

    #[test]
    fn a_voice_that_is_near_another_note_always_reaches_it() {
        assert_eq!(note_after_straying(60.0, 62.0, 0.02), Some(62.0));
        assert_eq!(note_after_straying(60.0, 61.75, 0.4), Some(62.0));
        assert_eq!(note_after_straying(64.0, 64.7, 0.6), Some(65.0));
    }
}
