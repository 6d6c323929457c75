//! Pitch candidates from a LULU-smoothed spectrum (Calitz 5.2 and 5.3).

use fearless_simd::f32x16;

use crate::analysis::LOWEST_HZ;
use crate::dsp::fft::{Fft, fast_size};
use crate::dsp::interpolate::{linear, linear_each, parabola_peak};
use crate::dsp::lulu::{Lulu, u_of_vector};
use crate::dsp::math::{dot_with, fast_exp2, fast_log2, greater, lesser, peak, round_split};
use crate::dsp::simd::*;
use crate::dsp::window::leaning_hann;

/// Zero-padding is slight, so side lobes are about one bin wide.
const LULU_ORDER: usize = 1;
/// Only the lowest so many peaks vote.
const MAX_PEAKS: usize = 24;
/// Peaks are sought in this many bins at once.
const BITS: usize = u32::BITS as usize;
/// Peaks under this share of the highest (in the square root of magnitude, so -36 dB) do not vote.
const PEAK_FLOOR: f32 = 0.125;
/// The most harmonics that are summed.
const HARMONICS: usize = 16;
/// A peak votes as each harmonic up to this one.
const VOTING_HARMONICS: usize = 7;
/// Of the pitches that are voted for.
const STEPS_PER_OCTAVE: f32 = 24.0;
/// Up to the highest pitch that is heard.
const VOTE_STEPS: usize = 160;
/// The step of [`LOWEST_HZ`], which leaves room for a vote to spread downwards.
const LOWEST_STEP: f32 = 2.0;
/// Harmonics that are fewer bins apart run together.
const PARTED_BINS: f32 = 4.0;
/// Stands for the dips of a pitch when they are not measured.
const UNKNOWN_DIPS: [f32; 2] = [-0.25; 2];

/// How well a comb at one pitch fits the spectrum.
#[derive(Clone, Copy, Default)]
pub struct CombFit {
    /// The harmonic sum less the sum between the harmonics, against the whole spectrum.
    pub salience: f32,
    /// The same difference against the two sums: 1 if nothing lies between.
    pub contrast: f32,
    /// The contrast of the odd harmonics alone, which the octave below the pitch lacks (Calitz 5.8).
    pub odd: f32,
    /// The fundamental against the highest peak.
    pub fundamental: f32,
    /// The share of the harmonics' levels that U of order 1, and of order 2, has to fill in.
    /// A vowel's harmonics lie on a smooth envelope. Half or a third of the pitch has gaps in its series.
    pub dips: [f32; 2],
}

/// What one spectrum looks at.
pub struct SpectrumSpec {
    pub window_s: f32,
    /// Where the top of the window is, from 0 (oldest sample) to 1.
    pub peak: f32,
    pub top_hz: f32,
    pub harmonics: usize,
}

/// The spectrum of the newest samples under one window.
pub struct HarmonicSum {
    fft: Fft,
    window: Vec<f32>,
    bin_hz: f32,
    /// Square roots of magnitudes, so that one harmonic on a formant cannot outvote the rest.
    roots: Vec<f32>,
    /// `roots` after the LULU smoothers.
    smooth: Vec<f32>,
    lulu: Lulu,
    /// To measure what the smoothers are worth.
    #[cfg(feature = "internals")]
    pub bypasses_lulu: bool,
    /// Of `roots`.
    highest: f32,
    /// The root of their energy.
    norm: f32,
    /// Low harmonics count for more, or a pitch would tie with the octave below it.
    weights: [f32; HARMONICS],
    harmonics: usize,
    /// See [`comb`].
    comb: Vec<(usize, f32)>,
    votes: [f32; VOTE_STEPS],
}

impl HarmonicSum {
    pub fn new(
        rate_hz: f32,
        SpectrumSpec { window_s, peak, top_hz, harmonics }: SpectrumSpec,
    ) -> Self {
        let length = (window_s * rate_hz) as usize;
        let fft = Fft::new(fast_size(length * 7 / 6));
        let bin_hz = rate_hz / fft.size() as f32;
        let bins = ((top_hz / bin_hz) as usize).min(fft.size() / 2);
        Self {
            fft,
            window: leaning_hann(length, peak).collect(),
            bin_hz,
            roots: vec![0.0; bins],
            smooth: vec![0.0; bins.next_multiple_of(BITS) + 1],
            lulu: Lulu::new(bins, LULU_ORDER),
            #[cfg(feature = "internals")]
            bypasses_lulu: false,
            highest: 0.0,
            norm: 0.0,
            weights: std::array::from_fn(|n| 1.0 / (n as f32 + 1.0).sqrt()),
            harmonics,
            comb: comb(),
            votes: [0.0; VOTE_STEPS],
        }
    }

