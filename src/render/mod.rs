//! The third stage of a hop: a decision and the input's history to samples.

mod consonants;
mod headroom;
mod held_vowel;
pub mod mixer;
pub mod renderer;
mod request;
pub mod section;
mod voices;
