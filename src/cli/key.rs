//! `descant key`.

use std::io::{self, Write};

use anyhow::{Context, Result};
use clap::Args;

use super::flags::SettingFlags;
use super::input::InputFile;
use super::listen::capture;
use super::messages::warn;
use crate::music::key_finder::KeyEstimate;
use crate::music::pitch_to_hz;
use crate::settings::Settings;
use crate::take::build::Builder;
use crate::take::build::key_sections::{KeySection, main_key};
use crate::take::context::LiveSong;

/// Print the key of a recording, the singer's reference pitch, and any changes of key
#[derive(Args)]
pub struct FindKey {
    #[command(flatten)]
    source: InputFile,
    #[command(flatten)]
    flags: SettingFlags<true>,
}

impl FindKey {
    pub fn run(self) -> Result<()> {
        let settings = Settings { auto_key: true, ..self.flags.listening()? };
        let mut reader = self.source.open()?;
        let take = capture(&mut reader, None, &settings)?;
        warn(reader.warning());
        let sections =
            Builder::default().build(&take, &settings.into(), LiveSong::default()).sung_keys;
        let found = main_key(&sections)
            .with_context(|| format!("no singing was found in {}", reader.name))?;
        let mut out = io::stdout().lock();
        writeln!(out, "{}", found.best)?;
        writeln!(out, "confidence: {:.2}", found.confidence)?;
        writeln!(out, "runner-up: {}", found.runner_up)?;
        writeln!(out, "reference: {:.1} Hz", pitch_to_hz(69.0 + found.offset))?;
        if sections.len() > 1 {
            for KeySection { start_s, estimate, .. } in sections {
                let KeyEstimate { best: key, confidence, .. } = estimate;
                writeln!(out, "from {start_s:.1} s: {key}, confidence {confidence:.2}")?;
            }
        }
        Ok(())
    }
}
