//! What every voice does in one hop.

use super::analysis::Accompaniment;
use super::lead::LeadPitch;
use crate::music::transcriber::NoteChange;
use crate::settings::{Choir, HARMONY_VOICES};

/// Of one harmony voice.
pub const MAX_SINGERS: usize = Choir::Four.singers();

/// What to do to one voice in one frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shift {
    /// Target pitch over source pitch.
    pub ratio: f32,
    /// Target formant frequencies over the source's.
    pub formant: f32,
    /// From -1 (towards a man's formants) to 1 (a woman's).
    pub gender: f32,
    /// How much of the source's quick pitch movement the target shares: 0 for a fixed note, 1 for a transposition.
    pub follow: f32,
}

impl Shift {
    pub const NONE: Self = Self { ratio: 1.0, formant: 1.0, gender: 0.0, follow: 1.0 };
}

/// How one singer of a choir differs from their voice.
#[derive(Clone, Copy, Debug, Default)]
pub struct Variation {
    pub pitch_semitones: f32,
    pub formant_semitones: f32,
}

/// What one harmony voice does in one hop.
#[derive(Clone, Copy, Debug, Default)]
pub struct HarmonyDecision {
    /// `None` while nothing is sung.
    pub shift: Option<Shift>,
    pub singers: [Variation; MAX_SINGERS],
    pub gain: f32,
    pub delay_s: f32,
}

/// Whether the audio is the one that the take has captured.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Match {
    /// Nothing is sung, or nothing was captured here.
    #[default]
    Unknown,
    Same,
    Stale,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Decision {
    /// The pitch that is shifted. `None` passes the input through.
    pub sung_hz: Option<f32>,
    pub lead_pitch: Option<LeadPitch>,
    pub lead: Option<Shift>,
    pub lead_gain_db: f32,
    pub take_match: Match,
    /// By how much the singer is sharp of the reference, as far as is known yet. `None` if the nearest note is taken.
    pub singer_offset_semitones: Option<f32>,
    /// With its chord named against the reference pitch.
    pub band: Accompaniment,
    /// The pitch of the held vowel, if the harmony sings that in place of the voice.
    pub held: Option<f32>,
    /// Whether the sung vowel becomes the held one.
    pub captures_vowel: bool,
    pub harmony: [HarmonyDecision; HARMONY_VOICES],
    /// For MIDI out.
    pub note_change: Option<NoteChange>,
}
