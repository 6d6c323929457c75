//! The melodies of a MIDI file, and a take's lines written as one.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::midi::{self, TRACK_NAME};
use super::output::Output;
use super::text;
use crate::analysis::contour::frame::seconds;
use crate::music::pitch::SongPitch;
use crate::music::score::{self, DRUM_CHANNEL};
use crate::music::tempo_map::TempoMap;
use crate::music::transcriber::{midi_key, velocity};
use crate::take::TakeNote;
use crate::take::context::SongReader;
use crate::take::song::MelodyNote;

/// Notes that start within this of each other are a chord.
const TOGETHER_S: f64 = 0.03;

/// The notes of one track on one channel.
pub struct Part {
    pub name: String,
    pub notes: Vec<MelodyNote>,
}

/// Never empty. A chord gives its top note, and drums are left out.
pub fn read(path: &Path) -> Result<Vec<Part>> {
    parse(&text::read_bytes(path, midi::MAX_BYTES)?)
        .with_context(|| format!("cannot read {}", path.display()))
}

pub fn parse(bytes: &[u8]) -> Result<Vec<Part>> {
    let mut parts = BTreeMap::<_, Vec<MelodyNote>>::new();
    let mut names = BTreeMap::new();
    for (track, message) in midi::parse_tracks(bytes)? {
        if let Some(name) = message.bytes.strip_prefix(&TRACK_NAME) {
            names
                .entry(track)
                .or_insert_with(|| text::decode(name).unwrap_or_default().trim().to_owned());
        }
        let Some(((channel, key), true)) =
            message.note().filter(|((channel, _), _)| *channel != DRUM_CHANNEL)
        else {
            continue;
        };
        let notes = parts.entry((track, channel)).or_default();
        let pitch = f32::from(key);
        match notes.last_mut().filter(|last| message.time_s - last.start_s < TOGETHER_S) {
            Some(last) => last.pitch = last.pitch.max(pitch),
            None => {
                notes.push(MelodyNote { start_s: message.time_s, end_s: message.time_s, pitch })
            }
        }
    }
    ensure!(!parts.is_empty(), "it has no notes");
    Ok(parts
        .into_iter()
        .map(|((track, _), notes)| Part {
            name: names.get(&track).cloned().unwrap_or_default(),
            notes,
        })
        .collect())
}

/// A track for the lead, and one for each voice that sings.
pub fn write(output: Output, song: &SongReader, map: &TempoMap) -> Result<()> {
    let lead = ("Lead".to_owned(), lead_notes(song));
    let voices = song
        .settings
        .singing_voices()
        .map(|voice| (format!("Voice {}", voice + 1), voice_notes(song, voice)));
    let tracks: Vec<_> = [lead].into_iter().chain(voices).collect();
    midi::write_tracks(output, &tracks, map)
}

pub fn lead_notes(song: &SongReader) -> Vec<score::MidiNote> {
    let notes = song.take.notes.iter();
    notes.map(|note| written(note, note.span(), song.context_of(note).target(note), song)).collect()
}

fn voice_notes(song: &SongReader, voice: usize) -> Vec<score::MidiNote> {
    let sung = song.take.notes.iter().filter(|note| !note.edit.voices[voice].is_muted);
    let notes = sung.flat_map(|note| {
        let spans = song.context_of(note).voice_spans(note, voice);
        spans.into_iter().map(|(frames, pitch)| written(note, frames, pitch, song))
    });
    notes.collect()
}

fn written(
    note: &TakeNote,
    frames: Range<i32>,
    pitch: SongPitch,
    song: &SongReader,
) -> score::MidiNote {
    score::MidiNote {
        start_s: seconds(frames.start),
        end_s: seconds(frames.end),
        key: midi_key(pitch.0 + song.settings.transpose_semitones),
        velocity: velocity(note.curve.loudest_db()),
    }
}
