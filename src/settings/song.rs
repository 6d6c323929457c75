//! What the settings say of the song: its reference, its scale, and the notes that may be sung.

use super::{NoteRule, Settings};
use crate::music::key_finder::Tonality;
use crate::music::pitch::Reference;
use crate::music::scale::{Key, NoteSet, Scale};
use crate::music::targets::{NoteRules, Targets};
use crate::music::tuning::Tuning;

impl Settings {
    /// The Reference control, before Auto Reference moves it.
    pub(crate) fn reference(&self) -> Reference {
        Reference::of_hz(self.reference_hz)
    }

    /// The controls as they would be set for a key that the user gave.
    pub(crate) fn in_key(&self, given: Tonality) -> Self {
        let scale = self.scale.carried_into(given.scale());
        Self { key: given.key, scale, auto_key: false, ..*self }
    }

    /// The key and the scale in force, given what Auto Key has found.
    pub(crate) fn key_and_scale(&self, found: Option<Tonality>) -> (Key, Scale) {
        match (self.auto_key, found, self.scale.place_in_major()) {
            (true, Some(found), Some(place)) => {
                (Key::of(found.major_key() as i32 + place), self.scale)
            }
            (true, Some(found), None) if self.scale == Scale::Chromatic => {
                (found.key, found.scale())
            }
            (true, None, Some(_)) => (self.key, Scale::Chromatic),
            _ => (self.key, self.scale),
        }
    }

    /// The notes that voices may land on, given what Auto Key has found.
    pub(crate) fn targets<'a>(
        &self,
        tuning: Option<&'a Tuning>,
        found: Option<Tonality>,
    ) -> Targets<'a> {
        let (key, scale) = self.key_and_scale(found);
        let scale = scale.notes(key);
        let rules = NoteRules {
            scale,
            sung: self.notes_in(scale),
            left_alone: (0..12)
                .filter(|&note| self.notes[note as usize] == NoteRule::Leave)
                .collect(),
        };
        Targets::new(rules, tuning, self.key)
    }

    /// The notes that are sung, whether corrected or left alone.
    fn notes_in(&self, scale: NoteSet) -> NoteSet {
        (0..12)
            .filter(|&note| match self.notes[note as usize] {
                NoteRule::Scale => scale.contains(note),
                NoteRule::Allow | NoteRule::Leave => true,
                NoteRule::Remove => false,
            })
            .collect()
    }
}
