//! Which note was meant. Singers keep their intervals better than their pitch, so the nearest note is often wrong.
//!
//! One hidden Markov model, stepped once a note, has two passes: `filter` for the stream and `smoother` for a take.

pub mod allowed;
mod belief;
mod echoes;
mod edges;
pub mod expectation;
pub mod filter;
pub mod meant_note;
pub mod model;
pub mod params;
pub mod smoother;
#[cfg(test)]
mod tests;
pub mod tunes;
