//! The bytes of a WAV file, which becomes RF64 past 4 GB.

use super::quantise::Quantiser;
use super::spec::{AudioSpec, SampleFormat};
use super::wav_format::{A_LAW, FLOAT, MU_LAW, PCM};

/// The body of RF64's chunk of 64-bit sizes. A plain WAV keeps room for it.
const LONG_SIZES_BYTES: usize = 28;

fn frame_bytes(spec: &AudioSpec) -> u16 {
    (spec.channels * spec.format.bytes()) as u16
}

/// The chunks that describe the samples, and come before them.
fn description(spec: &AudioSpec, frames: u64) -> Vec<u8> {
    let frame_bytes = frame_bytes(spec);
    let encoding = match spec.format {
        SampleFormat::Integer(_) => PCM,
        SampleFormat::Float32 | SampleFormat::Float64 => FLOAT,
        SampleFormat::ALaw => A_LAW,
        SampleFormat::MuLaw => MU_LAW,
    };
    let mut format = [
        &encoding.to_le_bytes()[..],
        &(spec.channels as u16).to_le_bytes(),
        &spec.rate_hz.to_le_bytes(),
        &(spec.rate_hz * u32::from(frame_bytes)).to_le_bytes(),
        &frame_bytes.to_le_bytes(),
        &(8 * spec.format.bytes() as u16).to_le_bytes(),
    ]
    .concat();
    let mut described = Vec::new();
    for (name, body) in spec.metadata.0.iter().filter(|(name, _)| name == b"bext") {
        described.extend(chunk(name, body));
    }
    if encoding == PCM {
        described.extend(chunk(b"fmt ", &format));
    } else {
        format.extend([0, 0]);
        described.extend(chunk(b"fmt ", &format));
        described.extend(chunk(b"fact", &u32::try_from(frames).unwrap_or(u32::MAX).to_le_bytes()));
    }
    described
}

/// Everything before the samples. Its length does not depend on `frames`, so it can be written again at the end.
pub fn header(spec: &AudioSpec, frames: u64) -> Vec<u8> {
    let data_bytes = frames * u64::from(frame_bytes(spec));
    let described = description(spec, frames);
    let riff_bytes = (4 + 8 + LONG_SIZES_BYTES + described.len() + 8 + trailer(spec).len()) as u64
        + data_bytes.next_multiple_of(2);
    let (magic, riff_size, data_size, sizes) = match u32::try_from(riff_bytes) {
        Ok(riff_size) => {
            (b"RIFF", riff_size, data_bytes as u32, chunk(b"JUNK", &[0; LONG_SIZES_BYTES]))
        }
        Err(_) => {
            let sizes = [riff_bytes, data_bytes, frames, 0].map(u64::to_le_bytes);
            (b"RF64", u32::MAX, u32::MAX, chunk(b"ds64", &sizes.as_flattened()[..LONG_SIZES_BYTES]))
        }
    };
    [
        magic,
        &riff_size.to_le_bytes()[..],
        b"WAVE",
        &sizes,
        &described,
        b"data",
        &data_size.to_le_bytes(),
    ]
    .concat()
}

/// What follows the samples: all the metadata but the `bext` chunk, which belongs before them.
pub fn trailer(spec: &AudioSpec) -> Vec<u8> {
    let chunks = spec.metadata.0.iter().filter(|(name, _)| name != b"bext");
    chunks
        .flat_map(|(name, body)| {
            [name, &(body.len() as u32).to_le_bytes(), &body[..], &[0][..body.len() % 2]].concat()
        })
        .collect()
}

/// The byte that pads an odd body is counted in its size, because many readers forget to skip it.
fn chunk(name: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [name, &(body.len().next_multiple_of(2) as u32).to_le_bytes()[..], body, &[0][..body.len() % 2]]
        .concat()
}

/// Replaces `bytes` with `samples` in `format`.
pub fn encode(
    samples: &[f32],
    format: SampleFormat,
    quantiser: &mut Quantiser,
    bytes: &mut Vec<u8>,
) {
    fn convert<const N: usize>(
        samples: &[f32],
        bytes: &mut [u8],
        mut code: impl FnMut(f32) -> [u8; N],
    ) {
        for (bytes, &sample) in bytes.as_chunks_mut().0.iter_mut().zip(samples) {
            *bytes = code(sample);
        }
    }
    bytes.resize(samples.len() * format.bytes(), 0);
    match format {
        SampleFormat::Integer(8) => {
            convert(samples, bytes, |sample| [quantiser.integer(sample, 8) as u8 ^ 0x80])
        }
        SampleFormat::Integer(16) => {
            convert(samples, bytes, |sample| (quantiser.integer(sample, 16) as i16).to_le_bytes())
        }
        SampleFormat::Integer(24) => convert(samples, bytes, |sample| {
            let [low, middle, high, _] = quantiser.integer(sample, 24).to_le_bytes();
            [low, middle, high]
        }),
        SampleFormat::Integer(_) => {
            convert(samples, bytes, |sample| quantiser.integer(sample, 32).to_le_bytes())
        }
        SampleFormat::Float32 => convert(samples, bytes, f32::to_le_bytes),
        SampleFormat::Float64 => convert(samples, bytes, |sample| f64::from(sample).to_le_bytes()),
        SampleFormat::MuLaw => convert(samples, bytes, |sample| [quantiser.mu_law(sample)]),
        SampleFormat::ALaw => convert(samples, bytes, |sample| [quantiser.a_law(sample)]),
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;
    use crate::files::audio::wav_reader;

    #[test]
    fn past_four_gigabytes_the_header_becomes_rf64_in_the_same_room() {
        let spec = AudioSpec::new(48_000, 2, SampleFormat::Integer(24));
        let frames = 800_000_000;
        let short = header(&spec, 700_000_000);
        let long = header(&spec, frames);
        assert!(
            short.starts_with(b"RIFF") && long.starts_with(b"RF64") && short.len() == long.len()
        );

        // The file is sparse, so it takes no room.
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(&long).and_then(|()| file.set_len(long.len() as u64 + 6 * frames)).unwrap();
        let (read, decoder) = wav_reader::open(file).unwrap().unwrap();
        assert_eq!((read.frames, decoder.warning()), (Some(frames), None));
    }
}
