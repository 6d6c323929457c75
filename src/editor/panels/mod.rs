//! The parts of the window.

pub mod envelope;
pub mod graph;
pub mod keys;
pub mod meters;
pub mod pages;
pub mod presets;
pub mod stage;
pub mod top_bar;
pub mod tuner;
