//! Three classic pitch detectors: the cepstrum (Noll), and autocorrelation and AMDF (Calitz, appendix D).

use std::ops::{Range, RangeInclusive};

use super::gate::SilenceGate;
use super::signal::tracking_factor;
use crate::dsp::cepstrum;
use crate::dsp::decimator::Decimator;
use crate::dsp::fft::Fft;
use crate::dsp::history::SampleHistory;
use crate::dsp::interpolate::parabola_peak;
use crate::dsp::math::{dot, mean_square, power_to_db, smoothstep};
use crate::dsp::window::leaning_hann;
use crate::records::Pitch;

/// The window holds this many of the longest period.
const WINDOW_PERIODS: f32 = 2.7;
/// The limits of the window's length.
const WINDOW_S: Range<f32> = 0.03..0.052;
/// The spectrum fades out across this band before its cepstrum is taken, as harmonics are lost in noise there.
const CEPSTRUM_FADE_HZ: Range<f32> = 1000.0..4000.0;
/// Against the spectrum's highest power. The logarithm goes no deeper.
const CEPSTRUM_FLOOR: f32 = 1e-6;
/// The cepstrum's thresholds are for this rate, and its peaks are scaled to it.
const CEPSTRUM_RATE_HZ: f32 = 12_000.0;
/// The quefrency at which a cepstral peak is given twice its height.
const CEPSTRUM_DOUBLES_S: f32 = 0.017;
/// Noll's search range about the last period, within which a peak needs less to count.
const NEAR_LAST_PERIOD: RangeInclusive<f32> = 0.92..=1.08;
/// How closely a shorter lag must divide the best one to be its rival.
const DIVISOR_TOLERANCE: f32 = 0.04;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Cepstrum,
    Autocorrelation,
    Amdf,
}

struct Thresholds {
    /// The score that starts a note.
    starts: f32,
    /// The score that continues one.
    continues: f32,
    /// The share of the best score with which a shorter period wins. Every multiple of the period scores too.
    rival: f32,
}

impl Method {
    fn thresholds(self) -> Thresholds {
        match self {
            Self::Cepstrum => Thresholds { starts: 0.25, continues: 0.13, rival: 0.55 },
            Self::Autocorrelation => Thresholds { starts: 0.7, continues: 0.5, rival: 0.92 },
            Self::Amdf => Thresholds { starts: 0.42, continues: 0.3, rival: 0.8 },
        }
    }
}

pub struct ClassicDetector {
    method: Method,
    rate_hz: f32,
    factor: usize,
    decimator: Decimator,
    low: SampleHistory,
    window: Vec<f32>,
    /// The window's own autocorrelation, which the signal's is divided by.
    window_correlation: Vec<f32>,
    frame: Vec<f32>,
    fft: Fft,
    /// How well each lag does, about 1 at best.
    scores: Vec<f32>,
    shortest_lag: usize,
    gate: SilenceGate,
    last_lag: Option<f32>,
}

impl ClassicDetector {
    pub fn new(method: Method, input_rate_hz: f32, range_hz: &RangeInclusive<f32>) -> Self {
        let factor = tracking_factor(input_rate_hz);
        let rate_hz = input_rate_hz / factor as f32;
        let length = ((WINDOW_PERIODS / range_hz.start()).clamp(WINDOW_S.start, WINDOW_S.end)
            * rate_hz) as usize;
        let window: Vec<f32> = leaning_hann(length, 0.5).collect();
        let lags = (rate_hz / range_hz.start()) as usize + 2;
        Self {
            method,
            rate_hz,
            factor,
            decimator: Decimator::new(factor),
            low: SampleHistory::new(length),
            window_correlation: (0..lags)
                .map(|lag| dot(&window, &window[lag..]) / dot(&window, &window))
                .collect(),
            window,
            frame: vec![0.0; length],
            fft: Fft::new((2 * length).next_power_of_two()),
            scores: vec![0.0; lags],
            shortest_lag: (rate_hz / range_hz.end()) as usize,
            gate: SilenceGate::default(),
            last_lag: None,
        }
    }

    /// By how many input samples the middle of the window lies behind the newest.
    pub fn delay_samples(&self) -> usize {
        self.decimator.delay_samples() + self.factor * self.window.len() / 2
    }

