//! Turns packets into samples: Opus by its own crate, and the rest by Symphonia.

use anyhow::{Result, anyhow, ensure};
use opus_decoder::OpusDecoder;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_MP3, CODEC_ID_OPUS};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::packet::Packet;

use crate::dsp::math::db_to_gain;

pub const KNOWN_FORMATS: &str = "WAV, AIFF, CAF, FLAC, MP3, M4A (AAC or ALAC), Ogg Vorbis and Opus";
const OPUS_RATE_HZ: u32 = 48_000;

pub enum Codec {
    Symphonia(Box<dyn AudioDecoder>),
    Opus { decoder: Box<OpusDecoder>, channels: usize, gain: f32 },
}

impl Codec {
    /// Also returns how many of the first samples are the encoder's run-in.
    pub fn new(parameters: &AudioCodecParameters) -> Result<(Self, u64)> {
        if parameters.codec != CODEC_ID_OPUS {
            let options = AudioDecoderOptions::default().gapless(parameters.codec != CODEC_ID_MP3);
            let decoder = symphonia::default::get_codecs()
                .make_audio_decoder(parameters, &options)
                .map_err(|error| {
                    anyhow!("its codec cannot be decoded ({error}); Descant reads {KNOWN_FORMATS}")
                })?;
            return Ok((Self::Symphonia(decoder), 0));
        }
        Self::opus(parameters)
    }

    /// Reads the header of RFC 7845, section 5.1.
    fn opus(parameters: &AudioCodecParameters) -> Result<(Self, u64)> {
        let head = parameters.extra_data.as_deref().and_then(|head| head.first_chunk::<19>());
        let head = head.ok_or(anyhow!("its Opus header is damaged"))?;
        let mapping_family = head[18];
        ensure!(mapping_family == 0, "it is multichannel Opus; Descant reads mono and stereo Opus");
        let channels = usize::from(head[9]);
        let gain_db = f32::from(i16::from_le_bytes([head[16], head[17]])) / 256.0;
        let decoder = OpusDecoder::new(OPUS_RATE_HZ, channels)?.into();
        let pre_skip = u16::from_le_bytes([head[10], head[11]]);
        Ok((Self::Opus { decoder, channels, gain: db_to_gain(gain_db) }, pre_skip.into()))
    }

    /// Replaces `samples`, and returns their rate and channels. `None` for a damaged packet.
    pub fn decode(&mut self, packet: &Packet, samples: &mut Vec<f32>) -> Option<(u32, usize)> {
        match self {
            Self::Symphonia(decoder) => {
                let audio = decoder.decode(packet).ok()?;
                audio.copy_to_vec_interleaved(samples);
                Some((audio.spec().rate(), audio.num_planes()))
            }
            Self::Opus { decoder, channels, gain } => {
                samples.resize(OpusDecoder::MAX_FRAME_SIZE_48K * *channels, 0.0);
                let frames = decoder.decode_float(&packet.data, samples, false).ok()?;
                samples.truncate(frames.saturating_sub(packet.trim_end.get() as usize) * *channels);
                samples.iter_mut().for_each(|sample| *sample *= *gain);
                Some((OPUS_RATE_HZ, *channels))
            }
        }
    }
}
