//! Descant corrects the pitch of a singing voice and makes backing harmonies, in real time.
//!
//! This library is the VST3 and CLAP plugin. It also offers the plugin's [`Engine`] to other programs:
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

#[macro_use]
mod choices;

mod analysis;
mod cli;
mod dsp;
mod editor;
mod engine;
mod files;
#[cfg(any(test, feature = "internals"))]
#[doc(hidden)]
pub mod internals;
mod music;
mod offline;
mod parameters;
mod plugin;
mod synthesis;
#[cfg(test)]
mod testing;

pub use analysis::models::EnvelopeMethod;
#[doc(hidden)]
pub use cli::run_program;
pub use engine::processor::{BuildError, Engine, Layout};
pub use engine::settings::{
    HARMONY_VOICES, HarmonyVoice, MidiTo, Mode, NoteRule, Settings, VoiceRange, VoiceSource,
};
pub use music::chord::Chord;
pub use music::interval::Interval;
pub use music::scale::{Key, Scale};
#[cfg(feature = "standalone")]
#[doc(hidden)]
pub use plugin::run_standalone;