    fn smooths(&self) -> bool {
        #[cfg(feature = "internals")]
        if self.bypasses_lulu {
            return false;
        }
        true
    }

    pub fn analyse(&mut self, signal: &[f32]) {
        analyse(self, signal);
    }

    /// Removes and returns the pitch with the most votes between two limits.
    pub fn take_best(&mut self, low_hz: f32, high_hz: f32) -> Option<f32> {
        let step = |hz: f32| round_split(vote_step(hz)).0.clamp(1, VOTE_STEPS as i32 - 2);
        let best = most_voted(&self.votes, step(low_hz), step(high_hz));
        let near = self.votes.get_mut(best.checked_sub(1)?..best + 2)?;
        let mean = best as f32 + (near[2] - near[0]) / (near[0] + near[1] + near[2]);
        near.fill(0.0);
        Some(LOWEST_HZ * fast_exp2((mean - LOWEST_STEP) / STEPS_PER_OCTAVE))
    }

    /// The pitch near `hz` that the tops of its harmonics point to, if they can be told apart.
    pub fn read_harmonics(&self, hz: f32) -> Option<f32> {
        let roots = &self.roots;
        let spacing = hz / self.bin_hz;
        if spacing < PARTED_BINS {
            return None;
        }
        let mut sum = 0.0;
        let mut total = 0.0;
        for number in (1..=self.harmonics).map(|number| number as f32) {
            let bin = (number * spacing + 0.5) as usize;
            let Some(near) = roots.get(bin - 2..bin + 3) else { break };
            let top = (1..4).fold(2, |top, n| if near[n] > near[top] { n } else { top });
            if near[top] > greater(near[top - 1], near[top + 1]) {
                let (offset, height) = parabola_peak(near[top - 1], near[top], near[top + 1]);
                let valley = 0.5
                    * (linear(roots, (number - 0.5) * spacing)
                        + linear(roots, (number + 0.5) * spacing));
                // A higher harmonic tells the pitch more exactly.
                let weight = number * greater(height - valley, 0.0).powi(2);
                sum += weight * ((bin + top - 2) as f32 + offset) / number;
                total += weight;
            }
        }
        (total > 0.0).then(|| self.bin_hz * sum / total)
    }

    pub fn fit(&self, hz: f32) -> CombFit {
        fit(self, hz)
    }

    /// The bin of the peak under each plateau that stands above both its neighbours.
    #[inline(always)]
    fn plateau_peaks<S: Simd>(&self, simd: S, tops: &mut [i32; MAX_PEAKS]) -> usize {
        let mut count = 0;
        let mut last_rise = 0;
        let mut is_rising = 0;
        for (word, near) in self.smooth.array_windows::<{ BITS + 1 }>().step_by(BITS).enumerate() {
            // A bit for each step from one bin to the next.
            let [mut rises, mut falls, mut high] = [0u32; 3];
            for first in (0..BITS).step_by(LANES) {
                let at = load(simd, near, first);
                let next = load(simd, near, first + 1);
                rises |= (next.simd_gt(at).to_bitmask() as u32) << first;
                falls |= (next.simd_lt(at).to_bitmask() as u32) << first;
                high |= (at.simd_gt(PEAK_FLOOR * self.highest).to_bitmask() as u32) << first;
            }
            // The addition carries each rise across the level steps that follow it.
            let carried = (u64::from(rises) << 1 | is_rising) + u64::from(!(rises | falls));
            let mut ends = carried as u32 & falls & high;
            let rise_in =
                |rises: u32| rises.checked_ilog2().map_or(last_rise, |n| word * BITS + n as usize);
            while ends != 0 && count < MAX_PEAKS {
                let start = rise_in(rises & (ends ^ (ends - 1))) + 1;
                let end = word * BITS + ends.trailing_zeros() as usize;
                tops[count] = (start..=end)
                    .fold(start, |top, n| if self.roots[n] > self.roots[top] { n } else { top })
                    as i32;
                count += 1;
                ends = ends & (ends - 1);
            }
            last_rise = rise_in(rises);
            is_rising = carried >> BITS;
        }
        count
    }
}

