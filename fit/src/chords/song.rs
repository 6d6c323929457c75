//! The chords and the tunes of real songs, from `parts/`.

use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::data::files;

#[derive(Clone)]
pub struct WrittenChord {
    pub beats: Range<f32>,
    /// Pitch classes, with C as 0. The root is first.
    pub tones: Vec<i32>,
}

pub struct WrittenSong {
    pub chords: Vec<WrittenChord>,
    /// Beats and MIDI notes.
    pub melody: Vec<(Range<f32>, f32)>,
}

/// Those that have chords.
pub fn read_songs(folder: &Path) -> Result<Vec<WrittenSong>> {
    let mut songs = Vec::new();
    for path in files(folder, &["csv"])? {
        let song = parse(&std::fs::read_to_string(&path)?)
            .with_context(|| format!("cannot read {}", path.display()))?;
        if !song.chords.is_empty() {
            songs.push(song);
        }
    }
    ensure!(!songs.is_empty(), "{} has no songs with chords", folder.display());
    Ok(songs)
}

/// After a header, the columns are `start,length,part,value,tones`.
fn parse(text: &str) -> Result<WrittenSong> {
    let mut song = WrittenSong { chords: Vec::new(), melody: Vec::new() };
    for line in text.lines().skip(1) {
        let cells: Vec<&str> = line.split(',').collect();
        // A chord's label may hold commas.
        let [start, length, part, value, .., tones] = cells[..] else { continue };
        let start: f32 = start.parse()?;
        let beats = start..start + length.parse::<f32>()?;
        match part {
            "melody" => song.melody.push((beats, value.parse()?)),
            "chord" if !tones.is_empty() => {
                let tones = tones.split(' ').map(str::parse).collect::<Result<_, _>>()?;
                song.chords.push(WrittenChord { beats, tones });
            }
            _ => {}
        }
    }
    Ok(song)
}
