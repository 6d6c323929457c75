//! The builder: a take and the settings in, and a plan out. There is a file for each step.

mod align;
mod band_keys;
mod builder;
mod doubt;
pub mod key_sections;
mod keys;
mod meant;
mod memo;
mod parts;
mod reference;
pub mod score;
pub mod score_cuts;
#[cfg(test)]
mod tests;

#[cfg(any(feature = "cli", feature = "plugin"))]
pub use self::builder::Builder;
