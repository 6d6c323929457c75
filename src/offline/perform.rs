//! From a recording to a performance, and from a performance to sound.

use anyhow::Result;

use super::job::{BlockSink, Progress};
use super::pitch_track::PitchTrack;
use super::recording::{HOP_S, Recording};
use crate::analysis::analysed_frame::AnalysedFrame;
use crate::analysis::frame::FrameGeometry;
use crate::analysis::performance::{FRAME_S, Lifter, Performance};
use crate::synthesis::homomorphic::{Vocoder, VocoderOptions};

/// Noise is measured in bands this wide, which takes a window of 16 ms.
const NOISE_BAND_HZ: f32 = 250.0;
/// Keeps a transposed fundamental under the Nyquist frequency.
const HIGHEST_SHARE_OF_RATE: f32 = 0.4;
const BLOCK_SAMPLES: usize = 1 << 14;

pub fn analyse(recording: &Recording, track: &PitchTrack, progress: Progress) -> Performance {
    let mut fft = FrameGeometry::transforms(recording.rate_hz);
    let timing = recording.timing(HOP_S);
    let mut source = AnalysedFrame::new(&fft);
    let mut lifter = Lifter::default();
    let mut buffer = Vec::new();
    let rate_hz = recording.rate_hz as u32;
    let samples = recording.samples() as u64;
    let count = Performance::instants_in(samples, rate_hz);
    let instants = (0..count).map(|n| {
        progress("Analysing", n as f32 / count as f32);
        let time_s = n as f64 * FRAME_S;
        let hz = track.hz_at(time_s);
        let input = recording.around(
            None,
            (time_s * f64::from(rate_hz)).round() as i64,
            timing,
            &mut buffer,
        );
        source.analyse(input, hz.unwrap_or(NOISE_BAND_HZ), timing, &mut fft);
        lifter.describe(&source, hz.is_some())
    });
    Performance { rate_hz, samples, instants: instants.collect() }
}

/// How a performance is sung back.
#[derive(Clone, Copy)]
pub struct Playback {
    pub rate_hz: f32,
    pub speed: f64,
    /// Target pitch over the performance's.
    pub ratio: f32,
    pub style: VocoderOptions,
}

pub fn synthesise(
    performance: &Performance,
    playback: Playback,
    progress: Progress,
    sink: BlockSink,
) -> Result<()> {
    let rate_hz = f64::from(playback.rate_hz);
    let length =
        (performance.samples as f64 * rate_hz / f64::from(performance.rate_hz) / playback.speed)
            .round() as usize;
    let mut vocoder = Vocoder::new(playback.rate_hz, playback.style);
    let mut block = [Vec::new()];
    let mut delay_left = vocoder.delay_samples();
    let mut samples_left = length;
    let mut samples_sung = 0;
    while samples_left > 0 {
        progress("Singing", 1.0 - samples_left as f32 / length as f32);
        block[0].clear();
        while block[0].len() < delay_left + BLOCK_SAMPLES.min(samples_left) {
            let mut instant = performance.at(samples_sung as f64 / rate_hz * playback.speed);
            instant.hz = instant
                .hz
                .map(|hz| (hz * playback.ratio).min(HIGHEST_SHARE_OF_RATE * playback.rate_hz));
            vocoder.sing(&instant, &mut block[0]);
            samples_sung += vocoder.step_samples();
        }
        block[0].drain(..std::mem::take(&mut delay_left));
        block[0].truncate(samples_left);
        samples_left -= block[0].len();
        sink(&block)?;
    }
    Ok(())
}
