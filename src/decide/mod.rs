//! The second stage of a hop: readings, MIDI and the take's plan to a shift for each voice. No audio passes through here.
//!
//! Pitches are in semitones, against the reference pitch.

mod allocation;
mod auto_key;
mod auto_reference;
pub mod backing;
pub mod choir;
pub mod decider;
pub mod follower;
mod hold;
pub mod lead;
mod note_hysteresis;
pub mod playback;
pub mod song_estimate;
