//! The flags that find a recording's notes and give them their targets, for `tune` and `notes`.

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::Args;

use super::chords::find_chords;
use super::messages::warn;
use super::stream::{Sink, Stream};
use crate::engine::hop::Hop;
use crate::files::audio::AudioReader;
use crate::files::melody::{self, Part};
use crate::files::note_list;
use crate::files::parse_error::quote;
use crate::music::{hz_to_pitch, pitch_to_hz};
use crate::offline::chords::ChordFinder;
use crate::offline::sung_notes::SungNote;
use crate::settings::Settings;
use crate::settings::patch::Patch;
use crate::take::build::align::Note;
use crate::take::build::keys;
use crate::take::capture::{Pass, Sampler};
use crate::take::chords::ChordSpan;
use crate::take::plan::SongSettings;
use crate::take::{Take, position};

#[derive(Args)]
#[command(next_help_heading = "Notes")]
pub struct TakeFlags {
    /// Tune to the notes of a MIDI file, at any tempo, or to those of another recording
    #[arg(long, value_name = "SCORE.mid|GUIDE.wav")]
    melody: Option<PathBuf>,
    /// The MIDI file's track: its name, or its number among those with notes [default: the one that fits best]
    #[arg(long, value_name = "N|NAME", requires = "melody")]
    melody_track: Option<String>,
    /// Semitones from the melody's key to the one to tune to [default: the singer's]
    #[arg(long, value_name = "N", requires = "melody", allow_hyphen_values = true, value_parser = clap::value_parser!(i32).range(-12..=12))]
    melody_transpose: Option<i32>,
    /// The list that 'descant notes' prints, with your changes. It may have only some rows and columns
    #[arg(long, value_name = "FILE")]
    edits: Option<PathBuf>,
}

/// What the flags name, read once for all the recordings.
pub struct TakeMaker<'a> {
    flags: &'a TakeFlags,
    melodies: Vec<Vec<Note>>,
    edits: Option<String>,
}

impl TakeFlags {
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        [&self.melody, &self.edits].into_iter().flatten().map(PathBuf::as_path)
    }

    pub fn read(&self, patch: &Patch) -> Result<TakeMaker<'_>> {
        let edits = self.edits.as_deref().map(note_list::read).transpose()?;
        let melodies = match self.melody.as_deref() {
            Some(path) if is_midi(path) => self.chosen_parts(melody::read(path)?, path)?,
            Some(path) => {
                ensure!(
                    self.melody_track.is_none(),
                    "--melody-track needs a MIDI file, and {} is not one",
                    path.display()
                );
                vec![guide_notes(path, patch)?]
            }
            None => Vec::new(),
        };
        Ok(TakeMaker { flags: self, melodies, edits })
    }

    fn chosen_parts(&self, mut parts: Vec<Part>, path: &Path) -> Result<Vec<Vec<Note>>> {
        if let Some(wanted) = &self.melody_track {
            let by_name =
                parts.iter().position(|part| part.name.eq_ignore_ascii_case(wanted.trim()));
            let Some(n) = by_name
                .or(wanted.parse().ok().and_then(|n: usize| n.checked_sub(1)))
                .filter(|&n| n < parts.len())
            else {
                let listed: Vec<String> = (1..)
                    .zip(&parts)
                    .map(|(n, part)| format!("{n} {}", quote(&part.name)))
                    .collect();
                bail!(
                    "{} has no track {}: those with notes are {}",
                    path.display(),
                    quote(wanted),
                    listed.join(", ")
                );
            };
            parts = vec![parts.swap_remove(n)];
        }
        Ok(parts.into_iter().map(|part| part.notes).collect())
    }
}

fn is_midi(path: &Path) -> bool {
    let (mut start, named) = ([0; 12], ["mid", "midi", "kar"]);
    let is_read = path.is_file()
        && std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok();
    match is_read {
        true => start.starts_with(b"MThd") || start.ends_with(b"RMID"),
        false => path
            .extension()
            .is_some_and(|end| named.iter().any(|name| end.eq_ignore_ascii_case(name))),
    }
}

/// The notes that the guide would itself be tuned to.
fn guide_notes(path: &Path, patch: &Patch) -> Result<Vec<Note>> {
    let mut patch = patch.clone();
    let (mut take, reader) = listen(AudioReader::open(path, None)?, &patch)?;
    settle(&mut take, None, &mut patch);
    warn(reader.warning());
    ensure!(!take.notes.is_empty(), "no singing was found in {}", reader.name);
    let song = song_of(&patch);
    let notes = take.sung_notes(0.0).into_iter().zip(&take.notes);
    Ok(notes
        .map(|(sung, note)| Note { pitch: song.at(&take, note, |song| song.target(note)), ..sung })
        .collect())
}

