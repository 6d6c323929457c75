//! From hops to a take. The plugin and the program both go this way:
//!
//! ```text
//! hops ─► Capturer ─► Captured ─► Recorder ─► Finding ─► Placer
//!         (audio thread)          (worker)
//! ```

mod band;
pub mod capturer;
pub mod phrase;
pub mod recorder;
mod whole;

#[cfg(feature = "cli")]
pub use self::whole::TakeRecorder;
