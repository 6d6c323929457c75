//! Pitch and MIDI to a shift for each voice. No audio passes through here.
//!
//! Pitches are in semitones, against the reference pitch.

mod allocation;
mod auto_key;
mod auto_reference;
pub mod centre_model;
pub mod choir;
pub mod contour;
pub mod decider;
pub mod follower;
mod gate;
mod harmony;
pub mod heard;
mod hold;
mod lead;
mod note_choice;
pub mod note_finder;
pub mod take;
pub mod targets;
