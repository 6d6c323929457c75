//! What the centre model is asked for, note by note.

use std::ops::Range;

use descant::internals::notes::centre_model::{
    ARRIVING, CENTRE, Estimate, LOG_ERROR, MEDIAN, OUTPUTS, VIBRATO,
};

use super::backward::Step;
use super::takes::{body, median, spread};

// The weight of each term, for one note.
/// The corrected note's median is on its target.
const LANDS: f32 = 4.0;
/// The centre is near the note's level, and does not follow its scoops.
const STAYS_LEVEL: f32 = 0.3;
/// The centre is near the note's level, in vibrato.
const STAYS_LEVEL_IN_VIBRATO: f32 = 2.0;
/// The centre has none of the vibrato, which correction would otherwise remove.
const KEEPS_VIBRATO: f32 = 10.0;
/// The centre has none of a long note's quick inflection.
const KEEPS_INFLECTION: f32 = 3.0;
/// The centre has none of any other note's quick movement.
const KEEPS_OTHER_MOVEMENT: f32 = 0.15;
/// A note with a body this long has inflection to keep.
const LONG_NOTE_FRAMES: usize = 37;
/// The share of its gap that the correction closes in each step, at the default Retune.
const RETUNE_SHARE: f32 = 0.37;
/// The median and its expected error are right.
const PREDICTS_MEDIAN: f32 = 0.3;
/// The probabilities of arriving and of vibrato are right.
const CLASSIFIES: f32 = 0.15;
/// For each frame outside any note, where the estimates should stay near the pitch and be unsure.
const BETWEEN_NOTES: f32 = 0.003;
/// The error that the model should expect outside any note.
const ERROR_BETWEEN_NOTES_SEMITONES: f32 = 1.0;

/// No median is known more exactly than this. It keeps exact synthetic notes from ruling the fit.
const LEAST_ERROR_SEMITONES: f32 = 0.04;
/// Half a cycle of vibrato.
const HALF_CYCLE_FRAMES: usize = 9;
/// A long note's local level is its mean this far to each side.
const LEVEL_REACH_FRAMES: usize = 18;

/// The loss, and its slope against each step's outputs.
pub fn measure(steps: &[Step], notes: &[Range<usize>]) -> (f32, Vec<[f32; OUTPUTS]>) {
    let estimates = steps
        .iter()
        .map(|step| Estimate::new(step.pitch, &step.features, &step.activations.outputs))
        .collect();
    let mut loss = Loss { steps, estimates, slopes: vec![[0.0; OUTPUTS]; steps.len()], total: 0.0 };
    let voiced = |times: &Range<usize>| {
        steps.partition_point(|step| step.time < times.start)
            ..steps.partition_point(|step| step.time < times.end)
    };
    let mut in_note = vec![false; steps.len()];
    for note in notes {
        let whole = voiced(note);
        let body = voiced(&body(note));
        in_note[whole.clone()].fill(true);
        let pitches: Vec<f32> = steps[body.clone()].iter().map(|step| step.pitch).collect();
        if pitches.len() >= 3 && spread(&pitches) < 3.0 {
            loss.add_note(whole, body, &pitches);
        }
    }
    for n in (0..steps.len()).filter(|&n| !in_note[n]) {
        loss.add_median(n, steps[n].pitch, ERROR_BETWEEN_NOTES_SEMITONES, BETWEEN_NOTES);
        loss.add_centre(n, steps[n].pitch, BETWEEN_NOTES);
        loss.add_class(n, ARRIVING, true, BETWEEN_NOTES);
        loss.add_class(n, VIBRATO, false, BETWEEN_NOTES);
    }
    (loss.total, loss.slopes)
}

struct Loss<'a> {
    steps: &'a [Step],
    estimates: Vec<Estimate>,
    slopes: Vec<[f32; OUTPUTS]>,
    total: f32,
}

