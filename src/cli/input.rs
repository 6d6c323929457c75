//! The recordings that a command reads: the voice, and the band beside it.

use std::collections::VecDeque;
use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use super::messages::warn;
use crate::dsp::math::lerp;
use crate::files::audio::AudioReader;
use crate::settings::Settings;

/// The one recording that a command reads.
#[derive(Args)]
pub struct InputFile {
    /// The recording of one voice, or - for standard input
    #[arg(value_name = "IN")]
    pub path: PathBuf,
    #[command(flatten)]
    pub channel: ChannelFlag,
}

#[derive(Args, Clone, Copy)]
pub struct ChannelFlag {
    /// Use only this channel of the input, counted from 1
    #[arg(long = "channel", value_name = "N")]
    pub number: Option<usize>,
}

/// Without its folders.
pub fn file_name(reader: &AudioReader) -> &str {
    reader.name.rsplit(['/', '\\']).next().unwrap_or_default()
}

impl InputFile {
    pub fn open(&self) -> Result<AudioReader> {
        AudioReader::open(&self.path, self.channel.number)
    }
}

#[derive(Args)]
pub struct SidechainFlag {
    /// The guitar, piano or backing track that starts with the voice, for --hear-chords, --key auto and --reference auto
    #[arg(long = "sidechain", id = "sidechain", value_name = "FILE")]
    pub path: Option<PathBuf>,
}

impl SidechainFlag {
    /// To play along with `voice`.
    pub fn open(&self, voice: &AudioReader) -> Result<Option<SidechainFile>> {
        let Some(path) = &self.path else { return Ok(None) };
        let reader = AudioReader::open(path, None)?;

        Ok(Some(SidechainFile::new(reader, voice.spec.rate_hz)))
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

/// Of the channels that a block has.
pub fn middle(block: &[Vec<f32>; 2], channels: usize) -> impl Iterator<Item = f32> {
    let [left, right] = [&block[0], &block[channels - 1]];
    left.iter().zip(right).map(|(left, right)| 0.5 * (left + right))
}

/// A file that plays along with the voice, at the voice's rate. After its end it is silent.
pub struct SidechainFile {
    pub reader: AudioReader,
    samples: VecDeque<f32>,
    /// In samples of the file, from the first that is held to the next that is given.
    place: f64,
    /// Samples of the file for each one that is given.
    step: f64,
}

impl SidechainFile {
    fn new(reader: AudioReader, rate_hz: u32) -> Self {
        Self {
            step: f64::from(reader.spec.rate_hz) / f64::from(rate_hz),
            reader,
            samples: VecDeque::new(),
            place: 0.0,
        }
    }

    /// A straight line between samples is enough, since chords are heard below 1500 Hz.
    pub fn read(&mut self, count: usize) -> Result<Vec<f32>> {
        let end = self.place + count as f64 * self.step;
        let mut block = Default::default();
        while self.samples.len() < end as usize + 2 && self.reader.next_block(&mut block)? {
            self.samples.extend(middle(&block, self.reader.spec.channels));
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
