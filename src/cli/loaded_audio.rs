//! A whole recording in memory, for the commands that do not stream.

use anyhow::{Context, Result, ensure};

use super::messages::warn;
use super::progress::{self, StageBar};
use crate::engine::processor::{BuildError, RATES_HZ};
use crate::files::audio::{AudioReader, AudioSpec};
use crate::offline::pitch_track::PitchTrack;
use crate::offline::recording::Recording;

/// An hour of stereo at 48 kHz, which takes 1.4 GB.
const MOST_SAMPLES: u64 = 2 * 3600 * 48_000;

/// A recording, and what its file said of it.
pub struct LoadedAudio {
    pub name: String,
    pub spec: AudioSpec,
    pub recording: Recording,
}

impl LoadedAudio {
    pub fn load(mut reader: AudioReader) -> Result<Self> {
        let name = reader.name.clone();
        let spec = reader.spec.clone();
        let rate_hz = spec.rate_hz as f32;
        if !RATES_HZ.contains(&rate_hz) {
            return Err(BuildError::SampleRate(rate_hz)).context(format!("cannot use {name}"));
        }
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
        let mut channels = vec![Vec::new(); spec.channels];
        let mut block = [Vec::new(), Vec::new()];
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

    pub fn voice(&self, bar: &StageBar) -> Result<PitchTrack> {
        self.named(
            PitchTrack::find(&self.recording, None, &|stage, share| bar.show(stage, share))
                .and_then(PitchTrack::with_voice),
        )
    }
}
