//! Writes an audio file, which appears only when it is whole.

use std::io::{Seek, Write};
use std::path::Path;

use anyhow::{Context, Result, bail};

use super::flac_writer::FlacWriter;
use super::quantise::Quantiser;
use super::{AudioSpec, SampleFormat, wav_writer};
use crate::files::output::Output;

enum Encoder {
    Wav { output: Output, bytes: Vec<u8> },
    Flac(Box<FlacWriter>),
}

pub struct AudioWriter {
    encoder: Encoder,
    name: String,
    spec: AudioSpec,
    frames: u64,
    quantiser: Quantiser,
    interleaved: Vec<f32>,
}

/// Whether the extension asks for FLAC.
pub fn is_flac(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("flac"))
}

impl AudioWriter {
    /// WAV or FLAC, by the extension. FLAC takes the nearest format that it has.
    pub fn create(path: &Path, spec: &AudioSpec) -> Result<Self> {
        let name = path.display().to_string();
        let mut output = Output::create(path)?;
        let encoder =
            match path.extension().map(|text| text.to_string_lossy().to_lowercase()).as_deref() {
                None | Some("wav" | "wave" | "bwf" | "rf64") => {
                    output.write_with(|file| file.write_all(&wav_writer::header(spec, 0)))?;
                    Encoder::Wav { output, bytes: Vec::new() }
                }
                Some("flac") => {
                    let bits = match spec.format {
                        SampleFormat::Integer(bits) => bits.min(24),
                        SampleFormat::MuLaw | SampleFormat::ALaw => 16,
                        SampleFormat::Float32 | SampleFormat::Float64 => 24,
                    };
                    Encoder::Flac(
                        FlacWriter::new(output, spec, bits)
                            .with_context(|| format!("cannot write {name}"))?
                            .into(),
                    )
                }
                Some(other) => {
                    bail!("cannot write {name}: Descant writes .wav and .flac, not .{other}")
                }
            };
        Ok(Self {
            encoder,
            name,
            spec: spec.clone(),
            frames: 0,
            quantiser: Quantiser::default(),
            interleaved: Vec::new(),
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
        match &mut self.encoder {
            Encoder::Wav { output, bytes } => {
                wav_writer::encode(samples, self.spec.format, &mut self.quantiser, bytes);
                output.write_with(|file| file.write_all(bytes))
            }
            Encoder::Flac(flac) => flac
                .write(samples, &mut self.quantiser)
                .with_context(|| format!("cannot write {}", self.name)),
        }
    }

    /// Puts the file in place. Returns a warning if it clipped.
    pub fn finish(self) -> Result<Option<String>> {
        let output = match self.encoder {
            Encoder::Wav { mut output, .. } => {
                output.write_with(|file| {
                    if file.stream_position()? % 2 == 1 {
                        file.write_all(&[0])?;
                    }
                    file.rewind()?;
                    file.write_all(&wav_writer::header(&self.spec, self.frames))
                })?;
                output
            }
            Encoder::Flac(flac) => {
                flac.finish().with_context(|| format!("cannot write {}", self.name))?
            }
        };
        output.commit()?;
        let clipped = self.quantiser.clipped;
        Ok((clipped > 0).then(|| {
            format!(
                "{}: {clipped} samples clipped; lower the level, or write a WAV with --bits 32",
                self.name
            )
        }))
    }
}
