//! `--chords`: the chords that the user gives a song.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use super::messages::warn;
use crate::files::chord_list;
use crate::music::scale::Scale;
use crate::settings::{NoteChoice, Settings, VoiceSource};
use crate::take::song::Song;

#[derive(Args)]
pub struct ChordsFlag {
    /// The song's chords, for the voices to follow: a MIDI file, or lines such as '0 2.5 Bbmaj7', as 'descant chords' prints
    #[arg(long = "chords", id = "chords", value_name = "FILE")]
    pub path: Option<PathBuf>,
}

impl ChordsFlag {
    /// A song that has only those chords.
    pub fn read(&self, settings: &Settings) -> Result<Song> {
        let Some(path) = &self.path else { return Ok(Song::default()) };
        let given_chords = chord_list::read(path)?;
        let has_follower = settings.singing_voices().any(|voice| {
            matches!(settings.source_of(voice), Some(VoiceSource::Interval | VoiceSource::Chord))
        });
        // A chord also lets the lead sing its tones that are outside the scale.
        let steers_the_lead = settings.note_choice == NoteChoice::Meant
            && (settings.auto_key || settings.scale != Scale::Chromatic);
        if !has_follower && !steers_the_lead {
            warn(Some("no voice follows --chords: add one, as in --harmony=+3".into()));
        }
        Ok(Song { given_chords, ..Song::default() })
    }
}
