//! Reading and writing files. Only the parsers of presets and tunings are in the bare library.

#[cfg(feature = "cli")]
pub mod audio;
#[cfg(feature = "files")]
pub mod melody;
#[cfg(feature = "files")]
pub mod midi;
#[cfg(feature = "files")]
pub mod note_list;
#[cfg(feature = "files")]
pub mod output;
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

/// Why a preset or a tuning could not be read. It displays the line or the key that is at fault.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseError(String);

impl std::fmt::Display for ParseError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for ParseError {}

impl ParseError {
    fn new(error: anyhow::Error) -> Self {
        Self(format!("{error:#}"))
    }
}

/// The start of `text`, quoted and made safe for a one-line message.
pub fn quote(text: &str) -> String {
    let start: String =
        text.chars().take(40).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("'{start}{}'", if text.chars().count() > 40 { "…" } else { "" })
}
