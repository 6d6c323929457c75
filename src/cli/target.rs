//! The audio file that a command writes.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::{Args, ValueEnum};

use super::messages::warn;
use super::progress::StageBar;
use crate::files::audio::{AudioSpec, AudioWriter, SampleFormat, is_flac};
use crate::files::output::ensure_distinct;
use crate::offline::job::BlockSink;

#[derive(Args)]
pub struct AudioTarget {
    /// The .wav or .flac file to write, or - for a WAV on standard output
    #[arg(value_name = "OUT")]
    pub out: PathBuf,
    #[command(flatten)]
    pub bits: BitsFlag,
}

#[derive(Args, Clone, Copy)]
pub struct BitsFlag {
    /// Bits to a sample. 32 and 64 are floating point, for WAV only [default: as the input]
    #[arg(long)]
    bits: Option<Bits>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Bits {
    #[value(name = "8")]
    Eight,
    #[value(name = "16")]
    Sixteen,
    #[value(name = "24")]
    TwentyFour,
    #[value(name = "32")]
    Float,
    #[value(name = "64")]
    Double,
}

impl AudioTarget {
    /// `spec` has the format to use if none was asked for.
    pub fn create(&self, spec: &AudioSpec) -> Result<AudioWriter> {
        let is_float = matches!(self.bits.bits, Some(Bits::Float | Bits::Double));
        ensure!(
            !(is_float && is_flac(&self.out)),
            "cannot write {}: FLAC takes --bits 8, 16 or 24",
            self.out.display()
        );
        let format = self.bits.bits.map_or(spec.format, |bits| match bits {
            Bits::Eight => SampleFormat::Integer(8),
            Bits::Sixteen => SampleFormat::Integer(16),
            Bits::TwentyFour => SampleFormat::Integer(24),
            Bits::Float => SampleFormat::Float32,
            Bits::Double => SampleFormat::Float64,
        });
        AudioWriter::create(&self.out, &AudioSpec { format, ..spec.clone() })
    }

    /// Opens the file before `make` starts, so that a bad path is refused at once.
    pub fn write(
        &self,
        inputs: &[&Path],
        spec: &AudioSpec,
        make: impl FnOnce(&StageBar, BlockSink) -> Result<()>,
    ) -> Result<()> {
        ensure_distinct(inputs, [&self.out])?;
        let mut writer = self.create(spec)?;
        make(&StageBar::new(), &mut |block| writer.write(block))?;
        warn(writer.finish()?);
        Ok(())
    }
}
