//! The coarse search: which of a few candidate pitches is sung, if any.

use std::ops::RangeInclusive;

use super::evidence::{Clues, Moment, Past, Verdict, weigh};
use super::harmonic_sum::{HarmonicSum, View};
use super::{HIGHEST_HZ, LOWEST_HZ};
use crate::dsp::correlation::Probe;
use crate::dsp::math::{approach, fast_exp2, fast_log2, lerp};

/// One spectrum is quick to show a new note; the other parts the harmonics of a bass.
const SHORT: View = View { window_s: 0.027, peak: 0.55, top_hz: 4500.0, harmonics: 8 };
const LONG: View = View { window_s: 0.072, peak: 0.75, top_hz: 2000.0, harmonics: 16 };
/// Pitches under this gather few votes, so the best of them is always heard out.
const BASS_HZ: f32 = 110.0;
const MAX_CANDIDATES: usize = 8;
/// Stretches over which a repeat is judged, in periods and at least in seconds.
const NEAR: (f32, f32) = (1.0, 0.007);
const WIDE: (f32, f32) = (2.0, 0.02);
/// Distances in octaves: within which two candidates are one, one continues another,
/// a pitch is near the last sure one, and a singer usually stays.
const SAME: f32 = 0.03;
const CONTINUES: f32 = 0.06;
const RECENT: f32 = 0.25;
const USUAL: f32 = 0.3;
/// Under a half, because a dropped frame lets the unshifted voice through.
pub const VOICED: f32 = 0.3;
/// A rough note goes on if it has lasted this long, repeats this well, and moves by fewer octaves than this.
const SETTLED_S: f32 = 0.01;
const ROUGH_LIKENESS: f32 = 0.5;
const ROUGH_STEP: f32 = 0.22;
const LASTING_HALF_LIFE_S: f32 = 0.02;
const RECENT_HALF_LIFE_S: f32 = 0.2;
const USUAL_HALF_LIFE_S: f32 = 1.5;

/// The signal that is tracked, and the place in it that matters.
#[derive(Clone, Copy)]
pub struct Scene<'a> {
    pub signal: &'a [f32],
    pub centre: usize,
    pub rate_hz: f32,
    pub foresight: bool,
}

