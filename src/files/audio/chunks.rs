//! Walks the chunks of a WAV, an AIFF or a CAF, and finds where its sound really ends.

use std::io::{Read, Seek, SeekFrom};

use anyhow::Result;

/// A file of nothing but empty chunks is refused after this many.
pub const MAX_CHUNKS: usize = 10_000;
/// No more of one chunk is read into memory. A cover picture fits.
pub const MAX_CHUNK_BYTES: u64 = 16 << 20;
pub const CUT_SHORT: &str =
    "it is cut short, or its header was never finished; using what it holds";
pub const UNFINISHED: &str = "its header was never finished; using what it holds";

/// Where the samples lie in a file.
#[derive(Clone, Copy)]
pub struct Sound {
    pub start: u64,
    pub bytes: u64,
    pub warning: Option<&'static str>,
}

pub struct Chunks<R> {
    pub source: R,
    pub big_endian: bool,
    pub length: u64,
}

impl<R: Read + Seek> Chunks<R> {
    pub fn new(mut source: R) -> Result<Self> {
        Ok(Self { length: source.seek(SeekFrom::End(0))?, source, big_endian: true })
    }

    pub fn read(&mut self, at: u64, count: u64) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.source.seek(SeekFrom::Start(at.min(self.length)))?;
        self.source.by_ref().take(count.min(MAX_CHUNK_BYTES)).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    pub fn number(&self, bytes: &[u8], at: usize, width: usize) -> Option<u64> {
        let bytes = bytes.get(at..at + width)?.iter();
        let push = |number, byte: &u8| number << 8 | u64::from(*byte);
        Some(if self.big_endian { bytes.fold(0, push) } else { bytes.rev().fold(0, push) })
    }

    /// The name and size of the chunk at `at`, if what is there looks like one.
    pub fn header(&mut self, at: u64) -> Result<Option<([u8; 4], u64)>> {
        let bytes = self.read(at, 8)?;
        let name = bytes
            .first_chunk::<4>()
            .filter(|name| name.iter().all(|byte| (b' '..=b'~').contains(byte)));
        Ok(name.copied().zip(self.number(&bytes, 4, 4)))
    }

    /// Where the chunk after one that ends at `end` starts. Some writers leave out the byte that pads it.
    pub fn after(&mut self, end: u64, size: u64) -> Result<u64> {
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

    /// The sound that starts at `start`, in a file that says that it has `declared` bytes of it, and ends at `file_end`.
    ///
    /// A recorder that crashed has left both too small, and one that wrote to a pipe has left anything.
    pub fn sound(&mut self, start: u64, declared: u64, file_end: u64) -> Result<Sound> {
        let held = self.length.saturating_sub(start);
        if declared > held {
            return Ok(Sound { start, bytes: held, warning: Some(CUT_SHORT) });
        }
        let next = self.after(start + declared, declared)?;
        let is_last = declared == 0 || file_end <= start + declared + 1;
        // Music players append tags to any file.
        if is_last
            && !self.ends_cleanly(next)?
            && !matches!(&self.read(next, 3)?[..], b"ID3" | b"TAG" | b"APE")
        {
            return Ok(Sound { start, bytes: held, warning: Some(UNFINISHED) });
        }
        Ok(Sound { start, bytes: declared, warning: None })
    }
}
