//! Writes an audio file, which appears only when it is whole.

use std::io::{Seek, Write};
use std::path::Path;

use anyhow::Result;

use super::quantise::Quantiser;
use super::{AudioSpec, wav_writer};
use crate::files::output::Output;

pub struct AudioWriter {
    output: Output,
    name: String,
    spec: AudioSpec,
    frames: u64,
    quantiser: Quantiser,
    interleaved: Vec<f32>,
    bytes: Vec<u8>,
}

impl AudioWriter {
    pub fn create(path: &Path, spec: &AudioSpec) -> Result<Self> {
        let mut output = Output::create(path)?;
        output.write_with(|file| file.write_all(&wav_writer::header(spec, 0)))?;
        Ok(Self {
            output,
            name: path.display().to_string(),
            spec: spec.clone(),
            frames: 0,
            quantiser: Quantiser::default(),
            interleaved: Vec::new(),
            bytes: Vec::new(),
        })
    }

    /// `block` has a slice for each channel of the file.
    pub fn write(&mut self, block: &[impl AsRef<[f32]>]) -> Result<()> {
        let mut samples = block[0].as_ref();
        self.frames += samples.len() as u64;
        if self.spec.channels == 2 {
            self.interleaved.clear();
            self.interleaved.extend(
                samples.iter().zip(block[1].as_ref()).flat_map(|(&left, &right)| [left, right]),
            );
            samples = &self.interleaved;
        }
        wav_writer::encode(samples, self.spec.format, &mut self.quantiser, &mut self.bytes);
        self.output.write_with(|file| file.write_all(&self.bytes))
    }

    /// Puts the file in place. Returns a warning if it clipped.
    pub fn finish(mut self) -> Result<Option<String>> {
        self.output.write_with(|file| {
            if file.stream_position()? % 2 == 1 {
                file.write_all(&[0])?;
            }
            file.rewind()?;
            file.write_all(&wav_writer::header(&self.spec, self.frames))
        })?;
        self.output.commit()?;
        let clipped = self.quantiser.clipped;
        Ok((clipped > 0).then(|| {
            format!(
                "{}: {clipped} samples clipped; lower the level, or write a float WAV",
                self.name
            )
        }))
    }
}
