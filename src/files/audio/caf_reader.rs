//! Reads uncompressed Core Audio Format files, also those that are still open or cut short.

use std::io::{Read, Seek};

use anyhow::{Context, Result, bail};

use super::chunks::{CUT_SHORT, Chunks, MAX_CHUNKS, Sound, UNFINISHED};
use super::decode::Opened;
use super::pcm::{self, Encoding};
use super::spec::{AudioSpec, SampleFormat};

const HEADER_BYTES: u64 = 12;
/// The sound chunk starts with a count of edits.
const EDIT_COUNT_BYTES: u64 = 4;
/// As the sound chunk's size, it says that the sound runs to the end of the file.
const OPEN_ENDED: u64 = u64::MAX;
const IS_FLOAT: u64 = 1;
const IS_LITTLE_ENDIAN: u64 = 2;

pub fn is_caf(start: &[u8]) -> bool {
    start.starts_with(b"caff")
}

/// `None` for a compressed CAF.
pub fn open<R: Read + Seek + 'static>(source: R) -> Result<Option<Opened>> {
    let mut chunks = Chunks::new(source)?;
    let mut description = None;
    let mut sound = None;
    let mut at = 8u64;
    for _ in 0..MAX_CHUNKS {
        let Some((name, size)) = header(&mut chunks, at)? else { break };
        let body = at + HEADER_BYTES;
        if &name == b"desc" {
            description = Some(chunks.read(body, size)?);
        } else if &name == b"data" {
            sound = Some(find_sound(&mut chunks, body, size)?);
            break;
        }
        at = body.saturating_add(size);
    }
    let description = description.context("it is a CAF file with no format chunk")?;
    let field =
        |at, width| chunks.number(&description, at, width).context("its format chunk is cut short");
    let flags = field(12, 4)?;
    let packet_bytes = field(16, 4)?;
    let channels = field(24, 4)?;
    let bits = field(28, 4)?;
    let width = packet_bytes / channels.max(1);
    let format = match (&description[8..12], flags & IS_FLOAT, width) {
        (b"lpcm", 0, 1..=4) => SampleFormat::Integer(8 * width as u8),
        (b"lpcm", IS_FLOAT, 4) => SampleFormat::Float32,
        (b"lpcm", IS_FLOAT, 8) => SampleFormat::Float64,
        (b"lpcm", ..) => bail!("CAF samples of {} bits are not supported", 8 * width),
        (b"ulaw", ..) => SampleFormat::MuLaw,
        (b"alaw", ..) => SampleFormat::ALaw,
        _ => return Ok(None),
    };
    let spec =
        AudioSpec::new(f64::from_bits(field(0, 8)?).round() as u32, channels as usize, format);
    let encoding = Encoding {
        big_endian: flags & IS_LITTLE_ENDIAN == 0,
        has_unsigned_bytes: false,
        has_spare_byte: format == SampleFormat::Integer(32) && bits == 24,
    };
    pcm::open(chunks.source, spec, encoding, sound.context("it is a CAF file with no audio data")?)
        .map(Some)
}

fn header(chunks: &mut Chunks<impl Read + Seek>, at: u64) -> Result<Option<([u8; 4], u64)>> {
    let bytes = chunks.read(at, HEADER_BYTES)?;
    Ok(chunks.header(at)?.map(|(name, _)| name).zip(chunks.number(&bytes, 4, 8)))
}

fn find_sound(chunks: &mut Chunks<impl Read + Seek>, body: u64, size: u64) -> Result<Sound> {
    let start = body + EDIT_COUNT_BYTES;
    let declared = size.saturating_sub(EDIT_COUNT_BYTES);
    let held = chunks.length.saturating_sub(start);
    let (bytes, warning) = match held.checked_sub(declared) {
        _ if size == OPEN_ENDED => (held, None),
        None => (held, Some(CUT_SHORT)),
        Some(rest)
            if rest < HEADER_BYTES
                || header(chunks, start + declared)?.is_some_and(|(_, size)| size < rest) =>
        {
            (declared, None)
        }
        Some(_) => (held, Some(UNFINISHED)),
    };
    Ok(Sound { start, bytes, warning })
}
