//! Follows the singer from note to note: which note is meant, and how the voice moves about it.

use std::ops::Range;

use super::note_hysteresis::NoteHysteresis;
use crate::analysis::contour::centre_model::{CentreModel, Estimate};
use crate::analysis::contour::features::{FUTURE, Features, PAST, WINDOW};
use crate::analysis::contour::frame::{ContourFrame, STEP_S};
use crate::dsp::math::{approach, lerp, smoothstep};
use crate::music::drift::expectation::Expectation;
use crate::music::grid::Grid;
use crate::records::Sung;

/// A shorter gap is a consonant, and the note and its correction outlast it.
const LONGEST_CONSONANT_S: f32 = 0.2;
/// A voice that comes back from a consonant this far away has begun another note.
const LEAP_OVER_CONSONANT_SEMITONES: f32 = 1.5;

/// The model's expected error across which the voice counts as sliding.
const SLIDING_ERROR_SEMITONES: Range<f32> = 0.375..1.5;
/// Without Look-ahead, a young note's movement is mostly a scoop. This share of it is corrected with the centre.
const YOUNG_FLATTENING: f32 = 0.7;
/// The ages across which a note stops being young.
const YOUNG_S: Range<f32> = 0.12..0.27;
/// A predicted median can be wrong for the whole of a short note, so the centre has this share in choosing the note.
const CHOICE_BY_CENTRE: f32 = 0.1;
/// The share that the pitch itself has in choosing the note, outside vibrato.
const CHOICE_BY_PITCH: f32 = 0.25;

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
/// The model takes a cycle to prove vibrato on each note. A singer who had it a moment ago is taken to have it still,
/// across this range of its recent probability.
const STEADY_VIBRATO_PROBABILITY: Range<f32> = 0.15..0.4;
/// How long vibrato counts as recent.
const RECENT_VIBRATO_HALF_LIFE_S: f32 = 0.15;
/// Keeps an average that decays from becoming denormal.
const DENORMAL_GUARD: f32 = 1e-9;

/// Hops from one frame of the contour to the next.
pub fn hops_per_point(hop_s: f32) -> usize {
    ((STEP_S / hop_s).round() as usize).max(1)
}

pub struct NoteFollower {
    /// The contour about the present, oldest first.
    window: [Option<ContourFrame>; WINDOW],
    hops_to_next_frame: usize,
    model: CentreModel,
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

impl Default for NoteFollower {
    fn default() -> Self {
        Self {
            window: [None; WINDOW],
            hops_to_next_frame: 0,
            model: CentreModel::default(),
            expectation: Expectation::default(),
            note: None,
            unvoiced_s: 0.0,
            mean_square_vibrato: 0.0,
            lasting_miss_semitones: 0.0,
            recent_vibrato: 0.0,
        }
    }
}

impl NoteFollower {
    /// Whether the last note has ended, and is not just broken by a consonant.
    pub fn is_resting(&self) -> bool {
        self.note.is_none()
    }

    /// Called at every hop. `ahead` gives the frame that many hops after `now`, if Look-ahead is on.
    pub fn hear(
        &mut self,
        now: Option<ContourFrame>,
        ahead: Option<impl Fn(usize) -> Option<ContourFrame>>,
        grid: Grid,
        hop_s: f32,
    ) -> Option<Sung> {
        let looks_ahead = ahead.is_some();
        let hops = hops_per_point(hop_s);
        // An onset cannot wait for the next frame.
        let is_onset = now.is_some() && self.window[PAST].is_none();
        if self.hops_to_next_frame == 0 || is_onset {
            self.hops_to_next_frame = hops;
            if let Some(estimate) = self.estimate(now, ahead, hops)
                && let Some(now) = now
            {
                self.follow(now.pitch, &estimate, looks_ahead, grid, hops as f32 * hop_s);
            }
        }
        self.hops_to_next_frame -= 1;
        self.time_pause(now.is_some(), hop_s);
        self.sung_at(now?.pitch, looks_ahead)
    }

