//! Opens an audio file by its content, and hands out one or two channels.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use symphonia::core::io::MediaSource;

use super::decode::{Decode, Opened};
use super::spec::AudioSpec;
use super::{aiff_reader, caf_reader, compressed, wav_reader};
use crate::files::output::is_standard_stream;

pub struct AudioReader {
    /// Describes what [`Self::next_block`] gives: one or two channels.
    pub spec: AudioSpec,
    /// The path, for messages.
    pub name: String,
    file: File,
    decoder: Box<dyn Decode>,
    file_channels: usize,
    first_channel: usize,
    interleaved: Vec<f32>,
}

impl AudioReader {
    /// `channel`, counted from 1, picks one channel of any file.
    pub fn open(path: &Path, channel: Option<usize>) -> Result<Self> {
        let name = if is_standard_stream(path) {
            "standard input".into()
        } else {
            path.display().to_string()
        };
        let opened =
            open_file(path).and_then(|file| Ok((open_decoder(|| file.try_clone())?, file)));
        let ((mut spec, decoder), file) = opened.with_context(|| format!("cannot read {name}"))?;
        let file_channels = spec.channels;
        match channel {
            Some(channel) if (1..=file_channels).contains(&channel) => spec.channels = 1,
            Some(channel) => {
                bail!("{name} has no channel {channel}: it has {file_channels}, counted from 1")
            }
            None => ensure!(
                file_channels <= 2,
                "{name} has {file_channels} channels: pick one with --channel N"
            ),
        }
        Ok(Self {
            spec,
            name,
            file,
            decoder,
            file_channels,
            first_channel: channel.map_or(0, |channel| channel - 1),
            interleaved: Vec::new(),
        })
    }

    /// Replaces each channel of `block` with the next samples. `false` at the end.
    pub fn next_block(&mut self, block: &mut [Vec<f32>; 2]) -> Result<bool> {
        self.decoder
            .next(&mut self.interleaved)
            .with_context(|| format!("cannot read {}", self.name))?;
        for (channel, samples) in (self.first_channel..).zip(block).take(self.spec.channels) {
            samples.clear();
            match self.file_channels {
                1 => samples.extend_from_slice(&self.interleaved),
                count => {
                    samples.extend(self.interleaved.chunks_exact(count).map(|frame| frame[channel]))
                }
            }
        }
        Ok(!self.interleaved.is_empty())
    }

    /// Goes back to the start, also of what came from a pipe.
    pub fn rewind(&mut self) -> Result<()> {
        let reopened = self
            .file
            .rewind()
            .map_err(Into::into)
            .and_then(|()| open_decoder(|| self.file.try_clone()));
        self.decoder = reopened.with_context(|| format!("cannot read {}", self.name))?.1;
        Ok(())
    }

    /// Ask at the end, when all the damage has been met.
    pub fn warning(&self) -> Option<String> {
        self.decoder.warning().map(|warning| format!("{}: {warning}", self.name))
    }
}

fn open_file(path: &Path) -> Result<File> {
    ensure!(!path.is_dir(), "it is a folder");
    Ok(match is_standard_stream(path) {
        true => spool(io::stdin().lock())?,
        false if path.is_file() => File::open(path)?,
        false => spool(File::open(path)?)?,
    })
}

/// `source` gives a handle on the same bytes each time that it is called.
pub fn open_decoder<R: MediaSource + 'static>(
    source: impl Fn() -> io::Result<R>,
) -> Result<Opened> {
    let mut magic = Vec::new();
    source()?.take(12).read_to_end(&mut magic)?;
    ensure!(!magic.is_empty(), "it is empty");
    let uncompressed = match &magic {
        start if wav_reader::is_wav(start) => wav_reader::open(source()?)?,
        start if aiff_reader::is_aiff(start) => aiff_reader::open(source()?)?,
        start if caf_reader::is_caf(start) => caf_reader::open(source()?)?,
        _ => None,
    };
    let (spec, decoder) = uncompressed.map_or_else(|| compressed::open(source()?, &magic), Ok)?;
    ensure!(
        spec.channels > 0 && spec.rate_hz > 0,
        "its header gives no channels or no sample rate"
    );
    Ok((spec, decoder))
}

/// Some formats are read out of order, which a pipe does not allow.
fn spool(mut stream: impl Read) -> io::Result<File> {
    let mut file = tempfile::tempfile()?;
    io::copy(&mut stream, &mut file)?;
    file.rewind()?;
    Ok(file)
}
