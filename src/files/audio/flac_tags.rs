//! Hides a FLAC file's tags, pictures and cue sheets. Symphonia refuses the sound if it dislikes any of them.

use std::io::{self, Cursor, Read, Seek, SeekFrom};

use symphonia::core::io::{MediaSource, ReadOnlySource};

/// The magic, and the one block that describes the sound.
const START_BYTES: usize = 42;
/// The bit of a block's first byte which says that the sound comes next.
const LAST_BLOCK: u8 = 0x80;
const MAX_BLOCKS: usize = 10_000;

/// Any other file is passed on as it is.
pub fn strip(mut file: impl MediaSource + 'static) -> io::Result<Box<dyn MediaSource>> {
    file.rewind()?;
    if let Some(start) = skip_to_sound(&mut file) {
        return Ok(Box::new(ReadOnlySource::new(Cursor::new(start).chain(file))));
    }
    file.rewind()?;
    Ok(Box::new(file))
}

/// Returns the start that the file would have with no tags, and leaves `file` at its first frame.
pub fn skip_to_sound(file: &mut (impl Read + Seek)) -> Option<[u8; START_BYTES]> {
    let mut start = [0; START_BYTES];
    file.read_exact(&mut start).ok()?;
    if !start.starts_with(b"fLaC") {
        return None;
    }
    let mut kind = start[4];
    start[4] |= LAST_BLOCK;
    for _ in 0..MAX_BLOCKS {
        if kind & LAST_BLOCK != 0 {
            return Some(start);
        }
        let mut header = [0; 4];
        file.read_exact(&mut header).ok()?;
        kind = std::mem::take(&mut header[0]);
        file.seek(SeekFrom::Current(u32::from_be_bytes(header).into())).ok()?;
    }
    None
}
