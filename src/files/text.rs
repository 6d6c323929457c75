//! Reads small files whole, and text in whatever encoding it was saved.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};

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

/// UTF-8, UTF-16 or Latin-1, with or without a byte-order mark. Every line of the result ends in `\n` alone.
pub fn decode(bytes: &[u8]) -> Result<String> {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
        String::from_utf16_lossy(&units)
    };
    let text = match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(bytes, u16::from_be_bytes),
        _ => str::from_utf8(bytes)
            .map_or_else(|_| bytes.iter().copied().map(char::from).collect(), String::from),
    };
    // Old DOS editors end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\u{1a}', '\0']);
    ensure!(!text.contains('\0'), "it is not a text file");
    Ok(text
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n")
        .replace('\u{a0}', " "))
}

/// The start of `text`, quoted and made safe for a one-line message.
pub fn quote(text: &str) -> String {
    let start: String =
        text.chars().take(40).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("'{start}{}'", if text.chars().count() > 40 { "…" } else { "" })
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
