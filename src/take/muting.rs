//! Which voices are silent at an instant. The breaths and consonants round a muted note go with it.

use super::contents::Take;
use super::note::TakeNote;
use crate::settings::HARMONY_VOICES;

/// A sound this near to a note is one of its consonants. Further off, it is a breath or the room.
const CONSONANT_FRAMES: i32 = 20;

impl Take {
    /// A consonant goes with the nearer note. In the rest of a pause, a voice is heard only if it sings on both sides.
    pub fn muted_voices(&self, frame: i32) -> [bool; HARMONY_VOICES] {
        let next = self.notes.partition_point(|note| note.span().end <= frame);
        let around = &self.notes[next.saturating_sub(1)..self.notes.len().min(next + 1)];
        let distance =
            |note: &TakeNote| (note.span().start - frame).max(frame + 1 - note.span().end);
        let owner = around
            .iter()
            .min_by_key(|note| distance(note))
            .filter(|note| distance(note) <= CONSONANT_FRAMES);
        let deciding = owner.map_or(around, std::slice::from_ref);
        std::array::from_fn(|voice| deciding.iter().any(|note| note.edit.voices[voice].is_muted))
    }
}
