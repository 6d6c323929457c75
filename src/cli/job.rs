//! What the commands on whole recordings share: loading, progress and the output file.

use std::cell::Cell;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;
use indicatif::ProgressBar;

use super::{progress, warn};
use crate::engine::processor::{BuildError, RATES_HZ};
use crate::files::audio::{AudioReader, AudioSpec, AudioWriter};
use crate::files::output::ensure_distinct;
use crate::offline::Drain;
use crate::offline::pitch_track::PitchTrack;
use crate::offline::recording::Recording;

/// An hour of stereo at 48 kHz, which takes 1.4 GB.
const MOST_SAMPLES: u64 = 2 * 3600 * 48_000;
const STEPS: f32 = 1000.0;

/// A recording, and what its file said of it.
pub struct Take {
    pub name: String,
    pub spec: AudioSpec,
    pub recording: Recording,
}

impl Take {
    pub fn load(mut reader: AudioReader) -> Result<Self> {
        let (name, spec) = (reader.name.clone(), reader.spec.clone());
        let rate_hz = spec.rate_hz as f32;
        RATES_HZ
            .contains(&rate_hz)
            .then_some(())
            .ok_or(BuildError::SampleRate(rate_hz))
            .with_context(|| format!("cannot use {name}"))?;
        let most_frames = MOST_SAMPLES / spec.channels as u64;
        let check_length = |frames: u64| {
            ensure!(
                frames <= most_frames,
                "{name} is longer than the limit of {} minutes at its rate and channels",
                most_frames / 60 / u64::from(spec.rate_hz)
            );
            Ok(())
        };
        check_length(spec.frames.unwrap_or(0))?;
        let (mut channels, mut block) = (vec![Vec::new(); spec.channels], Default::default());
        let bar = progress::bar("Reading", spec.frames);
        while reader.next_block(&mut block)? {
            bar.inc(block[0].len() as u64);
            channels
                .iter_mut()
                .zip(&block)
                .for_each(|(channel, block)| channel.extend_from_slice(block));
            check_length(channels[0].len() as u64)?;
        }
        drop(bar);
        warn(reader.warning());
        Ok(Self { name, recording: Recording::new(rate_hz, channels), spec })
    }

    /// Names the file in an error about what it holds.
    pub fn named<T>(&self, result: Result<T>) -> Result<T> {
        result.with_context(|| format!("cannot use {}", self.name))
    }

    pub fn voice(&self, meter: &Meter) -> Result<PitchTrack> {
        self.named(
            PitchTrack::find(&self.recording, None, &|stage, share| meter.show(stage, share))
                .and_then(PitchTrack::with_voice),
        )
    }
}

/// One bar for all the stages of a job.
pub struct Meter {
    bar: ProgressBar,
    shown: Cell<(&'static str, u64)>,
}

impl Meter {
    pub fn new() -> Self {
        Self { bar: progress::bar("", Some(STEPS as u64)), shown: Cell::default() }
    }

    pub fn show(&self, stage: &'static str, share: f32) {
        let now = (stage, (share.clamp(0.0, 1.0) * STEPS) as u64);
        let before = self.shown.replace(now);
        if before.0 != stage {
            self.bar.reset();
            self.bar.set_message(stage);
        }
        if before != now {
            self.bar.set_position(now.1);
        }
    }
}

/// The audio file that a command writes.
#[derive(Args)]
pub struct Target {
    /// The file to write, or - for standard output
    #[arg(value_name = "OUT")]
    pub out: PathBuf,
}

impl Target {
    /// Opens the file before `make` starts, so that a bad path is refused at once.
    pub fn write(
        &self,
        inputs: &[&Path],
        spec: &AudioSpec,
        make: impl FnOnce(&Meter, Drain) -> Result<()>,
    ) -> Result<()> {
        ensure_distinct(inputs, [&self.out])?;
        let mut writer = AudioWriter::create(&self.out, spec)?;
        make(&Meter::new(), &mut |block| writer.write(block))?;
        warn(writer.finish()?);
        Ok(())
    }
}

/// A flag's parser for a number in `range`.
pub fn number_in(
    range: RangeInclusive<f64>,
) -> impl Fn(&str) -> Result<f64, String> + Clone + Send + Sync {
    move |text| {
        text.trim()
            .parse()
            .ok()
            .filter(|number| range.contains(number))
            .ok_or_else(|| format!("expected {} to {}", range.start(), range.end()))
    }
}
