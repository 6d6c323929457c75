//! One frame of the contour, and time counted in frames.

use crate::music::pitch::ConcertPitch;

/// The contour has a frame this often.
pub const STEP_S: f32 = 0.01;
const FRAMES_PER_S: f64 = 100.0;

/// A frame is stored in these steps, so it is captured in them.
const STEPS_PER_SEMITONE: f32 = 500.0;
const STEPS_PER_DB: f32 = 2.0;
const QUIETEST_DB: f32 = -110.0;

/// The models read only differences of pitch, so they take bare semitones against any reference.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ContourFrame<Pitch = f32> {
    pub pitch: Pitch,
    pub level_db: f32,
}

/// A frame as a take keeps it.
pub type SungFrame = ContourFrame<ConcertPitch>;

impl SungFrame {
    pub fn new(pitch: f32, level_db: f32) -> Self {
        Self { pitch: ConcertPitch(pitch), level_db }
    }

    /// For the models.
    pub fn bare(self) -> ContourFrame {
        ContourFrame { pitch: self.pitch.0, level_db: self.level_db }
    }

    pub fn to_bytes(self) -> [u8; 3] {
        let [low, high] = ((self.pitch.0 * STEPS_PER_SEMITONE).round() as u16).to_le_bytes();
        [low, high, ((self.level_db - QUIETEST_DB) * STEPS_PER_DB).round() as u8]
    }

    pub fn from_bytes([low, high, level]: [u8; 3]) -> Self {
        let pitch = f32::from(u16::from_le_bytes([low, high])) / STEPS_PER_SEMITONE;
        Self::new(pitch, QUIETEST_DB + f32::from(level) / STEPS_PER_DB)
    }

    /// Only a frame that bridges the gap in a joined note is.
    pub fn is_silent(self) -> bool {
        self.level_db <= QUIETEST_DB
    }

    /// As it will be once it has been saved and loaded.
    pub fn quantised(self) -> Self {
        Self::from_bytes(self.to_bytes())
    }
}

pub fn seconds(frames: impl Into<f64>) -> f64 {
    frames.into() / FRAMES_PER_S
}

/// A time in frames, with decimals.
pub fn position(time_s: f64) -> f64 {
    time_s * FRAMES_PER_S
}

/// The nearest frame, held to a range in which sums of frames cannot overflow.
pub fn frame_at(position: f64) -> i32 {
    (position.round() as i32).clamp(i32::MIN / 2, i32::MAX / 2)
}
