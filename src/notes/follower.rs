//! Follows the singer from note to note: which note is meant, and how the voice moves about it.

use std::ops::Range;

use super::centre_model::{CentreModel, Estimate};
use super::contour::{FUTURE, Features, PAST, Point, STEP_S, WINDOW};
use crate::dsp::math::{approach, lerp, smoothstep};
use crate::music::grid::Grid;

/// A shorter gap is a consonant, and the note and its correction outlast it.
pub const LONGEST_CONSONANT_S: f32 = 0.2;

pub fn tune(n: usize) -> f32 {
    if TUNE[0].load(std::sync::atomic::Ordering::Relaxed) == 0 {
        for (n, v) in std::env::var("TUNE").unwrap().split(',').enumerate() {
            TUNE[n]
                .store(v.parse::<f32>().unwrap().to_bits(), std::sync::atomic::Ordering::Relaxed);
        }
    }
    f32::from_bits(TUNE[n].load(std::sync::atomic::Ordering::Relaxed))
}
pub static TUNE: [std::sync::atomic::AtomicU32; 32] =
    [const { std::sync::atomic::AtomicU32::new(0) }; 32];

/// Above this, wide vibrato in the gap between two notes is a trill on them. It is the RMS against half the gap.
const TRILL_DEPTH: f32 = 0.5;
/// How near the middle of the gap a trill lies, against half the gap.
const TRILL_CENTRING: f32 = 0.45;
const DEPTH_HALF_LIFE_S: f32 = 0.08;
/// A miss that lasts is being out of tune. One that passes this quickly is a scoop.
const SCOOP_HALF_LIFE_S: f32 = 0.12;
/// Vibrato is kept whole from this probability on.
const PROVEN_VIBRATO: Range<f32> = 0.1..0.6;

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
        self.sliding < 0.5 && self.held_s > 0.04
    }
}

/// Hops from one point of the contour to the next.
pub fn hops_per_point(hop_s: f32) -> usize {
    ((STEP_S / hop_s).round() as usize).max(1)
}

pub struct NoteFollower {
    window: [Option<Point>; WINDOW],
    hops_to_next_point: usize,
    model: CentreModel,
    /// `None` once a pause has ended the note.
    sung: Option<Sung>,
    unvoiced_s: f32,
    /// For how long the lead has been pulled to a note other than the one that is meant.
    strayed_s: f32,
    /// The last note that the model chose, however unsure it was.
    guess: f32,
    /// From 0 at a new note to 1 once it has lasted, or has already been changed.
    commitment: f32,
    mean_square_movement: f32,
    lasting_miss: f32,
}

impl Default for NoteFollower {
    fn default() -> Self {
        Self {
            window: [None; WINDOW],
            hops_to_next_point: 0,
            model: CentreModel::default(),
            sung: None,
            unvoiced_s: 0.0,
            strayed_s: 0.0,
            guess: 0.0,
            commitment: 0.0,
            mean_square_movement: 0.0,
            lasting_miss: 0.0,
        }
    }
}

impl NoteFollower {
    /// Whether the last note has ended, and is not just broken by a consonant.
    pub fn is_resting(&self) -> bool {
        self.sung.is_none()
    }

    /// `ahead` gives the point that many hops after `now`, if Look-ahead is on.
    pub fn hear(
        &mut self,
        now: Option<Point>,
        ahead: Option<impl Fn(usize) -> Option<Point>>,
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
                self.sung = Some(self.follow(now.pitch, estimate, grid, hops as f32 * hop_s));
            }
        }
        self.hops_to_next_point -= 1;
        self.unvoiced_s = if now.is_some() { 0.0 } else { self.unvoiced_s + hop_s };
        self.sung.take_if(|_| self.unvoiced_s > LONGEST_CONSONANT_S);
        Some(Sung { pitch: now?.pitch, ..self.sung? })
    }

    fn follow(&mut self, pitch: f32, estimate: Estimate, grid: Grid, step_s: f32) -> Sung {
        let sliding = smoothstep(tune(0), tune(1), estimate.error);
        let nearest = grid.snap(estimate.median);
        // Snapped again, in case the scale has changed under them.
        let [guess, held] =
            [self.guess, self.sung.map_or(nearest, |last| last.note)].map(|note| grid.snap(note));
        let guess = if self.sung.is_some() { guess } else { nearest };
        let past_halfway =
            0.5 * ((estimate.median - guess).abs() - (estimate.median - nearest).abs());
        let arriving = smoothstep(tune(5), tune(6), estimate.arriving);
        self.commitment = (self.commitment + step_s / tune(11)).min(1.0) * (1.0 - arriving);
        let hysteresis =
            lerp(lerp(tune(2), tune(3), self.commitment * self.commitment), tune(4), arriving);
        self.guess = guess;
        let gap = (nearest - guess).abs();
        if past_halfway
            > hysteresis * gap.min(1.0) + tune(12) * (gap - 1.0).clamp(0.0, 1.0) * (1.0 - arriving)
        {
            self.guess = nearest;
            self.commitment = self
                .commitment
                .max((1.0 - arriving) * (1.0 - smoothstep(0.1, 0.25, estimate.error)));
        }

        self.strayed_s = if self.guess == held { 0.0 } else { self.strayed_s + step_s };
        let is_sure = estimate.error < tune(7) + tune(8) * self.strayed_s;
        let note = if is_sure { self.guess } else { held };
        let last = self.sung.filter(|last| last.note == note);

        let (vibrato, movement) = (
            smoothstep(PROVEN_VIBRATO.start, PROVEN_VIBRATO.end, estimate.vibrato),
            pitch - estimate.centre,
        );
        self.mean_square_movement = lerp(
            self.mean_square_movement,
            vibrato * movement * movement + 1e-9,
            approach(step_s, DEPTH_HALF_LIFE_S),
        );
        let miss = (pitch - vibrato * movement - note).clamp(-2.0, 2.0);
        self.lasting_miss = last.map_or(0.0, |_| {
            lerp(self.lasting_miss, miss + 1e-9, approach(step_s, SCOOP_HALF_LIFE_S))
        });
        Sung {
            pitch,
            centre: estimate.centre,
            note,
            pull: self.trill_middle(estimate.centre, grid).unwrap_or(self.guess),
            scoop: miss - self.lasting_miss,
            held_s: last.map_or(0.0, |last| last.held_s + step_s),
            sliding,
            vibrato,
        }
    }

    fn trill_middle(&self, centre: f32, grid: Grid) -> Option<f32> {
        let nearest = grid.nearest(centre);
        let other = nearest + if centre > grid.pitch(nearest) { 1 } else { -1 };
        let [near, far] = [nearest, other].map(|note| grid.pitch(note));
        let (middle, half_gap) = (0.5 * (near + far), 0.5 * (far - near).abs());
        // Across a semitone, a trill cannot be told from vibrato on a note that is out of tune.
        (half_gap > 0.75
            && self.mean_square_movement.sqrt() > TRILL_DEPTH * half_gap
            && (centre - middle).abs() < TRILL_CENTRING * half_gap)
            .then_some(middle)
    }
}
