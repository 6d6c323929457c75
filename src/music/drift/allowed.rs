//! The notes that may be chosen at one place in a song.

use crate::music::scale::NoteSet;

/// This near to a note of the chord, that note is meant whatever the singer's offset.
pub const ON_THE_CHORD_SEMITONES: f32 = 0.3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AllowedNotes {
    /// Of the scale, as its switches leave it. Never empty.
    pub scale: NoteSet,
    /// The notes of the chord that is heard, which are allowed too. Empty if there is none.
    pub chord: NoteSet,
}

/// All twelve, with no chord.
impl Default for AllowedNotes {
    fn default() -> Self {
        Self { scale: NoteSet::ALL, chord: NoteSet::default() }
    }
}

impl AllowedNotes {
    pub fn allows(&self, note: i32) -> bool {
        self.scale.contains(note) || self.chord.contains(note)
    }

    /// The note of the chord that `pitch` is plainly on, if any.
    pub fn chord_tone_at(&self, pitch: f32) -> Option<i32> {
        let note = pitch.round();
        ((pitch - note).abs() < ON_THE_CHORD_SEMITONES && self.chord.contains(note as i32))
            .then_some(note as i32)
    }

    /// The allowed notes, from the nearest to `pitch` outwards.
    pub fn near(&self, pitch: f32) -> impl Iterator<Item = i32> {
        let nearest = pitch.round() as i32;
        let side = if pitch < nearest as f32 { -1 } else { 1 };
        let notes = (1..=12).flat_map(move |away| [nearest + side * away, nearest - side * away]);
        std::iter::once(nearest).chain(notes).filter(|&note| self.allows(note))
    }
}
