//! The note that was meant, for each of a take's.

use crate::analysis::contour::frame::seconds;
use crate::music::drift::model::{HeardNote, Model};
use crate::music::drift::params::DriftParams;
use crate::music::drift::smoother::choose_notes;
use crate::music::pitch::SongPitch;
use crate::take::context::SongReader;
use crate::take::plan::Meant;

/// The notes as the model hears them, anchored by the user's targets and the score's. `None` if it has no say.
pub fn heard_notes(song: &SongReader) -> Option<Vec<HeardNote>> {
    let mut last_end = None;
    let notes = song.take.notes.iter().map(|note| {
        let context = song.context_of(note);
        let span = note.span();
        let pause_frames = last_end.replace(span.end).map_or(0, |end| span.start - end);
        let anchor = note.edit.target.or(song.planned(note).written);
        Some(HeardNote {
            pitch: context.sung(note).0,
            rise: note.curve.rise_semitones(),
            length_s: seconds(span.end - span.start) as f32,
            pause_s: seconds(pause_frames) as f32,
            allowed: context.allowed_notes(Some(note.middle()))?,
            anchor: anchor.map(|pitch| pitch.0.round() as i32),
        })
    });
    notes.collect()
}

pub fn choose(heard: &[HeardNote]) -> Vec<Meant> {
    // Finer figures mean nothing, and would only swell the saved plan.
    let rounded = |value: f32| (value * 1000.0).round() / 1000.0;
    let chosen = choose_notes(&Model::new(DriftParams::FITTED), heard);
    let planned = chosen.into_iter().map(|meant| Meant {
        pitch: SongPitch(meant.note as f32),
        second_choice: SongPitch(meant.second as f32),
        doubt: rounded((1.0 - meant.probability).clamp(0.0, 1.0)),
        offset_semitones: rounded(meant.offset),
    });
    planned.collect()
}
