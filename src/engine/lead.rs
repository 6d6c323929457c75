//! Which note the singer means, and how far to move the lead towards it.

use super::centre::Centre;
use super::settings::Settings;
use super::smooth::Smooth;
use crate::dsp::math::{approach, lerp};
use crate::music::grid::Grid;

/// How far past halfway a settled voice must go to change note, in semitones.
const HYSTERESIS: f32 = 0.22;
/// The same just after an onset or a slide, when the last choice was only a guess.
const ARRIVING_HYSTERESIS: f32 = 0.06;
const ARRIVING_S: f32 = 0.15;
/// The centre is sliding when it is this far from where it lately was.
const SLIDE: f32 = 0.16;
const SLIDE_HALF_LIFE_S: f32 = 0.04;

/// What the singer is doing, in semitones.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sung {
    pub pitch: f32,
    /// The pitch without its vibrato.
    pub centre: f32,
    /// The note of the scale that is meant.
    pub note: f32,
}

#[derive(Default)]
pub struct Lead {
    centre: Centre,
    note: Option<f32>,
    recent_centre: f32,
    settled_s: f32,
    correction: Smooth,
}

impl Lead {
    pub fn rest(&mut self) {
        self.centre.rest();
        self.note = None;
    }

    pub fn hear(&mut self, pitch: f32, likeness: f32, grid: Grid, hop_s: f32) -> Sung {
        let centre = self.centre.follow(pitch, likeness, hop_s);
        if self.note.is_none() {
            (self.recent_centre, self.settled_s, self.correction) =
                (centre, 0.0, Smooth::starting_at(0.0));
        }
        self.recent_centre = lerp(self.recent_centre, centre, approach(hop_s, SLIDE_HALF_LIFE_S));
        self.settled_s =
            if (centre - self.recent_centre).abs() > SLIDE { 0.0 } else { self.settled_s + hop_s };

        let nearest = grid.snap(centre);
        // Snapped again, in case the scale has changed under it.
        let held = self.note.map_or(nearest, |note| grid.snap(note));
        let past_halfway = 0.5 * ((centre - held).abs() - (centre - nearest).abs());
        let hysteresis = if self.settled_s < ARRIVING_S { ARRIVING_HYSTERESIS } else { HYSTERESIS };
        let note = if past_halfway > hysteresis * (nearest - held).abs().min(1.0) {
            nearest
        } else {
            held
        };
        self.note = Some(note);
        Sung { pitch, centre, note }
    }

    /// Semitones by which to move the note's centre.
    pub fn correct(&mut self, sung: Sung, settings: &Settings, hop_s: f32) -> f32 {
        let wanted = (sung.note - sung.centre) * settings.correction_percent / 100.0;
        // With correction off there is no error to remove slowly: the voice is let go.
        let retune_ms = if settings.correction_percent == 0.0 {
            settings.retune_ms.min(10.0)
        } else {
            settings.retune_ms
        };
        self.correction.close(wanted, approach(hop_s, retune_ms / 1000.0))
    }
}
