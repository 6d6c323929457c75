//! The melodies of a MIDI file, and a take's lines written as one.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::midi::{self, TRACK_NAME};
use super::output::Output;
use super::text;
use crate::music::score::{self, DRUM_CHANNEL};
use crate::music::transcriber::{midi_key, velocity};
use crate::take::build::align::Note;
use crate::take::plan::SongSettings;
use crate::take::{Take, TakeNote, seconds};

/// Notes that start within this of each other are a chord.
const TOGETHER_S: f64 = 0.03;

/// The notes of one track on one channel.
pub struct Part {
    pub name: String,
    pub notes: Vec<Note>,
}

/// Never empty. A chord gives its top note, and drums are left out.
pub fn read(path: &Path) -> Result<Vec<Part>> {
    parse(&text::read_bytes(path, midi::MAX_BYTES)?)
        .with_context(|| format!("cannot read {}", path.display()))
}

pub fn parse(bytes: &[u8]) -> Result<Vec<Part>> {
    let (mut parts, mut names) = (BTreeMap::<_, Vec<Note>>::new(), BTreeMap::new());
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
        let (notes, pitch) = (parts.entry((track, channel)).or_default(), f32::from(key));
        match notes.last_mut().filter(|last| message.time_s - last.start_s < TOGETHER_S) {
            Some(last) => last.pitch = last.pitch.max(pitch),
            None => notes.push(Note { start_s: message.time_s, end_s: message.time_s, pitch }),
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
pub fn write(
    output: Output,
    take: &Take,
    song: &SongSettings,
    beats_per_minute: f64,
) -> Result<()> {
    let line = |voice: Option<usize>| {
        let written = |note: &TakeNote| {
            let pitch = song.at(take, note, |song| match voice {
                Some(voice) => {
                    song.harmony(take, note)[voice].filter(|_| !note.edit.voices[voice].is_muted)
                }
                None => Some(song.target(note)),
            })?;
            Some(score::MidiNote {
                start_s: seconds(note.span().start),
                end_s: seconds(note.span().end),
                key: midi_key(pitch + song.settings.transpose_semitones),
                velocity: velocity(note.curve.loudest_db()),
            })
        };
        let name = voice.map_or("Lead".into(), |voice| format!("Voice {}", voice + 1));
        (name, take.notes.iter().filter_map(|note| written(note)).collect())
    };
    let lines: Vec<_> =
        [None].into_iter().chain(song.settings.singing_voices().map(Some)).map(line).collect();
    midi::write_tracks(output, &lines, (60e6 / beats_per_minute).round() as u32)
}
