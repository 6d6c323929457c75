//! The coarse search: which of a few candidate pitches is sung, if any.

use std::ops::RangeInclusive;

use super::classifier::{Continuity, Features, FrameFeatures, Logits, classify};
use super::harmonic_sum::{HarmonicSum, SpectrumSpec};
use crate::analysis::{HIGHEST_HZ, LOWEST_HZ};
use crate::dsp::correlation::Correlator;
use crate::dsp::math::{approach, fast_exp2, fast_log2, lerp};

/// One spectrum is quick to show a new note; the other parts the harmonics of a bass.
const SHORT: SpectrumSpec =
    SpectrumSpec { window_s: 0.027, peak: 0.55, top_hz: 4500.0, harmonics: 8 };
const LONG: SpectrumSpec =
    SpectrumSpec { window_s: 0.072, peak: 0.75, top_hz: 2000.0, harmonics: 16 };
/// Pitches under this gather few votes, so the best of them is always heard out.
const BASS_HZ: f32 = 110.0;
const MAX_CANDIDATES: usize = 8;
/// Over which periodicity is judged.
const NEAR: Span = Span { periods: 1.0, at_least_s: 0.007 };
const WIDE: Span = Span { periods: 2.0, at_least_s: 0.02 };
/// Two candidates this close are one.
const DUPLICATE_OCTAVES: f32 = 0.03;
/// The widths over which a candidate's likeness to the last search, and to the last sure pitch, fall away.
const CONTINUITY_OCTAVES: f32 = 0.06;
const RECENT_OCTAVES: f32 = 0.25;
/// A singer usually stays this near their mean pitch.
const USUAL_OCTAVES: f32 = 0.3;
const SURE_VOICING: f32 = 0.8;
/// Under a half, because a dropped frame lets the unshifted voice through.
pub const VOICED: f32 = 0.3;
/// A rough note goes on if it has lasted this long, repeats this well, and moves by fewer octaves than this.
const SETTLED_S: f32 = 0.01;
const ROUGH_PERIODICITY: f32 = 0.5;
const ROUGH_STEP: f32 = 0.22;
const LASTING_HALF_LIFE_S: f32 = 0.02;
const RECENT_HALF_LIFE_S: f32 = 0.2;
const USUAL_HALF_LIFE_S: f32 = 1.5;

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
    pub centre: usize,
    pub rate_hz: f32,
    pub has_lookahead: bool,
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

#[derive(Clone, Copy, Default)]
struct Candidate {
    /// log₂ of the pitch in Hz.
    octaves: f32,
    logits: Logits,
    belief: f32,
    lasting: f32,
}

/// What was sung before.
#[derive(Default)]
struct SearchHistory {
    /// Of the last search, best first.
    candidates: [Candidate; MAX_CANDIDATES],
    count: usize,
    voicing: f32,
    slow_voicing: f32,
    /// For how long the best pitch has been voiced, with no jump.
    settled_s: f32,
    recent_octaves: f32,
    recency: f32,
    usual_octaves: f32,
    sung_s: f32,
}

pub struct CandidateSearch {
    short: HarmonicSum,
    long: HarmonicSum,
    history: SearchHistory,
}

impl CandidateSearch {
    pub fn new(rate_hz: f32) -> Self {
        Self {
            short: HarmonicSum::new(rate_hz, SHORT),
            long: HarmonicSum::new(rate_hz, LONG),
            history: SearchHistory::default(),
        }
    }

    pub fn reset(&mut self) {
        self.history = SearchHistory::default();
    }

    /// Silence ends the note, but the singer's range is remembered.
    pub fn rest(&mut self) {
        let history = &mut self.history;
        (history.count, history.voicing, history.slow_voicing, history.recency) =
            Default::default();
        history.settled_s = 0.0;
    }

    /// The probability that the last result is being sung.
    pub fn voicing(&self) -> f32 {
        self.history.voicing
    }

    pub fn slow_voicing(&self) -> f32 {
        self.history.slow_voicing
    }

    pub fn best_hz(&self) -> Option<f32> {
        self.history.best_hz()
    }

    pub fn is_sure(&self) -> bool {
        self.history.is_sure()
    }

