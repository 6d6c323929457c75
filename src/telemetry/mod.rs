//! What the engine shows to an editor. The audio thread never waits for it, and does nothing while nobody looks.

mod feed;
mod monitor;
mod picture;
mod solo;

pub use self::feed::{SILENT_PEAK, Telemetry};
pub use self::monitor::Monitor;
pub use self::picture::{
    FrameSnapshot, POINT_STEP_S, PitchHistory, PitchPoint, Playhead, TRACK_POINTS,
};
pub use self::solo::Solo;
