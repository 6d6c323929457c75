//! Follows the singer's own reference pitch, or a band's.
//!
//! Pitches and offsets are in semitones. The offset is from the Reference setting.

use crate::dsp::math::slew;
use crate::music::chord::ChordName;
use crate::music::grid::Grid;
use crate::music::pitch::FURTHEST_REFERENCE_SEMITONES;
use crate::music::scale::NoteSet;
use crate::music::steady_notes::SteadyNote;

/// Between the offsets that are weighed.
const SPACING_SEMITONES: f32 = 0.05;
/// They reach 1.5 semitones either way. They do not wrap, so a singer can sink past a quarter tone.
const EACH_WAY: usize = 30;
const OFFSETS: usize = 2 * EACH_WAY + 1;
/// The standard deviation of a note about the singer's own scale.
const SCATTER_SEMITONES: f32 = 0.2;
/// The standard deviation of that scale's step from one note to the next.
const DRIFT_SEMITONES: f32 = 0.02;
/// The likelihood of a note that fits nowhere, against one that is exact: an accidental or a slip.
const STRAY: f32 = 0.05;
/// How likely the setting is to be right before anything is sung.
const TRUST_IN_THE_SETTING: f32 = 0.8;
/// The chance at each note of a fresh start, as at a new song.
const RESTART_PER_NOTE: f32 = 0.003;
/// Offsets a semitone apart fit all twelve notes alike, so those near the present one are favoured, by this deviation.
const REACH_SEMITONES: f32 = 0.35;
/// An offset is believed only if this share of the odds lies in its peak.
const SURE: f32 = 0.9;
/// The places on each side that belong to a peak.
const PEAK_WIDTH: usize = 3;
/// The notes must also be thirty times as likely to share an offset as not. This is the natural logarithm of that.
const AGREED: f32 = 3.4;
/// A smaller change is not worth making.
const LEAST_CHANGE_SEMITONES: f32 = 0.04;
/// From one note to the next: too little to hear in an interval.
const LARGEST_STEP_SEMITONES: f32 = 0.05;
/// A band is followed this far either way, unless its chords say that it is further.
const BAND_REACH_SEMITONES: f32 = 0.6;
/// During a note it is followed no faster than this.
const BAND_SEMITONES_PER_S: f32 = 0.1;
/// The chords say which side of the setting the band is on, once one side has held a note more of them for this long.
const TELLING_LEAD_S: f32 = 1.5;
/// A lead grows no further, so that a new song can overturn it.
const MOST_LEAD_S: f32 = 10.0;

pub struct AutoReference {
    /// The Reference setting that it started from. `None` while it is off.
    start_hz: Option<f32>,

    odds: [f32; OFFSETS],
    /// The logarithm of the odds that recent notes share any one offset, against lying at random.
    agreement: f32,
    /// By how much the band's chords have fitted the scale better as flat than as sharp, in notes times seconds.
    flat_lead_s: f32,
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
        odds[(offset / SPACING_SEMITONES + EACH_WAY as f32).round() as usize] = 1.0;
        let mut fresh =
            Self { start_hz, odds, agreement: 0.0, flat_lead_s: 0.0, goal: offset, offset };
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

    /// Weighs the two references that the band may have, a semitone apart, by how its chord fits the scale at each.
    pub fn hear_chord(&mut self, offset: f32, chord: ChordName, scale: NoteSet, step_s: f32) {
        let inside =
            |renaming: f32| chord.transposed(renaming as i32).notes().shared_with(scale) as f32;
        let gain = inside(offset.ceil()) - inside(offset.ceil() - 1.0);
        let flatness = offset.ceil() - offset;
        self.flat_lead_s = match flatness.max(1.0 - flatness) <= FURTHEST_REFERENCE_SEMITONES {
            true => (self.flat_lead_s + gain * step_s).clamp(-MOST_LEAD_S, MOST_LEAD_S),
            false => 0.0,
        };
    }

