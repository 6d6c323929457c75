//! The coarse search: which of a few candidate pitches is sung, if any.

use std::ops::RangeInclusive;

use super::HIGHEST_HEARD_HZ;
use super::features::{Features, FrameFeatures, Leaders, Readings, choice_inputs, voicing_inputs};
use super::harmonic_sum::{HarmonicSum, SpectrumSpec};
use super::history::SearchHistory;
use super::model::{CHOICE_INPUTS, Model, STATE, VOICING_INPUTS};
use super::plain_tone::{self, PLAIN_VOICING};
use crate::analysis::{HIGHEST_HZ, LOWEST_HZ};
use crate::dsp::correlation::Correlator;
use crate::dsp::math::{fast_exp2, fast_log2};

/// One spectrum is quick to show a new note; the other parts the harmonics of a bass.
const SHORT: SpectrumSpec =
    SpectrumSpec { window_s: 0.027, peak: 0.55, top_hz: 4500.0, harmonics: 8 };
const LONG: SpectrumSpec =
    SpectrumSpec { window_s: 0.072, peak: 0.75, top_hz: 2000.0, harmonics: 16 };
/// Pitches under this gather few votes, so the best of them is always heard out.
const BASS_HZ: f32 = 110.0;
pub const MAX_CANDIDATES: usize = 8;
/// Over which periodicity is judged.
const NEAR: Span = Span { periods: 1.0, at_least_s: 0.007 };
const WIDE: Span = Span { periods: 2.0, at_least_s: 0.02 };
/// Two candidates this close are one.
const DUPLICATE_OCTAVES: f32 = 0.03;
/// When the first candidate repeats this well, a rival that repeats under the other is not worth judging.
const PLAIN: f32 = 0.88;
const HOPELESS: f32 = 0.7;
/// Live cannot see a note coming, so its thresholds of voicing are scaled by this.
const LIVE_CAUTION: f32 = 0.85;
/// A shorter period, in samples, cannot be measured.
const SHORTEST_PERIOD: f32 = 2.5;

/// The length of the two segments that a correlation compares.
#[derive(Clone, Copy)]
pub struct Span {
    pub periods: f32,
    pub at_least_s: f32,
}

/// The signal that is tracked, and the place in it that matters.
#[derive(Clone, Copy)]
pub struct TrackerInput<'a> {
    pub signal: &'a [f32],
    /// `signal` without its bass, where hum, thumps and much of a band's bleed lie.
    pub bright: &'a [f32],
    pub centre: usize,
    pub rate_hz: f32,
    pub is_centred: bool,
}

impl TrackerInput<'_> {
    pub fn correlator(&self, period: f32, span: Span) -> Correlator<'_> {
        Correlator {
            signal: self.signal,
            centre: self.centre,
            length: (span.periods * period).max(span.at_least_s * self.rate_hz) as usize,
        }
    }
}

/// What the networks were given in one search. The fitting program learns from these.
#[derive(Clone)]
pub struct SearchRecord {
    pub count: usize,
    /// log₂ of each candidate's pitch in Hz.
    pub octaves: [f32; MAX_CANDIDATES],
    pub choice_inputs: [[f32; CHOICE_INPUTS]; MAX_CANDIDATES],
    pub best: usize,
    pub voicing_inputs: [f32; VOICING_INPUTS],
    /// Whether the voicing network began with an empty memory.
    pub is_first: bool,
}

pub struct CandidateSearch {
    short: HarmonicSum,
    long: HarmonicSum,
    pub model: Model,
    pub has_rules: bool,
    /// Of the voicing network. `None` after silence.
    memory: Option<[f32; STATE]>,
    pub history: SearchHistory,
    pub readings: Readings,
    pub record: SearchRecord,
}

