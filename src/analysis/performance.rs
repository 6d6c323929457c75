//! A performance (Rudolph): pitch, voicing, level and low cepstrum over time.

use super::analysed_frame::AnalysedFrame;
use super::frame::TOP_HZ;
use crate::dsp::cepstrum;
use crate::dsp::fft::Fft;
use crate::dsp::interpolate::linear;
use crate::dsp::math::{lerp, power_to_db};
use crate::dsp::simd::LANES;
use crate::records::SAME_NOTE_RATIO;

/// The time between the frames of a performance.
pub const FRAME_S: f64 = 0.01;
/// Coefficients from the first up. The level stands in for the one before.
pub const COEFFICIENTS: usize = 42;
/// The level of a frame with no sound.
pub const SILENT_DB: f32 = -120.0;
/// The cepstrum is of an envelope drawn on this many steps of the mel scale, from 0 to [`TOP_HZ`].
const MEL_STEPS: usize = 256;
/// The mel scale is linear under this, and logarithmic above.
const MEL_CORNER_HZ: f32 = 700.0;
/// A band with more noise than this counts as breath.
const NOISY_SHARE: f32 = 0.45;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PerformanceFrame {
    /// `None` where the sound is noise.
    pub hz: Option<f32>,
    /// Below this a voiced sound is harmonics, and above it breath.
    pub voiced_to_hz: f32,
    pub level_db: f32,
    pub cepstrum: [f32; COEFFICIENTS],
}

#[derive(Clone, Debug, PartialEq)]
pub struct Performance {
    /// Of the recording that it came from.
    pub rate_hz: u32,
    pub samples: u64,
    /// One for each [`FRAME_S`], from time 0. Never empty.
    pub instants: Vec<PerformanceFrame>,
}

impl Performance {
    pub fn instants_in(samples: u64, rate_hz: u32) -> usize {
        (samples as f64 / f64::from(rate_hz) / FRAME_S) as usize + 1
    }

    /// Between two instants, and level past the last.
    pub fn at(&self, time_s: f64) -> PerformanceFrame {
        let place = time_s.max(0.0) / FRAME_S;
        let [a, b] =
            [0, 1].map(|next| self.instants[(place as usize + next).min(self.instants.len() - 1)]);
        let share = place.fract() as f32;
        let nearer = if share < 0.5 { a } else { b };
        PerformanceFrame {
            hz: match (a.hz, b.hz) {
                (Some(from), Some(to)) if SAME_NOTE_RATIO.contains(&(from / to)) => {
                    Some(lerp(from, to, share))
                }
                _ => nearer.hz,
            },
            voiced_to_hz: nearer.voiced_to_hz,
            level_db: lerp(a.level_db, b.level_db, share),
            cepstrum: std::array::from_fn(|n| lerp(a.cepstrum[n], b.cepstrum[n], share)),
        }
    }
}

/// Turns envelopes into low cepstra, and back.
pub struct Lifter {
    fft: Fft,
    levels: [f32; MEL_STEPS + LANES],
}

impl Default for Lifter {
    fn default() -> Self {
        Self { fft: Fft::new(2 * MEL_STEPS), levels: [0.0; MEL_STEPS + LANES] }
    }
}

impl Lifter {
    /// `voiced` says whether the frame was cut at a real pitch.
    pub fn describe(&mut self, source: &AnalysedFrame, voiced: bool) -> PerformanceFrame {
        let geometry = &source.geometry;
        let envelope = &source.envelope;
        let span = (TOP_HZ / MEL_CORNER_HZ).ln_1p() / MEL_STEPS as f32;
        for (group, levels) in self.levels.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            let places = std::array::from_fn(|lane| {
                MEL_CORNER_HZ * ((group * LANES + lane) as f32 * span).exp_m1() / geometry.hz
            });
            *levels = envelope.at(places).map(|level| level * std::f32::consts::LN_2);
        }
        let mut coefficients = [0.0; COEFFICIENTS + 1];
        cepstrum::from_spectrum(&mut self.fft, &self.levels[..=MEL_STEPS], &mut coefficients);

        // The split that leaves the most harmonic bands below it and the most noisy ones above.
        let tallies = envelope.noise[1..=geometry.harmonics].iter().scan(0.0, |tally, noise| {
            *tally += NOISY_SHARE - noise;
            Some(*tally)
        });
        let last_harmonic =
            (1..).zip(tallies).max_by(|a, b| a.1.total_cmp(&b.1)).map_or(1, |(k, _)| k);
        PerformanceFrame {
            hz: voiced.then_some(geometry.hz),
            voiced_to_hz: if voiced { (last_harmonic as f32 + 0.5) * geometry.hz } else { 0.0 },
            level_db: power_to_db(0.5 * envelope.total_energy / geometry.full_scale_energy())
                .max(SILENT_DB),
            cepstrum: std::array::from_fn(|n| coefficients[n + 1]),
        }
    }

    /// Writes the natural logarithm of the envelope at each of `places`, which come from [`mel_places`].
    pub fn envelope(
        &mut self,
        low_cepstrum: &[f32; COEFFICIENTS],
        places: &[f32],
        out: &mut [f32],
    ) {
        let coefficients: [f32; COEFFICIENTS + 1] =
            std::array::from_fn(|n| if n == 0 { 0.0 } else { low_cepstrum[n - 1] });
        self.levels
            .iter_mut()
            .zip(cepstrum::to_spectrum(&mut self.fft, &coefficients))
            .for_each(|(level, bin)| *level = bin.re);
        out.iter_mut()
            .zip(places)
            .for_each(|(out, &place)| *out = linear(&self.levels[..=MEL_STEPS], place));
    }
}

/// Where each of `bins` lies on the cepstrum's axis.
pub fn mel_places(bins: usize, bin_hz: f32) -> Vec<f32> {
    (0..bins)
        .map(|bin| {
            (bin as f32 * bin_hz / MEL_CORNER_HZ).ln_1p() / (TOP_HZ / MEL_CORNER_HZ).ln_1p()
                * MEL_STEPS as f32
        })
        .collect()
}
