//! Reads WAV in all its forms. Symphonia has no RIFX, RF64 or `bext`, and trusts an unfinished header.

use std::io::{Read, Seek, SeekFrom};

use anyhow::{Context, Result, bail, ensure};

use super::quantise::{a_law_to_sample, mu_law_to_sample};
use super::{AudioSpec, Decode, SampleFormat};

const BLOCK_BYTES: usize = 1 << 16;
/// A larger `bext` chunk is cut to this. Its fixed fields take 602 bytes.
const MAX_CHUNK_BYTES: u64 = 1 << 16;
/// A file of nothing but empty chunks is refused after this many.
const MAX_CHUNKS: usize = 10_000;
const EXTENSIBLE: u16 = 0xfffe;

pub fn is_wav(start: &[u8]) -> bool {
    matches!(start.get(..4), Some(b"RIFF" | b"RIFX" | b"RF64" | b"BW64"))
        && start.get(8..12) == Some(b"WAVE")
}

struct Chunks<R> {
    source: R,
    big_endian: bool,
    length: u64,
}

impl<R: Read + Seek> Chunks<R> {
    fn read(&mut self, at: u64, count: u64) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.source.seek(SeekFrom::Start(at.min(self.length)))?;
        self.source.by_ref().take(count.min(MAX_CHUNK_BYTES)).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn number(&self, bytes: &[u8], at: usize, width: usize) -> Option<u64> {
        let bytes = bytes.get(at..at + width)?.iter();
        let push = |number, byte: &u8| number << 8 | u64::from(*byte);
        Some(if self.big_endian { bytes.fold(0, push) } else { bytes.rev().fold(0, push) })
    }

    /// The name and size of the chunk at `at`, if what is there looks like one.
    fn header(&mut self, at: u64) -> Result<Option<([u8; 4], u64)>> {
        let bytes = self.read(at, 8)?;
        let name = bytes
            .first_chunk::<4>()
            .filter(|name| name.iter().all(|byte| (b' '..=b'~').contains(byte)));
        Ok(name.copied().zip(self.number(&bytes, 4, 4)))
    }

    /// Where the chunk after one that ends at `end` starts. Some writers leave out the byte that pads it.
    fn after(&mut self, end: u64, size: u64) -> Result<u64> {
        let padded = size % 2 == 1
            && (self.read(end, 1)? == [0]
                || self.header(end)?.is_none_or(|(_, size)| size > self.length));
        Ok(end + u64::from(padded))
    }

    /// Whether a whole chunk starts at `at`, or else too little follows to be sound.
    fn ends_cleanly(&mut self, at: u64) -> Result<bool> {
        Ok(at + 8 > self.length
            || self.header(at)?.is_some_and(|(_, size)| at + 8 + size <= self.length))
    }

    /// `None` for an encoding that is left to Symphonia.
    fn format(&self, bytes: &[u8]) -> Result<Option<AudioSpec>> {
        let field =
            |at, width| self.number(bytes, at, width).context("its format chunk is cut short");
        let (channels, rate_hz, block_bytes, bits) =
            (field(2, 2)?, field(4, 4)?, field(12, 2)?, field(14, 2)?);
        let encoding = match field(0, 2)? as u16 {
            EXTENSIBLE => field(24, 4)? as u16,
            encoding => encoding,
        };
        ensure!(channels > 0, "its header gives no channels");
        let width =
            if block_bytes > 0 && block_bytes % channels == 0 { block_bytes / channels } else { 0 }
                .max(bits.div_ceil(8));
        let format = match (encoding, width) {
            (1, 1..=4) => SampleFormat::Integer(8 * width as u8),
            (3, 4) => SampleFormat::Float32,
            (3, 8) => SampleFormat::Float64,
            (6, 1) => SampleFormat::ALaw,
            (7, 1) => SampleFormat::MuLaw,
            (1 | 3 | 6 | 7, _) => bail!("WAV samples of {} bits are not supported", 8 * width),
            _ => return Ok(None),
        };
        Ok(Some(AudioSpec::new(rate_hz as u32, channels as usize, format)))
    }
}

