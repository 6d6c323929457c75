//! Follows the singer's own reference pitch, or a band's.
//!
//! Pitches and offsets are in semitones. The offset is from the Reference setting.

use crate::dsp::math::slew;
use crate::music::grid::Grid;
use crate::music::steady_notes::{SteadyNote, SteadyNotes};
use crate::music::targets::Targets;
use crate::music::tuning::Tuning;
use crate::settings::Settings;

/// The offsets that are weighed reach 1.5 either way. They do not wrap, so a singer can sink past a quarter tone.
const SPACING: f32 = 0.05;
const EACH_WAY: usize = 30;
const OFFSETS: usize = 2 * EACH_WAY + 1;
/// Standard deviations: of a note about the singer's own scale, and of that scale from one note to the next.
const SCATTER: f32 = 0.2;
const DRIFT: f32 = 0.02;
/// The likelihood of a note that fits nowhere, against one that is exact: an accidental or a slip.
const STRAY: f32 = 0.05;
/// How likely the setting is to be right before anything is sung.
const TRUST_IN_THE_SETTING: f32 = 0.8;
/// The chance at each note of a fresh start, as at a new song.
const RESTART_PER_NOTE: f32 = 0.003;
/// Offsets a semitone apart fit all twelve notes alike, so those near the present one are favoured, by this deviation.
const REACH: f32 = 0.35;
/// An offset is believed when this share of the odds lies within `PEAK_WIDTH` places of it.
const SURE: f32 = 0.9;
const PEAK_WIDTH: usize = 3;
/// And when the notes are about thirty times as likely to share an offset as not: the natural logarithm.
const AGREED: f32 = 3.4;
/// A smaller change is not worth making.
const LEAST_CHANGE: f32 = 0.04;
/// From one note to the next: too little to hear in an interval.
const LARGEST_STEP: f32 = 0.05;
/// A band is followed this far either way, and this quickly during a note.
const BAND_REACH: f32 = 0.6;
const BAND_SEMITONES_PER_S: f32 = 0.1;

pub struct AutoReference {
    /// The Reference setting that it started from. `None` while it is off.
    start_hz: Option<f32>,
    notes: SteadyNotes,
    odds: [f32; OFFSETS],
    /// The logarithm of the odds that recent notes share any one offset, against lying at random.
    agreement: f32,
    goal: f32,
    offset: f32,
}

impl Default for AutoReference {
    fn default() -> Self {
        Self::resuming(None, 0.0)
    }
}

impl AutoReference {
    pub fn resuming(start_hz: Option<f32>, offset: f32) -> Self {
        let offset = start_hz.map_or(0.0, |_| offset.clamp(offset_at(0), offset_at(OFFSETS - 1)));
        let mut odds = [0.0; OFFSETS];
        odds[(offset / SPACING + EACH_WAY as f32).round() as usize] = 1.0;
        let mut fresh = Self {
            start_hz,
            notes: SteadyNotes::default(),
            odds,
            agreement: 0.0,
            goal: offset,
            offset,
        };
        fresh.allow_restart(1.0 - TRUST_IN_THE_SETTING);
        fresh
    }

    pub fn offset(&self) -> f32 {
        self.offset
    }

    /// The offset in force. It starts again from 0 whenever `start_hz` changes.
    pub fn offset_from(&mut self, start_hz: Option<f32>) -> f32 {
        if start_hz != self.start_hz {
            *self = Self::resuming(start_hz, 0.0);
        }
        self.offset
    }

    /// `offset` is the band's, to any whole number of semitones. During a note it is followed too slowly to hear.
    pub fn follow_band(&mut self, offset: f32, is_resting: bool, step_s: f32) {
        if self.start_hz.is_some() {
            let goal = offset - (offset - self.offset).round();
            self.goal = goal - if goal.abs() > BAND_REACH { goal.round() } else { 0.0 };
            self.offset = slew(
                self.offset,
                self.goal,
                if is_resting { 1.0 } else { BAND_SEMITONES_PER_S * step_s },
            );
        }
    }

    /// `pitch` is settled, and against the reference in force.
    pub fn hear(&mut self, pitch: f32, settings: &Settings, tuning: Option<&Tuning>, step_s: f32) {
        if self.start_hz.is_none() {
            return;
        }
        if let Some(note) = self.notes.hear(pitch + self.offset, step_s) {
            // Without Auto Key's scale, or a change of key could pass for a change of reference.
            self.weigh(note, Targets::new(settings, tuning, None).grid());
            let found = self.estimate().filter(|found| (found - self.goal).abs() > LEAST_CHANGE);
            self.goal = found.unwrap_or(self.goal);
        }
        // Only as a note begins, so that a held one never bends.
        if self.notes.began() {
            self.offset = slew(self.offset, self.goal, LARGEST_STEP);
        }
    }

    fn weigh(&mut self, note: SteadyNote, grid: Grid) {
        self.allow_restart(RESTART_PER_NOTE);
        let (before, share) = (self.odds, 0.5 * (DRIFT / SPACING).powi(2));
        let mut at_random = 0.0;
        for (n, odds) in self.odds.iter_mut().enumerate() {
            let beside = before[n.saturating_sub(1)] + before[(n + 1).min(OFFSETS - 1)];
            let pitch = note.pitch - offset_at(n);
            let likelihood = (STRAY + bell(pitch - grid.snap(pitch), SCATTER)).powf(note.weight);
            at_random += likelihood / OFFSETS as f32;
            *odds = (*odds + share * (beside - 2.0 * *odds)) * likelihood;
        }
        let total: f32 = self.odds.iter().sum();
        self.odds.iter_mut().for_each(|odds| *odds /= total);
        self.agreement = (self.agreement + (total / at_random).ln()).clamp(0.0, 2.0 * AGREED);
    }

    fn allow_restart(&mut self, chance: f32) {
        let near = self.within_reach();
        let total: f32 = near.iter().sum();
        for (odds, near) in self.odds.iter_mut().zip(near) {
            *odds += chance * (near / total - *odds);
        }
    }

    fn within_reach(&self) -> [f32; OFFSETS] {
        std::array::from_fn(|n| bell(offset_at(n) - self.goal, REACH))
    }

    /// `None` while the notes do not agree on one offset.
    fn estimate(&self) -> Option<f32> {
        let near = self.within_reach();
        let favoured = |n: usize| self.odds[n] * near[n];
        let top = (0..OFFSETS).max_by(|&a, &b| favoured(a).total_cmp(&favoured(b)))?;
        let peak = || top.saturating_sub(PEAK_WIDTH)..(top + PEAK_WIDTH + 1).min(OFFSETS);
        // Its twin a semitone away is no rival: a singer at a quarter tone is followed to one side or the other.
        let half_semitone = (0.5 / SPACING) as usize;
        let rivals = (0..OFFSETS).filter(|n| n.abs_diff(top) <= half_semitone);
        let in_peak: f32 = peak().map(|n| self.odds[n]).sum();
        (self.agreement > AGREED && in_peak > SURE * rivals.map(|n| self.odds[n]).sum::<f32>())
            .then(|| peak().map(|n| self.odds[n] * offset_at(n)).sum::<f32>() / in_peak)
    }
}

fn offset_at(place: usize) -> f32 {
    (place as f32 - EACH_WAY as f32) * SPACING
}

/// Floored, to keep clear of denormal numbers.
fn bell(distance: f32, deviation: f32) -> f32 {
    (-0.5 * (distance / deviation).powi(2)).max(-30.0).exp()
}
