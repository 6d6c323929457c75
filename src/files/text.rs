//! Reads small files whole, and text in whatever encoding it was saved.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub const MEGABYTE: u64 = 1 << 20;

/// A file over `limit_bytes` is refused without being read to its end.
pub fn read_bytes(path: &Path, limit_bytes: u64) -> Result<Vec<u8>> {
    let read = || {
        ensure!(!path.is_dir(), "it is a folder");
        let mut bytes = Vec::new();
        File::open(path)?.take(limit_bytes + 1).read_to_end(&mut bytes)?;
        ensure!(
            bytes.len() as u64 <= limit_bytes,
            "it is over the limit of {} MB for this kind of file",
            limit_bytes / MEGABYTE
        );
        Ok(bytes)
    };
    read().with_context(|| format!("cannot read {}", path.display()))
}

pub fn read(path: &Path, limit_bytes: u64) -> Result<String> {
    decode(&read_bytes(path, limit_bytes)?)
        .with_context(|| format!("cannot read {}", path.display()))
}

/// UTF-8, UTF-16 or Windows-1252, with or without a byte-order mark. Every line of the result ends in `\n` alone.
pub fn decode(bytes: &[u8]) -> Result<String> {
    // A byte-order mark overrides this guess.
    let guess = match bytes {
        [1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, ..] => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    };
    let (text, ..) = guess.decode(bytes);
    // Old DOS editors end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\u{1a}', '\0']);
    ensure!(!text.contains('\0'), "it is not a text file");
    Ok(text
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n")
        .replace('\u{a0}', " "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "Pelog é\r\n5\r";
        let wide = |text: &str, bytes: fn(u16) -> [u8; 2]| {
            text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
        };
        let marked = format!("\u{feff}{text}");
        let latin = text.chars().map(|c| c as u8).collect();
        for bytes in [
            text.into(),
            marked.clone().into(),
            latin,
            wide(&marked, u16::to_le_bytes),
            wide(&marked, u16::to_be_bytes),
            wide(text, u16::to_le_bytes),
        ] {
            assert_eq!(decode(&bytes).unwrap(), "Pelog é\n5\n");
        }
        assert!(decode(b"RIFF\0\0\0\0WAVE").is_err());
    }
}
