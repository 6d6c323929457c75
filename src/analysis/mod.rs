//! Audio to facts: pitch, voicing and the spectral envelope.

pub mod analysed_frame;
pub mod analyser;
pub mod chroma;
pub mod contour;
pub mod envelope;
pub mod frame;
pub mod gather;
pub mod input;
pub mod level_gate;
#[cfg(feature = "cli")]
pub mod performance;
pub mod pitch;
pub mod pulse;
pub mod routing;
pub mod vowel;

use crate::settings::Mode;

/// The lowest pitch that the tracker follows: a semitone under A1 (55 Hz), for a singer who misses it.
pub const LOWEST_HZ: f32 = 52.0;
/// The highest pitch that it follows: a semitone over C7 (2093 Hz).
pub const HIGHEST_HZ: f32 = 2220.0;

/// Where analysis stands in a stream.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timing {
    pub rate_hz: f32,
    /// Samples from one frame's centre to the next.
    pub hop: usize,
    /// Real samples from a frame's centre onwards.
    pub ahead: usize,
}

impl Timing {
    pub fn of(mode: Mode, rate_hz: f32) -> Self {
        // 256 and 96 samples at 48 kHz. Rounding down keeps the latency within its limit.
        let (hops_per_s, hops_ahead) = match mode {
            Mode::Studio => (187.5, 3),
            Mode::Live => (500.0, 1),
        };
        let hop = (rate_hz / hops_per_s) as usize;
        Self { rate_hz, hop, ahead: hops_ahead * hop }
    }

    /// Whether a few periods after the frame's centre can be seen, as in Studio but not in Live.
    pub fn is_centred(&self) -> bool {
        self.ahead > self.hop
    }

    pub fn hop_s(&self) -> f32 {
        self.hop as f32 / self.rate_hz
    }

    /// The overlap-add reaches one hop before the centre.
    pub fn latency_samples(&self) -> usize {
        self.ahead + self.hop
    }
}