/// The step with the most votes from `low` to `high`, or 0 if none has any.
fn most_voted(votes: &[f32; VOTE_STEPS], low: i32, high: i32) -> usize {
    vectorised!(|_| {
        // Floats of one sign sort as their bits do, and the lowest byte has room for the step.
        let key = |(n, votes): (i32, &f32)| {
            if (low..=high).contains(&n) & (*votes > 0.0) {
                votes.to_bits() as i32 & !0xff | (0xff - n)
            } else {
                0xff
            }
        };
        0xff - ((0..VOTE_STEPS as i32).zip(votes).map(key).fold(0xff, i32::max) & 0xff) as usize
    })
}

#[inline(always)]
fn vote_step(hz: f32) -> f32 {
    LOWEST_STEP + STEPS_PER_OCTAVE * fast_log2(hz / LOWEST_HZ)
}

fn analyse(sum: &mut HarmonicSum, signal: &[f32]) {
    vectorised!(|simd| {
        transform(simd, sum, signal);
        smooth(sum);
        let peaks = find_peaks(simd, sum);
        vote_as_harmonics(simd, sum, &peaks);
        vote_by_gaps(sum, &peaks);
    })
}

/// The peaks of a spectrum, from the lowest.
struct Peaks {
    count: usize,
    hz: [f32; MAX_PEAKS],
    heights: [f32; MAX_PEAKS],
}

/// Leaves the spectrum in both `roots` and `smooth`.
#[inline(always)]
fn transform<S: Simd>(simd: S, sum: &mut HarmonicSum, signal: &[f32]) {
    let newest = &signal[signal.len() - sum.window.len()..];
    let (frame, padding) = sum.fft.samples().split_at_mut(sum.window.len());
    for ((out, sample), weight) in frame.iter_mut().zip(newest).zip(&sum.window) {
        *out = sample * weight;
    }
    padding.fill(0.0);
    let bins = sum.roots.len();
    sum.fft.forward_split(&mut sum.roots, &mut sum.smooth[..bins]);
    for (re, im) in sum.roots.iter_mut().zip(&mut sum.smooth) {
        let root = (*re * *re + *im * *im).sqrt().sqrt();
        *re = root;
        *im = root;
    }
    sum.highest = greater(peak(&sum.roots), 1e-9);
    sum.norm = (dot_with(simd, &sum.roots, &sum.roots) * sum.bin_hz).sqrt() + 1e-9;
}

#[inline(always)]
fn smooth(sum: &mut HarmonicSum) {
    let bins = sum.roots.len();
    if sum.smooths() {
        sum.lulu.cascade(&mut sum.smooth[..bins], LULU_ORDER);
    }
    let last = sum.smooth[bins - 1];
    sum.smooth[bins..].fill(last);
}

#[inline(always)]
fn find_peaks<S: Simd>(simd: S, sum: &HarmonicSum) -> Peaks {
    let mut tops = [1; MAX_PEAKS];
    let count = sum.plateau_peaks(simd, &mut tops);
    let mut peaks = Peaks { count, hz: [0.0; MAX_PEAKS], heights: [0.0; MAX_PEAKS] };
    for first in (0..count).step_by(LANES) {
        let tops = Ints::from_slice(simd, &tops[first..first + LANES]);
        let (below, at) = gather_pairs(simd, &sum.roots, tops - 1);
        let (above, _) = gather_pairs(simd, &sum.roots, tops + 1);
        // The top of a parabola.
        let offsets =
            ((above - below) * 0.5 / (at * 2.0 - below - above).max(1e-20)).max(-1.0).min(1.0);
        store((tops.to_float::<Floats<_>>() + offsets) * sum.bin_hz, &mut peaks.hz, first);
        store(at + (above - below) * offsets * 0.25, &mut peaks.heights, first);
    }
    peaks
}

/// Each peak votes for every pitch of which it could be a harmonic, so the fundamental may be missing.
#[inline(always)]
fn vote_as_harmonics<S: Simd>(simd: S, sum: &mut HarmonicSum, peaks: &Peaks) {
    let mut steps = [0.0; MAX_PEAKS];
    for (step, &hz) in steps.iter_mut().zip(&peaks.hz) {
        *step = vote_step(greater(hz, 1.0));
    }
    // Three octaves more hold the highest voting harmonic of the highest pitch.
    let mut at_peaks = [0.0; VOTE_STEPS + 3 * STEPS_PER_OCTAVE as usize];
    for (&step, &height) in steps.iter().zip(&peaks.heights).take(peaks.count) {
        vote(&mut at_peaks, step, height);
    }
    let mut votes = [splat(simd, 0.0); VOTE_STEPS / LANES];
    for &(down, weight) in &sum.comb {
        let moved = &at_peaks[down..][..VOTE_STEPS];
        for (group, votes) in votes.iter_mut().enumerate() {
            *votes = load(simd, moved, group * LANES).mul_add(weight, *votes);
        }
    }
    for (group, votes) in votes.iter().enumerate() {
        store(*votes, &mut sum.votes, group * LANES);
    }
}

