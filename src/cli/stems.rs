//! Writes the lead and each harmony voice to a file of its own.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::stream::Sink;
use crate::engine::hop::Hop;
use crate::files::audio::{AudioSpec, AudioWriter, SampleFormat};
use crate::render::mixer::Stem;
use crate::settings::Settings;

pub struct StemFile {
    stem: Stem,
    pub writer: AudioWriter,
    /// The engine runs up to a hop ahead of its output.
    pending: Vec<Vec<f32>>,
}

pub fn paths(folder: &Path, settings: &Settings) -> Vec<(Stem, PathBuf)> {
    let voices = settings
        .singing_voices()
        .map(|voice| (Stem::Voice(voice), folder.join(format!("voice{}.wav", voice + 1))));
    [(Stem::Lead, folder.join("lead.wav"))].into_iter().chain(voices).collect()
}

impl StemFile {
    /// Stems are float, so that they sum to the mix exactly.
    pub fn create(stem: Stem, path: &Path, mix: &AudioSpec, may_lower: bool) -> Result<Self> {
        let spec = AudioSpec { format: SampleFormat::Float32, ..mix.clone() };
        let writer = AudioWriter::create(path, &spec)?;
        let writer = if may_lower { writer.lowerable()? } else { writer };
        Ok(Self { stem, writer, pending: vec![Vec::new(); mix.channels] })
    }
}

impl Sink for StemFile {
    fn hop(&mut self, hop: &Hop) {
        // A hop ends at its frame's centre.
        for (channel, pending) in self.pending.iter_mut().enumerate().filter(|_| hop.centre > 0) {
            let start = pending.len();
            pending.resize(start + hop.timing.hop, 0.0);
            hop.stem(self.stem, channel, &mut pending[start..]);
        }
    }

    fn block(&mut self, block: &[Vec<f32>; 2]) -> Result<()> {
        let ready: Vec<Vec<f32>> = self
            .pending
            .iter_mut()
            .map(|pending| pending.drain(..block[0].len()).collect())
            .collect();
        self.writer.write(&ready)
    }
}