    /// Moves the window on by a frame, and runs the model on it if that frame is sung.
    fn estimate(
        &mut self,
        now: Option<ContourFrame>,
        ahead: Option<impl Fn(usize) -> Option<ContourFrame>>,
        hops_per_frame: usize,
    ) -> Option<Estimate> {
        self.window.copy_within(1..=PAST, 0);
        self.window[PAST] = now;
        let now = now?;
        if let Some(ahead) = &ahead {
            for n in 1..=FUTURE {
                self.window[PAST + n] = ahead(n * hops_per_frame);
            }
        }
        let features = Features::new(now, &self.window, ahead.is_some());
        Some(self.model.estimate(now.pitch, &features, ahead.is_some()))
    }

    /// Chooses the note for one sung frame, and describes the movement about it.
    fn follow(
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
            self.unvoiced_s == 0.0 || (chosen_by - note).abs() < LEAP_OVER_CONSONANT_SEMITONES
        };
        let mut choice = match self.note {
            Some((_, choice)) if goes_on(choice.note) => choice,
            _ => NoteHysteresis::new(self.expectation.choose(grid, chosen_by), grid, looks_ahead),
        };
        choice.expectation = self.expectation;
        choice.update(chosen_by, pitch, estimate, self.steady_vibrato(), grid, step_s);
        self.note = Some((self.describe(pitch, estimate, choice, grid, step_s), choice));
    }

    /// The predicted median, drawn a little towards what is being sung.
    fn hedged_median(&self, pitch: f32, estimate: &Estimate) -> f32 {
        let vibrato = estimate.vibrato.max(self.steady_vibrato());
        let level = lerp(estimate.median, estimate.centre, CHOICE_BY_CENTRE);
        lerp(level, pitch, CHOICE_BY_PITCH * (1.0 - vibrato))
    }

    /// Ends the note once a gap is too long for a consonant.
    fn time_pause(&mut self, is_voiced: bool, hop_s: f32) {
        self.unvoiced_s = if is_voiced { 0.0 } else { self.unvoiced_s + hop_s };
        if self.unvoiced_s > LONGEST_CONSONANT_S {
            self.note = None;
        }
    }

    /// The last frame's description with this hop's pitch, and a young note's scoop taken into its centre.
    fn sung_at(&self, pitch: f32, looks_ahead: bool) -> Option<Sung> {
        let (sung, _) = self.note?;
        let youth = match looks_ahead {
            true => 0.0,
            false => 1.0 - smoothstep(YOUNG_S.start, YOUNG_S.end, sung.held_s),
        };
        let flattening = YOUNG_FLATTENING * youth * (1.0 - sung.vibrato.max(self.steady_vibrato()));
        Some(Sung { pitch, centre: lerp(sung.centre, pitch, flattening), ..sung })
    }

    /// From 0 to 1.
    fn steady_vibrato(&self) -> f32 {
        smoothstep(
            STEADY_VIBRATO_PROBABILITY.start,
            STEADY_VIBRATO_PROBABILITY.end,
            self.recent_vibrato,
        )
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
            centre: estimate.centre,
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

    /// The middle of the two notes that the voice is trilling on, if it is.
    fn trill_middle(&self, centre: f32, grid: Grid) -> Option<f32> {
        let nearest = grid.nearest(centre);
        let other = nearest + if centre > grid.pitch(nearest) { 1 } else { -1 };
        let middle = 0.5 * (grid.pitch(nearest) + grid.pitch(other));
        let half_gap = 0.5 * (grid.pitch(other) - grid.pitch(nearest)).abs();
        (half_gap > NARROWEST_TRILL_SEMITONES / 2.0
            && self.mean_square_vibrato.sqrt() > TRILL_DEPTH * half_gap
            && (centre - middle).abs() < TRILL_CENTRING * half_gap)
            .then_some(middle)
    }
}
