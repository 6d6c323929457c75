//! The plain data that passes between the stages of a hop: an [`Analysis`] from analysis, and a [`Shift`] to rendering.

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
    /// Semitones by which they are tuned sharp, within ±½.
    pub offset: Option<f32>,
}

impl From<Pitch> for Analysis {
    fn from(pitch: Pitch) -> Self {
        Self { pitch, ..Self::default() }
    }
}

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
