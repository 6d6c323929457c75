//! What a file says of its sound.

use super::metadata::Metadata;

/// How a sample is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SampleFormat {
    /// 8, 16, 24 or 32 bits.
    Integer(u8),
    Float32,
    Float64,
    MuLaw,
    ALaw,
}

impl SampleFormat {
    pub(super) fn bytes(self) -> usize {
        match self {
            Self::Integer(bits) => usize::from(bits / 8),
            Self::Float32 => 4,
            Self::Float64 => 8,
            Self::MuLaw | Self::ALaw => 1,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct AudioSpec {
    pub rate_hz: u32,
    pub channels: usize,
    /// For a lossy file, the format to write it back in.
    pub format: SampleFormat,
    /// As far as the header knows.
    pub frames: Option<u64>,
    pub metadata: Metadata,
}

impl AudioSpec {
    pub fn new(rate_hz: u32, channels: usize, format: SampleFormat) -> Self {
        Self { rate_hz, channels, format, frames: None, metadata: Metadata::default() }
    }
}
