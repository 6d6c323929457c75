//! Pitch and MIDI to a shift for each voice. No audio passes through here.
//!
//! Pitches are in semitones, against the reference pitch.

mod allocation;
mod auto_key;
mod auto_reference;
mod centre;
pub mod decider;
mod harmony;
mod hold;
mod lead;
mod melody;
pub mod targets;