impl CandidateSearch {
    pub fn new(rate_hz: f32, model: Model, uses_lulu: bool) -> Self {
        Self {
            short: HarmonicSum::new(rate_hz, SHORT, uses_lulu),
            long: HarmonicSum::new(rate_hz, LONG, uses_lulu),
            model,
            has_rules: true,
            memory: None,
            history: SearchHistory::default(),
            readings: Readings::default(),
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
        (self.memory, self.history) = Default::default();
    }

    /// Silence ends the note, but the singer's range is remembered for a while.
    pub fn rest(&mut self) {
        self.memory = None;
        self.history.end_note();
    }

    /// Leaves its result in `history`. `followed` is the period that is being tracked.
    pub fn run(
        &mut self,
        input: TrackerInput,
        frame: &FrameFeatures,
        followed: Option<f32>,
        range_hz: &RangeInclusive<f32>,
    ) {
        let top_hz = if *range_hz.end() < HIGHEST_HZ { *range_hz.end() } else { HIGHEST_HEARD_HZ };
        let heard_hz = *range_hz.start()..=top_hz.min(input.rate_hz / SHORTEST_PERIOD);
        let (mut found, mut count) = ([Features::default(); MAX_CANDIDATES], 0);
        let proposals = self.propose(input, followed, &heard_hz);
        for hz in proposals.into_iter().flatten().filter(|hz| heard_hz.contains(hz)) {
            let is_new = |hz: f32| {
                let octaves = fast_log2(hz);
                found[..count]
                    .iter()
                    .all(|known| (known.octaves - octaves).abs() >= DUPLICATE_OCTAVES)
            };
            let followed = found[0];
            let is_plain = self.has_rules && followed.near.min(followed.wide) > PLAIN;
            let least = if is_plain { HOPELESS } else { f32::MIN };
            if let Some(features) = self.examine(input, hz, is_new, least) {
                found[count] = features;
                count += 1;
            }
        }
        self.record.count = count;
        if count == 0 { self.rest() } else { self.judge(&found[..count], frame) }
    }

    /// Chooses among the candidates, and decides whether the chosen one is sung.
    fn judge(&mut self, found: &[Features], frame: &FrameFeatures) {
        let (record, leaders) = (&mut self.record, Leaders::among(found));
        for (n, features) in found.iter().enumerate() {
            record.octaves[n] = features.octaves;
            record.choice_inputs[n] = choice_inputs(features, &leaders, frame, &self.history);
        }
        let mut shares = self.model.choose(&record.choice_inputs[..found.len()]);
        let mut best =
            (0..found.len()).fold(0, |best, n| if shares[n] > shares[best] { n } else { best });
        let has_rules = self.has_rules;
        if has_rules && let Some(better) = plain_tone::better_than(&found[best], found) {
            shares.swap(best, better);
            best = better;
        }
        (record.best, record.is_first) = (best, self.memory.is_none());
        record.voicing_inputs = voicing_inputs(
            &record.choice_inputs[best],
            &found[best],
            shares[best],
            frame,
            &self.history,
        );
        let mut voicing =
            self.model.voicing(&record.voicing_inputs, self.memory.get_or_insert_default());
        if has_rules && plain_tone::is_sung(&found[best], frame) {
            voicing = voicing.max(PLAIN_VOICING);
        }
        let caution = if has_rules && !frame.is_centred { LIVE_CAUTION } else { 1.0 };
        let from_octaves = self.history.sung_octaves();
        self.history.update(found, &shares, best, voicing, caution, frame.step_s);
        if has_rules {
            self.history.follow_slide(from_octaves);
        }
        if self.history.sung_octaves().is_some() {
            let spectral_hz = self.short.read_harmonics(fast_exp2(found[best].octaves));
            self.readings = Readings::of(&found[best], spectral_hz, frame, &self.history);
        }
    }

    fn propose(
        &mut self,
        input: TrackerInput,
        followed: Option<f32>,
        range_hz: &RangeInclusive<f32>,
    ) -> [Option<f32>; MAX_CANDIDATES] {
        let (low_hz, high_hz) = (*range_hz.start(), *range_hz.end());
        self.short.analyse(input.signal);
        self.long.analyse(input.signal);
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
    ) -> Option<Features> {
        let rough = input.rate_hz / Some(rough_hz).filter(|&hz| is_new(hz))?;
        let near = input.correlator(rough, NEAR);
        let repeat = near.climb(rough, 1 + (0.04 * rough) as usize);
        let hz = Some((input.rate_hz / repeat.lag).clamp(LOWEST_HZ, HIGHEST_HEARD_HZ))
            .filter(|&hz| repeat.periodicity >= least_periodicity && is_new(hz))?;
        let octaves = fast_log2(hz);
        let wide = input.correlator(repeat.lag, WIDE).climb(repeat.lag, 0);
        let bright = Correlator { signal: input.bright, ..near }.climb(repeat.lag, 0);
        Some(Features {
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
