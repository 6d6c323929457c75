//! Feeds an audio file through the engine, a block at a time.

use anyhow::{Context, Result};

use super::input::SidechainFile;
use super::messages::warn;
use super::progress;
use crate::engine::hop::Hop;
use crate::engine::offline::OfflineEngine;
use crate::engine::processor::Layout;
use crate::files::audio::{AudioReader, AudioWriter};
use crate::settings::patch::Patch;

/// What is done with the engine's work.
pub trait Sink {
    fn hop(&mut self, _hop: &Hop) {}

    /// Called after the hops that made `block`.
    fn block(&mut self, _block: &[Vec<f32>; 2]) -> Result<()> {
        Ok(())
    }
}

impl Sink for AudioWriter {
    fn block(&mut self, block: &[Vec<f32>; 2]) -> Result<()> {
        self.write(block)
    }
}

impl Sink for Vec<&mut dyn Sink> {
    fn hop(&mut self, hop: &Hop) {
        self.iter_mut().for_each(|sink| sink.hop(hop));
    }

    fn block(&mut self, block: &[Vec<f32>; 2]) -> Result<()> {
        self.iter_mut().try_for_each(|sink| sink.block(block))
    }
}

pub struct Stream {
    pub reader: AudioReader,
    pub layout: Layout,
    pub engine: OfflineEngine,
    pub sidechain: Option<SidechainFile>,
}

impl Stream {
    /// The output is stereo when the input is, or when harmony voices sing.
    pub fn new(reader: AudioReader, patch: &Patch) -> Result<Self> {
        let layout = match reader.spec.channels {
            2 => Layout::Stereo,
            _ if patch.settings.singing_voices().next().is_some() => Layout::MonoToStereo,
            _ => Layout::Mono,
        };
        let engine = OfflineEngine::new(reader.spec.rate_hz as f32, layout, patch)
            .with_context(|| format!("cannot use {}", reader.name))?;
        Ok(Self { reader, layout, engine, sidechain: None })
    }

    pub fn run(mut self, sink: &mut impl Sink) -> Result<()> {
        let bar = progress::bar(&self.reader.name, self.reader.spec.frames);
        let mut block = Default::default();
        while self.reader.next_block(&mut block)? {
            bar.inc(block[0].len() as u64);
            let sidechain =
                self.sidechain.as_mut().map(|file| file.read(block[0].len())).transpose()?;
            self.engine
                .process_with(&mut block, &sidechain.unwrap_or_default(), |hop| sink.hop(hop));
            sink.block(&block)?;
        }
        self.engine.finish(&mut block, |hop| sink.hop(hop));
        sink.block(&block)?;
        warn(self.reader.warning());
        warn(self.sidechain.and_then(|file| file.reader.warning()));
        Ok(())
    }
}
