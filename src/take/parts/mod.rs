//! Voice leading: the notes that backing singers would choose over a lead and its chords.
//!
//! ```text
//! Moment ─► costs ─► search ─┬─► live:   one step from the last note
//!                            └─► phrase: the cheapest path through a whole phrase
//! ```

pub mod costs;
pub mod live;
pub mod moment;
pub mod phrase;
mod search;
#[cfg(test)]
mod tests;
