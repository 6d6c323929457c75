//! Audio to facts: pitch, voicing and the spectral envelope.

pub mod classic;
pub mod envelope;
mod evidence;
mod fine;
pub mod frame;
mod gate;
mod harmonic_sum;
pub mod models;
pub mod performance;
pub mod pulse;
mod search;
pub mod source;
pub mod tracker;
pub mod true_envelope;
pub mod vowel;

/// The pitches that the tracker follows: 55 to 1400 Hz, and a semitone for a singer who misses them.
pub const LOWEST_HZ: f32 = 52.0;
pub const HIGHEST_HZ: f32 = 1480.0;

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
    pub fn hop_s(&self) -> f32 {
        self.hop as f32 / self.rate_hz
    }

    /// The overlap-add reaches one hop before the centre.
    pub fn latency_samples(&self) -> usize {
        self.ahead + self.hop
    }
}
