//! Descant corrects the pitch of a singing voice and makes backing harmonies, in real time.
//!
//! This library offers the plugin's [`Engine`] to other programs. With `default-features = false` it has nothing else.
//!
//! ```
//! use descant::{Engine, Key, Layout, Scale, Settings};
//!
//! let mut settings = Settings::default();
//! settings.key = Key::D;
//! settings.scale = Scale::Major;
//! settings.voices[0].on = true; // a third above
//!
//! let mut engine = Engine::new(48_000.0, Layout::MonoToStereo, &settings)?;
//! let (mut left, mut right) = ([0.0; 64], [0.0; 64]); // the voice goes into `left`
//! engine.process(&mut [&mut left, &mut right]);
//! assert_eq!(engine.latency_samples(), 1024);
//! # Ok::<(), descant::BuildError>(())
//! ```

#![cfg_attr(not(any(test, feature = "internals")), warn(missing_docs))]
// The core has parts that only the program or the plugin calls. The build with both finds what is dead.
#![cfg_attr(not(all(feature = "cli", feature = "plugin")), allow(dead_code))]

mod analysis;
mod choices;
#[cfg(feature = "cli")]
mod cli;
mod decide;
mod dsp;
#[cfg(feature = "plugin")]
mod editor;
mod engine;
mod files;
#[cfg(any(test, feature = "internals"))]
#[doc(hidden)]
pub mod internals;
mod music;
#[cfg(feature = "cli")]
mod offline;
#[cfg(feature = "plugin")]
mod parameters;
#[cfg(feature = "plugin")]
mod plugin;
#[cfg(feature = "plugin")]
mod project;
mod records;
mod render;
mod settings;
mod synthesis;
mod take;
#[cfg(feature = "plugin")]
mod telemetry;
#[cfg(test)]
mod testing;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::run_program;
pub use engine::hop::Reading;
pub use engine::processor::{BuildError, Engine, Layout};
pub use files::ParseError;
pub use files::preset::Preset;
pub use music::chord::Chord;
pub use music::interval::Interval;
pub use music::scale::{Key, Scale};
pub use music::tuning::Tuning;
#[cfg(feature = "standalone")]
#[doc(hidden)]
pub use plugin::run_standalone;
pub use settings::{
    Choir, EnvelopeMethod, HARMONY_VOICES, HarmonyVoice, InputChannels, MidiTo, Mode, NoteChoice,
    NoteRule, Settings, VoiceRange, VoiceSource,
};