/// A low voice is loudest above its voting harmonics, and there the gap between two peaks tells its pitch.
#[inline(always)]
fn vote_by_gaps(sum: &mut HarmonicSum, Peaks { count, hz, heights }: &Peaks) {
    for peak in 1..*count {
        let number = round_split(hz[peak] / greater(hz[peak] - hz[peak - 1], 1.0)).0;
        if number > VOTING_HARMONICS as i32 {
            let weight = lesser(heights[peak], heights[peak - 1]);
            vote(&mut sum.votes, vote_step(hz[peak] / number as f32), weight);
        }
    }
}

/// The steps from a pitch up to each of its harmonics, with their weights. One that lies between two steps has both.
fn comb() -> Vec<(usize, f32)> {
    let teeth = (1..=VOTING_HARMONICS).flat_map(|number| {
        let steps = STEPS_PER_OCTAVE * (number as f32).log2();
        let weight = (number as f32).sqrt().recip();
        [
            (steps as usize, weight * (1.0 - steps.fract())),
            (steps as usize + 1, weight * steps.fract()),
        ]
    });
    teeth.filter(|&(_, weight)| weight > 0.001).collect()
}

/// Spreads a vote over the steps near `step`.
#[inline(always)]
fn vote(votes: &mut [f32], step: f32, weight: f32) {
    let (below, over) = round_split(step - 0.5);
    if let Some(near) =
        votes.get_mut((below - 1) as usize..).and_then(<[f32]>::first_chunk_mut::<4>)
    {
        let shares = [0.25 - 0.5 * over, 0.75 - 0.5 * over, 0.75 + 0.5 * over, 0.25 + 0.5 * over];
        near.iter_mut().zip(shares).for_each(|(votes, share)| *votes += weight * share);
    }
}

fn fit(sum: &HarmonicSum, hz: f32) -> CombFit {
    vectorised!(|simd| {
        let spacing = hz / sum.bin_hz;
        let count = ((sum.roots.len() as f32 / spacing) as usize).min(sum.harmonics);
        if count == 0 {
            return CombFit { dips: UNKNOWN_DIPS, ..CombFit::default() };
        }
        // Zeros past the last harmonic leave U as it would be without them.
        let mut levels = [0.0; HARMONICS];
        let zero = splat(simd, 0.0);
        let [mut on, mut off, mut squares] = [zero; 3];
        let mut lower = splat(simd, linear(&sum.roots, 0.5 * spacing));
        for first in (0..count).step_by(LANES) {
            let numbers = count_from(simd, first + 1);
            let counts = numbers.simd_le(count as f32);
            let above = linear_each(simd, &sum.roots, (numbers + 0.5) * spacing);
            let peaks = linear_each(simd, &sum.roots, numbers * spacing);
            let weights = counts.select(load(simd, &sum.weights, first), zero);
            let below = std::mem::replace(&mut lower, above).slide::<{ LANES - 1 }>(above);
            on += weights * peaks;
            off += weights * (below + above) * 0.5;
            squares += weights * weights;
            store(counts.select(peaks, zero), &mut levels, first);
        }
        let odd = (on - off) * load(simd, &[1.0, 0.0, 1.0, 0.0, 1.0, 0.0, 1.0, 0.0], 0);
        let levels = f32x16::load_array(simd, levels);
        let total = levels.split();
        let once = u_of_vector(levels, 1).split();
        let twice = u_of_vector(levels, 2).split();
        let [on, off, odd, squares, total, filled_once, filled_twice, _] = sum_rows([
            on,
            off,
            odd,
            squares,
            total.0 + total.1,
            once.0 + once.1,
            twice.0 + twice.1,
            zero,
        ])
        .to_array();
        let dips = |filled: f32| 1.0 - (total + 1e-9) / (filled + 1e-9);
        CombFit {
            salience: (on - off) * (sum.bin_hz * 4.0 / squares).sqrt() / sum.norm,
            contrast: (on - off) / (on + off + 1e-9),
            odd: odd / (on + off + 1e-9),
            fundamental: levels[0] / sum.highest,
            dips: if sum.smooths() && count > 2 {
                [dips(filled_once), dips(filled_twice)]
            } else {
                UNKNOWN_DIPS
            },
        }
    })
}
