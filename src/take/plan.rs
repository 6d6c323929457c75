//! The plan: all that hindsight adds to a take. The builder alone writes it.
//!
//! It is looked up by time, so it still serves while the builder catches up with an edit.

use std::sync::Arc;

use super::contents::Take;
use super::lane::Lane;
use crate::music::key_finder::Tonality;
use crate::music::pitch::SongPitch;
use crate::settings::{HARMONY_VOICES, Settings};

/// What the model of the singer's drift makes of a note.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Meant {
    pub pitch: SongPitch,
    /// The next likeliest note.
    pub second_choice: SongPitch,
    /// The probability that `pitch` is wrong.
    pub doubt: f32,
    /// By how much the singer is sharp here.
    pub offset_semitones: f32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PlannedNote {
    /// Its note in the score, in the singer's key and octave.
    pub written: Option<SongPitch>,
    /// `None` if the nearest note is taken.
    pub meant: Option<Meant>,
    pub is_doubtful: bool,
}

/// The backing's notes over one note of the lead, or over a part of one if the chord changes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PlannedParts {
    /// The lead's note that they were chosen for.
    pub lead: SongPitch,
    /// The key that the user or Auto Key gave them.
    pub key: Option<Tonality>,
    /// `None` for a voice that does not take its note from the lead's by a scale or a chord.
    pub pitches: [Option<SongPitch>; HARMONY_VOICES],
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Plan {
    /// The settings that it was built for. Where a control now differs, the live rule decides.
    pub assumed: Option<Settings>,
    /// From the Reference control to the pitch that Auto Reference settled on.
    pub reference_offset_semitones: Option<f32>,
    pub keys: Lane<Tonality>,
    pub notes: Lane<PlannedNote>,
    pub parts: Lane<PlannedParts>,
}

impl Plan {
    pub fn reference_holds_for(&self, now: &Settings) -> bool {
        self.assumed.as_ref().is_some_and(|assumed| {
            assumed.reference_hz == now.reference_hz && assumed.auto_reference == now.auto_reference
        })
    }

    /// Whether the same notes may be sung.
    pub fn scale_holds_for(&self, now: &Settings) -> bool {
        self.assumed.as_ref().is_some_and(|assumed| {
            assumed.key == now.key
                && assumed.scale == now.scale
                && assumed.auto_key == now.auto_key
                && assumed.note_choice == now.note_choice
                && assumed.notes == now.notes
        })
    }

    pub fn parts_hold_for(&self, now: &Settings) -> bool {
        let Some(assumed) = &self.assumed else { return false };
        let is_same_voice = |voice: usize| {
            assumed.source_of(voice) == now.source_of(voice)
                && assumed.voices[voice].interval == now.voices[voice].interval
        };
        self.scale_holds_for(now)
            && assumed.voice_leading == now.voice_leading
            && assumed.hear_chords == now.hear_chords
            && assumed.chord == now.chord
            && assumed.chord_root == now.chord_root
            && (0..HARMONY_VOICES).all(is_same_voice)
    }

    /// Whether building it again for `now` would change nothing.
    pub fn holds_for(&self, now: &Settings) -> bool {
        // These decide which notes are moved far, and so are doubtful.
        let is_as_strong = self.assumed.as_ref().is_some_and(|assumed| {
            assumed.correction_percent == now.correction_percent
                && assumed.flex_percent == now.flex_percent
        });
        is_as_strong && self.reference_holds_for(now) && self.parts_hold_for(now)
    }
}

/// A take, and the newest plan for it. A copy allocates nothing.
#[derive(Clone, Default)]
pub struct PlannedTake {
    pub take: Arc<Take>,
    pub plan: Arc<Plan>,
}
