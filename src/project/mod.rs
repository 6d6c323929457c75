//! What the plugin keeps beside its parameters, and how that passes between threads.

mod capture_link;
mod chord_text;
mod contents;
mod estimate_text;
mod handoff;
mod plan_text;
mod planner;
mod song_text;
pub mod store;
pub mod stored;
mod take_text;
mod vowel_text;
pub mod worker;

pub use self::contents::{AudioLinks, Project};
