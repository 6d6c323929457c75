//! Everything that a user can set, as plain data.

mod choices;
pub mod controls;
pub mod patch;
mod song;
mod values;

pub use choices::{
    Choir, EnvelopeMethod, InputChannels, MidiTo, Mode, NoteChoice, NoteRule, VoiceRange,
    VoiceSource,
};
pub(crate) use values::{GATE_OFF_DB, Latency, MAX_TIME_DRIFT_MS};
pub use values::{HARMONY_VOICES, HarmonyVoice, Settings};
