//! Opens an audio file by its content, and hands out one or two channels.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::{AudioSpec, Decode, compressed, wav_reader};
use crate::files::output::is_standard_stream;

pub struct AudioReader {
    /// Of what [`Self::next_block`] gives: one or two channels.
    pub spec: AudioSpec,
    /// The path, for messages.
    pub name: String,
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
        let (mut spec, decoder) =
            open_decoder(path).with_context(|| format!("cannot read {name}"))?;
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

    /// Ask at the end, when all the damage has been met.
    pub fn warning(&self) -> Option<String> {
        self.decoder.warning().map(|warning| format!("{}: {warning}", self.name))
    }
}

fn open_decoder(path: &Path) -> Result<(AudioSpec, Box<dyn Decode>)> {
    ensure!(!path.is_dir(), "it is a folder");
    let mut file = match is_standard_stream(path) {
        true => spool(io::stdin().lock())?,
        false if path.is_file() => File::open(path)?,
        false => spool(File::open(path)?)?,
    };
    let mut magic = Vec::new();
    file.by_ref().take(12).read_to_end(&mut magic)?;
    ensure!(!magic.is_empty(), "it is empty");
    file.rewind()?;
    let (spec, decoder) = if wav_reader::is_wav(&magic)
        && let Some(opened) = wav_reader::open(file.try_clone()?)?
    {
        opened
    } else {
        file.rewind()?;
        compressed::open(file)?
    };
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
