//! Finds where a take's notes are now sung, by the sound alone, and takes them there with their edits.
//!
//! Hosts disagree on what a position means, and users nudge, move and copy clips. The engine follows a nudge by itself
//! (`decide/locator.rs`). The rest is done here, on the worker, a phrase at a time.

pub mod agreement;
mod moves;
mod placer;
mod runs;
mod search;
#[cfg(test)]
mod tests;

#[cfg(feature = "plugin")]
pub use self::placer::Found;
pub use self::placer::Placer;