pub fn song_of(patch: &Patch) -> SongSettings<'_> {
    let reference = hz_to_pitch(patch.settings.reference_hz) - 69.0;
    SongSettings {
        settings: &patch.settings,
        tuning: patch.tuning.as_deref(),
        key: None,
        reference,
    }
}

#[derive(Default)]
struct Listener {
    sampler: Sampler,
    pass: Pass,
}

impl Sink for Listener {
    fn hop(&mut self, hop: &Hop) {
        if let Some((number, point)) = self.sampler.hear(hop.time_s(), hop.sung()) {
            self.pass.push(number, point);
        }
    }
}

/// The notes as they were sung.
fn listen(reader: AudioReader, patch: &Patch) -> Result<(Take, AudioReader)> {
    let Settings { range, gate_db, input, .. } = patch.settings;
    let settings = Settings { range, gate_db, input, lead: false, ..Settings::default() };
    let (mut stream, mut listener, mut take) =
        (Stream::new(reader, &settings.into())?, Listener::default(), Take::default());
    stream.run_quietly(&mut listener)?;
    take.capture(&listener.pass);
    Ok((take, stream.reader))
}

/// With hindsight, and from the instruments if any were heard: Auto Reference is settled in `patch`, and the rest in the take.
fn settle(take: &mut Take, band: Option<ChordFinder>, patch: &mut Patch) {
    let Settings { auto_key, auto_reference, .. } = patch.settings;
    let band = band.and_then(|band| Some((band.offset?, band)));
    let sections = |reference: f32| {
        let sung = take.notes.iter().map(|note| SungNote::of(&note.curve));
        keys::sections(&sung.map(|note| note.moved_by(-reference)).collect::<Vec<_>>())
    };
    let sung_offset = || keys::main_key(&sections(0.0)).map(|found| found.offset);
    if let Some(offset) = auto_reference
        .then(|| band.as_ref().map(|(offset, _)| *offset).or_else(sung_offset))
        .flatten()
    {
        // The nearest to the setting of those that fit, as in the plugin.
        patch.settings.reference_hz =
            pitch_to_hz(69.0 + offset - (offset - song_of(patch).reference).round());
    }
    patch.settings = Settings { auto_reference: false, ..patch.settings }.in_range();
    let (reference, point) = (song_of(patch).reference, |time_s| position(time_s) as i32);
    if let Some((offset, band)) = band {
        let semitones = (offset - reference).round() as i32;
        let chords = band
            .with_hindsight()
            .into_iter()
            .filter_map(|(span, chord)| Some((span, chord?.transposed(semitones))));
        take.chords = chords
            .map(|(span, chord)| ChordSpan {
                points: point(span.start)..point(span.end),
                chord,
                is_checked: false,
            })
            .collect();
        take.keys = band
            .keys()
            .into_iter()
            .filter(|_| auto_key)
            .map(|(time_s, key)| (point(time_s), key.transposed(semitones)))
            .collect();
    } else if auto_key {
        take.keys = sections(reference)
            .into_iter()
            .map(|section| (point(section.start_s), section.estimate.best))
            .collect();
    }
}

impl TakeMaker<'_> {
    /// Reads all of the recording, and gives its reader back.
    pub fn make(
        &self,
        reader: AudioReader,
        sidechain: Option<AudioReader>,
        patch: &mut Patch,
    ) -> Result<(Take, AudioReader)> {
        let (mut take, mut reader) = listen(reader, patch)?;
        let band = match (
            sidechain,
            patch.settings.input.instrument_side().filter(|_| reader.spec.channels == 2),
        ) {
            (Some(mut sidechain), _) => {
                let band = find_chords(&mut sidechain, None)?;
                warn(sidechain.warning());
                Some(band)
            }
            (None, Some(side)) => {
                Some(reader.rewind().and_then(|()| find_chords(&mut reader, Some(side)))?)
            }
            (None, None) => None,
        };
        settle(&mut take, band, patch);
        let song = song_of(patch);
        if let Some(melody) = take.likeliest(&self.melodies, song.reference) {
            let report = song
                .in_key(None, |song| take.follow_melody(melody, self.flags.melody_transpose, song));
            report
                .to_string()
                .lines()
                .for_each(|line| warn(Some(format!("{}: {line}", reader.name))));
        }
        if let Some((text, path)) = self.edits.as_ref().zip(self.flags.edits.as_ref()) {
            note_list::apply(text, &mut take, &song).with_context(|| path.display().to_string())?;
        }
        Ok((take, reader))
    }
}
