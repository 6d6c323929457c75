//! The two frames that a pitch is measured in, and the reference that lies between them.
//!
//! Both count semitones on the MIDI scale. They differ in the frequency that is called 69.

use super::{hz_to_pitch, pitch_to_hz};

/// The furthest from the Reference control that a scale can show a band or a singer to be. Any further is another key.
pub const FURTHEST_REFERENCE_SEMITONES: f32 = 0.85;

/// Against 440 Hz. What was sung is kept so, since no setting changes it.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct ConcertPitch(pub f32);

/// Against the song's reference pitch. Targets are kept so, and move with the reference.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct SongPitch(pub f32);

/// The song's A4. The default is 440 Hz.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Reference {
    /// Above 440 Hz.
    pub semitones: f32,
}

impl ConcertPitch {
    pub fn of_hz(hz: f32) -> Self {
        Self(hz_to_pitch(hz))
    }

    pub fn hz(self) -> f32 {
        pitch_to_hz(self.0)
    }
}

impl Reference {
    pub fn of_hz(a4_hz: f32) -> Self {
        Self { semitones: hz_to_pitch(a4_hz) - 69.0 }
    }

    pub fn raised(self, semitones: f32) -> Self {
        Self { semitones: self.semitones + semitones }
    }

    pub fn to_song(self, pitch: ConcertPitch) -> SongPitch {
        SongPitch(pitch.0 - self.semitones)
    }

    pub fn to_concert(self, pitch: SongPitch) -> ConcertPitch {
        ConcertPitch(pitch.0 + self.semitones)
    }
}

/// The interval, in semitones.
impl std::ops::Sub for SongPitch {
    type Output = f32;

    fn sub(self, other: Self) -> f32 {
        self.0 - other.0
    }
}

/// Raises it by semitones.
impl std::ops::Add<f32> for SongPitch {
    type Output = Self;

    fn add(self, semitones: f32) -> Self {
        Self(self.0 + semitones)
    }
}
