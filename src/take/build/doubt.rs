//! Marks the notes that a user should check.

use crate::music::grid::Grid;
use crate::take::TakeNote;
use crate::take::context::SongReader;
use crate::take::plan::PlannedNote;

/// A meant note is doubtful once it is this likely to be wrong.
const DOUBTFUL_PROBABILITY: f32 = 0.15;
/// A nearest note is doubtful once it is this share of the way to the middle between two notes.
const NEAR_HALFWAY: f32 = 0.75;
/// So is any note that is moved further than this.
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
    let is_guessed = note.edit.target.is_none() && planned.written.is_none();
    let is_close = match planned.meant {
        Some(meant) => meant.doubt > DOUBTFUL_PROBABILITY,
        None => is_near_halfway(context.sung(note).0, context.targets.grid()),
    };
    is_guessed && is_close || context.shift_semitones(note).abs() > MOVED_FAR_SEMITONES
}

fn is_near_halfway(sung: f32, grid: Grid) -> bool {
    let nearest = grid.nearest(sung);
    let miss = sung - grid.pitch(nearest);
    let beyond = nearest + if miss > 0.0 { 1 } else { -1 };
    let half_gap = 0.5 * (grid.pitch(beyond) - grid.pitch(nearest)).abs();
    miss.abs() > NEAR_HALFWAY * half_gap
}
