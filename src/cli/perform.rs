//! `descant analyze`, `synthesize` and `morph`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use super::input::InputFile;
use super::loaded_audio::LoadedAudio;
use super::number::number_in;
use super::progress::StageBar;
use super::target::AudioTarget;
use crate::analysis::performance::Performance;
use crate::files::audio::{AudioReader, AudioSpec, SampleFormat};
use crate::files::output::{Output, ensure_distinct};
use crate::files::performance;
use crate::music::semitones_to_ratio;
use crate::offline::morph::morph;
use crate::offline::perform::{Playback, analyse, synthesise};
use crate::synthesis::homomorphic::{Phase, VocoderOptions};

/// Save the pitch, voicing, level and timbre of a recording as a small performance file
#[derive(Args)]
pub struct Analyze {
    #[command(flatten)]
    source: InputFile,
    /// The performance file to write
    #[arg(value_name = "OUT")]
    target: PathBuf,
}

/// Sing a performance file back
#[derive(Args)]
pub struct Synthesize {
    /// A file from 'descant analyze'
    #[arg(value_name = "IN")]
    source: PathBuf,
    #[command(flatten)]
    target: AudioTarget,
    /// How fast, from 0.25 to 4
    #[arg(long, default_value_t = 1.0, value_parser = number_in(0.25..=4.0), allow_hyphen_values = true)]
    speed: f64,
    /// Semitones, from -24 to 24
    #[arg(long, default_value_t = 0.0, value_parser = number_in(-24.0..=24.0), allow_hyphen_values = true)]
    transpose: f64,
    /// Semitones, from -12 to 12
    #[arg(long, default_value_t = 0.0, value_parser = number_in(-12.0..=12.0), allow_hyphen_values = true)]
    formant: f64,
}

/// Give the voice in IN the vowels and timbre of another
#[derive(Args)]
pub struct Morph {
    #[command(flatten)]
    source: InputFile,
    /// The other voice: a recording or a performance file. It is stretched to the length of the first
    #[arg(value_name = "OTHER")]
    other: PathBuf,
    #[command(flatten)]
    target: AudioTarget,
    /// How far, from 0 to 100, or a ramp such as 0:100
    #[arg(long, value_name = "PCT", default_value = "100", value_parser = amounts, allow_hyphen_values = true)]
    amount: [f32; 2],
}

fn amounts(text: &str) -> Result<[f32; 2], String> {
    let (from, to) = text.split_once(':').unwrap_or((text, text));
    let [from, to] = [from, to].map(|text| {
        number_in(0.0..=100.0)(text.trim_end_matches('%')).map(|percent| percent as f32 / 100.0)
    });
    Ok([from?, to?])
}

fn performance_of(audio: &LoadedAudio, bar: &StageBar) -> Result<Performance> {
    Ok(analyse(&audio.recording, &audio.voice(bar)?, &|stage, share| bar.show(stage, share)))
}

impl Analyze {
    pub fn run(self) -> Result<()> {
        ensure_distinct(&[&self.source.path], [&self.target])?;
        let output = Output::create(&self.target)?;
        let performance =
            performance_of(&LoadedAudio::load(self.source.open()?)?, &StageBar::new())?;
        performance::write(output, &performance)
    }
}

impl Synthesize {
    pub fn run(self) -> Result<()> {
        let performance = performance::read(&self.source)?;
        let [ratio, formant] =
            [self.transpose, self.formant].map(|semitones| semitones_to_ratio(semitones as f32));
        let style = VocoderOptions {
            phase: Phase::Minimum,
            formant,
            reverberation: 0.0,
            extend_highs: false,
        };
        let playback =
            Playback { rate_hz: performance.rate_hz as f32, speed: self.speed, ratio, style };
        self.target.write(
            &[&self.source],
            &AudioSpec::new(performance.rate_hz, 1, SampleFormat::Float32),
            |bar, sink| {
                synthesise(&performance, playback, &|stage, share| bar.show(stage, share), sink)
            },
        )
    }
}

impl Morph {
    pub fn run(self) -> Result<()> {
        let reader = self.source.open()?;
        let other = match performance::is_performance(&self.other) {
            true => performance::read(&self.other)?,
            false => performance_of(
                &LoadedAudio::load(AudioReader::open(&self.other, self.source.channel.number)?)?,
                &StageBar::new(),
            )?,
        };
        let audio = LoadedAudio::load(reader)?;
        self.target.write(&[&self.source.path, &self.other], &audio.spec, |bar, sink| {
            morph(
                &audio.recording,
                &performance_of(&audio, bar)?,
                &other,
                self.amount,
                &|stage, share| bar.show(stage, share),
                sink,
            )
        })
    }
}
