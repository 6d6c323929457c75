//! `descant stretch`.

use anyhow::Result;
use clap::Args;

use super::batch::{Batch, usage};
use super::loaded_audio::LoadedAudio;
use super::number::number_in;
use crate::offline::stretch::stretch;

/// Make a recording longer or shorter, with its pitch and formants kept
#[derive(Args)]
#[command(override_usage = usage("stretch --factor <FACTOR>"))]
pub struct Stretch {
    /// The new length over the old, from 0.25 to 4
    #[arg(long, value_parser = number_in(0.25..=4.0), allow_hyphen_values = true)]
    factor: f64,
    #[command(flatten)]
    batch: Batch,
}

impl Stretch {
    pub fn run(self) -> Result<()> {
        self.batch.run(|source, target| {
            let mut audio = LoadedAudio::load(source.open()?)?;
            audio.spec.metadata.stretch(self.factor);
            target.write(&[&source.path], &audio.spec, |bar, sink| {
                stretch(
                    &audio.recording,
                    &audio.voice(bar)?,
                    self.factor,
                    &|stage, share| bar.show(stage, share),
                    sink,
                )
            })
        })
    }
}
