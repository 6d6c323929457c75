//! Labels a clean recording with its pitch, by autocorrelation and a Viterbi path through the whole of it.
//!
//! The method is Boersma's (1993), as in Praat. It shares nothing with the tracker that learns from it.

use descant::internals::tracking::{Fft, fast_size, lerp, parabola_peak, peak};

/// The time between labels.
pub const STEP_S: f32 = 0.01;
const LOWEST_HZ: f32 = 65.0;
const HIGHEST_HZ: f32 = 1100.0;
/// Three of the longest period.
const WINDOW_S: f32 = 3.0 / LOWEST_HZ;
const CANDIDATES: usize = 8;
/// The strength of the unvoiced candidate.
const VOICING_THRESHOLD: f32 = 0.45;
/// A frame's peak against the recording's.
const SILENCE_THRESHOLD: f32 = 0.025;
/// For each octave down, so that a period wins over its multiples.
const OCTAVE_COST: f32 = 0.02;
/// For each octave between two frames.
const JUMP_COST: f32 = 0.45;
/// For starting or ending a note.
const VOICING_COST: f32 = 0.14;
/// A voiced run of fewer frames is more often a mistake than a note.
const SHORTEST_RUN: usize = 4;
/// So is one that is further from the recording's median pitch.
const FURTHEST_OCTAVES: f32 = 0.85;

/// A larger step between two frames ends a run.
const RUN_STEP_OCTAVES: f32 = 0.3;
/// Across a larger step, labels are not interpolated.
const GLIDE_OCTAVES: f32 = 0.2;
/// A lower peak of the autocorrelation is no candidate.
const LEAST_PEAK: f32 = 0.2;

#[derive(Clone, Copy, PartialEq)]
pub enum Label {
    Unvoiced,
    /// log₂ of the pitch in Hz.
    Octaves(f32),
    /// Nothing is learned here.
    Unsure,
}

impl Label {
    pub fn octaves(self) -> Option<f32> {
        if let Self::Octaves(octaves) = self { Some(octaves) } else { None }
    }
}

/// The label at a fractional place, or `None` past the end.
pub fn label_between(labels: &[Label], place: f32) -> Option<Label> {
    let place = place.max(0.0);
    Some(match *labels.get(place as usize..)?.first_chunk()? {
        [Label::Octaves(from), Label::Octaves(to)] if (to - from).abs() < GLIDE_OCTAVES => {
            Label::Octaves(lerp(from, to, place.fract()))
        }
        near => near[place.fract().round() as usize],
    })
}

/// A pitch in octaves, or none, and how strongly a frame suggests it.
type PathNode = (Option<f32>, f32);

/// One label every [`STEP_S`], from time 0.
pub fn label(samples: &[f32], rate_hz: f32) -> Vec<Label> {
    let path = best_path(&candidates(samples, rate_hz));
    let mut sung: Vec<f32> = path.iter().flatten().copied().collect();
    sung.sort_by(f32::total_cmp);
    let median = sung.get(sung.len() / 2).copied().unwrap_or(0.0);
    let same_run = |a: &Option<f32>, b: &Option<f32>| match (a, b) {
        (Some(a), Some(b)) => (a - b).abs() < RUN_STEP_OCTAVES,
        _ => a == b,
    };
    let runs = path.chunk_by(same_run).flat_map(|run| {
        run.iter().map(|octaves| match *octaves {
            None => Label::Unvoiced,
            Some(octaves)
                if run.len() < SHORTEST_RUN || (octaves - median).abs() > FURTHEST_OCTAVES =>
            {
                Label::Unsure
            }
            Some(octaves) => Label::Octaves(octaves),
        })
    });
    runs.collect()
}

fn candidates(samples: &[f32], rate_hz: f32) -> Vec<Vec<PathNode>> {
    let half = (0.5 * WINDOW_S * rate_hz) as usize;
    let window: Vec<f32> = (0..2 * half)
        .map(|n| (std::f32::consts::PI * (n as f32 + 0.5) / (2 * half) as f32).sin().powi(2))
        .collect();
    let mut fft = Fft::new(fast_size(3 * half));
    let of_window = autocorrelation(&mut fft, window.iter().copied(), half);
    let padded = [&vec![0.0; half], samples, &vec![0.0; half + 1]].concat();
    let loudest = peak(samples) + 1e-9;
    let frame = |n: usize| {
        let frame = &padded[(n as f32 * STEP_S * rate_hz) as usize..][..2 * half];
        let mean = frame.iter().sum::<f32>() / frame.len() as f32;
        let windowed = frame.iter().zip(&window).map(|(sample, weight)| (sample - mean) * weight);
        let mut repeats = autocorrelation(&mut fft, windowed, half);
        repeats.iter_mut().zip(&of_window).for_each(|(repeat, taper)| *repeat /= taper);
        let mut found: Vec<PathNode> = ((rate_hz / HIGHEST_HZ) as usize
            ..(rate_hz / LOWEST_HZ) as usize)
            .filter(|&lag| repeats[lag] > repeats[lag - 1].max(repeats[lag + 1]).max(LEAST_PEAK))
            .map(|lag| {
                let (offset, height) =
                    parabola_peak(repeats[lag - 1], repeats[lag], repeats[lag + 1]);
                let octaves = (rate_hz / (lag as f32 + offset)).log2();
                let lowness = HIGHEST_HZ.log2() - octaves;
                (Some(octaves), height.min(1.0 / height) - OCTAVE_COST * (lowness - 1.0))
            })
            .collect();
        found.sort_by(|a, b| b.1.total_cmp(&a.1));
        found.truncate(CANDIDATES);
        let loudness = peak(&frame[half * 2 / 3..half * 4 / 3]) / loudest;
        let silence = 2.0 - loudness * (1.0 + VOICING_THRESHOLD) / SILENCE_THRESHOLD;
        found.push((None, VOICING_THRESHOLD + silence.max(0.0)));
        found
    };
    (0..(samples.len() as f32 / rate_hz / STEP_S) as usize).map(frame).collect()
}

/// The first `lags`, against lag 0.
fn autocorrelation(fft: &mut Fft, frame: impl Iterator<Item = f32>, lags: usize) -> Vec<f32> {
    fft.samples().fill(0.0);
    fft.samples().iter_mut().zip(frame).for_each(|(out, sample)| *out = sample);
    fft.forward().iter_mut().for_each(|bin| *bin = bin.norm_sqr().into());
    let sums = fft.inverse();
    sums[..lags].iter().map(|sum| sum / (sums[0] + 1e-20)).collect()
}

fn best_path(frames: &[Vec<PathNode>]) -> Vec<Option<f32>> {
    let cost = |from: Option<f32>, to: Option<f32>| match (from, to) {
        (Some(from), Some(to)) => JUMP_COST * (from - to).abs(),
        (None, None) => 0.0,
        _ => VOICING_COST,
    };
    // The place and the total of the best way from `ends` to a pitch.
    let best_way = |ends: &[PathNode], to| {
        let totals = ends.iter().map(|&(from, total)| total - cost(from, to)).enumerate();
        totals.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
    };
    let mut ends: Vec<Vec<PathNode>> = vec![vec![(None, 0.0)]];
    for (n, frame) in frames.iter().enumerate() {
        let extend = |&(to, strength): &PathNode| (to, strength + best_way(&ends[n], to).1);
        let extended = frame.iter().map(extend).collect();
        ends.push(extended);
    }
    let mut path = vec![None; frames.len()];
    let mut next = None;
    for (step, ends) in path.iter_mut().zip(&ends[1..]).rev() {
        next = ends[best_way(ends, next).0].0;
        *step = next;
    }
    path
}
