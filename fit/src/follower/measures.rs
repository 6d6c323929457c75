//! How a voice lands on its notes. These are the measures of the scorecard's `notes`, `backing` and `harmony` suites.

use std::ops::Range;

use descant::NoteChoice;
use descant::internals::notes::FollowerParams;

use super::clips::{Clip, Note};
use super::voices::{self, Scale, Tuned};
use crate::centre::takes::quantiles;

/// Further than this from a note, either neighbour may have been meant.
const PLAINLY_MEANT_SEMITONES: f32 = 0.35;
/// A note warbles if it moves this much more than the singer did.
const WARBLE_SEMITONES: f32 = 0.4;
/// A note has vibrato to keep if it is this long.
const VIBRATO_NOTE_FRAMES: usize = 50;
/// The least RMS that counts as vibrato.
const LEAST_VIBRATO_SEMITONES: f32 = 0.12;
/// A made-up note should have been found this long after it starts, or by its middle.
const FOUND_AFTER_FRAMES: usize = 11;

/// The titles of the measures, in the order of [`Figures`]' sums.
pub const TITLES: [&str; 12] = [
    "cents", "off %", "worse %", "warble%", "vibr. %", "key off", "3rd ct", "3rd off", "3rd wbl",
    "run ct", "wrong %", "extra %",
];

#[derive(Clone, Copy)]
pub enum Measure {
    /// From the lead's median to its note.
    Cents,
    /// Notes left over 20 cents off.
    Off,
    /// Notes that end 10 cents further off than they were sung.
    Worse,
    Warble,
    /// The change in the depth of vibrato.
    Vibrato,
    /// As `Off`, in the key.
    InKeyOff,
    ThirdCents,
    ThirdOff,
    ThirdWarble,
    /// As `Cents`, on made-up notes.
    MadeUpCents,
    /// Held frames of made-up notes that are on the wrong note.
    WrongFrames,
    /// Changes of note that the made-up singer did not make.
    ExtraChanges,
}

#[derive(Clone, Default)]
pub struct Figures {
    /// For each measure, a sum and a count.
    sums: [(f32, f32); TITLES.len()],
    /// Each note's, in percent.
    vibrato_changes: Vec<f32>,
}

impl Figures {
    fn add(&mut self, measure: Measure, value: f32) {
        let (sum, count) = &mut self.sums[measure as usize];
        *sum += value;
        *count += 1.0;
    }

    fn count(&mut self, measure: Measure, is_fault: bool) {
        self.add(measure, 100.0 * f32::from(is_fault));
    }

    pub fn join(&mut self, other: &Self) {
        self.vibrato_changes.extend(&other.vibrato_changes);
        for ((sum, count), (other_sum, other_count)) in self.sums.iter_mut().zip(other.sums) {
            *sum += other_sum;
            *count += other_count;
        }
    }

    pub fn means(&self) -> [f32; TITLES.len()] {
        let mut means = self.sums.map(|(sum, count)| sum / count.max(1.0));
        // The scorecard takes their median. The mean of the middle half follows that, and is smoother to search.
        let mut changes = self.vibrato_changes.clone();
        changes.sort_unstable_by(f32::total_cmp);
        let middle = &changes[changes.len() / 4..changes.len() - changes.len() / 4];
        means[Measure::Vibrato as usize] = middle.iter().sum::<f32>() / middle.len().max(1) as f32;
        means
    }
}

/// What does not depend on the constants, for one note.
struct AsSung {
    median: f32,
    spread: f32,
    vibrato: Option<f32>,
    /// The notes that would be chosen if its centre were known, in the chromatic scale and in the key. Near an edge there are two.
    targets: [[f32; 2]; 2],
}

pub struct Judge {
    pub clip: Clip,
    chromatic: Scale,
    major: Scale,
    as_sung: Vec<AsSung>,
}

impl Judge {
    /// The singer's drift is followed once, with `params`.
    pub fn new(clip: Clip, choice: NoteChoice, params: &FollowerParams) -> Self {
        let scales = [voices::CHROMATIC, voices::major(&clip)];
        let scales = scales.map(|grid| Scale::new(grid, &clip, choice, params));
        let as_sung = clip.notes.iter().map(|note| {
            let sung = &clip.sung[note.body.clone()];
            let (median, spread) = median_and_spread(sung);
            let vibrato = Some(vibrato_depth(sung, median)).filter(|&depth| {
                note.frames.len() >= VIBRATO_NOTE_FRAMES && depth > LEAST_VIBRATO_SEMITONES
            });
            let middle = note.frames.start + note.frames.len() / 2;
            let near = [-1.0, 1.0].map(|side| median + side * (0.5 - PLAINLY_MEANT_SEMITONES));
            let targets =
                scales.each_ref().map(|scale| near.map(|pitch| scale.choose(pitch, middle)));
            AsSung { median, spread, vibrato, targets }
        });
        let as_sung = as_sung.collect();
        let [chromatic, major] = scales;
        Self { as_sung, chromatic, major, clip }
    }

    pub fn measure(&self, params: &FollowerParams) -> Figures {
        let lead = voices::lead(&self.clip, &self.chromatic.follow(&self.clip, params));
        let in_key = self.major.follow(&self.clip, params);
        let lead_in_key = voices::lead(&self.clip, &in_key);
        let third = voices::third(&self.clip, &in_key);
        let mut figures = Figures::default();
        for (note, sung) in self.clip.notes.iter().zip(&self.as_sung) {
            if let Some(meant) = note.meant {
                self.judge_made_up(note, meant, &lead, &third, &mut figures);
                continue;
            }
            self.judge_lead(&self.output(&lead, &note.body), sung, &mut figures);
            self.judge_third(&self.output(&third, &note.body), sung, &mut figures);
            let (median, _) = median_and_spread(&self.output(&lead_in_key, &note.body));
            figures.count(Measure::InKeyOff, miss_cents(median, sung.targets[1]) > 20.0);
        }
        figures
    }

