//! Notes that other singing has pushed out of their place. They are kept until they are heard again.

use std::sync::Arc;

use super::lane::Lane;
use super::note::TakeNote;
use crate::music::chord::ChordName;
use crate::music::key_finder::Tonality;

/// A whole phrase as it lay in the take, with the song under it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct LostPhrase {
    pub notes: Vec<Arc<TakeNote>>,
    /// For each note. The others still have a place, and only help to find the phrase.
    pub is_lost: Vec<bool>,
    pub chords: Lane<ChordName>,
    pub keys: Lane<Tonality>,
}

impl LostPhrase {
    /// The lost notes that the user had edited.
    pub fn edits(&self) -> impl Iterator<Item = &TakeNote> {
        let lost = self.notes.iter().zip(&self.is_lost).filter(|(_, is_lost)| **is_lost);
        lost.map(|(note, _)| &**note).filter(|note| note.is_edited())
    }
}
