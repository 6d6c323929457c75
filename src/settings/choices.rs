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
