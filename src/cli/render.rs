//! `descant render`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;

use super::patch::PatchFlags;
use super::stems::{self, StemFile};
use super::stream::{Sink, Source, Stream};
use super::warn;
use crate::files::audio::{AudioSpec, AudioWriter};
use crate::files::midi;
use crate::files::output::{NewFolder, ensure_distinct};

/// Tune and harmonise a recording, exactly as the plugin would
#[derive(Args)]
pub struct Render {
    #[command(flatten)]
    source: Source,
    /// The file to write
    #[arg(value_name = "OUT")]
    target: PathBuf,
    /// A Standard MIDI File to play along. See --midi-to
    #[arg(long, value_name = "FILE")]
    midi: Option<PathBuf>,
    /// Also write the lead and each voice to this folder, as float WAV files that sum to the mix
    #[arg(long, value_name = "DIR")]
    stems: Option<PathBuf>,
    #[command(flatten)]
    patch: PatchFlags,
}

impl Render {
    pub fn run(self) -> Result<()> {
        let patch = self.patch.build(self.midi.is_some())?;
        let score = self.midi.as_deref().map(midi::read).transpose()?.unwrap_or_default();
        let mut stream = Stream::new(self.source.open()?, &patch)?;
        stream.aligned.play(&score);
        let spec = AudioSpec { channels: stream.layout.outputs(), ..stream.reader.spec.clone() };

        let _folder = self.stems.as_deref().map(NewFolder::create).transpose()?;
        let stem_paths = self
            .stems
            .as_deref()
            .map_or(Vec::new(), |folder| stems::paths(folder, &patch.settings));
        let inputs: Vec<&Path> = self
            .patch
            .files()
            .chain(self.midi.as_deref())
            .chain([self.source.path.as_path()])
            .collect();
        ensure_distinct(&inputs, stem_paths.iter().map(|(_, path)| path).chain([&self.target]))?;
        let mut writer = AudioWriter::create(&self.target, &spec)?;
        let mut stems = stem_paths
            .iter()
            .map(|(stem, path)| StemFile::create(*stem, path, &spec))
            .collect::<Result<Vec<_>>>()?;

        let mut sinks: Vec<&mut dyn Sink> = vec![&mut writer];
        sinks.extend(stems.iter_mut().map(|stem| stem as &mut dyn Sink));
        stream.run(&mut sinks)?;
        for writer in stems.into_iter().map(|stem| stem.writer).chain([writer]) {
            warn(writer.finish()?);
        }
        Ok(())
    }
}
