//! What is heard in one hop.

use crate::music::chord::ChordName;
use crate::music::key_finder::KeyEstimate;

/// Two pitches in a row within this ratio are one note gliding. Outside it, the voice has leapt.
pub const SAME_NOTE_RATIO: std::ops::Range<f32> = 0.8..1.25;

/// The pitch at a frame's centre.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pitch {
    /// `None` in silence, breaths and consonants.
    pub hz: Option<f32>,
    /// The probability that a voice is singing, from 0 to 1.
    pub confidence: f32,
    /// How exactly the waveform repeats, up to 1. The lower it is, the less exact is `hz`.
    pub periodicity: f32,
    /// Of the band that is tracked.
    pub level_db: f32,
}

impl Pitch {
    /// With no pitch while the Gate is closed.
    pub fn gated(self, is_open: bool) -> Self {
        Self { hz: self.hz.filter(|_| is_open), ..self }
    }
}

impl Default for Pitch {
    /// Silence.
    fn default() -> Self {
        Self { hz: None, confidence: 0.0, periodicity: 0.0, level_db: -200.0 }
    }
}

/// All that is known of one hop before anything is decided.
#[derive(Clone, Copy, Debug, Default)]
pub struct Analysis {
    pub pitch: Pitch,
    /// Of the frame's centre, in the recording or on the host's timeline. `None` while the host is stopped.
    pub time_s: Option<f64>,
    pub band: Accompaniment,
}

/// What the instruments on the sidechain are playing. Notes are named against 440 Hz, less the offset.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Accompaniment {
    /// Whether there has been sound in the last second or two.
    pub is_sounding: bool,
    /// It holds through a rest.
    pub chord: Option<ChordName>,
    pub key: Option<KeyEstimate>,
    /// By how much they are tuned sharp, within about ±½.
    pub offset_semitones: Option<f32>,
}

impl From<Pitch> for Analysis {
    fn from(pitch: Pitch) -> Self {
        Self { pitch, ..Self::default() }
    }
}
