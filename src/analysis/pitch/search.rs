//! The coarse search: which of a few candidate pitches is sung, if any.

use std::ops::RangeInclusive;

use super::HIGHEST_HEARD_HZ;
use super::features::{CandidateFeatures, FrameFeatures};
use super::harmonic_sum::{HarmonicSum, SpectrumSpec};
use super::history::SearchHistory;
use super::inputs::{Leaders, SearchReadings, choice_inputs, voicing_inputs};
use super::model::{CHOICE_INPUTS, MAX_CANDIDATES, Model, STATE, VOICING_INPUTS};
use super::params::TrackerParams;
use super::plain_tone::{self, PLAIN_VOICING};
use super::signal::{Span, TrackerInput};
use crate::analysis::{HIGHEST_HZ, LOWEST_HZ};
use crate::dsp::math::{fast_exp2, fast_log2};

/// The spectrum that is quick to show a new note.
const SHORT: SpectrumSpec =
    SpectrumSpec { window_s: 0.027, peak: 0.55, top_hz: 4500.0, harmonics: 8 };
/// The spectrum that parts the harmonics of a bass.
const LONG: SpectrumSpec =
    SpectrumSpec { window_s: 0.072, peak: 0.75, top_hz: 2000.0, harmonics: 16 };
/// Pitches under this gather few votes, so the best of them is always a candidate.
const BASS_HZ: f32 = 110.0;
/// The correlation that is quick to show a new note.
const NEAR: Span = Span { periods: 1.0, at_least_s: 0.007 };
/// The correlation that noise is less likely to pass by chance.
const WIDE: Span = Span { periods: 2.0, at_least_s: 0.02 };
/// The waveform repeats within this share of a proposed period.
const SEARCH_REACH: f32 = 0.04;
/// Two candidates this close are one.
const DUPLICATE_OCTAVES: f32 = 0.03;
/// Beside a clear note, a rival that repeats less well than this is not worth judging.
const HOPELESS_PERIODICITY: f32 = 0.7;
/// A shorter period cannot be measured.
const SHORTEST_PERIOD_SAMPLES: f32 = 2.5;

/// What the networks were given in one search. The fitting program learns from these.
#[derive(Clone)]
pub struct SearchRecord {
    pub count: usize,
    /// log₂ of each candidate's pitch in Hz.
    pub octaves: [f32; MAX_CANDIDATES],
    pub choice_inputs: [[f32; CHOICE_INPUTS]; MAX_CANDIDATES],
    pub best: usize,
    pub voicing_inputs: [f32; VOICING_INPUTS],
    /// Whether the voicing network began with an empty state.
    pub is_first: bool,
}

pub struct CandidateSearch {
    short: HarmonicSum,
    long: HarmonicSum,
    /// Of the voicing network. `None` after silence.
    state: Option<[f32; STATE]>,
    pub history: SearchHistory,
    pub readings: SearchReadings,
    pub record: SearchRecord,
}

impl CandidateSearch {
    pub fn new(rate_hz: f32) -> Self {
        Self {
            short: HarmonicSum::new(rate_hz, SHORT),
            long: HarmonicSum::new(rate_hz, LONG),
            state: None,
            history: SearchHistory::default(),
            readings: SearchReadings::default(),
            record: SearchRecord {
                count: 0,
                octaves: [0.0; _],
                choice_inputs: [[0.0; _]; _],
                best: 0,
                voicing_inputs: [0.0; _],
                is_first: true,
            },
        }
    }

    pub fn reset(&mut self) {
        self.state = None;
        self.history = SearchHistory::default();
    }

    #[cfg(feature = "internals")]
    pub fn bypass_lulu(&mut self) {
        self.short.bypasses_lulu = true;
        self.long.bypasses_lulu = true;
    }

    /// Silence ends the note, but the singer's range is remembered for a while.
    pub fn rest(&mut self) {
        self.state = None;
        self.history.end_note();
    }

    /// Leaves its result in `history`. `followed` is the period that is being tracked.
    pub fn run(
        &mut self,
        input: TrackerInput,
        frame: &FrameFeatures,
        followed: Option<f32>,
        range_hz: &RangeInclusive<f32>,
        model: &Model,
        params: &TrackerParams,
    ) {
        let top_hz = if *range_hz.end() < HIGHEST_HZ { *range_hz.end() } else { HIGHEST_HEARD_HZ };
        let heard_hz = *range_hz.start()..=top_hz.min(input.rate_hz / SHORTEST_PERIOD_SAMPLES);
        let mut found = [CandidateFeatures::default(); MAX_CANDIDATES];
        let mut count = 0;
        let proposals = self.propose(input, followed, &heard_hz);
        for hz in proposals.into_iter().flatten().filter(|hz| heard_hz.contains(hz)) {
            let is_new = |hz: f32| {
                let octaves = fast_log2(hz);
                found[..count]
                    .iter()
                    .all(|known| (known.octaves - octaves).abs() >= DUPLICATE_OCTAVES)
            };
            let is_clear = found[0].near.min(found[0].wide) > params.clear_periodicity;
            let least = if is_clear { HOPELESS_PERIODICITY } else { f32::MIN };
            if let Some(features) = self.examine(input, hz, is_new, least) {
                found[count] = features;
                count += 1;
            }
        }
        self.record.count = count;
        if count == 0 { self.rest() } else { self.judge(&found[..count], frame, model, params) }
    }

