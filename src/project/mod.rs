//! What the plugin keeps beside its parameters, and how that passes between threads.

pub mod handoff;
pub mod stored;
pub mod take_store;
mod take_text;
mod vowel_text;
