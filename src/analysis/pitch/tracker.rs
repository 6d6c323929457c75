//! The LULU pitch tracker: a gate, a coarse search for the octave and the voicing, the exact period, then a refinement of it.

use std::ops::RangeInclusive;

use super::features::FrameFeatures;
use super::gate::SilenceGate;
use super::model::Model;
use super::params::TrackerParams;
use super::period::PeriodEstimator;
use super::refiner::EstimateRefiner;
use super::search::CandidateSearch;
use super::signal::{InputFilters, TrackerInput};
use crate::analysis::{HIGHEST_HZ, Timing};
use crate::dsp::math::{fast_exp2, mean_square, power_to_db};
use crate::records::Pitch;

/// A level is measured over at least this long.
const LEVEL_S: f32 = 0.012;
/// The time between searches.
const SEARCH_S: f32 = 0.005;
/// The search is most of the cost, so it waits this long while a note is steady.
const STEADY_SEARCH_S: f32 = 0.015;
/// A steady note has at least this probability of voicing.
const STEADY_VOICING: f32 = 0.95;
/// A steady note repeats at least this well.
const STEADY_PERIODICITY: f32 = 0.92;

pub struct Tracker {
    filters: InputFilters,
    stages: Stages,
}

/// All that follows the filters.
struct Stages {
    model: Model,
    params: TrackerParams,
    gate: SilenceGate,
    search: CandidateSearch,
    /// `None` if a search is due at once.
    since_search_s: Option<f32>,
    /// The level at the last search.
    searched_level_db: Option<f32>,
    period: PeriodEstimator,
    refiner: EstimateRefiner,
}

impl Tracker {
    pub fn new(input_rate_hz: f32) -> Self {
        Self::with(input_rate_hz, Model::fitted(), TrackerParams::SHIPPED)
    }

    pub fn with(input_rate_hz: f32, model: Model, params: TrackerParams) -> Self {
        let filters = InputFilters::new(input_rate_hz);
        let stages = Stages {
            model,
            params,
            gate: SilenceGate::default(),
            search: CandidateSearch::new(filters.rate_hz),
            since_search_s: None,
            searched_level_db: None,
            period: PeriodEstimator::default(),
            refiner: EstimateRefiner::default(),
        };
        Self { filters, stages }
    }

    pub fn reset(&mut self) {
        self.filters.reset();
        self.stages.rest();
        self.stages.search.reset();
        self.stages.gate = SilenceGate::default();
    }

    /// The pitch `timing.ahead` samples before the end of `input`, whose last hop is new.
    pub fn analyse(
        &mut self,
        input: &[f32],
        timing: Timing,
        range_hz: &RangeInclusive<f32>,
    ) -> Pitch {
        let tracked = self.filters.run(input, timing);
        self.stages.run(input, tracked, timing, range_hz)
    }
}

/// For fitting, and for the benchmarks.
#[cfg(any(test, feature = "internals"))]
impl Tracker {
    /// To measure what the LULU smoothers are worth.
    #[cfg(feature = "internals")]
    pub fn bypass_lulu(&mut self) {
        self.stages.search.bypass_lulu();
    }

    /// The search that the last call of [`Self::analyse`] made, if it made one and found candidates.
    pub fn last_search(&self) -> Option<&super::search::SearchRecord> {
        let record = &self.stages.search.record;
        (self.stages.since_search_s == Some(0.0) && record.count > 0).then_some(record)
    }

    /// How the last pitch was refined, if there was one.
    pub fn last_refinement(&self) -> Option<&super::refiner::RefinementRecord> {
        self.stages.refiner.record.as_ref()
    }
}

impl Stages {
    /// `whole` is the input at its own rate.
    fn run(
        &mut self,
        whole: &[f32],
        input: TrackerInput,
        timing: Timing,
        range_hz: &RangeInclusive<f32>,
    ) -> Pitch {
        let hop_s = timing.hop_s();
        let level_db = level_db_near(input.low, input.centre, self.level_s() * input.rate_hz);
        self.search.history.fade(hop_s);
        self.gate.fade(hop_s);
        if !self.gate.passes(level_db) {
            self.rest();
            return Pitch::default();
        }

        let mut since_search_s = self.since_search_s.unwrap_or(0.0) + hop_s;
        let mut rough_period = self.period.samples();
        if self.is_search_due(since_search_s) {
            let frame = self.frame_features(whole, input, timing, level_db, since_search_s);
            self.search.run(input, &frame, rough_period, range_hz, &self.model, &self.params);
            let sung_hz = self.search.history.sung_octaves().map(fast_exp2);
            rough_period = sung_hz.filter(|&hz| hz <= HIGHEST_HZ).map(|hz| input.rate_hz / hz);
            if self.search.history.is_sure() {
                self.gate.learn(level_db, since_search_s);
            }
            since_search_s = 0.0;
        }
        self.since_search_s = Some(since_search_s);

        let hz = self.period.measure(input, rough_period, hop_s, &self.params);
        let readings = &self.search.readings;
        Pitch {
            hz: self.refiner.refine(
                &self.model,
                hz,
                &self.period,
                readings,
                since_search_s,
                timing,
            ),
            confidence: self.search.history.voicing(),
            periodicity: self.period.periodicity(),
            level_db,
        }
    }

    /// Silence ends the note.
    fn rest(&mut self) {
        self.search.rest();
        self.since_search_s = None;
        self.searched_level_db = None;
        self.period = PeriodEstimator::default();
        self.refiner = EstimateRefiner::default();
    }

    fn is_search_due(&self, waited_s: f32) -> bool {
        let history = &self.search.history;
        let is_steady = history.voicing() > STEADY_VOICING
            && !history.is_jumping()
            && self.period.periodicity() > STEADY_PERIODICITY;
        self.since_search_s.is_none()
            || history.is_starting()
            || waited_s > if is_steady { STEADY_SEARCH_S } else { SEARCH_S }
    }

    /// Over less than a period, a deep voice would seem to come and go with each pulse.
    fn level_s(&self) -> f32 {
        self.search.history.best_hz().map_or(LEVEL_S, |hz| LEVEL_S.max(1.0 / hz))
    }

    fn frame_features(
        &mut self,
        whole: &[f32],
        input: TrackerInput,
        timing: Timing,
        level_db: f32,
        step_s: f32,
    ) -> FrameFeatures {
        let TrackerInput { low, bright, centre, .. } = input;
        let level_s = self.level_s();
        let length = level_s * input.rate_hz;
        let whole_db = level_db_near(whole, whole.len() - timing.ahead, level_s * timing.rate_hz);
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
