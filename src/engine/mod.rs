//! The streaming processor that the plugin and the program share.

mod allocation;
mod auto_key;
mod centre;
pub mod controls;
mod harmony;
mod headroom;
mod hold;
pub mod input;
mod lead;
mod melody;
pub mod mixer;
pub mod notes;
pub mod patch;
pub mod processor;
pub mod settings;
mod smooth;
pub mod targets;
pub mod telemetry;
mod voices;