    /// Chooses among the candidates, and decides whether the chosen one is sung.
    fn judge(
        &mut self,
        found: &[CandidateFeatures],
        frame: &FrameFeatures,
        model: &Model,
        params: &TrackerParams,
    ) {
        let record = &mut self.record;
        let leaders = Leaders::among(found);
        for (n, features) in found.iter().enumerate() {
            record.octaves[n] = features.octaves;
            record.choice_inputs[n] = choice_inputs(features, &leaders, frame, &self.history);
        }
        let mut shares = model.choose(&record.choice_inputs[..found.len()]);
        let mut best =
            (0..found.len()).fold(0, |best, n| if shares[n] > shares[best] { n } else { best });
        if let Some(better) = plain_tone::better_than(&found[best], found, params) {
            shares.swap(best, better);
            best = better;
        }
        record.best = best;
        record.is_first = self.state.is_none();
        record.voicing_inputs = voicing_inputs(
            &record.choice_inputs[best],
            &found[best],
            shares[best],
            frame,
            &self.history,
        );
        let mut voicing = model.voicing(&record.voicing_inputs, self.state.get_or_insert_default());
        if plain_tone::is_sung(&found[best], frame, params) {
            voicing = voicing.max(PLAIN_VOICING);
        }
        self.history.update(found, &shares, best, voicing, frame, params);
        if self.history.sung_octaves().is_some() {
            let spectral_hz = self.short.read_harmonics(fast_exp2(found[best].octaves));
            self.readings = SearchReadings::of(&found[best], spectral_hz, frame, &self.history);
        }
    }

    /// The pitch that is being followed comes first.
    fn propose(
        &mut self,
        input: TrackerInput,
        followed: Option<f32>,
        range_hz: &RangeInclusive<f32>,
    ) -> [Option<f32>; MAX_CANDIDATES] {
        let low_hz = *range_hz.start();
        let high_hz = *range_hz.end();
        self.short.analyse(input.low);
        self.long.analyse(input.low);
        let favourite = self.short.take_best(low_hz, high_hz);
        [
            followed.map(|period| input.rate_hz / period).or(self.history.best_hz()),
            favourite,
            self.long.take_best(low_hz, high_hz),
            self.short.take_best(low_hz, high_hz),
            self.long.take_best(low_hz, high_hz),
            // In case the favourite is the second harmonic of a missing fundamental (Calitz 5.8).
            favourite.map(|hz| hz / 2.0),
            self.long.take_best(low_hz, BASS_HZ),
            self.history.recent_octaves().map(fast_exp2),
        ]
    }

    /// The features of the nearest pitch at which the waveform repeats, if that is new.
    fn examine(
        &self,
        input: TrackerInput,
        rough_hz: f32,
        is_new: impl Fn(f32) -> bool,
        least_periodicity: f32,
    ) -> Option<CandidateFeatures> {
        if !is_new(rough_hz) {
            return None;
        }
        let rough = input.rate_hz / rough_hz;
        let near = input.correlator(input.low, rough, NEAR);
        let repeat = near.climb(rough, 1 + (SEARCH_REACH * rough) as usize);
        let hz = (input.rate_hz / repeat.lag).clamp(LOWEST_HZ, HIGHEST_HEARD_HZ);
        if repeat.periodicity < least_periodicity || !is_new(hz) {
            return None;
        }
        let octaves = fast_log2(hz);
        let wide = input.correlator(input.low, repeat.lag, WIDE).climb(repeat.lag, 0);
        let bright = input.correlator(input.bright, rough, NEAR).climb(repeat.lag, 0);
        Some(CandidateFeatures {
            octaves,
            near: repeat.periodicity,
            wide: wide.periodicity,
            half: near.climb(repeat.lag / 2.0, 0).periodicity.max(0.0),
            bright: bright.periodicity,
            wide_octaves: fast_log2(input.rate_hz / wide.lag.max(1.0)),
            bright_octaves: fast_log2(input.rate_hz / bright.lag.max(1.0)),
            short: self.short.fit(hz),
            long: self.long.fit(hz),
            continuity: self.history.recall(octaves),
        })
    }
}
