//! Follows the singer from note to note: which note is meant, and how the voice moves about it.

use std::ops::Range;

use super::note_choice::NoteChoice;
use crate::analysis::contour::centre_model::{CentreModel, Estimate};
use crate::analysis::contour::features::{ContourFrame, FUTURE, Features, PAST, STEP_S, WINDOW};
use crate::dsp::math::{approach, lerp, smoothstep};
use crate::music::grid::Grid;

/// A shorter gap is a consonant, and the note and its correction outlast it.
const LONGEST_CONSONANT_S: f32 = 0.2;
/// A voice that comes back from one this many semitones away has begun another note.
const ANOTHER_NOTE: f32 = 1.5;

/// The model's expected error, in semitones, across which the voice counts as sliding.
const SLIDING_ERROR: Range<f32> = 0.375..1.5;
/// With no look-ahead, a young note's movement is mostly a scoop, unless it is proven vibrato.
/// This share of it is corrected with the centre, fading out across these ages.
const YOUNG_FLATTENING: f32 = 0.7;
const YOUNG_S: Range<f32> = 0.12..0.27;
/// A predicted median can be wrong for the whole of a short note. The centre and the pitch are heard too, by these shares.
const CHOICE_BY_CENTRE: f32 = 0.1;
const CHOICE_BY_PITCH: f32 = 0.25;
/// A note is settled enough to tell the key once it has lasted this long.
const SETTLED_S: f32 = 0.04;
/// Above this, wide vibrato in the gap between two notes is a trill on them. It is the RMS against half the gap.
const TRILL_DEPTH: f32 = 0.5;
/// How near the middle of the gap a trill lies, against half the gap.
const TRILL_CENTRING: f32 = 0.45;
/// Across a semitone, a trill cannot be told from vibrato on a note that is out of tune.
const NARROWEST_TRILL: f32 = 1.5;
const DEPTH_HALF_LIFE_S: f32 = 0.08;
/// A miss that lasts is being out of tune. One that passes this quickly is a scoop.
const SCOOP_HALF_LIFE_S: f32 = 0.12;
const DEEPEST_SCOOP: f32 = 2.0;
/// Vibrato is kept whole from this probability on.
const PROVEN_VIBRATO: Range<f32> = 0.1..0.6;
/// The model takes a cycle to prove vibrato on each note. A singer who had it a moment ago is taken to have it still,
/// across this range of its recent probability.
const STEADY_VIBRATO: Range<f32> = 0.15..0.4;
const RECENT_VIBRATO_HALF_LIFE_S: f32 = 0.15;

/// What the singer is doing, in semitones.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sung {
    pub pitch: f32,
    /// The pitch without its vibrato and its inflection.
    pub centre: f32,
    /// The note of the scale that is meant.
    pub note: f32,
    /// What correction pulls the centre to: the note, or in a slide the one that is being passed, or the middle of a trill.
    pub pull: f32,
    /// The passing part of the pitch's distance from the note.
    pub scoop: f32,
    /// Since the note began.
    pub held_s: f32,
    /// From 0 to 1: how surely the voice is on its way to another note.
    pub sliding: f32,
    /// From 0 to 1: how much of the movement about the centre is vibrato.
    pub vibrato: f32,
}

impl Sung {
    /// Of a pitch that never moves.
    pub fn steady(pitch: f32, note: f32, held_s: f32) -> Self {
        Self { pitch, centre: pitch, note, pull: note, held_s, ..Self::default() }
    }

    pub fn is_settled(&self) -> bool {
        self.sliding < 0.5 && self.held_s > SETTLED_S
    }
}

/// Hops from one point of the contour to the next.
pub fn hops_per_point(hop_s: f32) -> usize {
    ((STEP_S / hop_s).round() as usize).max(1)
}

pub struct NoteFollower {
    window: [Option<ContourFrame>; WINDOW],
    hops_to_next_point: usize,
    model: CentreModel,
    /// `None` once a pause has ended the note.
    note: Option<(Sung, NoteChoice)>,
    unvoiced_s: f32,
    mean_square_movement: f32,
    lasting_miss: f32,
    recent_vibrato: f32,
}

impl Default for NoteFollower {
    fn default() -> Self {
        Self {
            window: [None; WINDOW],
            hops_to_next_point: 0,
            model: CentreModel::default(),
            note: None,
            unvoiced_s: 0.0,
            mean_square_movement: 0.0,
            lasting_miss: 0.0,
            recent_vibrato: 0.0,
        }
    }
}

impl NoteFollower {
    /// Whether the last note has ended, and is not just broken by a consonant.
    pub fn is_resting(&self) -> bool {
        self.note.is_none()
    }

