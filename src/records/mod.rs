//! The plain data that passes between the stages of a hop: an [`Analysis`] from the first, and a [`Decision`] to the third.

mod analysis;
mod decision;
mod lead;
mod song_estimate;

pub use self::analysis::{Accompaniment, Analysis, Pitch, SAME_NOTE_RATIO};
pub use self::decision::{Decision, HarmonyDecision, MAX_SINGERS, Match, Shift, Variation};
pub use self::lead::{LeadPitch, Sung};
pub use self::song_estimate::SongEstimate;
