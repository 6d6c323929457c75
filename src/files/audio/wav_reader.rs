//! Reads WAV in all its forms. Symphonia has no RIFX, RF64 or `bext`, and trusts an unfinished header.

use std::io::{Read, Seek};

use anyhow::{Context, Result, bail, ensure};

use super::chunks::{Chunks, MAX_CHUNKS};
use super::decode::Opened;
use super::metadata::Metadata;
use super::pcm::{self, Encoding};
use super::spec::{AudioSpec, SampleFormat};
use super::wav_format::{A_LAW, EXTENSIBLE, FLOAT, MU_LAW, PCM};

pub fn is_wav(start: &[u8]) -> bool {
    matches!(start.get(..4), Some(b"RIFF" | b"RIFX" | b"RF64" | b"BW64"))
        && start.get(8..12) == Some(b"WAVE")
}

/// `None` for an encoding that is left to Symphonia.
fn read_format(chunks: &Chunks<impl Read + Seek>, bytes: &[u8]) -> Result<Option<AudioSpec>> {
    let field =
        |at, width| chunks.number(bytes, at, width).context("its format chunk is cut short");
    let channels = field(2, 2)?;
    let rate_hz = field(4, 4)?;
    let block_bytes = field(12, 2)?;
    let bits = field(14, 2)?;
    let encoding = match field(0, 2)? as u16 {
        EXTENSIBLE => field(24, 4)? as u16,
        encoding => encoding,
    };
    ensure!(channels > 0, "its header gives no channels");
    let is_block_valid = block_bytes > 0 && block_bytes % channels == 0;
    let stated_width = if is_block_valid { block_bytes / channels } else { 0 };
    let width = stated_width.max(bits.div_ceil(8));
    let format = match (encoding, width) {
        (PCM, 1..=4) => SampleFormat::Integer(8 * width as u8),
        (FLOAT, 4) => SampleFormat::Float32,
        (FLOAT, 8) => SampleFormat::Float64,
        (A_LAW, 1) => SampleFormat::ALaw,
        (MU_LAW, 1) => SampleFormat::MuLaw,
        (PCM | FLOAT | A_LAW | MU_LAW, _) => {
            bail!("WAV samples of {} bits are not supported", 8 * width)
        }
        _ => return Ok(None),
    };
    Ok(Some(AudioSpec::new(rate_hz as u32, channels as usize, format)))
}

/// `None` for a compressed WAV.
pub fn open<R: Read + Seek + 'static>(source: R) -> Result<Option<Opened>> {
    let mut chunks = Chunks::new(source)?;
    let start = chunks.read(0, 12)?;
    chunks.big_endian = start.starts_with(b"RIFX");
    let riff_end = chunks.number(&start, 4, 4).unwrap_or(0) + 8;
    let mut format = None;
    let mut metadata = Metadata::default();
    let mut long_size = None;
    let mut data = None;
    let mut at = 12;
    for _ in 0..MAX_CHUNKS {
        let Some((name, mut size)) = chunks.header(at)? else { break };
        let body = at + 8;
        match &name {
            b"fmt " => format = Some(chunks.read(body, size)?),
            b"ds64" => {
                long_size = chunks.read(body, 16).map(|bytes| chunks.number(&bytes, 8, 8))?
            }
            b"data" if data.is_none() => {
                let declared =
                    if size == u64::from(u32::MAX) { long_size.unwrap_or(size) } else { size };
                size = data.insert(chunks.sound(body, declared, riff_end)?).bytes;
            }
            // A RIFX's metadata is in the other byte order, and is not kept.
            _ if !chunks.big_endian
                && size <= chunks.length - body
                && metadata.has_room_for(name, size) =>
            {
                metadata.push(name, chunks.read(body, size)?)
            }
            _ => {}
        }
        at = chunks.after(body + size, size)?;
    }
    let format = format.context("it is a WAV file with no format chunk")?;
    let Some(spec) = read_format(&chunks, &format)? else { return Ok(None) };
    let valid_bits_at =
        if chunks.number(&format, 0, 2) == Some(EXTENSIBLE.into()) { 18 } else { 14 };
    let encoding = Encoding {
        big_endian: chunks.big_endian,
        has_unsigned_bytes: true,
        has_spare_byte: spec.format == SampleFormat::Integer(32)
            && chunks.number(&format, valid_bits_at, 2) == Some(24),
    };
    let sound = data.context("it is a WAV file with no audio data")?;
    pcm::open(chunks.source, AudioSpec { metadata, ..spec }, encoding, sound).map(Some)
}
