//! `descant key`.

use std::io::{self, Write};

use anyhow::{Context, Result};
use clap::Args;

use super::flags::SettingFlags;
use super::stream::{InputFile, Sink, Stream};
use crate::engine::hop::Hop;
use crate::music::pitch_to_hz;
use crate::offline::sung_notes::SungNotes;
use crate::take::build::keys::{self, Section};

/// Print the key of a recording, the singer's reference pitch, and any changes of key
#[derive(Args)]
pub struct FindKey {
    #[command(flatten)]
    source: InputFile,
    #[command(flatten)]
    flags: SettingFlags<true>,
}

struct Listener(SungNotes);

impl Sink for Listener {
    fn hop(&mut self, hop: &Hop) {
        self.0.hear(hop.time_s(), hop.pitch);
    }
}

impl FindKey {
    pub fn run(self) -> Result<()> {
        let stream = Stream::new(self.source.open()?, &self.flags.listening()?.into())?;
        let (name, mut listener) = (stream.reader.name.clone(), Listener(SungNotes::default()));
        stream.run(&mut listener)?;
        let sections = keys::sections(&listener.0.finish());
        let found =
            keys::main_key(&sections).with_context(|| format!("no singing was found in {name}"))?;
        let mut out = io::stdout().lock();
        writeln!(out, "{}", found.best)?;
        writeln!(out, "confidence: {:.2}", found.confidence)?;
        writeln!(out, "runner-up: {}", found.runner_up)?;
        writeln!(out, "reference: {:.1} Hz", pitch_to_hz(69.0 + found.offset))?;
        if sections.len() > 1 {
            for Section { start_s, estimate, .. } in sections {
                let (key, confidence) = (estimate.best, estimate.confidence);
                writeln!(out, "from {start_s:.1} s: {key}, confidence {confidence:.2}")?;
            }
        }
        Ok(())
    }
}
