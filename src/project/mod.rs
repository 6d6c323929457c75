//! What the plugin keeps beside its parameters, and how that passes between threads.

mod capture_link;
mod chord_text;
mod collector;
mod contents;
mod estimate_text;
mod handoff;
mod lost_text;
mod newer;
pub mod notices;
mod plan_text;
mod planner;
mod song_text;
pub mod store;
pub mod stored;
mod take_text;
mod tempo_text;
#[cfg(test)]
mod tests;
mod vowel_text;
pub mod worker;

pub use self::contents::{AudioLinks, Project};
