//! The input as the tracker hears it: decimated, without DC, and in three colours.

use std::f32::consts::TAU;

use crate::analysis::Timing;
use crate::dsp::correlation::Correlator;
use crate::dsp::decimator::Decimator;
use crate::dsp::history::SampleHistory;

/// Tracking runs near this rate, which holds two harmonics of the highest note.
const TRACKING_RATE_HZ: f32 = 12_000.0;
/// Room for the longest correlation at the lowest pitch.
const HISTORY_S: f32 = 0.13;
/// Under the lowest pitch.
const DC_CUTOFF_HZ: f32 = 40.0;
/// The bright signal rises by 6 dB an octave from about 100 Hz.
const PRE_EMPHASIS: f32 = 0.95;

/// By how much a signal is decimated for tracking.
pub fn tracking_factor(input_rate_hz: f32) -> usize {
    ((input_rate_hz / TRACKING_RATE_HZ).round() as usize).max(1)
}

/// The length of the two segments that a correlation compares.
#[derive(Clone, Copy)]
pub struct Span {
    pub periods: f32,
    pub at_least_s: f32,
}

/// The signals that are tracked, and the place in them that matters.
#[derive(Clone, Copy)]
pub struct TrackerInput<'a> {
    /// The whole tracked band.
    pub low: &'a [f32],
    /// With its top taken off, so that correlation peaks are round enough to interpolate.
    pub smoothed: &'a [f32],
    /// Without its bass, where hum, thumps and much of the instruments' bleed lie.
    pub bright: &'a [f32],
    /// The index of the frame's centre.
    pub centre: usize,
    pub rate_hz: f32,
    /// As in [`Timing::is_centred`].
    pub is_centred: bool,
}

impl TrackerInput<'_> {
    /// For one of the three signals, at a `period` in samples.
    pub fn correlator<'a>(&self, signal: &'a [f32], period: f32, span: Span) -> Correlator<'a> {
        let length = (span.periods * period).max(span.at_least_s * self.rate_hz) as usize;
        Correlator { signal, centre: self.centre, length }
    }
}

/// Makes a [`TrackerInput`] of each hop.
pub struct InputFilters {
    pub rate_hz: f32,
    factor: usize,
    decimator: Decimator,
    dc: f32,
    low: SampleHistory,
    smoothed: SampleHistory,
    bright: SampleHistory,
}

impl InputFilters {
    pub fn new(input_rate_hz: f32) -> Self {
        let factor = tracking_factor(input_rate_hz);
        let rate_hz = input_rate_hz / factor as f32;
        let history = || SampleHistory::new((HISTORY_S * rate_hz) as usize);
        Self {
            rate_hz,
            factor,
            decimator: Decimator::new(factor),
            dc: 0.0,
            low: history(),
            smoothed: history(),
            bright: history(),
        }
    }

    pub fn reset(&mut self) {
        self.decimator.reset();
        self.dc = 0.0;
        self.low.reset();
        self.smoothed.reset();
        self.bright.reset();
    }

    /// The last hop of `input` is new.
    pub fn run(&mut self, input: &[f32], timing: Timing) -> TrackerInput<'_> {
        let fresh = self.decimator.run(input, timing.hop, &mut self.low);
        let count = fresh.len();
        self.dc = remove_dc(fresh, self.dc, TAU * DC_CUTOFF_HZ / self.rate_hz);

        let low = self.low.latest(count + 2).array_windows();
        for (out, [before, at, after]) in self.smoothed.extend(count).iter_mut().zip(low) {
            *out = 0.25 * (before + after) + 0.5 * at;
        }
        let smoothed = self.smoothed.latest(count + 1).array_windows();
        for (out, [before, at]) in self.bright.extend(count).iter_mut().zip(smoothed) {
            *out = at - PRE_EMPHASIS * before;
        }

        let ahead = timing.ahead.saturating_sub(self.decimator.delay_samples()) / self.factor;
        TrackerInput {
            low: self.low.all(),
            smoothed: self.smoothed.all(),
            bright: self.bright.all(),
            centre: self.low.all().len() - ahead,
            rate_hz: self.rate_hz,
            is_centred: timing.is_centred(),
        }
    }
}

/// Subtracts a running mean that starts at `dc` and takes `leak` of each sample. Returns where the mean ends.
fn remove_dc(samples: &mut [f32], mut dc: f32, leak: f32) -> f32 {
    let kept = 1.0 - leak;
    // Two at a time, which halves the chain of steps that wait for each other.
    let (pairs, rest) = samples.as_chunks_mut();
    for [a, b] in pairs {
        let from_a = *a * leak;
        let next_dc = dc * (kept * kept) + (from_a * kept + *b * leak);
        *a -= dc;
        *b -= dc * kept + from_a;
        dc = next_dc;
    }
    for sample in rest {
        let next_dc = dc * kept + *sample * leak;
        *sample -= dc;
        dc = next_dc;
    }
    // Silence must not leave a denormal number.
    if dc.abs() > 1e-12 { dc } else { 0.0 }
}
