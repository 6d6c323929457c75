//! The LULU pitch tracker: a gate, a coarse search for the octave and the voicing, then the fine period.

use std::f32::consts::TAU;
use std::ops::RangeInclusive;

use super::features::FrameFeatures;
use super::gate::SilenceGate;
use super::model::Model;
use super::period::PeriodEstimator;
use super::refiner::EstimateRefiner;
use super::search::{CandidateSearch, TrackerInput};
use crate::analysis::{HIGHEST_HZ, Timing};
use crate::dsp::decimator::Decimator;
use crate::dsp::history::SampleHistory;
use crate::dsp::math::{fast_exp2, mean_square, power_to_db};
use crate::records::Pitch;

/// Tracking runs near this rate, which holds two harmonics of the highest note.
const TRACKING_RATE_HZ: f32 = 12_000.0;
const HISTORY_S: f32 = 0.13;
const DC_CUTOFF_HZ: f32 = 40.0;
/// The bright signal rises by 6 dB an octave from about 100 Hz.
const PRE_EMPHASIS: f32 = 0.95;
const LEVEL_S: f32 = 0.012;
/// The search is most of the cost, so it runs less often while a note is plain to follow.
const SEARCH_S: f32 = 0.005;
const STEADY_SEARCH_S: f32 = 0.015;
const STEADY_VOICING: f32 = 0.95;
const STEADY_PERIODICITY: f32 = 0.92;

pub struct Tracker {
    rate_hz: f32,
    factor: usize,
    decimator: Decimator,
    dc: f32,
    low: SampleHistory,
    /// `low` with its top taken off, so that correlation peaks are round enough to interpolate.
    smoothed: SampleHistory,
    bright: SampleHistory,
    gate: SilenceGate,
    search: CandidateSearch,
    /// `None` if a search is due at once.
    since_search_s: Option<f32>,
    searched_level_db: Option<f32>,
    corrector: EstimateRefiner,
    refiner: PeriodEstimator,
}

impl Tracker {
    pub fn new(input_rate_hz: f32) -> Self {
        Self::with_model(input_rate_hz, Model::fitted(), true)
    }

    /// For fitting, and for measuring what the LULU smoothers are worth.
    pub fn with_model(input_rate_hz: f32, model: Model, uses_lulu: bool) -> Self {
        let factor = tracking_factor(input_rate_hz);
        let rate_hz = input_rate_hz / factor as f32;
        Self {
            rate_hz,
            factor,
            decimator: Decimator::new(factor),
            dc: 0.0,
            low: SampleHistory::new((HISTORY_S * rate_hz) as usize),
            smoothed: SampleHistory::new((HISTORY_S * rate_hz) as usize),
            bright: SampleHistory::new((HISTORY_S * rate_hz) as usize),
            gate: SilenceGate::default(),
            search: CandidateSearch::new(rate_hz, model, uses_lulu),
            since_search_s: None,
            searched_level_db: None,
            corrector: EstimateRefiner::default(),
            refiner: PeriodEstimator::default(),
        }
    }

    /// The networks decide alone, as they do while they are fitted.
    #[cfg(any(test, feature = "internals"))]
    pub fn without_rules(mut self) -> Self {
        self.search.has_rules = false;
        self
    }

    pub fn reset(&mut self) {
        self.decimator.reset();
        self.low.reset();
        self.smoothed.reset();
        self.bright.reset();
        self.search.reset();
        (self.searched_level_db, self.corrector) = Default::default();
        (self.dc, self.gate, self.since_search_s, self.refiner) = Default::default();
    }

    /// The pitch `timing.ahead` samples before the end of `input`, whose last hop is new.
    pub fn analyse(
        &mut self,
        input: &[f32],
        timing: Timing,
        range_hz: &RangeInclusive<f32>,
    ) -> Pitch {
        self.decimate(input, timing.hop);
        let centre = self.low.all().len()
            - timing.ahead.saturating_sub(self.decimator.delay_samples()) / self.factor;
        let level_db = level_db_near(self.low.all(), centre, self.level_s() * self.rate_hz);
        self.search.history.fade(timing.hop_s());
        self.gate.fade(timing.hop_s());
        if !self.gate.passes(level_db) {
            self.search.rest();
            (self.since_search_s, self.searched_level_db, self.refiner) = Default::default();
            self.corrector.record = None;
            return Pitch::default();
        }

        let steady = self.search.history.voicing() > STEADY_VOICING
            && !self.search.history.is_jumping()
            && self.refiner.periodicity() > STEADY_PERIODICITY;
        let step_s = self.since_search_s.unwrap_or(0.0) + timing.hop_s();
        let is_due = self.since_search_s.is_none()
            || self.search.history.is_starting()
            || step_s > if steady { STEADY_SEARCH_S } else { SEARCH_S };
        self.since_search_s = Some(if is_due { 0.0 } else { step_s });
        let frame = is_due.then(|| self.frame_features(input, timing, centre, level_db, step_s));
        let low = TrackerInput {
            signal: self.low.all(),
            bright: self.bright.all(),
            centre,
            rate_hz: self.rate_hz,
            is_centred: timing.is_centred(),
        };
        let mut period = self.refiner.period();
        if let Some(frame) = frame {
            self.search.run(low, &frame, period, range_hz);
            let sung_hz = self.search.history.sung_octaves().map(fast_exp2);
            period = sung_hz.filter(|&hz| hz <= HIGHEST_HZ).map(|hz| self.rate_hz / hz);
            if self.search.history.is_sure() {
                self.gate.learn(level_db, step_s);
            }
        }
        let smoothed = TrackerInput { signal: self.smoothed.all(), ..low };
        let hz = self.refiner.refine(smoothed, period, timing.hop_s());
        let hz = self.corrector.correct(
            &self.search.model,
            hz,
            &self.refiner,
            &self.search.readings,
            self.since_search_s.unwrap_or(0.0),
            timing,
        );
        Pitch {
            hz,
            confidence: self.search.history.voicing(),
            periodicity: self.refiner.periodicity(),
            level_db,
        }
    }