    /// `ahead` gives the point that many hops after `now`, if Look-ahead is on.
    pub fn hear(
        &mut self,
        now: Option<ContourFrame>,
        ahead: Option<impl Fn(usize) -> Option<ContourFrame>>,
        grid: Grid,
        hop_s: f32,
    ) -> Option<Sung> {
        let hops = hops_per_point(hop_s);
        // An onset cannot wait for the next point.
        if self.hops_to_next_point == 0 || now.is_some() && self.window[PAST].is_none() {
            self.hops_to_next_point = hops;
            self.window.copy_within(1..=PAST, 0);
            self.window[PAST] = now;
            if let Some(now) = now {
                if let Some(ahead) = &ahead {
                    (1..=FUTURE).for_each(|n| self.window[PAST + n] = ahead(n * hops));
                }
                let features = Features::new(now, &self.window, ahead.is_some());
                let estimate = self.model.estimate(now.pitch, &features, ahead.is_some());
                let step_s = hops as f32 * hop_s;
                let share = approach(step_s, RECENT_VIBRATO_HALF_LIFE_S);
                self.recent_vibrato = lerp(self.recent_vibrato, estimate.vibrato + 1e-9, share);
                let steady_vibrato = self.steady_vibrato();
                let chosen_by = match ahead {
                    Some(_) => estimate.median,
                    None => lerp(
                        lerp(estimate.median, estimate.centre, CHOICE_BY_CENTRE),
                        now.pitch,
                        CHOICE_BY_PITCH * (1.0 - estimate.vibrato.max(steady_vibrato)),
                    ),
                };
                let mut choice = self
                    .note
                    .map(|(_, choice)| choice)
                    .filter(|choice| {
                        self.unvoiced_s == 0.0 || (chosen_by - choice.note).abs() < ANOTHER_NOTE
                    })
                    .unwrap_or_else(|| NoteChoice::new(chosen_by, grid, ahead.is_some()));
                choice.update(chosen_by, now.pitch, &estimate, steady_vibrato, grid, step_s);
                self.note =
                    Some((self.describe(now.pitch, &estimate, choice, grid, step_s), choice));
            }
        }
        self.hops_to_next_point -= 1;
        self.unvoiced_s = if now.is_some() { 0.0 } else { self.unvoiced_s + hop_s };
        self.note.take_if(|_| self.unvoiced_s > LONGEST_CONSONANT_S);

        let (pitch, (sung, _)) = (now?.pitch, self.note?);
        let young = f32::from(ahead.is_none())
            * (1.0 - smoothstep(YOUNG_S.start, YOUNG_S.end, sung.held_s));
        let flattening = YOUNG_FLATTENING * young * (1.0 - sung.vibrato.max(self.steady_vibrato()));
        Some(Sung { pitch, centre: lerp(sung.centre, pitch, flattening), ..sung })
    }

    fn steady_vibrato(&self) -> f32 {
        smoothstep(STEADY_VIBRATO.start, STEADY_VIBRATO.end, self.recent_vibrato)
    }

    fn describe(
        &mut self,
        pitch: f32,
        estimate: &Estimate,
        choice: NoteChoice,
        grid: Grid,
        step_s: f32,
    ) -> Sung {
        let last = self.note.map(|(sung, _)| sung).filter(|last| last.note == choice.note);
        let vibrato = smoothstep(PROVEN_VIBRATO.start, PROVEN_VIBRATO.end, estimate.vibrato);
        let movement = pitch - estimate.centre;
        // The small offsets keep out denormal numbers.
        self.mean_square_movement = lerp(
            self.mean_square_movement,
            vibrato * movement * movement + 1e-9,
            approach(step_s, DEPTH_HALF_LIFE_S),
        );
        let miss = (pitch - vibrato * movement - choice.note).clamp(-DEEPEST_SCOOP, DEEPEST_SCOOP);
        self.lasting_miss = last.map_or(0.0, |_| {
            lerp(self.lasting_miss, miss + 1e-9, approach(step_s, SCOOP_HALF_LIFE_S))
        });
        Sung {
            pitch,
            centre: estimate.centre,
            note: choice.note,
            pull: self.trill_middle(estimate.centre, grid).unwrap_or(choice.guess),
            scoop: miss - self.lasting_miss,
            held_s: last.map_or(0.0, |last| last.held_s + step_s),
            sliding: smoothstep(SLIDING_ERROR.start, SLIDING_ERROR.end, estimate.error),
            vibrato,
        }
    }

    fn trill_middle(&self, centre: f32, grid: Grid) -> Option<f32> {
        let nearest = grid.nearest(centre);
        let other = nearest + if centre > grid.pitch(nearest) { 1 } else { -1 };
        let [near, far] = [nearest, other].map(|note| grid.pitch(note));
        let (middle, half_gap) = (0.5 * (near + far), 0.5 * (far - near).abs());
        (half_gap > NARROWEST_TRILL / 2.0
            && self.mean_square_movement.sqrt() > TRILL_DEPTH * half_gap
            && (centre - middle).abs() < TRILL_CENTRING * half_gap)
            .then_some(middle)
    }
}
