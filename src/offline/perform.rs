//! From a recording to a performance, and from a performance to sound.

use anyhow::Result;

use super::pitch_track::PitchTrack;
use super::recording::Recording;
use super::{Drain, Progress};
use crate::analysis::frame::Shape;
use crate::analysis::performance::{FRAME_S, Lifter, Performance};
use crate::analysis::source::Source;
use crate::synthesis::homomorphic::{Style, Vocoder};

/// Noise is measured in bands this wide, which takes a window of 16 ms.
const NOISE_BAND_HZ: f32 = 250.0;
const BLOCK: usize = 1 << 14;

pub fn analyse(recording: &Recording, track: &PitchTrack, progress: Progress) -> Performance {
    let (mut fft, timing) = (Shape::transforms(recording.rate_hz), recording.timing(0.004));
    let (mut source, mut lifter, mut buffer) = (Source::new(&fft), Lifter::default(), Vec::new());
    let (rate_hz, samples) = (recording.rate_hz as u32, recording.samples() as u64);
    let count = Performance::instants_in(samples, rate_hz);
    let instants = (0..count).map(|n| {
        progress("Analysing", n as f32 / count as f32);
        let (time_s, hz) = (n as f64 * FRAME_S, track.hz_at(n as f64 * FRAME_S));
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
pub struct Delivery {
    pub rate_hz: f32,
    pub speed: f64,
    /// Target pitch over the performance's.
    pub ratio: f32,
    pub style: Style,
}

pub fn synthesise(
    performance: &Performance,
    delivery: Delivery,
    progress: Progress,
    drain: Drain,
) -> Result<()> {
    let rate_hz = f64::from(delivery.rate_hz);
    let length =
        (performance.samples as f64 * rate_hz / f64::from(performance.rate_hz) / delivery.speed)
            .round() as usize;
    let mut vocoder = Vocoder::new(delivery.rate_hz, delivery.style);
    let (mut block, mut early, mut left, mut clock) =
        ([Vec::new()], vocoder.delay_samples(), length, 0);
    while left > 0 {
        progress("Singing", 1.0 - left as f32 / length as f32);
        block[0].clear();
        while block[0].len() < early + BLOCK.min(left) {
            let mut instant = performance.at(clock as f64 / rate_hz * delivery.speed);
            instant.hz = instant.hz.map(|hz| (hz * delivery.ratio).min(0.4 * delivery.rate_hz));
            vocoder.sing(&instant, &mut block[0]);
            clock += vocoder.step_samples();
        }
        block[0].drain(..std::mem::take(&mut early));
        block[0].truncate(left);
        left -= block[0].len();
        drain(&block)?;
    }
    Ok(())
}
