//! The streaming processor that the plugin and the program share.

mod centre;
pub mod controls;
mod input;
mod lead;
mod mixer;
pub mod notes;
pub mod processor;
pub mod settings;
mod smooth;
mod voices;
