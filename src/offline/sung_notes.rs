//! The sung notes of a recording, in seconds.

use crate::analysis::contour::features::{ContourFrame, STEP_S};
use crate::music::hz_to_pitch;
use crate::music::score::MidiNote;
use crate::music::transcriber::{midi_key, velocity};
use crate::records::Pitch;
use crate::take::curve::Curve;
use crate::take::note_finder::find_notes;
use crate::take::seconds;

pub struct SungNote {
    pub start_s: f64,
    pub end_s: f64,
    pub pitch: f32,
    loudest_db: f32,
}

impl SungNote {
    pub fn of(curve: &Curve) -> Self {
        let (start_s, end_s) = (seconds(curve.span().start), seconds(curve.span().end));
        Self { start_s, end_s, pitch: curve.centre, loudest_db: curve.loudest_db() }
    }

    pub fn moved_by(self, semitones: f32) -> Self {
        Self { pitch: self.pitch + semitones, ..self }
    }

    pub fn written(&self) -> MidiNote {
        MidiNote {
            start_s: self.start_s,
            end_s: self.end_s,
            key: midi_key(self.pitch),
            velocity: velocity(self.loudest_db),
        }
    }
}

#[derive(Default)]
pub struct SungNotes {
    pub contour: Vec<Option<ContourFrame>>,
}

impl SungNotes {
    /// Each point takes the first reading that comes near its time.
    pub fn hear(&mut self, time_s: f64, pitch: Pitch) {
        if time_s >= (self.contour.len() as f64 - 0.25) * f64::from(STEP_S) {
            self.contour.push(
                pitch
                    .hz
                    .map(|hz| ContourFrame { pitch: hz_to_pitch(hz), level_db: pitch.level_db }),
            );
        }
    }

    pub fn finish(self) -> Vec<SungNote> {
        let time_s = |point: usize| point as f64 * f64::from(STEP_S);
        let notes = find_notes(&self.contour).into_iter().map(|note| {
            let levels_db =
                self.contour[note.points.clone()].iter().flatten().map(|point| point.level_db);
            SungNote {
                start_s: time_s(note.points.start),
                end_s: time_s(note.points.end),
                pitch: note.pitch,
                loudest_db: levels_db.fold(f32::MIN, f32::max),
            }
        });
        notes.collect()
    }
}
