//! A take: the notes of a whole recording with the user's edits, its song, and the plan that is made of them.
//!
//! ```text
//! hops ─► capture ─► Take ─► build ─► Plan ─► SongReader ─► the engine, the roll, the list, MIDI
//!                     ▲
//!             editing, arranging, place
//! ```
//!
//! Time is counted in frames of the contour, from the start of the recording or of the host's timeline.

pub mod arranging;
pub mod build;
pub mod capture;
pub mod chart;
mod contents;
pub mod context;
pub mod curve;
pub mod edit;
pub mod editing;
pub mod instant;
mod key_changes;
pub mod lane;
pub mod lost;
mod muting;
mod note;
mod note_choice;
pub mod note_finder;
pub mod note_reading;
pub mod part_chooser;
pub mod part_rule;
pub mod parts;
pub mod place;
pub mod plan;
pub mod song;
#[cfg(test)]
pub mod testing;

pub use self::contents::{MAX_FRAMES, REACH_FRAMES, Take};
pub use self::note::TakeNote;
