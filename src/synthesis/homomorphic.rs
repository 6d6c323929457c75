//! The homomorphic vocoder (Miller; Rudolph): pulses and noise through the filter that a low cepstrum describes.

use std::f32::consts::{PI, TAU};
use std::ops::Range;

use crate::analysis::frame::TOP_HZ;
use crate::analysis::performance::{Lifter, PerformanceFrame, SILENT_DB, mel_places};
use crate::dsp::cepstrum;
use crate::dsp::fft::{Complex32, Fft, fast_size};
use crate::dsp::interpolate::linear;
use crate::dsp::math::{db_to_gain, fast_exp2, lerp, smoothstep};
use crate::dsp::random::Random;
use crate::dsp::window::hann;

/// The filter is worked out this often, and each pulse gets a blend of the two nearest.
const STEP_S: f32 = 0.005;
/// The least length of a pulse's response.
const RESPONSE_S: f32 = 0.08;
/// The envelope goes no further under its highest point (about 140 dB).
const DEPTH_NEPERS: f32 = 16.0;
/// Made-up highs start here, and fall by 6 dB an octave (Miller 4.2).
const EXTEND_FROM_HZ: f32 = 3500.0;
/// Above this, made-up highs fall steeply.
const EXTEND_TO_HZ: f32 = 10_000.0;

/// The order of that fall: each is 6 dB an octave.
const EXTEND_CUTOFF_ORDER: f32 = 8.0;
/// Harmonics give way to breath across these multiples of the frame's limit of voicing.
const BREATH_FADE: Range<f32> = 0.7..1.5;
/// A voiced frame's limit of voicing is taken to be at least this.
const LEAST_VOICED_TO_HZ: f32 = 1500.0;
/// Noise is faded out under half of this, as a voice is under half its pitch.
const UNVOICED_FLOOR_HZ: f32 = 100.0;
/// The share of the band, and of a response, over which its ends are faded.
const EDGE_SHARE: f32 = 0.05;

/// Where the energy of each pulse lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// Evenly about it.
    Zero,
    /// After it, as in a real voice.
    Minimum,
    /// Before it.
    Maximum,
}

#[derive(Clone, Copy, Debug)]
pub struct VocoderOptions {
    pub phase: Phase,
    /// Target formant frequencies over the performance's.
    pub formant: f32,
    /// From 0 to 1: how much of each response also sounds a period early and a period late (Miller 4.3.3).
    pub reverberation: f32,
    pub extend_highs: bool,
}

/// The filters of one instant.
#[derive(Clone, Default)]
struct FrameFilters {
    hz: Option<f32>,
    pulse: Vec<Complex32>,
    noise: Vec<f32>,
}

pub struct Vocoder {
    rate_hz: f32,
    style: VocoderOptions,
    fft: Fft,
    lifter: Lifter,
    places: Vec<f32>,
    levels: Vec<f32>,
    coefficients: Vec<f32>,
    last: FrameFilters,
    /// In periods, since the last pulse.
    phase: f32,
    random: Random,
    /// From [`Self::delay_samples`] before the last instant onwards.
    pending: Vec<f32>,
}

impl Vocoder {
    pub fn new(rate_hz: f32, style: VocoderOptions) -> Self {
        let size = fast_size((RESPONSE_S * rate_hz) as usize);
        let bins = size / 2 + 1;
        Self {
            rate_hz,
            style,
            fft: Fft::new(size),
            lifter: Lifter::default(),
            places: mel_places(bins, rate_hz / size as f32 / style.formant),
            levels: vec![0.0; bins],
            coefficients: vec![0.0; size / 4],
            last: FrameFilters::default(),
            phase: 1.0,
            random: Random::new(0),
            pending: vec![0.0; 2 * size],
        }
    }

    pub fn step_samples(&self) -> usize {
        (STEP_S * self.rate_hz) as usize
    }

    /// By how much the output follows the instants.
    pub fn delay_samples(&self) -> usize {
        self.fft.size() / 2 + self.step_samples()
    }

    /// Takes the next instant, and adds [`Self::step_samples`] of sound to `out`.
    pub fn sing(&mut self, instant: &PerformanceFrame, out: &mut Vec<f32>) {
        let next = self.filter(instant);
        let step = self.step_samples();
        let last = std::mem::take(&mut self.last);
        if let Some((from_hz, to_hz)) = last.hz.or(next.hz).zip(next.hz.or(last.hz)) {
            for n in 0..step {
                let share = n as f32 / step as f32;
                let cycles = lerp(from_hz, to_hz, share) / self.rate_hz;
                self.phase += cycles;
                if self.phase >= 1.0 {
                    self.phase -= 1.0;
                    // The pulse fell between two samples (Miller 5.2).
                    self.add_pulse(
                        [&last, &next],
                        share,
                        n,
                        (self.phase / cycles).min(1.0),
                        1.0 / cycles,
                    );
                }
            }
        } else {
            self.phase = 1.0;
        }
        self.add_noise(&next.noise);
        self.last = next;
        out.extend(self.pending.drain(..step));
        self.pending.resize(2 * self.fft.size(), 0.0);
    }