impl Loss<'_> {
    fn add_note(&mut self, whole: Range<usize>, body: Range<usize>, sung: &[f32]) {
        // Part of a cycle would pull the median aside, so vibrato that is known is taken out.
        let pitches: Vec<f32> =
            self.steps[body.clone()].iter().map(|step| step.pitch - step.added_vibrato).collect();
        let target = median(&pitches);
        let share = 1.0 / pitches.len() as f32;
        let vibrato = has_vibrato(sung);
        for n in whole {
            let inside = body.contains(&n);
            let nearest = n.clamp(body.start, body.end - 1) - body.start;
            // A short note's edges are much of it, and a long note must not be drowned by them.
            let weight = share.max(0.02) * if inside { 1.0 } else { 0.4 };
            let near = &pitches[nearest.saturating_sub(LEVEL_REACH_FRAMES)
                ..pitches.len().min(nearest + LEVEL_REACH_FRAMES)];
            let level = if near.len() == pitches.len() { target } else { mean(near) };
            self.add_median(n, target, LEAST_ERROR_SEMITONES, PREDICTS_MEDIAN * weight);
            let stays = if vibrato[nearest] { STAYS_LEVEL_IN_VIBRATO } else { STAYS_LEVEL };
            self.add_centre(n, level, stays * weight * if inside { 1.0 } else { 0.3 });
            self.add_class(n, ARRIVING, !inside, CLASSIFIES * share.clamp(0.03, 0.1));
            self.add_class(n, VIBRATO, vibrato[nearest], CLASSIFIES * weight);
        }
        let centres: Vec<f32> =
            self.estimates[body.clone()].iter().map(|estimate| estimate.centre).collect();
        self.add_landing(body.start, &pitches, &centres);
        let is_long = pitches.len() >= LONG_NOTE_FRAMES && rms(&quick_part(sung)) > 0.1;
        let vibrato_share =
            vibrato.iter().map(|&swings| f32::from(swings)).sum::<f32>() / vibrato.len() as f32;
        let weight = if is_long { KEEPS_INFLECTION } else { KEEPS_OTHER_MOVEMENT };
        self.add_movement(body.start, &centres, weight.max(KEEPS_VIBRATO * vibrato_share));
    }

    /// The median's slope is shared among the frames near it.
    fn add_landing(&mut self, first: usize, pitches: &[f32], centres: &[f32]) {
        let left: Vec<f32> = pitches
            .iter()
            .zip(centres)
            .scan(centres[0], |retuned, (pitch, centre)| {
                *retuned += RETUNE_SHARE * (centre - *retuned);
                Some(pitch - *retuned)
            })
            .collect();
        let miss = median(&left);
        let width = 0.2 * spread(&left) + 0.01;
        let nearness: Vec<f32> =
            left.iter().map(|left| 1.0 / (1.0 + ((left - miss) / width).powi(2))).collect();
        let (size, slope) = soft_abs(miss);
        self.total += LANDS * size;
        let scale = -LANDS * slope / nearness.iter().sum::<f32>();
        let mut carried = 0.0;
        for (n, nearness) in nearness.into_iter().enumerate().rev() {
            carried = (1.0 - RETUNE_SHARE) * carried + scale * nearness;
            self.add_slope(first + n, CENTRE, carried * if n == 0 { 1.0 } else { RETUNE_SHARE });
        }
    }

    fn add_movement(&mut self, first: usize, centres: &[f32], weight: f32) {
        let quick = quick_part(centres);
        let size = rms(&quick).hypot(0.01);
        self.total += weight * size;
        // The filter is nearly its own transpose.
        for (n, slope) in (first..).zip(quick_part(&quick)) {
            self.add_slope(n, CENTRE, weight * slope / (size * quick.len() as f32));
        }
    }

    /// The negative log-likelihood of a Laplace distribution.
    fn add_median(&mut self, n: usize, target: f32, least_error: f32, weight: f32) {
        let Estimate { median, error, .. } = self.estimates[n];
        let size = (median - target).hypot(least_error);
        self.total += weight * (size / error + (error / LEAST_ERROR_SEMITONES).ln());
        self.slopes[n][LOG_ERROR] += weight * (1.0 - size / error).max(-5.0);
        self.add_slope(n, MEDIAN, weight * (median - target) / (size * error.max(0.1)));
    }

    fn add_centre(&mut self, n: usize, target: f32, weight: f32) {
        let (size, slope) = soft_abs(self.estimates[n].centre - target);
        self.total += weight * size;
        self.add_slope(n, CENTRE, weight * slope);
    }

    fn add_class(&mut self, n: usize, output: usize, truth: bool, weight: f32) {
        let estimate = self.estimates[n];
        let probability = if output == ARRIVING { estimate.arriving } else { estimate.vibrato };
        self.total -= weight * (if truth { probability } else { 1.0 - probability } + 1e-6).ln();
        self.slopes[n][output] += weight * (probability - f32::from(truth));
    }

    /// From an estimated pitch to the weights of its spans.
    fn add_slope(&mut self, n: usize, first_output: usize, slope: f32) {
        for (sum, offset) in
            self.slopes[n][first_output..].iter_mut().zip(self.steps[n].features.offsets)
        {
            *sum += slope * offset;
        }
    }
}

fn soft_abs(x: f32) -> (f32, f32) {
    let size = (x * x + 0.0004).sqrt();
    (size, x / size)
}

fn mean(values: &[f32]) -> f32 {
    values.iter().sum::<f32>() / values.len() as f32
}

pub fn rms(values: &[f32]) -> f32 {
    (values.iter().map(|value| value * value).sum::<f32>() / values.len() as f32).sqrt()
}

/// What is left when the mean over a cycle of vibrato is taken away.
pub fn quick_part(values: &[f32]) -> Vec<f32> {
    (0..values.len())
        .map(|n| {
            values[n]
                - mean(
                    &values[n.saturating_sub(HALF_CYCLE_FRAMES)
                        ..values.len().min(n + HALF_CYCLE_FRAMES + 1)],
                )
        })
        .collect()
}

/// For each frame, whether the pitch about it swings by a tenth of a semitone, and swings back half a cycle later.
fn has_vibrato(pitches: &[f32]) -> Vec<bool> {
    const LEAST_RMS_SEMITONES: f32 = 0.08;
    const REACH_FRAMES: usize = 20;
    const BLOCK_FRAMES: usize = 5;
    let quick = quick_part(pitches);
    let swings = |n: usize| {
        let near = &quick[n.saturating_sub(REACH_FRAMES)..quick.len().min(n + REACH_FRAMES)];
        let correlation = |lag: usize| {
            let early = &near[..near.len() - lag];
            let late = &near[lag..];
            early.iter().zip(late).map(|(a, b)| a * b).sum::<f32>()
                / (early.len() as f32 * rms(early) * rms(late))
        };
        near.len() >= 24
            && rms(near) > LEAST_RMS_SEMITONES
            && (7..=12).any(|lag| correlation(lag) < -0.75)
    };
    (0..quick.len())
        .step_by(BLOCK_FRAMES)
        .flat_map(|n| [swings(n + BLOCK_FRAMES / 2); BLOCK_FRAMES])
        .collect()
}