    /// The period of the best candidate. `followed` is the period that is being tracked.
    pub fn run(
        &mut self,
        input: TrackerInput,
        frame: &FrameFeatures,
        followed: Option<f32>,
        range_hz: &RangeInclusive<f32>,
        step_s: f32,
    ) -> Option<f32> {
        let (mut found, mut count) = ([Candidate::default(); MAX_CANDIDATES], 0);
        for hz in self
            .propose(input, followed, range_hz)
            .into_iter()
            .flatten()
            .filter(|hz| range_hz.contains(hz))
        {
            let is_new = |hz: f32| {
                found[..count]
                    .iter()
                    .all(|known| (known.octaves - fast_log2(hz)).abs() >= DUPLICATE_OCTAVES)
            };
            if let Some(features) = self.examine(input, hz, is_new) {
                found[count] = Candidate {
                    octaves: features.octaves,
                    logits: classify(&features, frame),
                    belief: 0.0,
                    lasting: features.continuity.lasting,
                };
                count += 1;
            }
        }
        found[..count].sort_unstable_by(|a, b| b.logits.choice.total_cmp(&a.logits.choice));
        if count > 0 {
            self.history.undo_subharmonic(input, &mut found[0].octaves, step_s);
        }
        (self.history.candidates, self.history.count) = (found, count);
        self.history.update(step_s);
        self.history.best_hz().map(|hz| input.rate_hz / hz)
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
            (self.history.recency > 0.05).then(|| fast_exp2(self.history.recent_octaves)),
        ]
    }

    /// The features of the nearest pitch at which the waveform repeats, if that is new.
    fn examine(
        &self,
        input: TrackerInput,
        rough_hz: f32,
        is_new: impl Fn(f32) -> bool,
    ) -> Option<Features> {
        let rough = input.rate_hz / Some(rough_hz).filter(|&hz| is_new(hz))?;
        let near = input.correlator(rough, NEAR);
        let repeat = near.climb(rough, 1 + (0.04 * rough) as usize);
        let hz = Some((input.rate_hz / repeat.lag).clamp(LOWEST_HZ, HIGHEST_HZ))
            .filter(|&hz| is_new(hz))?;
        let octaves = fast_log2(hz);
        Some(Features {
            octaves,
            near: repeat.periodicity,
            wide: input.correlator(repeat.lag, WIDE).climb(repeat.lag, 0).periodicity,
            half: near.climb(repeat.lag / 2.0, 0).periodicity.max(0.0),
            short: self.short.fit(hz),
            long: self.long.fit(hz),
            continuity: self.history.recall(octaves),
        })
    }
}

impl SearchHistory {
    fn is_sure(&self) -> bool {
        self.voicing > SURE_VOICING
    }

    fn best_hz(&self) -> Option<f32> {
        self.candidates[..self.count].first().map(|best| fast_exp2(best.octaves))
    }

    fn recall(&self, octaves: f32) -> Continuity {
        let (mut belief, mut lasting) = (0f32, 0f32);
        for before in &self.candidates[..self.count] {
            let closeness =
                (1.0 + ((before.octaves - octaves) / CONTINUITY_OCTAVES).powi(2)).powi(-2);
            (belief, lasting) =
                (belief.max(before.belief * closeness), lasting.max(before.lasting * closeness));
        }
        let familiarity = (2.0 * self.sung_s).min(1.0);
        Continuity {
            belief,
            lasting,
            recent: self.recency
                * fast_exp2(-(octaves - self.recent_octaves).abs() / RECENT_OCTAVES),
            out_of_range: familiarity
                * ((octaves - self.usual_octaves).abs() - USUAL_OCTAVES).clamp(0.0, 1.2),
        }
    }

    /// A rough voice repeats best over two or three periods, but its note has not dropped: a singer who leaps
    /// slides on the way. So a subharmonic of a settled pitch is raised to it, if the waveform repeats there at all.
    fn undo_subharmonic(&mut self, input: TrackerInput, octaves: &mut f32, step_s: f32) {
        let last_octaves = self.candidates[0].octaves;
        let periods = fast_exp2(last_octaves - *octaves).round().clamp(1.0, 4.0);
        let raised = *octaves + periods.log2();
        let repeats = || {
            let period = input.rate_hz / fast_exp2(raised);
            input.correlator(period, WIDE).climb(period, 0).periodicity > ROUGH_PERIODICITY
        };
        let goes_on = self.count > 0
            && self.voicing > VOICED
            && (raised - last_octaves).abs() < ROUGH_STEP
            && (periods == 1.0 || self.settled_s > SETTLED_S && repeats());
        (self.settled_s, *octaves) =
            if goes_on { (self.settled_s + step_s, raised) } else { (0.0, *octaves) };
    }

    /// Turns the logits of new candidates into beliefs, and learns from a sure one.
    fn update(&mut self, step_s: f32) {
        // The floors here keep denormal numbers out.
        self.recency = (self.recency * (1.0 - approach(step_s, RECENT_HALF_LIFE_S))).max(1e-6);
        let candidates = &mut self.candidates[..self.count];
        let Some(&best) = candidates.first() else {
            self.voicing = 0.0;
            return;
        };
        let odds =
            |candidate: &Candidate| (candidate.logits.choice - best.logits.choice).max(-20.0).exp();
        let total: f32 = candidates.iter().map(odds).sum();
        let share = approach(step_s, LASTING_HALF_LIFE_S);
        self.voicing = 1.0 / (1.0 + (-best.logits.voicing).min(20.0).exp());
        self.slow_voicing = lerp(self.slow_voicing, self.voicing, share);
        for candidate in candidates {
            // A pitch builds some belief even before it is taken as voiced.
            candidate.belief = odds(candidate) / total * lerp(0.3, 1.0, self.voicing);
            candidate.lasting = lerp(candidate.lasting, candidate.belief, share);
        }
        if self.is_sure() && self.candidates[0].lasting > 0.6 {
            (self.recent_octaves, self.recency) = (best.octaves, 1.0);
            self.sung_s += step_s;
            self.usual_octaves = lerp(
                self.usual_octaves,
                best.octaves,
                approach(step_s, USUAL_HALF_LIFE_S).max(step_s / self.sung_s),
            );
        }
    }
}
