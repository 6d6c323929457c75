//! Feeds an audio file through the engine, a block at a time.

use anyhow::{Context, Result};

use super::{progress, warn};
use crate::engine::processor::{Hop, Layout};
use crate::engine::settings::Settings;
use crate::files::audio::AudioReader;
use crate::offline::aligned::Aligned;

/// What is done with the engine's work.
pub trait Sink {
    fn hop(&mut self, _hop: &Hop) {}

    /// Called after the hops that made `block`.
    fn block(&mut self, block: &[Vec<f32>; 2]) -> Result<()>;
}

pub struct Stream {
    pub reader: AudioReader,
    pub layout: Layout,
    aligned: Aligned,
}

impl Stream {
    /// The output is stereo when the input is, or when harmony voices sing.
    pub fn new(reader: AudioReader, settings: &Settings) -> Result<Self> {
        let layout = match reader.spec.channels {
            2 => Layout::Stereo,
            _ if settings.voices.iter().any(|voice| voice.on) => Layout::MonoToStereo,
            _ => Layout::Mono,
        };
        let aligned = Aligned::new(reader.spec.rate_hz as f32, layout, settings)
            .with_context(|| format!("cannot use {}", reader.name))?;
        Ok(Self { reader, layout, aligned })
    }

    pub fn run(mut self, sink: &mut impl Sink) -> Result<()> {
        let bar = progress::bar(&self.reader.name, self.reader.spec.frames);
        let mut block = Default::default();
        while self.reader.next_block(&mut block)? {
            bar.inc(block[0].len() as u64);
            self.aligned.process(&mut block, |hop| sink.hop(hop));
            sink.block(&block)?;
        }
        self.aligned.finish(&mut block, |hop| sink.hop(hop));
        sink.block(&block)?;
        drop(bar);
        warn(self.reader.warning());
        Ok(())
    }
}
