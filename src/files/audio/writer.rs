//! Writes an audio file, which appears only when it is whole.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::Path;

use anyhow::{Context, Result, bail};

use super::flac_writer::FlacWriter;
use super::quantise::Quantiser;
use super::spec::{AudioSpec, SampleFormat};
use super::wav_writer;
use crate::dsp::math::peak;
use crate::files::output::Output;

/// Where the peak of a file that was too loud is put: -0.1 dBFS, which leaves room for dither.
const LOWERED_PEAK: f32 = 0.9885;
/// A whole number of frames, in mono or in stereo.
const SPOOL_BLOCK_BYTES: u64 = 1 << 16;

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
    /// The samples so far, as floats, if their level cannot be settled until the end.
    spool: Option<File>,
    peak: f32,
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
        let holds_floats =
            matches!(spec.format, SampleFormat::Float32 | SampleFormat::Float64) && !is_flac(path);
        let spool = (!holds_floats).then(|| output.scratch()).transpose()?;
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
            spool,
            peak: 0.0,
        })
    }

    /// Whether [`Self::finish_at`] can change its level. Integer files always can.
    pub fn may_lower(&self) -> bool {
        self.spool.is_some()
    }

    /// Lets a floating-point file be lowered too, so that it can keep its balance with others.
    pub fn lowerable(mut self) -> Result<Self> {
        if let (None, Encoder::Wav { output, .. }) = (&self.spool, &self.encoder) {
            self.spool = Some(output.scratch()?);
        }
        Ok(self)
    }

    /// The gain that keeps the samples so far from clipping.
    pub fn fitting_gain(&self) -> f32 {
        if self.may_lower() && self.peak > 1.0 { LOWERED_PEAK / self.peak } else { 1.0 }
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
        let Some(spool) = &mut self.spool else {
            return self.encoder.write(samples, &self.spec, &mut self.quantiser, &self.name);
        };
        self.peak = self.peak.max(peak(samples));
        let bytes: Vec<u8> = samples.iter().flat_map(|sample| sample.to_le_bytes()).collect();
        spool.write_all(&bytes).with_context(|| format!("cannot write {}", self.name))
    }

    /// Puts the file in place. Returns a warning if it had to be lowered.
    pub fn finish(self) -> Result<Option<String>> {
        let gain = self.fitting_gain();
        let name = self.name.clone();
        self.finish_at(gain)?;
        let lowered_db = -20.0 * gain.log10();
        Ok((gain < 1.0).then(|| format!("{name}: lowered by {lowered_db:.1} dB so as not to clip; a WAV with --bits 32 keeps the level")))
    }

    pub fn finish_at(mut self, gain: f32) -> Result<()> {
        let cannot_write = || format!("cannot write {}", self.name);
        if let Some(mut spool) = self.spool.take() {
            spool.rewind().with_context(cannot_write)?;
            loop {
                let samples = next_block(&mut spool, gain).with_context(cannot_write)?;
                if samples.is_empty() {
                    break;
                }
                self.encoder.write(&samples, &self.spec, &mut self.quantiser, &self.name)?;
            }
        }
        match self.encoder {
            Encoder::Wav { mut output, .. } => {
                output.write_with(|file| {
                    if file.stream_position()? % 2 == 1 {
                        file.write_all(&[0])?;
                    }
                    file.write_all(&wav_writer::trailer(&self.spec))?;
                    file.rewind()?;
                    file.write_all(&wav_writer::header(&self.spec, self.frames))
                })?;
                output.commit()
            }
            Encoder::Flac(flac) => flac.finish().with_context(cannot_write)?.commit(),
        }
    }
}

fn next_block(spool: &mut File, gain: f32) -> io::Result<Vec<f32>> {
    let mut bytes = Vec::with_capacity(SPOOL_BLOCK_BYTES as usize);
    spool.take(SPOOL_BLOCK_BYTES).read_to_end(&mut bytes)?;
    Ok(bytes.as_chunks().0.iter().map(|&bytes| gain * f32::from_le_bytes(bytes)).collect())
}

impl Encoder {
    fn write(
        &mut self,
        samples: &[f32],
        spec: &AudioSpec,
        quantiser: &mut Quantiser,
        name: &str,
    ) -> Result<()> {
        match self {
            Self::Wav { output, bytes } => {
                wav_writer::encode(samples, spec.format, quantiser, bytes);
                output.write_with(|file| file.write_all(bytes))
            }
            Self::Flac(flac) => {
                flac.write(samples, quantiser).with_context(|| format!("cannot write {name}"))
            }
        }
    }
}