    /// The search that the last call of [`Self::analyse`] made, if it made one and found candidates.
    #[cfg(any(test, feature = "internals"))]
    pub fn last_search(&self) -> Option<&super::search::SearchRecord> {
        Some(&self.search.record)
            .filter(|record| self.since_search_s == Some(0.0) && record.count > 0)
    }

    /// How the last pitch was corrected, if there was one.
    #[cfg(any(test, feature = "internals"))]
    pub fn last_refinement(&self) -> Option<&super::refiner::RefinementRecord> {
        self.corrector.record.as_ref()
    }

    /// Over less than a period, a deep voice would seem to come and go with each pulse.
    fn level_s(&self) -> f32 {
        self.search.history.best_hz().map_or(LEVEL_S, |hz| LEVEL_S.max(1.0 / hz))
    }

    fn frame_features(
        &mut self,
        input: &[f32],
        timing: Timing,
        centre: usize,
        level_db: f32,
        step_s: f32,
    ) -> FrameFeatures {
        let (level_s, low, bright) = (self.level_s(), self.low.all(), self.bright.all());
        let length = level_s * self.rate_hz;
        let whole_db = level_db_near(input, input.len() - timing.ahead, level_s * timing.rate_hz);
        FrameFeatures {
            is_centred: timing.is_centred(),
            step_s,
            familiarity: self.gate.familiarity(),
            above_usual_db: self.gate.above_usual_db(level_db),
            above_background_db: self.gate.above_background_db(level_db, step_s),
            below_peak_db: self.gate.below_peak_db(level_db, step_s),
            change_db: level_db - self.searched_level_db.replace(level_db).unwrap_or(level_db),
            rise_db: rise_db(low, centre, length),
            bright_rise_db: rise_db(bright, centre, length),
            newest_db: level_db_near(low, low.len(), length / 2.0) - level_db,
            low_share_db: level_db - whole_db,
            bright_share_db: level_db_near(bright, centre, length) - level_db,
        }
    }

    fn decimate(&mut self, input: &[f32], fresh: usize) {
        let (leak, mut dc) = (TAU * DC_CUTOFF_HZ / self.rate_hz, self.dc);
        let samples = self.decimator.run(input, fresh, &mut self.low);
        let count = samples.len();
        // Two at a time, which halves the chain of steps that wait for each other.
        let (pairs, rest) = samples.as_chunks_mut();
        for [a, b] in pairs {
            let (kept, between) = (1.0 - leak, *a * leak);
            (dc, *a, *b) = (
                dc * (kept * kept) + (between * kept + *b * leak),
                *a - dc,
                *b - (dc * kept + between),
            );
        }
        for sample in rest {
            (dc, *sample) = (dc * (1.0 - leak) + *sample * leak, *sample - dc);
        }
        self.dc = if dc.abs() > 1e-12 { dc } else { 0.0 };
        let (low, smoothed) = (self.low.latest(count + 2), self.smoothed.extend(count));
        for (out, [before, at, after]) in smoothed.iter_mut().zip(low.array_windows()) {
            *out = 0.25 * (before + after) + 0.5 * at;
        }
        let smoothed = self.smoothed.latest(count + 1);
        for ((out, before), at) in
            self.bright.extend(count).iter_mut().zip(smoothed).zip(&smoothed[1..])
        {
            *out = at - PRE_EMPHASIS * before;
        }
    }
}

/// By how much a signal is decimated for tracking.
pub fn tracking_factor(input_rate_hz: f32) -> usize {
    ((input_rate_hz / TRACKING_RATE_HZ).round() as usize).max(1)
}

/// About `centre`, or of the newest samples if the signal ends sooner.
fn level_db_near(signal: &[f32], centre: usize, length: f32) -> f32 {
    let length = length as usize;
    let end = (centre + length / 2).min(signal.len());
    power_to_db(mean_square(&signal[end - length..end]))
}

/// From just before `centre` to just after, as far as that can be seen.
fn rise_db(signal: &[f32], centre: usize, length: f32) -> f32 {
    let length = length as usize;
    let end = (centre + length).min(signal.len());
    let (before, after) = signal[end - 2 * length..end].split_at(length);
    power_to_db(mean_square(after)) - power_to_db(mean_square(before))
}
