//! Which note the singer means.

use super::centre::Centre;
use crate::dsp::math::{approach, lerp, smoothstep};
use crate::music::grid::Grid;

/// How far past halfway a settled voice must go to change note, in semitones.
const HYSTERESIS: f32 = 0.22;
/// The same just after an onset or a slide, when the last choice was only a guess.
const ARRIVING_HYSTERESIS: f32 = 0.06;
const ARRIVING_S: f32 = 0.15;
/// The centre is sliding when it is this far from where it lately was.
const SLIDE: f32 = 0.16;
const SLIDE_HALF_LIFE_S: f32 = 0.04;
/// The same over a shorter time, for a move that is brisk enough to be from note to note.
const BRISK: (f32, f32) = (0.1, 0.3);
const BRISK_HALF_LIFE_S: f32 = 0.01;
/// A miss that lasts is being out of tune. One that passes this quickly is a scoop.
const SCOOP_HALF_LIFE_S: f32 = 0.12;

/// What the singer is doing, in semitones.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sung {
    pub pitch: f32,
    /// The pitch without its vibrato.
    pub centre: f32,
    /// The note of the scale that is meant.
    pub note: f32,
    /// The passing part of the centre's distance from the note.
    pub scoop: f32,
    /// Since the note began.
    pub held_s: f32,
    /// Whether the centre has stopped sliding.
    pub settled: bool,
    /// From 0 to 1: how surely the centre is on its way to another note.
    pub sliding: f32,
}

impl Sung {
    /// A correction time, lengthened during a slide. Pulling at each note on the way would put a kink in it.
    pub fn slowed_in_slide_s(&self, time_s: f32) -> f32 {
        time_s * (1.0 + 5.0 * self.sliding)
    }
}

#[derive(Default)]
pub struct Melody {
    centre: Centre,
    last: Option<Sung>,
    recent_centre: f32,
    latest_centre: f32,
    lasting_miss: f32,
    settled_s: f32,
}

impl Melody {
    pub fn rest(&mut self) {
        self.centre.rest();
        self.last = None;
    }

    pub fn hear(&mut self, pitch: f32, periodicity: f32, grid: Grid, hop_s: f32) -> Sung {
        let centre = self.centre.follow(pitch, periodicity, hop_s);
        if self.last.is_none() {
            (self.recent_centre, self.latest_centre, self.settled_s, self.lasting_miss) =
                (centre, centre, 0.0, 0.0);
        }
        self.latest_centre = lerp(self.latest_centre, centre, approach(hop_s, BRISK_HALF_LIFE_S));
        self.recent_centre = lerp(self.recent_centre, centre, approach(hop_s, SLIDE_HALF_LIFE_S));
        self.settled_s =
            if (centre - self.recent_centre).abs() > SLIDE { 0.0 } else { self.settled_s + hop_s };

        let nearest = grid.snap(centre);
        // Snapped again, in case the scale has changed under it.
        let held = self.last.map_or(nearest, |last| grid.snap(last.note));
        let past_halfway = 0.5 * ((centre - held).abs() - (centre - nearest).abs());
        let hysteresis = if self.settled_s < ARRIVING_S { ARRIVING_HYSTERESIS } else { HYSTERESIS };
        let note = if past_halfway > hysteresis * (nearest - held).abs().min(1.0) {
            nearest
        } else {
            held
        };

        self.lasting_miss =
            lerp(self.lasting_miss, centre - note + 1e-9, approach(hop_s, SCOOP_HALF_LIFE_S));
        let held_s =
            self.last.filter(|last| last.note == note).map_or(0.0, |last| last.held_s + hop_s);
        *self.last.insert(Sung {
            pitch,
            centre,
            note,
            scoop: centre - note - self.lasting_miss,
            held_s,
            settled: self.settled_s > SLIDE_HALF_LIFE_S,
            sliding: smoothstep(BRISK.0, BRISK.1, (centre - self.latest_centre).abs()),
        })
    }
}
