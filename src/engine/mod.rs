//! The streaming processor that the plugin and the program share.

pub mod hop;
mod look_ahead;
#[cfg(feature = "cli")]
pub mod offline;
pub mod processor;
mod timeline;