    /// The last `fresh` samples of `input` are new.
    pub fn track(&mut self, input: &[f32], fresh: usize) -> Pitch {
        self.decimator.run(input, fresh, &mut self.low);
        let mean = self.low.all().iter().sum::<f32>() / self.frame.len() as f32;
        self.frame.iter_mut().zip(self.low.all()).for_each(|(out, sample)| *out = sample - mean);
        let level_db =
            power_to_db(mean_square(&self.frame[self.frame.len() / 3..][..self.frame.len() / 3]));
        let last_lag = self.last_lag.take();
        if !self.gate.passes(level_db) {
            return Pitch::default();
        }
        match self.method {
            Method::Amdf => self.average_differences(),
            _ => self.transform_twice(),
        }

        let Thresholds { starts, continues, rival } = self.method.thresholds();
        let (lag, score) = self.choose_peak(rival);
        let needed = if last_lag.is_some_and(|last| NEAR_LAST_PERIOD.contains(&(lag / last))) {
            continues
        } else {
            starts
        };
        self.last_lag = (score > needed).then_some(lag);
        Pitch {
            hz: self.last_lag.map(|lag| self.rate_hz / lag),
            confidence: smoothstep(0.0, 2.0 * needed, score),
            periodicity: score.min(1.0),
            level_db,
        }
    }

    /// The lag and the score of the shortest peak that divides the best one, and has `rival` of its score.
    fn choose_peak(&self, rival: f32) -> (f32, f32) {
        let mut peaks = (self.shortest_lag..self.scores.len() - 1).filter_map(|lag| {
            let [before, at, after] = [lag - 1, lag, lag + 1].map(|lag| self.scores[lag]);
            (at > before && at >= after)
                .then(|| parabola_peak(before, at, after))
                .map(|(offset, score)| (lag as f32 + offset, score))
        });
        let (best_lag, best) =
            peaks.clone().fold((1.0, 0.0), |best, peak| if peak.1 > best.1 { peak } else { best });
        let divides =
            |lag: f32| ((best_lag / lag).round() * lag / best_lag - 1.0).abs() < DIVISOR_TOLERANCE;
        peaks.find(|&(lag, score)| score >= rival * best && divides(lag)).unwrap_or((best_lag, 0.0))
    }

    /// The cepstrum and the autocorrelation differ only in a logarithm between the two transforms.
    fn transform_twice(&mut self) {
        let samples = self.fft.samples();
        samples.fill(0.0);
        samples
            .iter_mut()
            .zip(self.frame.iter().zip(&self.window))
            .for_each(|(out, (sample, weight))| *out = sample * weight);
        let bin_hz = self.rate_hz / self.fft.size() as f32;
        let mut spectrum: Vec<f32> = self.fft.forward().iter().map(|bin| bin.norm_sqr()).collect();
        if self.method == Method::Autocorrelation {
            cepstrum::from_spectrum(&mut self.fft, &spectrum, &mut self.scores);
            let energy = self.scores[0] + 1e-20;
            for (score, window) in self.scores.iter_mut().zip(&self.window_correlation) {
                *score /= energy * window;
            }
            return;
        }
        let floor = CEPSTRUM_FLOOR * spectrum.iter().copied().fold(1e-20, f32::max);
        let band = |bin: usize| {
            1.0 - smoothstep(CEPSTRUM_FADE_HZ.start, CEPSTRUM_FADE_HZ.end, bin as f32 * bin_hz)
        };
        spectrum
            .iter_mut()
            .enumerate()
            .for_each(|(bin, power)| *power = band(bin) * (*power / floor).ln_1p());
        cepstrum::from_spectrum(&mut self.fft, &spectrum, &mut self.scores);
        // The window flattens the ripple of a low voice, so long quefrencies are raised.
        let scale = self.rate_hz / CEPSTRUM_RATE_HZ;
        let rate_hz = self.rate_hz;
        for (lag, score) in self.scores.iter_mut().enumerate() {
            *score *= scale * (1.0 + lag as f32 / rate_hz / CEPSTRUM_DOUBLES_S);
        }
    }

    /// One less the mean difference at each lag over its mean at shorter lags.
    fn average_differences(&mut self) {
        let length = self.frame.len() - self.scores.len();
        let mut sum = 1e-20;
        for lag in 1..self.scores.len() {
            let start = (self.scores.len() - lag) / 2;
            let difference: f32 = self.frame[start..start + length]
                .iter()
                .zip(&self.frame[start + lag..])
                .map(|(a, b)| (a - b).abs())
                .sum();
            sum += difference;
            self.scores[lag] = 1.0 - difference * lag as f32 / sum;
        }
    }
}