    /// Goes back to the nearer of the band's two references.
    pub fn forget_chords(&mut self) {
        self.flat_lead_s = 0.0;
    }

    /// `offset` is the band's, to any whole number of semitones. During a note it is followed too slowly to hear.
    pub fn follow_band(&mut self, offset: f32, is_resting: bool, step_s: f32) {
        if self.start_hz.is_some() {
            let goal = offset - (offset - self.offset).round();
            let mut goal =
                goal - if goal.abs() > BAND_REACH_SEMITONES { goal.round() } else { 0.0 };
            if self.flat_lead_s.abs() > TELLING_LEAD_S {
                goal = offset - offset.ceil() + f32::from(self.flat_lead_s < 0.0);
                // A glide to the twin would pass through every way of being out of tune.
                if (goal - self.goal).abs() > 0.5 {
                    self.offset = goal;
                }
            }
            self.goal = goal;
            self.offset = slew(
                self.offset,
                self.goal,
                if is_resting { 1.0 } else { BAND_SEMITONES_PER_S * step_s },
            );
        }
    }

    /// `note` is against the Reference control.
    pub fn hear(&mut self, note: SteadyNote, grid: Grid) {
        if self.start_hz.is_some() {
            self.weigh(note, grid);
            let found =
                self.estimate().filter(|found| (found - self.goal).abs() > LEAST_CHANGE_SEMITONES);
            self.goal = found.unwrap_or(self.goal);
        }
    }

    /// Call it only as a note begins, so that a held one never bends.
    pub fn step_towards_goal(&mut self) {
        self.offset = slew(self.offset, self.goal, LARGEST_STEP_SEMITONES);
    }

    fn weigh(&mut self, note: SteadyNote, grid: Grid) {
        self.allow_restart(RESTART_PER_NOTE);
        let before = self.odds;
        let share = 0.5 * (DRIFT_SEMITONES / SPACING_SEMITONES).powi(2);
        let mut at_random = 0.0;
        for (n, odds) in self.odds.iter_mut().enumerate() {
            let beside = before[n.saturating_sub(1)] + before[(n + 1).min(OFFSETS - 1)];
            let pitch = note.pitch - offset_at(n);
            let likelihood =
                (STRAY + bell(pitch - grid.snap(pitch), SCATTER_SEMITONES)).powf(note.weight);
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
        std::array::from_fn(|n| bell(offset_at(n) - self.goal, REACH_SEMITONES))
    }

    /// `None` while the notes do not agree on one offset.
    fn estimate(&self) -> Option<f32> {
        let near = self.within_reach();
        let favoured = |n: usize| self.odds[n] * near[n];
        let top = (0..OFFSETS).max_by(|&a, &b| favoured(a).total_cmp(&favoured(b)))?;
        let peak = || top.saturating_sub(PEAK_WIDTH)..(top + PEAK_WIDTH + 1).min(OFFSETS);
        // Its twin a semitone away is no rival: a singer at a quarter tone is followed to one side or the other.
        let half_semitone = (0.5 / SPACING_SEMITONES) as usize;
        let rivals = (0..OFFSETS).filter(|n| n.abs_diff(top) <= half_semitone);
        let in_peak: f32 = peak().map(|n| self.odds[n]).sum();
        (self.agreement > AGREED && in_peak > SURE * rivals.map(|n| self.odds[n]).sum::<f32>())
            .then(|| peak().map(|n| self.odds[n] * offset_at(n)).sum::<f32>() / in_peak)
    }
}

fn offset_at(place: usize) -> f32 {
    (place as f32 - EACH_WAY as f32) * SPACING_SEMITONES
}

/// Floored, to keep clear of denormal numbers.
fn bell(distance: f32, deviation: f32) -> f32 {
    (-0.5 * (distance / deviation).powi(2)).max(-30.0).exp()
}