    fn output(&self, tuned: &[Option<Tuned>], body: &Range<usize>) -> Vec<Option<f32>> {
        body.clone().map(|n| Some(self.clip.sung[n]? + tuned[n]?.shift)).collect()
    }

    fn judge_lead(&self, output: &[Option<f32>], sung: &AsSung, figures: &mut Figures) {
        let targets = sung.targets[0];
        let (median, spread) = median_and_spread(output);
        let cents = miss_cents(median, targets);
        figures.add(Measure::Cents, cents);
        figures.count(Measure::Off, cents > 20.0);
        figures.count(Measure::Worse, cents > miss_cents(sung.median, targets) + 10.0);
        figures.count(Measure::Warble, spread >= sung.spread + WARBLE_SEMITONES);
        if let Some(depth) = sung.vibrato {
            let change = (vibrato_depth(output, median) / depth - 1.0).abs();
            figures.vibrato_changes.push(100.0 * change);
        }
    }

    fn judge_third(&self, output: &[Option<f32>], sung: &AsSung, figures: &mut Figures) {
        let grid = voices::major(&self.clip);
        let thirds = sung.targets[1].map(|note| grid.pitch(grid.nearest(note) + 2));
        let (median, spread) = median_and_spread(output);
        let cents = miss_cents(median, thirds);
        figures.add(Measure::ThirdCents, cents);
        figures.count(Measure::ThirdOff, cents > 20.0);
        figures.count(Measure::ThirdWarble, spread >= sung.spread + WARBLE_SEMITONES);
    }

    fn judge_made_up(
        &self,
        note: &Note,
        meant: f32,
        lead: &[Option<Tuned>],
        third: &[Option<Tuned>],
        figures: &mut Figures,
    ) {
        let (median, _) = median_and_spread(&self.output(lead, &note.body));
        figures.add(Measure::MadeUpCents, miss_cents(median, [meant; 2]));
        let found = note.frames.start + FOUND_AFTER_FRAMES.min(note.frames.len() / 2);
        for tuned in third[found..note.body.end].iter().flatten() {
            figures.count(Measure::WrongFrames, tuned.note != meant);
        }
        // From the middle of this note on through the slide, to the like place in the next.
        let next = self.clip.notes.iter().find(|next| next.frames.start == note.frames.end);
        let middle = |note: &Note| note.frames.start + note.frames.len() / 2;
        let mut sung: Vec<f32> = third[middle(note)..next.map_or(note.frames.end, middle)]
            .iter()
            .flatten()
            .map(|tuned| tuned.note)
            .collect();
        sung.dedup();
        figures.count(Measure::ExtraChanges, sung.len() > 1 + usize::from(next.is_some()));
    }
}

/// To the nearer target. A note that is lost, or is further off, counts as 100.
fn miss_cents(pitch: f32, targets: [f32; 2]) -> f32 {
    targets.into_iter().map(|target| 100.0 * (pitch - target).abs()).fold(100.0, f32::min)
}

/// The spread is from the 5th percentile to the 95th.
fn median_and_spread(pitches: &[Option<f32>]) -> (f32, f32) {
    let voiced: Vec<f32> = pitches.iter().flatten().copied().collect();
    if voiced.is_empty() {
        return (0.0, f32::INFINITY);
    }
    let [low, median, high] = quantiles(&voiced, [0.05, 0.5, 0.95]);
    (median, high - low)
}

/// The RMS of the part from 4 to 8 Hz, through a Butterworth filter run forwards and backwards.
fn vibrato_depth(pitches: &[Option<f32>], median: f32) -> f32 {
    /// The poles of the two sections, at 100 frames a second. Each has zeros at 0 and at half that rate.
    const POLES: [[f32; 2]; 2] = [[-1.61523, 0.80215], [-1.80305, 0.87377]];
    const GAIN: f32 = 0.11558;
    /// The ends are continued by their reflection through the end point.
    const PAD_FRAMES: usize = 15;
    let inner: Vec<f32> = pitches
        .iter()
        .map(|pitch| pitch.map_or(0.0, |pitch| (pitch - median).clamp(-2.0, 2.0)))
        .collect();
    let last = inner.len() - 1;
    let pad = PAD_FRAMES.min(last);
    let before = (1..=pad).rev().map(|n| 2.0 * inner[0] - inner[n]);
    let after = (1..=pad).map(|n| 2.0 * inner[last] - inner[last - n]);
    let mut values: Vec<f32> = before.chain(inner.iter().copied()).chain(after).collect();
    for _ in 0..2 {
        for [a1, a2] in POLES {
            let mut inputs = [values[0]; 2];
            let mut outputs = [0.0; 2];
            for value in &mut values {
                let output = GAIN * (*value - inputs[1]) - a1 * outputs[0] - a2 * outputs[1];
                inputs = [*value, inputs[0]];
                outputs = [output, outputs[0]];
                *value = output;
            }
        }
        values.reverse();
    }
    let inner = &values[pad..=pad + last];
    (inner.iter().map(|value| value * value).sum::<f32>() / inner.len() as f32).sqrt()
}