    fn filter(&mut self, instant: &PerformanceFrame) -> FrameFilters {
        if instant.level_db <= SILENT_DB {
            return FrameFilters::default();
        }
        let bin_hz = self.rate_hz / self.fft.size() as f32;
        let magnitudes = self.magnitudes(instant, bin_hz);
        let breath = |hz: f32| {
            if instant.hz.is_some() {
                smoothstep(
                    BREATH_FADE.start,
                    BREATH_FADE.end,
                    hz / (instant.voiced_to_hz * self.style.formant).max(LEAST_VOICED_TO_HZ),
                )
            } else {
                1.0
            }
        };

        // The power of the pulses is what their harmonics read from the envelope, and of the noise its whole area.
        let spacing = instant.hz.map_or(1.0, |hz| hz / bin_hz);
        let harmonics =
            (1..(magnitudes.len() as f32 / spacing) as usize).map(|k| k as f32 * spacing);
        let pulse_power: f32 = harmonics
            .map(|bin| linear(&magnitudes, bin).powi(2) * (1.0 - breath(bin * bin_hz)) * spacing)
            .sum();
        let noise_power: f32 = magnitudes
            .iter()
            .enumerate()
            .map(|(bin, size)| size * size * breath(bin as f32 * bin_hz))
            .sum();
        let gain =
            db_to_gain(instant.level_db) / (2.0 * (pulse_power + noise_power) + 1e-20).sqrt();
        let noise = magnitudes
            .iter()
            .enumerate()
            .map(|(bin, size)| gain * size * breath(bin as f32 * bin_hz).sqrt())
            .collect();
        if instant.hz.is_none() {
            return FrameFilters { hz: None, pulse: Vec::new(), noise };
        }

        cepstrum::from_spectrum(&mut self.fft, &self.levels, &mut self.coefficients);
        let phase_sign = match self.style.phase {
            Phase::Zero => 0.0,
            Phase::Minimum => 1.0,
            Phase::Maximum => -1.0,
        };
        let scale = gain / spacing.sqrt();
        let bins = cepstrum::to_spectrum(&mut self.fft, &self.coefficients)
            .iter()
            .zip(magnitudes)
            .enumerate();
        let pulse = bins.map(|(bin, (log, size))| {
            match size * (1.0 - breath(bin as f32 * bin_hz)).sqrt() {
                0.0 => Complex32::ZERO,
                size => Complex32::from_polar(scale * size, phase_sign * log.im),
            }
        });
        FrameFilters { hz: instant.hz, pulse: pulse.collect(), noise }
    }

    /// Of each bin, against the highest. It leaves their logarithms in `levels`.
    fn magnitudes(&mut self, instant: &PerformanceFrame, bin_hz: f32) -> Vec<f32> {
        self.lifter.envelope(&instant.cepstrum, &self.places, &mut self.levels);
        if self.style.extend_highs {
            extend_highs(&mut self.levels, bin_hz);
        }
        // A damaged file can describe any range of levels, and only their differences count.
        let highest = self.levels.iter().copied().fold(f32::MIN, f32::max);
        self.levels.iter_mut().for_each(|level| *level = (*level - highest).max(-DEPTH_NEPERS));
        let top_hz = TOP_HZ.min(0.5 * self.rate_hz);
        let floor_hz = 0.5 * instant.hz.unwrap_or(UNVOICED_FLOOR_HZ);
        let band = |hz: f32| {
            smoothstep(0.0, floor_hz, hz) * smoothstep(0.0, EDGE_SHARE * top_hz, top_hz - hz)
        };
        self.levels
            .iter()
            .enumerate()
            .map(|(bin, level)| {
                fast_exp2(level * std::f32::consts::LOG2_E) * band(bin as f32 * bin_hz)
            })
            .collect()
    }

    /// One response, `early` of a sample before sample `n` of this step.
    fn add_pulse(
        &mut self,
        [last, next]: [&FrameFilters; 2],
        share: f32,
        n: usize,
        early: f32,
        period: f32,
    ) {
        let size = self.fft.size();
        let delay = Complex32::cis(TAU * early / size as f32 - PI);
        let echo = Complex32::cis(TAU * period / size as f32);
        let mut turn = Complex32::ONE;
        let mut ripple = Complex32::ONE;
        let echoes = 0.5 * self.style.reverberation;
        for (bin, out) in self.fft.bins().iter_mut().enumerate() {
            let [from, to] =
                [last, next].map(|filter| filter.pulse.get(bin).copied().unwrap_or_default());
            *out = (from + (to - from) * share) * turn * (1.0 - echoes + echoes * ripple.re);
            turn *= delay;
            ripple *= echo;
        }
        for (k, (out, sample)) in self.pending[n..].iter_mut().zip(self.fft.inverse()).enumerate() {
            // Only the very ends are faded (Miller 5.1).
            *out += *sample * smoothstep(0.0, EDGE_SHARE * size as f32, k.min(size - 1 - k) as f32);
        }
    }

    /// Two steps of noise about the instant. Neighbours are unrelated, so their powers add up under this window.
    fn add_noise(&mut self, magnitudes: &[f32]) {
        if magnitudes.is_empty() {
            return;
        }
        let step = self.step_samples();
        let middle = self.fft.size() / 2;
        // Each of a bin's two uniform parts has a third as its energy, so √1.5 gives the bin an energy of 1.
        for (bin, size) in self.fft.bins().iter_mut().zip(magnitudes) {
            *bin =
                Complex32::new(self.random.bipolar(), self.random.bipolar()) * size * 1.5f32.sqrt();
        }
        for (n, (out, sample)) in
            self.pending[middle..][..2 * step].iter_mut().zip(self.fft.inverse()).enumerate()
        {
            *out += *sample * hann(n as f32 / step as f32 - 1.0).sqrt();
        }
    }
}

fn extend_highs(levels: &mut [f32], bin_hz: f32) {
    let first = (EXTEND_FROM_HZ / bin_hz) as usize;
    let last = (EXTEND_TO_HZ / bin_hz) as usize;
    let Some(&start) = levels.get(first) else { return };
    for (bin, level) in levels.iter_mut().enumerate().skip(first) {
        *level = level.max(
            start
                - (bin as f32 / first as f32).ln()
                - EXTEND_CUTOFF_ORDER * (bin as f32 / last as f32).ln().max(0.0),
        );
    }
}
