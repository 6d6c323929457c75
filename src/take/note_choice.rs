//! What Note Choice needs of the song, for the stream and the builder alike, and how a note's meant pitch is read back.

use super::context::TuningContext;
use super::note::TakeNote;
use crate::music::drift::allowed::AllowedNotes;
use crate::music::pitch::SongPitch;
use crate::settings::{NoteChoice, NoteRule};

impl TuningContext<'_> {
    /// `None` where the nearest note is taken: by choice, or with a tuning, of whose tunes the model knows nothing.
    pub fn allowed_notes(&self, frame: Option<i32>) -> Option<AllowedNotes> {
        let settings = self.song.settings;
        let scale = self.targets.notes().filter(|_| settings.note_choice == NoteChoice::Meant)?;
        let tones = self.song.song_chord(frame).unwrap_or_default().iter();
        let chord = tones.filter(|&note| settings.notes[note as usize] != NoteRule::Remove);
        Some(AllowedNotes { scale, chord: chord.collect() })
    }

    /// The plan's meant note. If the scale has changed under it, the nearest once the singer's offset is taken off.
    pub fn meant(&self, note: &TakeNote) -> Option<SongPitch> {
        let (plan, settings) = (self.song.plan, self.song.settings);
        let meant = self.song.planned(note).meant.filter(|_| plan.reference_holds_for(settings))?;
        let allowed = self.allowed_notes(Some(note.middle()))?;
        Some(match plan.scale_holds_for(settings) && allowed.allows(meant.pitch.0 as i32) {
            true => meant.pitch,
            false => {
                SongPitch(self.targets.grid().snap(self.sung(note).0 - meant.offset_semitones))
            }
        })
    }
}