impl Scene<'_> {
    pub fn probe(&self, period: f32, (periods, least_s): (f32, f32)) -> Probe<'_> {
        Probe {
            signal: self.signal,
            centre: self.centre,
            length: (periods * period).max(least_s * self.rate_hz) as usize,
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Candidate {
    /// log₂ of the pitch in Hz.
    octaves: f32,
    verdict: Verdict,
    belief: f32,
    lasting: f32,
}

/// What was sung before.
#[derive(Default)]
struct Memory {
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

pub struct Search {
    short: HarmonicSum,
    long: HarmonicSum,
    memory: Memory,
}

impl Search {
    pub fn new(rate_hz: f32) -> Self {
        Self {
            short: HarmonicSum::new(rate_hz, SHORT),
            long: HarmonicSum::new(rate_hz, LONG),
            memory: Memory::default(),
        }
    }

    pub fn reset(&mut self) {
        self.memory = Memory::default();
    }

    /// Silence ends the note, but the singer's range is remembered.
    pub fn rest(&mut self) {
        let memory = &mut self.memory;
        (memory.count, memory.voicing, memory.slow_voicing, memory.recency) = Default::default();
        memory.settled_s = 0.0;
    }

    /// The probability that the last result is being sung.
    pub fn voicing(&self) -> f32 {
        self.memory.voicing
    }

    pub fn slow_voicing(&self) -> f32 {
        self.memory.slow_voicing
    }

    pub fn best_hz(&self) -> Option<f32> {
        self.memory.best_hz()
    }

    pub fn is_sure(&self) -> bool {
        self.memory.is_sure()
    }

    /// The period of the best candidate. `followed` is the period that is being tracked.
    pub fn run(
        &mut self,
        scene: Scene,
        moment: &Moment,
        followed: Option<f32>,
        range_hz: &RangeInclusive<f32>,
        step_s: f32,
    ) -> Option<f32> {
        let (mut found, mut count) = ([Candidate::default(); MAX_CANDIDATES], 0);
        for hz in self
            .propose(scene, followed, range_hz)
            .into_iter()
            .flatten()
            .filter(|hz| range_hz.contains(hz))
        {
            let is_new = |hz: f32| {
                found[..count].iter().all(|known| (known.octaves - fast_log2(hz)).abs() >= SAME)
            };
            if let Some(clues) = self.examine(scene, hz, is_new) {
                found[count] = Candidate {
                    octaves: clues.octaves,
                    verdict: weigh(&clues, moment),
                    belief: 0.0,
                    lasting: clues.past.lasting,
                };
                count += 1;
            }
        }
        found[..count].sort_unstable_by(|a, b| b.verdict.choice.total_cmp(&a.verdict.choice));
        if count > 0 {
            self.memory.ride_out_roughness(scene, &mut found[0].octaves, step_s);
        }
        (self.memory.candidates, self.memory.count) = (found, count);
        self.memory.digest(step_s);
        self.memory.best_hz().map(|hz| scene.rate_hz / hz)
    }

    fn propose(
        &mut self,
        scene: Scene,
        followed: Option<f32>,
        range_hz: &RangeInclusive<f32>,
    ) -> [Option<f32>; MAX_CANDIDATES] {
        let (low_hz, high_hz) = (*range_hz.start(), *range_hz.end());
        self.short.analyse(scene.signal);
        self.long.analyse(scene.signal);
        let favourite = self.short.take_best(low_hz, high_hz);
        [
            followed.map(|period| scene.rate_hz / period).or(self.memory.best_hz()),
            favourite,
            self.long.take_best(low_hz, high_hz),
            self.short.take_best(low_hz, high_hz),
            self.long.take_best(low_hz, high_hz),
            // In case the favourite is the second harmonic of a missing fundamental (Calitz 5.8).
            favourite.map(|hz| hz / 2.0),
            self.long.take_best(low_hz, BASS_HZ),
            (self.memory.recency > 0.05).then(|| fast_exp2(self.memory.recent_octaves)),
        ]
    }

    /// The clues for the nearest pitch at which the waveform repeats, if that is new.
    fn examine(&self, scene: Scene, rough_hz: f32, is_new: impl Fn(f32) -> bool) -> Option<Clues> {
        let rough = scene.rate_hz / Some(rough_hz).filter(|&hz| is_new(hz))?;
        let near = scene.probe(rough, NEAR);
        let repeat = near.climb(rough, 1 + (0.04 * rough) as usize);
        let hz = Some((scene.rate_hz / repeat.lag).clamp(LOWEST_HZ, HIGHEST_HZ))
            .filter(|&hz| is_new(hz))?;
        let octaves = fast_log2(hz);
        Some(Clues {
            octaves,
            near: repeat.likeness,
            wide: scene.probe(repeat.lag, WIDE).climb(repeat.lag, 0).likeness,
            half: near.climb(repeat.lag / 2.0, 0).likeness.max(0.0),
            short: self.short.fit(hz),
            long: self.long.fit(hz),
            past: self.memory.recall(octaves),
        })
    }
}

impl Memory {
    fn is_sure(&self) -> bool {
        self.voicing > 0.8
    }

    fn best_hz(&self) -> Option<f32> {
        self.candidates[..self.count].first().map(|best| fast_exp2(best.octaves))
    }

    fn recall(&self, octaves: f32) -> Past {
        let (mut belief, mut lasting) = (0f32, 0f32);
        for before in &self.candidates[..self.count] {
            let closeness = (1.0 + ((before.octaves - octaves) / CONTINUES).powi(2)).powi(-2);
            (belief, lasting) =
                (belief.max(before.belief * closeness), lasting.max(before.lasting * closeness));
        }
        let familiarity = (2.0 * self.sung_s).min(1.0);
        Past {
            belief,
            lasting,
            recent: self.recency * fast_exp2(-(octaves - self.recent_octaves).abs() / RECENT),
            strangeness: familiarity
                * ((octaves - self.usual_octaves).abs() - USUAL).clamp(0.0, 1.2),
        }
    }

    /// A rough voice repeats best over two or three periods, but its note has not dropped: a singer who leaps
    /// slides on the way. So a subharmonic of a settled pitch is raised to it, if the waveform repeats there at all.
    fn ride_out_roughness(&mut self, scene: Scene, octaves: &mut f32, step_s: f32) {
        let last_octaves = self.candidates[0].octaves;
        let periods = fast_exp2(last_octaves - *octaves).round().clamp(1.0, 4.0);
        let raised = *octaves + periods.log2();
        let repeats = || {
            let period = scene.rate_hz / fast_exp2(raised);
            scene.probe(period, WIDE).climb(period, 0).likeness > ROUGH_LIKENESS
        };
        let goes_on = self.count > 0
            && self.voicing > VOICED
            && (raised - last_octaves).abs() < ROUGH_STEP
            && (periods == 1.0 || self.settled_s > SETTLED_S && repeats());
        (self.settled_s, *octaves) =
            if goes_on { (self.settled_s + step_s, raised) } else { (0.0, *octaves) };
    }

    /// Turns the verdicts on new candidates into beliefs, and learns from a sure one.
    fn digest(&mut self, step_s: f32) {
        // The floors here keep denormal numbers out.
        self.recency = (self.recency * (1.0 - approach(step_s, RECENT_HALF_LIFE_S))).max(1e-6);
        let candidates = &mut self.candidates[..self.count];
        let Some(&best) = candidates.first() else {
            self.voicing = 0.0;
            return;
        };
        let odds = |candidate: &Candidate| {
            (candidate.verdict.choice - best.verdict.choice).max(-20.0).exp()
        };
        let total: f32 = candidates.iter().map(odds).sum();
        let share = approach(step_s, LASTING_HALF_LIFE_S);
        self.voicing = 1.0 / (1.0 + (-best.verdict.voicing).min(20.0).exp());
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
