//! The streaming processor that the plugin and the program share.

mod headroom;
mod held_vowel;
pub mod hop;
pub mod input;
mod look_ahead;
pub mod mixer;
#[cfg(feature = "cli")]
pub mod offline;
pub mod processor;
pub mod renderer;
mod routing;
pub mod section;
mod timeline;
mod voices;
