//! Reads the compressed formats, through Symphonia.

use std::io::ErrorKind;
use std::ops::Range;

use anyhow::{Context, Result, anyhow, bail, ensure};
use symphonia::core::codecs::audio::well_known::CODEC_ID_MP3;
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource};

use super::codec::{Codec, KNOWN_FORMATS};
use super::decode::{Decode, Opened};
use super::spec::{AudioSpec, SampleFormat};
use super::{flac_tags, mp4_edit};

struct Packets {
    format: Box<dyn FormatReader>,
    codec: Codec,
    track: u32,
    /// The rate and the channels, from the first packet.
    shape: Option<(u32, usize)>,
    /// The decoded frames that are not an encoder's padding.
    audible: Range<u64>,
    decoded: u64,
    /// The frames that the file says it has, where that is no guess.
    promised: Option<u64>,
    /// An MP3's last frames are padding. Its stated length may be wrong, so they are cut where it really ends.
    end_padding: usize,
    /// The latest samples, kept back in case they turn out to be that padding.
    withheld: Vec<f32>,
    /// The first samples, decoded on opening to learn the rate and the channels.
    first: Vec<f32>,
    /// The length of the last good packet, which a damaged one is taken to share.
    packet_samples: usize,
    /// How many packets could not be decoded.
    damaged: usize,
    cut_short: bool,
}

/// `magic` is the start of the file.
pub(super) fn open(mut file: impl MediaSource + 'static, magic: &[u8]) -> Result<Opened> {
    let audible_s = mp4_edit::audible_s(&mut file);
    let has_cut_box = mp4_edit::is_cut_short(&mut file);
    let format = probe(file, magic)?;
    let track = format.default_track(TrackType::Audio).context("it has no audio track")?;
    let parameters = track
        .codec_params
        .as_ref()
        .and_then(|codec| codec.audio())
        .context("it has no audio track")?;
    let (codec, run_in) = Codec::new(parameters)?;
    let bits = parameters.bits_per_sample.filter(|&bits| bits > 0);
    let sample_format =
        SampleFormat::Integer(bits.map_or(24, |bits| bits.clamp(8, 32).next_multiple_of(8)) as u8);
    let declared =
        parameters.sample_rate.zip(parameters.channels.as_ref().map(|channels| channels.count()));
    let is_mp3 = parameters.codec == CODEC_ID_MP3;
    let audible = match audible_s.zip(parameters.sample_rate) {
        Some((audible_s, rate_hz)) => {
            let frames = |time_s: f64| (time_s * f64::from(rate_hz)).round() as u64;
            frames(audible_s.start)..frames(audible_s.end)
        }
        None if is_mp3 => track.delay.map_or(0, u64::from)..u64::MAX,
        None => run_in..u64::MAX,
    };
    let id = track.id;
    let frames = track.num_frames;
    let is_length_exact = is_mp3 || bits.is_some() && audible.start == 0;
    let promised = if is_length_exact { frames } else { None };
    let end_padding = if is_mp3 { track.padding.unwrap_or(0) as usize } else { 0 };

    let mut packets = Packets {
        format,
        codec,
        track: id,
        shape: None,
        audible,
        decoded: 0,
        promised: if has_cut_box { Some(u64::MAX) } else { promised },
        end_padding,
        withheld: Vec::new(),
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

/// Finds the container by its content.
fn probe(file: impl MediaSource + 'static, magic: &[u8]) -> Result<Box<dyn FormatReader>> {
    let mut source = flac_tags::strip(file)?;
    // If it can seek, Symphonia guesses the length of an MP3 that does not state one.
    if matches!(magic, [b'I', b'D', b'3', ..] | [0xff, ..]) {
        source = Box::new(ReadOnlySource::new(source));
    }
    let stream = MediaSourceStream::new(source, Default::default());
    symphonia::default::get_probe()
        .probe(&Hint::new(), stream, Default::default(), Default::default())
        .map_err(|error| match error {
            Error::Unsupported(_) => {
                anyhow!("it is not in a format that Descant reads: {KNOWN_FORMATS}")
            }
            error => anyhow!("it is damaged, or not audio ({error})"),
        })
}

impl Packets {
    fn drop_padding(&mut self, samples: &mut Vec<f32>) {
        let channels = self.shape.map_or(1, |(_, channels)| channels.max(1));
        let frames = (samples.len() / channels) as u64;
        let [start, end] = [self.audible.start, self.audible.end]
            .map(|frame| frame.saturating_sub(self.decoded).min(frames) as usize * channels);
        samples.truncate(end);
        samples.drain(..start.min(end));
        self.decoded += frames;
        if self.end_padding > 0 {
            samples.splice(..0, self.withheld.drain(..));
            self.withheld =
                samples.split_off(samples.len().saturating_sub(self.end_padding * channels));
        }
    }
}

impl Decode for Packets {
    fn next(&mut self, samples: &mut Vec<f32>) -> Result<()> {
        samples.clear();
        samples.append(&mut self.first);
        while samples.is_empty() && !self.cut_short {
            let packet = match self.format.next_packet() {
                Ok(Some(packet)) if packet.track_id == self.track => packet,
                Ok(Some(_)) => continue,
                Err(Error::ResetRequired) => bail!("it is several files joined end to end"),
                Ok(None) => {
                    self.cut_short = self.promised.is_some_and(|frames| self.decoded < frames);
                    break;
                }
                Err(Error::IoError(error)) if error.kind() != ErrorKind::UnexpectedEof => {
                    return Err(error.into());
                }
                Err(_) => {
                    self.cut_short = true;
                    break;
                }
            };
            match self.codec.decode(&packet, samples) {
                Some(shape) => {
                    ensure!(
                        *self.shape.get_or_insert(shape) == shape,
                        "its rate or channels change partway"
                    );
                    self.packet_samples = samples.len();
                }
                None => {
                    // Silence in its place keeps the rest of the take in time.
                    self.damaged += 1;
                    *samples = vec![0.0; self.packet_samples];
                }
            }
            self.drop_padding(samples);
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
