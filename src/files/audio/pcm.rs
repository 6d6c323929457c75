//! Reads the uncompressed samples of a WAV, an AIFF or a CAF.

use std::io::{Read, Seek, SeekFrom};

use anyhow::{Result, ensure};

use super::chunks::Sound;
use super::decode::{Decode, Opened};
use super::quantise::{a_law_to_sample, mu_law_to_sample};
use super::spec::{AudioSpec, SampleFormat};

const BLOCK_BYTES: usize = 1 << 16;
/// The full scale of a 32-bit integer sample.
const FULL_SCALE: f32 = 2_147_483_648.0;
/// More than any container's header can honestly ask for.
const MAX_CHANNELS: usize = u16::MAX as usize;

#[derive(Clone, Copy, Default)]
pub struct Encoding {
    pub big_endian: bool,
    /// Whether 8-bit samples rest at 128.
    pub has_unsigned_bytes: bool,
    /// 24 bits in four bytes.
    pub has_spare_byte: bool,
}

pub fn open(
    mut source: impl Read + Seek + 'static,
    mut spec: AudioSpec,
    encoding: Encoding,
    sound: Sound,
) -> Result<Opened> {
    ensure!(
        (1..=MAX_CHANNELS).contains(&spec.channels),
        "its header gives {} channels",
        spec.channels
    );
    let format = spec.format;
    let frame_bytes = spec.channels * spec.format.bytes();
    let frames_left = *spec.frames.insert(sound.bytes / frame_bytes as u64);
    if encoding.has_spare_byte {
        spec.format = SampleFormat::Integer(24);
    }
    source.seek(SeekFrom::Start(sound.start))?;
    let bytes = Vec::new();
    let warning = sound.warning;
    Ok((
        spec,
        Box::new(Samples { source, format, encoding, frame_bytes, frames_left, bytes, warning }),
    ))
}

/// The standard leaves the lowest of four bytes spare, but ALSA's recorder leaves the highest.
fn fills_low_bytes(bytes: &[u8]) -> bool {
    let samples = bytes.as_chunks::<4>().0;
    samples.iter().all(|sample| matches!(sample[3], 0 | 0xff))
        && samples.iter().any(|sample| sample[0] != 0)
}

struct Samples<R> {
    source: R,
    format: SampleFormat,
    encoding: Encoding,
    frame_bytes: usize,
    frames_left: u64,
    bytes: Vec<u8>,
    warning: Option<&'static str>,
}

impl<R: Read> Decode for Samples<R> {
    fn next(&mut self, samples: &mut Vec<f32>) -> Result<()> {
        let frames = self.frames_left.min(BLOCK_BYTES.div_ceil(self.frame_bytes) as u64);
        self.frames_left -= frames;
        self.bytes.resize(frames as usize * self.frame_bytes, 0);
        self.source.read_exact(&mut self.bytes)?;
        if self.encoding.big_endian {
            self.bytes.chunks_exact_mut(self.format.bytes()).for_each(<[u8]>::reverse);
        }
        fn convert<const N: usize>(
            bytes: &[u8],
            samples: &mut Vec<f32>,
            sample: impl Fn([u8; N]) -> f32,
        ) {
            samples.clear();
            samples.extend(bytes.as_chunks().0.iter().map(|bytes| sample(*bytes)));
        }
        let scaled = |bytes: [u8; 4]| i32::from_le_bytes(bytes) as f32 / FULL_SCALE;
        match self.format {
            SampleFormat::Integer(8) => {
                let sign = u8::from(self.encoding.has_unsigned_bytes) << 7;
                convert(&self.bytes, samples, |[a]| scaled([0, 0, 0, a ^ sign]))
            }
            SampleFormat::Integer(16) => {
                convert(&self.bytes, samples, |[a, b]| scaled([0, 0, a, b]))
            }
            SampleFormat::Integer(24) => {
                convert(&self.bytes, samples, |[a, b, c]| scaled([0, a, b, c]))
            }
            SampleFormat::Integer(_)
                if self.encoding.has_spare_byte && fills_low_bytes(&self.bytes) =>
            {
                convert(&self.bytes, samples, |[a, b, c, _]| scaled([0, a, b, c]))
            }
            SampleFormat::Integer(_) => convert(&self.bytes, samples, scaled),
            SampleFormat::Float32 => convert(&self.bytes, samples, f32::from_le_bytes),
            SampleFormat::Float64 => {
                convert(&self.bytes, samples, |bytes| f64::from_le_bytes(bytes) as f32)
            }
            SampleFormat::MuLaw => convert(&self.bytes, samples, |[code]| mu_law_to_sample(code)),
            SampleFormat::ALaw => convert(&self.bytes, samples, |[code]| a_law_to_sample(code)),
        }
        Ok(())
    }

    fn warning(&self) -> Option<String> {
        self.warning.map(String::from)
    }
}