/// `None` for a compressed WAV.
pub fn open<R: Read + Seek + 'static>(
    mut source: R,
) -> Result<Option<(AudioSpec, Box<dyn Decode>)>> {
    let length = source.seek(SeekFrom::End(0))?;
    let mut chunks = Chunks { source, big_endian: false, length };
    let start = chunks.read(0, 12)?;
    chunks.big_endian = start.starts_with(b"RIFX");
    let riff_end = chunks.number(&start, 4, 4).unwrap_or(0) + 8;
    let (mut format, mut broadcast, mut long_size, mut data, mut warning) =
        (None, None, None, None, None);
    let mut at = 12;
    for _ in 0..MAX_CHUNKS {
        let Some((name, mut size)) = chunks.header(at)? else { break };
        let body = at + 8;
        match &name {
            b"fmt " => format = Some(chunks.read(body, size)?),
            b"bext" => broadcast = Some(chunks.read(body, size)?),
            b"ds64" => {
                long_size = chunks.read(body, 16).map(|bytes| chunks.number(&bytes, 8, 8))?
            }
            b"data" if data.is_none() => {
                size = long_size.filter(|_| size == u64::from(u32::MAX)).unwrap_or(size);
                let held = length - body;
                if size > held {
                    (size, warning) = (
                        held,
                        Some(
                            "it is cut short, or its header was never finished; using what it holds",
                        ),
                    );
                } else if (size == 0 || riff_end <= body + size + 1) && {
                    let next = chunks.after(body + size, size)?;
                    !chunks.ends_cleanly(next)? && !is_tag(&chunks.read(next, 3)?)
                } {
                    (size, warning) =
                        (held, Some("its header was never finished; using what it holds"));
                }
                data = Some((body, size));
            }
            _ => {}
        }
        at = chunks.after(body + size, size)?;
    }
    let format = format.context("it is a WAV file with no format chunk")?;
    let Some(mut spec) = chunks.format(&format)? else { return Ok(None) };
    let valid_bits_at =
        if chunks.number(&format, 0, 2) == Some(EXTENSIBLE.into()) { 18 } else { 14 };
    let has_spare_byte = spec.format == SampleFormat::Integer(32)
        && chunks.number(&format, valid_bits_at, 2) == Some(24);
    let (body, size) = data.context("it is a WAV file with no audio data")?;
    let frame_bytes = spec.channels * spec.format.bytes();
    let frames = size / frame_bytes as u64;
    (spec.frames, spec.broadcast) = (Some(frames), broadcast);
    chunks.source.seek(SeekFrom::Start(body))?;
    let decoder = Samples {
        source: chunks.source,
        format: spec.format,
        big_endian: chunks.big_endian,
        has_spare_byte,
        frame_bytes,
        frames_left: frames,
        bytes: Vec::new(),
        warning,
    };
    if has_spare_byte {
        spec.format = SampleFormat::Integer(24);
    }
    Ok(Some((spec, Box::new(decoder))))
}

/// Music players append these to any file.
fn is_tag(start: &[u8]) -> bool {
    matches!(start, b"ID3" | b"TAG" | b"APE")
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
    big_endian: bool,
    /// 24 bits in four bytes.
    has_spare_byte: bool,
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
        if self.big_endian {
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
        let scaled = |bytes: [u8; 4]| i32::from_le_bytes(bytes) as f32 / 2_147_483_648.0;
        match self.format {
            SampleFormat::Integer(8) => {
                convert(&self.bytes, samples, |[a]| scaled([0, 0, 0, a ^ 0x80]))
            }
            SampleFormat::Integer(16) => {
                convert(&self.bytes, samples, |[a, b]| scaled([0, 0, a, b]))
            }
            SampleFormat::Integer(24) => {
                convert(&self.bytes, samples, |[a, b, c]| scaled([0, a, b, c]))
            }
            SampleFormat::Integer(_) if self.has_spare_byte && fills_low_bytes(&self.bytes) => {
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
