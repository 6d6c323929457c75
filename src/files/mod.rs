//! Reading and writing files. Only the parsers of presets and tunings are in the bare library.

#[cfg(feature = "cli")]
pub mod audio;
#[cfg(feature = "files")]
pub mod chord_list;
#[cfg(feature = "files")]
pub mod melody;
#[cfg(feature = "files")]
pub mod midi;
#[cfg(feature = "files")]
mod midi_chords;
#[cfg(feature = "files")]
pub mod note_list;
#[cfg(feature = "files")]
pub mod output;
pub mod parse_error;
#[cfg(feature = "cli")]
pub mod performance;
#[cfg(feature = "cli")]
pub mod pitch_track;
pub mod preset;
#[cfg(feature = "files")]
pub mod preset_folder;
pub mod scala;
#[cfg(feature = "files")]
mod table;
#[cfg(feature = "files")]
pub mod text;
#[cfg(feature = "files")]
pub mod time;

pub use parse_error::ParseError;
