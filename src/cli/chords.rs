//! `descant chords`.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;

use super::input::{ChannelFlag, middle};
use super::messages::warn;
use super::progress;
use crate::engine::processor::check_rate;
use crate::files::audio::AudioReader;
use crate::music::spelling::Spelling;
use crate::offline::chords::ChordFinder;

#[derive(Args)]
pub struct ListChords {
    /// The recording of a guitar, a piano or a backing track, or - for standard input
    #[arg(value_name = "IN")]
    path: PathBuf,
    #[command(flatten)]
    channel: ChannelFlag,
    /// With no hindsight, exactly as the plugin hears them
    #[arg(long)]
    real_time: bool,
}

impl ListChords {
    pub fn run(self) -> Result<()> {
        let mut reader = AudioReader::open(&self.path, self.channel.number)?;
        let finder = find_chords(&mut reader)?;
        warn(reader.warning());
        let keys = finder.keys();
        let mut out = io::stdout().lock();
        for (span, chord) in
            if self.real_time { finder.in_real_time() } else { finder.with_hindsight() }
        {
            let middle_s = span.start.midpoint(span.end);
            let key = keys.iter().find(|(key_s, _)| key_s.contains(&middle_s));
            let spelling = key.map_or(Spelling::default(), |&(_, key)| key.into());
            writeln!(
                out,
                "{:.2} {:.2} {}",
                span.start,
                span.end,
                chord.map_or("N".into(), |chord| spelling.chord_label(chord))
            )?;
        }
        Ok(())
    }
}

/// Reads all of it.
fn find_chords(reader: &mut AudioReader) -> Result<ChordFinder> {
    let rate_hz = reader.spec.rate_hz as f32;
    check_rate(rate_hz).with_context(|| format!("cannot use {}", reader.name))?;
    let mut finder = ChordFinder::new(rate_hz);
    let mut block = Default::default();
    let bar = progress::bar(&reader.name, reader.spec.frames);
    while reader.next_block(&mut block)? {
        bar.inc(block[0].len() as u64);
        finder.hear(middle(&block, reader.spec.channels));
    }
    Ok(finder)
}
