//! Encodes FLAC into an output's draft.

use std::cell::RefCell;
use std::io::{self, Seek, SeekFrom, Write};
use std::rc::Rc;

use anyhow::{Context, Result};
use flac_codec::encode::{FlacSampleWriter, Options};

use super::quantise::Quantiser;
use super::spec::AudioSpec;
use crate::files::output::Output;

/// The encoder never gives its writer back, and the output is needed after it.
struct SharedOutput(Rc<RefCell<Output>>);

impl Write for SharedOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().file().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.borrow_mut().file().flush()
    }
}

impl Seek for SharedOutput {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.borrow_mut().file().seek(to)
    }
}

pub struct FlacWriter {
    encoder: FlacSampleWriter<SharedOutput>,
    output: Rc<RefCell<Output>>,
    bits: u8,
    integers: Vec<i32>,
}

impl FlacWriter {
    pub fn new(output: Output, spec: &AudioSpec, bits: u8) -> Result<Self> {
        let output = Rc::new(RefCell::new(output));
        let tags = spec.metadata.tags().into_iter();
        let options =
            tags.fold(Options::default(), |options, (name, text)| options.tag(name, text));
        let encoder = FlacSampleWriter::new(
            SharedOutput(output.clone()),
            options,
            spec.rate_hz,
            bits.into(),
            spec.channels as u8,
            None,
        )?;
        Ok(Self { encoder, output, bits, integers: Vec::new() })
    }

    pub fn write(&mut self, interleaved: &[f32], quantiser: &mut Quantiser) -> Result<()> {
        self.integers.clear();
        self.integers
            .extend(interleaved.iter().map(|&sample| quantiser.integer(sample, self.bits)));
        Ok(self.encoder.write(&self.integers)?)
    }

    pub fn finish(self) -> Result<Output> {
        self.encoder.finalize()?;
        Rc::into_inner(self.output).map(RefCell::into_inner).context("the encoder kept the file")
    }
}
