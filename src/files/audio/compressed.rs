//! Reads everything but plain WAV, through Symphonia.

use std::fs::File;
use std::io::ErrorKind;

use anyhow::{Context, Result, anyhow, ensure};
use symphonia::core::codecs::audio::{AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::MediaSourceStream;

use super::{AudioSpec, Decode, SampleFormat};

const KNOWN: &str = "WAV, AIFF, FLAC, MP3, M4A (AAC or ALAC) and Ogg Vorbis";

struct Packets {
    format: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    track: u32,
    /// The rate and the channels, from the first packet.
    shape: Option<(u32, usize)>,
    first: Vec<f32>,
    packet_samples: usize,
    damaged: usize,
    cut_short: bool,
}

pub(super) fn open(file: File) -> Result<(AudioSpec, Box<dyn Decode>)> {
    let stream = MediaSourceStream::new(Box::new(file), Default::default());
    let format = symphonia::default::get_probe()
        .probe(&Hint::new(), stream, Default::default(), Default::default())
        .map_err(|error| match error {
            Error::Unsupported(_) => anyhow!("it is not in a format that Descant reads: {KNOWN}"),
            error => anyhow!("it is damaged, or not audio ({error})"),
        })?;
    let track = format.default_track(TrackType::Audio).context("it has no audio track")?;
    let parameters = track
        .codec_params
        .as_ref()
        .and_then(|codec| codec.audio())
        .context("it has no audio track")?;
    let decoder = symphonia::default::get_codecs()
        .make_audio_decoder(parameters, &AudioDecoderOptions::default())
        .map_err(|error| anyhow!("its codec cannot be decoded ({error}); Descant reads {KNOWN}"))?;
    let sample_format = SampleFormat::Integer(
        parameters.bits_per_sample.map_or(24, |bits| bits.clamp(8, 32).next_multiple_of(8)) as u8,
    );
    let declared =
        parameters.sample_rate.zip(parameters.channels.as_ref().map(|channels| channels.count()));
    let (id, frames) = (track.id, track.num_frames);

    let mut packets = Packets {
        format,
        decoder,
        track: id,
        shape: None,
        first: Vec::new(),
        packet_samples: 0,
        damaged: 0,
        cut_short: false,
    };
    let mut first = Vec::new();
    packets.next(&mut first)?;
    ensure!(
        !first.is_empty() || packets.warning().is_none(),
        "it is damaged: none of its audio can be decoded"
    );
    packets.first = first;
    let (rate_hz, channels) = packets.shape.or(declared).context("it holds no audio")?;
    Ok((
        AudioSpec { frames, ..AudioSpec::new(rate_hz, channels, sample_format) },
        Box::new(packets),
    ))
}

impl Decode for Packets {
    fn next(&mut self, samples: &mut Vec<f32>) -> Result<()> {
        samples.clear();
        samples.append(&mut self.first);
        while samples.is_empty() && !self.cut_short {
            let packet = match self.format.next_packet() {
                Ok(Some(packet)) if packet.track_id == self.track => packet,
                Ok(Some(_)) => continue,
                Ok(None) => break,
                Err(Error::IoError(error)) if error.kind() != ErrorKind::UnexpectedEof => {
                    return Err(error.into());
                }
                Err(_) => {
                    self.cut_short = true;
                    break;
                }
            };
            match self.decoder.decode(&packet) {
                Ok(audio) => {
                    let shape = (audio.spec().rate(), audio.num_planes());
                    ensure!(
                        *self.shape.get_or_insert(shape) == shape,
                        "its rate or channels change partway"
                    );
                    audio.copy_to_vec_interleaved(samples);
                    self.packet_samples = samples.len();
                }
                Err(_) => {
                    // Silence in its place keeps the rest of the take in time.
                    self.damaged += 1;
                    samples.resize(self.packet_samples, 0.0);
                }
            }
        }
        Ok(())
    }

    fn warning(&self) -> Option<String> {
        match self.damaged {
            0 => self.cut_short.then(|| "it is cut short; using what it holds".into()),
            count => Some(format!("{count} damaged packets were replaced by silence")),
        }
    }
}
