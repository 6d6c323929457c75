//! Reads uncompressed AIFF and AIFC. Symphonia trusts an unfinished header, and refuses some that recorders write.

use std::io::{Read, Seek};

use anyhow::{Context, Result};

use super::chunks::{CUT_SHORT, Chunks, MAX_CHUNKS, Sound, UNFINISHED};
use super::decode::Opened;
use super::pcm::{self, Encoding};
use super::spec::{AudioSpec, SampleFormat};

/// The sound chunk starts with an offset and a block size.
const SOUND_HEADER_BYTES: u64 = 8;
/// A writer may pad the sound to a whole block of up to this size.
const MAX_PADDING_BYTES: u64 = 1 << 14;
/// The rate is an 80-bit float, whose exponent has this bias.
const EXPONENT_BIAS: f64 = 16383.0;
/// The bits after the binary point in that float.
const FRACTION_BITS: f64 = 63.0;

pub fn is_aiff(start: &[u8]) -> bool {
    start.starts_with(b"FORM") && matches!(start.get(8..12), Some(b"AIFF" | b"AIFC"))
}

/// `None` for a compressed AIFC.
pub fn open<R: Read + Seek + 'static>(source: R) -> Result<Option<Opened>> {
    let mut chunks = Chunks::new(source)?;
    let start = chunks.read(0, 12)?;
    let form_end = chunks.number(&start, 4, 4).unwrap_or(0) + 8;
    let mut common = None;
    let mut sound = None;
    let mut at = 12;
    for _ in 0..MAX_CHUNKS {
        let Some((name, size)) = chunks.header(at)? else { break };
        let body = at + 8;
        let mut end = body + size;
        if &name == b"COMM" {
            common = Some(chunks.read(body, size)?);
        } else if &name == b"SSND" && sound.is_none() {
            let offset = chunks.read(body, 4).map(|bytes| chunks.number(&bytes, 0, 4))?;
            let skipped = SOUND_HEADER_BYTES + offset.unwrap_or(0);
            let found = sound.insert(chunks.sound(
                body + skipped,
                size.saturating_sub(skipped),
                form_end,
            )?);
            end = found.start + found.bytes;
        }
        at = chunks.after(end, end - body)?;
    }
    let common = common.context("it is an AIFF file with no format chunk")?;
    let field =
        |at, width| chunks.number(&common, at, width).context("its format chunk is cut short");
    let channels = field(0, 2)?;
    let frames = field(2, 4)?;
    let bits = field(6, 2)?;
    let mantissa = field(10, 8)? as f64;
    let exponent = field(8, 2)? as f64;
    let rate_hz = mantissa * (exponent - EXPONENT_BIAS - FRACTION_BITS).exp2();
    let compression = match common.get(18..22) {
        Some(name) if start.ends_with(b"AIFC") => name,
        _ => b"NONE",
    };
    let Some((format, encoding)) = encoding_of(compression, bits) else { return Ok(None) };
    let sound = sound.context("it is an AIFF file with no audio data")?;
    let spec = AudioSpec::new(rate_hz.round() as u32, channels as usize, format);
    pcm::open(
        chunks.source,
        spec,
        encoding,
        trimmed(sound, frames * channels * format.bytes() as u64),
    )
    .map(Some)
}

fn encoding_of(compression: &[u8], bits: u64) -> Option<(SampleFormat, Encoding)> {
    let name = compression.to_ascii_lowercase();
    let format = match &name[..] {
        b"none" | b"twos" | b"sowt" | b"raw " if (1..=32).contains(&bits) => {
            SampleFormat::Integer(bits.next_multiple_of(8) as u8)
        }
        b"in24" | b"42ni" => SampleFormat::Integer(24),
        b"in32" | b"23ni" => SampleFormat::Integer(32),
        b"fl32" => SampleFormat::Float32,
        b"fl64" => SampleFormat::Float64,
        b"ulaw" => SampleFormat::MuLaw,
        b"alaw" => SampleFormat::ALaw,
        _ => return None,
    };
    let big_endian = !matches!(&name[..], b"sowt" | b"42ni" | b"23ni");
    Some((
        format,
        Encoding { big_endian, has_unsigned_bytes: name == b"raw ", has_spare_byte: false },
    ))
}

/// The format chunk counts the sound too. A little more is padding, and a lot more was never counted.
fn trimmed(sound: Sound, counted_bytes: u64) -> Sound {
    match sound.bytes.checked_sub(counted_bytes) {
        _ if sound.warning.is_some() => sound,
        Some(0) => sound,
        Some(..MAX_PADDING_BYTES) if counted_bytes > 0 => Sound { bytes: counted_bytes, ..sound },
        Some(_) => Sound { warning: Some(UNFINISHED), ..sound },
        None => Sound { warning: Some(CUT_SHORT), ..sound },
    }
}
