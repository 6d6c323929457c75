//! `descant render`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use super::flags::SettingFlags;
use super::stream::{Sink, Stream};
use super::warn;
use crate::engine::settings::Settings;
use crate::files::audio::{AudioReader, AudioSpec, AudioWriter};
use crate::files::output::ensure_distinct;

/// Tune and harmonise a recording, exactly as the plugin would
#[derive(Args)]
pub struct Render {
    /// The recording of one voice
    #[arg(value_name = "IN")]
    source: PathBuf,
    /// The file to write
    #[arg(value_name = "OUT")]
    target: PathBuf,
    #[command(flatten)]
    flags: SettingFlags,
}

impl Sink for AudioWriter {
    fn block(&mut self, block: &[Vec<f32>; 2]) -> Result<()> {
        self.write(block)
    }
}

impl Render {
    pub fn run(self) -> Result<()> {
        let settings = self.flags.apply(Settings::default())?;
        ensure_distinct(&self.source, &self.target)?;
        let stream = Stream::new(AudioReader::open(&self.source, None)?, &settings)?;
        let spec = AudioSpec { channels: stream.layout.outputs(), ..stream.reader.spec.clone() };
        let mut writer = AudioWriter::create(&self.target, &spec)?;
        stream.run(&mut writer)?;
        warn(writer.finish()?);
        Ok(())
    }
}
