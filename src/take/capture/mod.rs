//! From hops to a take. The plugin and the program both go this way:
//!
//! ```text
//! hops ─► Capturer ─► Captured ─► Recorder ─► Finding ─► Take::lay
//!         (audio thread)          (worker)
//! ```

mod band;
pub mod capturer;
mod pass;
pub mod recorder;
mod whole;

pub use self::whole::TakeRecorder;
