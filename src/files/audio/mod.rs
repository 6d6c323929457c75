//! Audio files, read and written a block at a time.

mod aiff_reader;
mod caf_reader;
mod chunks;
pub mod codec;
mod compressed;
pub mod flac_tags;
mod flac_writer;
pub mod metadata;
pub mod mp4_edit;
mod pcm;
mod quantise;
pub mod reader;
mod wav_reader;
mod wav_writer;
mod writer;

use metadata::Metadata;
pub use reader::AudioReader;
pub use writer::{AudioWriter, is_flac};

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
    fn bytes(self) -> usize {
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

pub type Opened = (AudioSpec, Box<dyn Decode>);

/// A source of interleaved samples.
pub trait Decode {
    /// Replaces `samples` with the next whole frames, or with nothing at the end.
    fn next(&mut self, samples: &mut Vec<f32>) -> anyhow::Result<()>;

    /// What was wrong with a file that could be read all the same.
    fn warning(&self) -> Option<String>;
}
