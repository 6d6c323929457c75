//! Hold: when to capture the vowel that is being sung, and when the harmony sings it.

use crate::records::Pitch;

/// A voice is steady while it is this periodic.
const STEADY_PERIODICITY: f32 = 0.9;
/// A vowel is captured once it has been steady for this long.
const STEADY_S: f32 = 0.08;

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    Off,
    /// Waiting for the voice to be steady.
    Capturing,
    /// The default, so that a project that opens with Hold on keeps its vowel.
    #[default]
    Holding,
}

#[derive(Default)]
pub struct Hold {
    /// The pitch of the vowel that the renderer has.
    vowel_hz: Option<f32>,
    state: State,
    steady_s: f32,
}

impl Hold {
    pub fn with_vowel(vowel_hz: Option<f32>) -> Self {
        Self { vowel_hz, ..Self::default() }
    }

    pub fn vowel_hz(&self) -> Option<f32> {
        self.vowel_hz
    }

    /// The pitch of the vowel, if the harmony is to sing it.
    pub fn sounding_hz(&self) -> Option<f32> {
        self.vowel_hz.filter(|_| self.state == State::Holding)
    }

    /// Whether this hop's vowel is to be captured.
    ///
    /// Switched on during a note, it captures that note. In a pause it takes up the last vowel, or waits for the first.
    pub fn update(&mut self, on: bool, pitch: Pitch, hop_s: f32) -> bool {
        let is_steady = pitch.hz.is_some() && pitch.periodicity > STEADY_PERIODICITY;
        self.steady_s = if is_steady { self.steady_s + hop_s } else { 0.0 };
        self.state = match self.state {
            _ if !on => State::Off,
            _ if self.vowel_hz.is_none() => State::Capturing,
            State::Off | State::Capturing if pitch.hz.is_some() => State::Capturing,
            _ => State::Holding,
        };
        let captures = self.state == State::Capturing && self.steady_s >= STEADY_S;
        if captures {
            self.vowel_hz = pitch.hz;
            self.state = State::Holding;
        }
        captures
    }
}
