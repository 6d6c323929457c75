//! The second stage of a hop: readings, MIDI and the take's plan to a shift for each voice. No audio passes through here.
//!
//! A pitch that is a bare number is in semitones, against the reference pitch.

mod allocation;
mod auto_key;
mod auto_reference;
mod backing;
mod choir;
pub mod decider;
pub mod drift_follower;
pub mod follower;
pub mod follower_params;
mod hold;
mod key_change;
mod lead;
mod locator;
#[cfg(test)]
mod meant_tests;
#[cfg(test)]
mod muting_tests;
pub mod note_hysteresis;
pub mod note_state;
mod playback;
mod shifts;
mod song_listener;
mod voice_line;
