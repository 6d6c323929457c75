//! The settings that are a choice from a list. A released list never grows: hosts store its places.

use strum::{Display, VariantArray, VariantNames};

use crate::choices::Choice;

/// The trade between delay and accuracy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, VariantArray, VariantNames)]
#[non_exhaustive]
pub enum Mode {
    /// At most 21.34 ms of latency.
    Studio,
    /// At most 4 ms of latency.
    Live,
}

impl Choice for Mode {}

/// The pitches to listen for. A narrow range rules out octave errors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, VariantArray, VariantNames)]
#[non_exhaustive]
pub enum VoiceRange {
    /// 55 to 2093 Hz.
    Auto,
    /// 55 to 440 Hz.
    Bass,
    /// 90 to 660 Hz.
    Tenor,
    /// 130 to 990 Hz.
    Alto,
    /// 185 to 2093 Hz.
    Soprano,
}

impl Choice for VoiceRange {}

/// What is done with one of the twelve notes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, VariantArray, VariantNames)]
#[non_exhaustive]
pub enum NoteRule {
    /// It is a target if it is in the scale.
    #[strum(to_string = "As in scale")]
    Scale,
    /// It is a target.
    Allow,
    /// It is not a target.
    Remove,
    /// A voice near it is left as it was sung.
    Leave,
}

impl Choice for NoteRule {}

/// Which note the voice is tuned to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, VariantArray, VariantNames)]
#[non_exhaustive]
pub enum NoteChoice {
    /// The one that the singer meant, judged by their drift and by the tune. With a tuning it is the nearest.
    Meant,
    /// The nearest that is allowed.
    Nearest,
}

impl Choice for NoteChoice {}

/// Where a harmony voice gets its note.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, VariantArray, VariantNames)]
#[non_exhaustive]
pub enum VoiceSource {
    /// Its interval from the lead, in the scale.
    Interval,
    /// A fixed number of semitones from the lead.
    Semitones,
    /// The tone of the chord that is nearest its interval.
    Chord,
    /// A held MIDI note.
    #[strum(to_string = "MIDI")]
    Midi,
}

impl Choice for VoiceSource {}

/// What MIDI notes do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, VariantArray, VariantNames)]
#[non_exhaustive]
pub enum MidiTo {
    /// They reach the voices whose source is MIDI or Chord, as they do with every other choice.
    Voices,
    /// The newest is the lead's target.
    Lead,
    /// All eight voices sing them, whatever their source, and whether on or not.
    Harmony,
    /// Interval voices take the tones of their chord.
    Chords,
}

impl Choice for MidiTo {}

/// How the spectral envelope is found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, VariantArray, VariantNames)]
#[non_exhaustive]
pub enum EnvelopeMethod {
    /// A spline through the harmonics. The cheapest, and the closest for most voices.
    Direct,
    /// Röbel and Rodet's iterated cepstrum. It passes over weak harmonics, and spares the fundamental.
    True,
    /// Linear prediction: an all-pole filter.
    #[strum(to_string = "LPC")]
    Lpc,
}

impl Choice for EnvelopeMethod {}

/// What a stereo input carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, VariantArray, VariantNames)]
#[non_exhaustive]
pub enum InputChannels {
    /// The voice, on both sides.
    Stereo,
    /// The voice, on the left. The right is ignored.
    Left,
    /// The voice, on the right. The left is ignored.
    Right,
    /// The voice on the left, and on the right an instrument, which is the sidechain.
    #[strum(to_string = "Voice left")]
    VoiceLeft,
    /// The voice on the right, and on the left an instrument, which is the sidechain.
    #[strum(to_string = "Voice right")]
    VoiceRight,
}

impl Choice for InputChannels {}

impl InputChannels {
    /// 0 is the left. `None` is both.
    pub(crate) fn voice_side(self) -> Option<usize> {
        match self {
            Self::Stereo => None,
            Self::Left | Self::VoiceLeft => Some(0),
            Self::Right | Self::VoiceRight => Some(1),
        }
    }

    pub(crate) fn instrument_side(self) -> Option<usize> {
        match self {
            Self::VoiceLeft => Some(1),
            Self::VoiceRight => Some(0),
            Self::Stereo | Self::Left | Self::Right => None,
        }
    }
}

/// How many singers each harmony voice has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, VariantArray, VariantNames)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the numbers say it all")]
pub enum Choir {
    #[strum(to_string = "1")]
    One,
    #[strum(to_string = "2")]
    Two,
    #[strum(to_string = "3")]
    Three,
    #[strum(to_string = "4")]
    Four,
}

impl Choice for Choir {}

impl Choir {
    pub(crate) const fn singers(self) -> usize {
        self as usize + 1
    }
}
