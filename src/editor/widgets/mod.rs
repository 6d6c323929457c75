//! Drawn controls. Each takes the rectangle that it fills.

pub mod behaviour;
pub mod button;
pub mod knob;
pub mod selector;
