//! Marks the notes that a user should check.

use crate::take::TakeNote;
use crate::take::context::SongReader;
use crate::take::plan::PlannedNote;

/// A note is doubtful once it is this share of the way to the middle between two notes.
const NEAR_HALFWAY: f32 = 0.75;
/// So is one that is moved further than this.
const MOVED_FAR_SEMITONES: f32 = 1.0;
/// A shorter note goes by before it can sound wrong.
const SHORTEST_DOUBTFUL_FRAMES: usize = 10;

/// `notes` has one for each of the take's.
pub fn mark(notes: &mut [PlannedNote], song: &SongReader) {
    for (planned, note) in notes.iter_mut().zip(&song.take.notes) {
        planned.is_doubtful =
            note.span().len() >= SHORTEST_DOUBTFUL_FRAMES && is_doubtful(note, planned, song);
    }
}

fn is_doubtful(note: &TakeNote, planned: &PlannedNote, song: &SongReader) -> bool {
    let context = song.context_of(note);
    let sung = context.sung(note).0;
    let grid = context.targets.grid();
    let nearest = grid.nearest(sung);
    let miss = sung - grid.pitch(nearest);
    let beyond = nearest + if miss > 0.0 { 1 } else { -1 };
    let half_gap = 0.5 * (grid.pitch(beyond) - grid.pitch(nearest)).abs();
    let is_snapped = note.edit.target.is_none() && planned.written.is_none();
    is_snapped && miss.abs() > NEAR_HALFWAY * half_gap
        || context.shift_semitones(note).abs() > MOVED_FAR_SEMITONES
}
