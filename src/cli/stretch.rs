//! `descant stretch`.

use anyhow::Result;
use clap::Args;

use super::job::{Take, Target, number_in};
use super::stream::Source;
use crate::offline::stretch::stretch;

/// Make a recording longer or shorter, with its pitch and formants kept
#[derive(Args)]
pub struct Stretch {
    /// The new length over the old, from 0.25 to 4
    #[arg(long, value_parser = number_in(0.25..=4.0), allow_hyphen_values = true)]
    factor: f64,
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    target: Target,
}

impl Stretch {
    pub fn run(self) -> Result<()> {
        let take = Take::load(self.source.open()?)?;
        self.target.write(&[&self.source.path], &take.spec, |meter, drain| {
            stretch(
                &take.recording,
                &take.voice(meter)?,
                self.factor,
                &|stage, share| meter.show(stage, share),
                drain,
            )
        })
    }
}
