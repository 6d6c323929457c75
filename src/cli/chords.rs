//! `descant chords`, and the recording that `--sidechain` names.

use std::collections::VecDeque;
use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;

use super::messages::warn;
use super::progress;
use super::stream::ChannelFlag;
use crate::dsp::math::lerp;
use crate::engine::processor::{BuildError, RATES_HZ};
use crate::files::audio::AudioReader;
use crate::offline::chords::ChordFinder;
use crate::settings::Settings;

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
        let finder = find_chords(&mut reader, None)?;
        warn(reader.warning());
        let mut out = io::stdout().lock();
        for (span, chord) in
            if self.real_time { finder.in_real_time() } else { finder.with_hindsight() }
        {
            writeln!(
                out,
                "{:.2} {:.2} {}",
                span.start,
                span.end,
                chord.map_or("N".into(), |chord| chord.label())
            )?;
        }
        Ok(())
    }
}

#[derive(Args)]
pub struct SidechainFlag {
    /// The guitar, piano or backing track that starts with the voice, for --hear-chords, --key auto and --reference auto
    #[arg(long = "sidechain", id = "sidechain", value_name = "FILE")]
    pub path: Option<PathBuf>,
}

impl SidechainFlag {
    pub fn open(&self) -> Result<Option<AudioReader>> {
        self.path.as_deref().map(|path| AudioReader::open(path, None)).transpose()
    }

    /// Warns of a flag that would do nothing.
    pub fn check(&self, settings: &Settings) {
        let Settings { hear_chords, auto_key, auto_reference, input, .. } = *settings;
        if self.path.is_some() && !(hear_chords || auto_key || auto_reference) {
            warn(Some(
                "nothing listens to --sidechain: add --hear-chords, --key auto or --reference auto"
                    .into(),
            ));
        } else if hear_chords && self.path.is_none() && input.instrument_side().is_none() {
            warn(Some(
                "--hear-chords has nothing to hear: add --sidechain FILE, or --input voice-left"
                    .into(),
            ));
        }
    }
}

/// One side of a block, or else its middle.
fn mono(block: &[Vec<f32>; 2], channels: usize, side: Option<usize>) -> impl Iterator<Item = f32> {
    let [left, right] =
        side.map_or([0, 1], |side| [side; 2]).map(|side| &block[side.min(channels - 1)]);
    left.iter().zip(right).map(|(left, right)| 0.5 * (left + right))
}

/// Reads all of it.
pub fn find_chords(reader: &mut AudioReader, side: Option<usize>) -> Result<ChordFinder> {
    let rate_hz = reader.spec.rate_hz as f32;
    let finder = RATES_HZ
        .contains(&rate_hz)
        .then(|| ChordFinder::new(rate_hz))
        .ok_or(BuildError::SampleRate(rate_hz));
    let (mut finder, mut block) =
        (finder.with_context(|| format!("cannot use {}", reader.name))?, Default::default());
    let bar = progress::bar(&reader.name, reader.spec.frames);
    while reader.next_block(&mut block)? {
        bar.inc(block[0].len() as u64);
        finder.hear(mono(&block, reader.spec.channels, side));
    }
    Ok(finder)
}

/// A file that plays along with the voice, at the voice's rate. After its end it is silent.
pub struct SidechainFile {
    pub reader: AudioReader,
    samples: VecDeque<f32>,
    /// In samples of the file: from the first that is held to the next that is given, and from one to the next.
    place: f64,
    step: f64,
}

impl SidechainFile {
    pub fn new(reader: AudioReader, rate_hz: u32) -> Self {
        Self {
            step: f64::from(reader.spec.rate_hz) / f64::from(rate_hz),
            reader,
            samples: VecDeque::new(),
            place: 0.0,
        }
    }

    /// A straight line between samples is enough, since chords are heard below 1500 Hz.
    pub fn read(&mut self, count: usize) -> Result<Vec<f32>> {
        let (end, mut block) = (self.place + count as f64 * self.step, Default::default());
        while self.samples.len() < end as usize + 2 && self.reader.next_block(&mut block)? {
            self.samples.extend(mono(&block, self.reader.spec.channels, None));
        }
        let sample = |n: usize| self.samples.get(n).copied().unwrap_or(0.0);
        let places = (0..count).map(|n| self.place + n as f64 * self.step);
        let given = places
            .map(|place| {
                lerp(sample(place as usize), sample(place as usize + 1), place.fract() as f32)
            })
            .collect();
        self.samples.drain(..self.samples.len().min(end as usize));
        self.place = end.fract();
        Ok(given)
    }
}
