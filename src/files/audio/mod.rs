//! Audio files, read and written a block at a time.

mod aiff_reader;
mod caf_reader;
mod chunks;
pub mod codec;
mod compressed;
mod decode;
pub mod flac_tags;
mod flac_writer;
pub mod metadata;
pub mod mp4_edit;
mod pcm;
mod quantise;
pub mod reader;
mod spec;
mod wav_format;
mod wav_reader;
mod wav_writer;
mod writer;

pub use reader::AudioReader;
pub use spec::{AudioSpec, SampleFormat};
pub use writer::{AudioWriter, is_flac};
