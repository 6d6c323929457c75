//! The flags that find a recording's notes and give them their targets, for `tune` and `notes`.

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::Args;

use super::arrange::Schedule;
use super::input::SidechainFlag;
use super::key_change::{KeyChange, KeyChanges};
use super::listen::capture;
use super::messages::warn;
use crate::files::audio::AudioReader;
use crate::files::melody::{self, Part};
use crate::files::parse_error::quote;
use crate::files::{midi, note_list};
use crate::music::pitch::Reference;
use crate::settings::patch::Patch;
use crate::settings::{Mode, Settings};
use crate::take::Take;
use crate::take::build::Builder;
use crate::take::build::score_cuts::PreparedScore;
use crate::take::context::{LiveSong, SongReader};
use crate::take::plan::PlannedTake;
use crate::take::song::{MelodyNote, Song};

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
    /// Change key at a time, as in 1:32=Ab or 92.5=F#m. Give it once for each change
    #[arg(long, value_name = "TIME=KEY", value_parser = KeyChange::parse)]
    key_change: Vec<KeyChange>,
}

/// What the flags name, read once for all the recordings.
pub struct TakeMaker<'a> {
    flags: &'a TakeFlags,
    melodies: Vec<Vec<MelodyNote>>,
    edits: Option<String>,
    key_changes: KeyChanges,
    given: Song,
}

impl TakeFlags {
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        [&self.melody, &self.edits].into_iter().flatten().map(PathBuf::as_path)
    }

    /// `given` has the chords that each take is given.
    pub fn read(&self, patch: &Patch, given: Song) -> Result<TakeMaker<'_>> {
        let key_changes = KeyChanges::new(self.key_change.clone())?;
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
        Ok(TakeMaker { flags: self, melodies, edits, key_changes, given })
    }

    fn chosen_parts(&self, mut parts: Vec<Part>, path: &Path) -> Result<Vec<Vec<MelodyNote>>> {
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
    let mut start = [0; 12];
    let is_read = path.is_file()
        && std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok();
    if is_read { midi::is_midi(&start) } else { midi::is_named_midi(path) }
}

/// The notes that the guide would itself be tuned to.
fn guide_notes(path: &Path, patch: &Patch) -> Result<Vec<MelodyNote>> {
    let mut reader = AudioReader::open(path, None)?;
    let take = capture(&mut reader, None, &listening(patch))?;
    warn(reader.warning());
    ensure!(!take.notes.is_empty(), "no singing was found in {}", reader.name);
    let planned = plan(&mut Builder::default(), take, patch);
    let song = SongReader::new(&planned, patch, LiveSong::default());
    let notes = song.take.melody(Reference::default()).into_iter().zip(&song.take.notes);
    Ok(notes
        .map(|(sung, note)| MelodyNote { pitch: song.context_of(note).target(note).0, ..sung })
        .collect())
}

/// Notes are found in Studio, which hears them best, whichever mode they are then sung in.
fn listening(patch: &Patch) -> Settings {
    Settings { mode: Mode::Studio, ..patch.settings }
}

pub fn plan(builder: &mut Builder, take: Take, patch: &Patch) -> PlannedTake {
    let plan = builder.build(&take, patch, LiveSong::default()).plan;
    PlannedTake { take: take.into(), plan: plan.into() }
}

impl TakeMaker<'_> {
    /// Reads all of the recording.
    pub fn make(
        &self,
        reader: &mut AudioReader,
        sidechain: &SidechainFlag,
        schedule: &Schedule,
        patch: &Patch,
    ) -> Result<PlannedTake> {
        let mut band = sidechain.open(reader)?;
        let mut take = capture(reader, band.as_mut(), &listening(patch))?;
        warn(band.and_then(|file| file.reader.warning()));
        take.song.given_chords = self.given.given_chords.clone();
        self.key_changes.give_to(&mut take);
        for line in self.key_changes.too_late(&take) {
            warn(Some(format!("{}: {line}", reader.name)));
        }
        let mut builder = Builder::default();
        let mut planned = plan(&mut builder, take.clone(), patch);

        let reference = SongReader::new(&planned, patch, LiveSong::default()).reference();
        if let Some(score) =
            PreparedScore::new(&take, &self.melodies, self.flags.melody_transpose, reference)
        {
            score.give_to(&mut take);
            let built = builder.build(&take, patch, LiveSong::default());
            for line in built.score_report.lines() {
                warn(Some(format!("{}: {line}", reader.name)));
            }
            planned = PlannedTake { take: take.clone().into(), plan: built.plan.into() };
        }
        if let Some((text, path)) = self.edits.as_ref().zip(self.flags.edits.as_ref()) {
            let song = SongReader::new(&planned, patch, LiveSong::default());
            let replan = |take: &Take| plan(&mut builder, take.clone(), patch).plan;
            let listed = note_list::apply(text, &mut take, &song, replan)
                .with_context(|| path.display().to_string())?;
            loop {
                planned = plan(&mut builder, take.clone(), patch);
                if !listed
                    .pin_changed(&mut take, &SongReader::new(&planned, patch, LiveSong::default()))
                {
                    break;
                }
            }
        }
        if !schedule.is_empty() {
            for line in schedule.give_to(&mut take) {
                warn(Some(format!("{}: {line}", reader.name)));
            }
            planned = plan(&mut builder, take, patch);
        }
        Ok(planned)
    }
}
