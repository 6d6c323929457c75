//! `descant key`.

use std::io::{self, Write};

use anyhow::{Context, Result};
use clap::Args;

use super::flags::SettingFlags;
use super::stream::{InputFile, Sink, Stream};
use crate::engine::hop::Hop;
use crate::music::key_finder::KeyFinder;
use crate::music::pitch_to_hz;

/// Print the key of a recording, how sure that is, the runner-up, and the singer's reference pitch
#[derive(Args)]
pub struct FindKey {
    #[command(flatten)]
    source: InputFile,
    #[command(flatten)]
    flags: SettingFlags<true>,
}

impl Sink for KeyFinder {
    fn hop(&mut self, hop: &Hop) {
        if let Some(line) = hop.decision.line.filter(|line| line.sung.is_settled()) {
            self.hear(line.sung.centre, hop.sources.timing.hop_s());
        }
    }
}

impl FindKey {
    pub fn run(self) -> Result<()> {
        let stream = Stream::new(self.source.open()?, &self.flags.listening()?.into())?;
        let (name, mut finder) = (stream.reader.name.clone(), KeyFinder::default());
        stream.run(&mut finder)?;
        let found = finder.estimate().with_context(|| format!("no singing was found in {name}"))?;
        let mut out = io::stdout().lock();
        writeln!(out, "{}", found.best)?;
        writeln!(out, "confidence: {:.2}", found.confidence)?;
        writeln!(out, "runner-up: {}", found.runner_up)?;
        Ok(writeln!(out, "reference: {:.1} Hz", pitch_to_hz(69.0 + found.offset))?)
    }
}
