//! The builder: a take and the settings in, and a plan out. There is a file for each step.

pub mod align;
pub mod keys;
pub mod score;
