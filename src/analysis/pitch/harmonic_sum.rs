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
const MAX_PEAKS: usize = 24;
/// Peaks are sought in this many bins at once.
const BITS: usize = u32::BITS as usize;
/// Peaks under this share of the highest (in the square root of magnitude, so -36 dB) do not vote.
const PEAK_FLOOR: f32 = 0.125;
/// The most harmonics that are summed.
const HARMONICS: usize = 16;
const VOTING_HARMONICS: usize = 7;
const STEPS_PER_OCTAVE: f32 = 24.0;
/// Up to the highest pitch that is heard.
const VOTE_STEPS: usize = 160;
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
    smooth: Vec<f32>,
    /// `None` to measure what the smoothers are worth.
    lulu: Option<Lulu>,
    highest: f32,
    norm: f32,
    /// Low harmonics count for more, or a pitch would tie with the octave below it.
    weights: [f32; HARMONICS],
    harmonics: usize,
    comb: Vec<(usize, f32)>,
    votes: [f32; VOTE_STEPS],
}

impl HarmonicSum {
    pub fn new(
        rate_hz: f32,
        SpectrumSpec { window_s, peak, top_hz, harmonics }: SpectrumSpec,
        uses_lulu: bool,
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
            lulu: uses_lulu.then(|| Lulu::new(bins, LULU_ORDER)),
            highest: 0.0,
            norm: 0.0,
            weights: std::array::from_fn(|n| 1.0 / (n as f32 + 1.0).sqrt()),
            harmonics,
            comb: comb(),
            votes: [0.0; VOTE_STEPS],
        }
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
        Some(LOWEST_HZ * fast_exp2((mean - 2.0) / STEPS_PER_OCTAVE))
    }

    /// The pitch near `hz` that the tops of its harmonics point to, if they can be told apart.
    pub fn read_harmonics(&self, hz: f32) -> Option<f32> {
        let (roots, spacing) = (&self.roots, hz / self.bin_hz);
        if spacing < PARTED_BINS {
            return None;
        }
        let (mut sum, mut total) = (0.0, 0.0);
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
        let (mut count, mut last_rise, mut is_rising) = (0, 0, 0);
        for (word, near) in self.smooth.array_windows::<{ BITS + 1 }>().step_by(BITS).enumerate() {
            // A bit for each step from one bin to the next.
            let [mut rises, mut falls, mut high] = [0u32; 3];
            for first in (0..BITS).step_by(LANES) {
                let (at, next) = (load(simd, near, first), load(simd, near, first + 1));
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
                let (start, end) = (
                    rise_in(rises & (ends ^ (ends - 1))) + 1,
                    word * BITS + ends.trailing_zeros() as usize,
                );
                tops[count] = (start..=end)
                    .fold(start, |top, n| if self.roots[n] > self.roots[top] { n } else { top })
                    as i32;
                (count, ends) = (count + 1, ends & (ends - 1));
            }
            (last_rise, is_rising) = (rise_in(rises), carried >> BITS);
        }
        count
    }
}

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
    2.0 + STEPS_PER_OCTAVE * fast_log2(hz / LOWEST_HZ)
}

fn analyse(sum: &mut HarmonicSum, signal: &[f32]) {
    vectorised!(|simd| {
        let (frame, padding) = sum.fft.samples().split_at_mut(sum.window.len());
        for ((out, x), w) in
            frame.iter_mut().zip(&signal[signal.len() - sum.window.len()..]).zip(&sum.window)
        {
            *out = x * w;
        }
        padding.fill(0.0);
        let bins = sum.roots.len();
        sum.fft.forward_split(&mut sum.roots, &mut sum.smooth[..bins]);
        for (root, other) in sum.roots.iter_mut().zip(&mut sum.smooth) {
            *root = (*root * *root + *other * *other).sqrt().sqrt();
            *other = *root;
        }
        sum.highest = greater(peak(&sum.roots), 1e-9);
        sum.norm = (dot_with(simd, &sum.roots, &sum.roots) * sum.bin_hz).sqrt() + 1e-9;
        let (smooth, padding) = sum.smooth.split_at_mut(bins);
        if let Some(lulu) = &mut sum.lulu {
            lulu.cascade(smooth, LULU_ORDER);
        }
        padding.fill(smooth[bins - 1]);

        let mut tops = [1; MAX_PEAKS];
        let count = sum.plateau_peaks(simd, &mut tops);
        let [mut hz, mut heights, mut steps] = [[0.0; MAX_PEAKS]; 3];
        for first in (0..count).step_by(LANES) {
            let tops = Ints::from_slice(simd, &tops[first..first + LANES]);
            let ((below, at), (above, _)) = (
                gather_pairs(simd, &sum.roots, tops - 1),
                gather_pairs(simd, &sum.roots, tops + 1),
            );
            // The top of a parabola.
            let offsets =
                ((above - below) * 0.5 / (at * 2.0 - below - above).max(1e-20)).max(-1.0).min(1.0);
            store((tops.to_float::<Floats<_>>() + offsets) * sum.bin_hz, &mut hz, first);
            store(at + (above - below) * offsets * 0.25, &mut heights, first);
        }
        steps.iter_mut().zip(&hz).for_each(|(step, &hz)| *step = vote_step(greater(hz, 1.0)));

        // Each peak votes for every pitch of which it could be a harmonic, so the fundamental may be missing.
        let mut own = [0.0; VOTE_STEPS + 3 * STEPS_PER_OCTAVE as usize];
        (0..count).for_each(|peak| vote(&mut own, steps[peak], heights[peak]));
        let mut votes = [splat(simd, 0.0); VOTE_STEPS / LANES];
        for &(down, weight) in &sum.comb {
            let own = &own[down..][..VOTE_STEPS];
            for (group, votes) in votes.iter_mut().enumerate() {
                *votes = load(simd, own, group * LANES).mul_add(weight, *votes);
            }
        }
        for (group, votes) in votes.iter().enumerate() {
            store(*votes, &mut sum.votes, group * LANES);
        }
        // A low voice is loudest in harmonics beyond those, and there the gap between two peaks tells its pitch.
        for peak in 1..count {
            let number = round_split(hz[peak] / greater(hz[peak] - hz[peak - 1], 1.0)).0;
            if number > VOTING_HARMONICS as i32 {
                vote(
                    &mut sum.votes,
                    vote_step(hz[peak] / number as f32),
                    lesser(heights[peak], heights[peak - 1]),
                );
            }
        }
    })
}

/// The steps from a pitch up to each of its harmonics, with their weights. One that lies between two steps has both.
fn comb() -> Vec<(usize, f32)> {
    let teeth = (1..=VOTING_HARMONICS).flat_map(|number| {
        let (steps, weight) =
            (STEPS_PER_OCTAVE * (number as f32).log2(), (number as f32).sqrt().recip());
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
            let (counts, above) = (
                numbers.simd_le(count as f32),
                linear_each(simd, &sum.roots, (numbers + 0.5) * spacing),
            );
            let (peaks, weights) = (
                linear_each(simd, &sum.roots, numbers * spacing),
                counts.select(load(simd, &sum.weights, first), zero),
            );
            let below = std::mem::replace(&mut lower, above).slide::<{ LANES - 1 }>(above);
            (on, off, squares) = (
                on + weights * peaks,
                off + weights * (below + above) * 0.5,
                squares + weights * weights,
            );
            store(counts.select(peaks, zero), &mut levels, first);
        }
        let odd = (on - off) * load(simd, &[1.0, 0.0, 1.0, 0.0, 1.0, 0.0, 1.0, 0.0], 0);
        let levels = f32x16::load_array(simd, levels);
        let (total, once, twice) =
            (levels.split(), u_of_vector(levels, 1).split(), u_of_vector(levels, 2).split());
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
            dips: if sum.lulu.is_some() && count > 2 {
                [dips(filled_once), dips(filled_twice)]
            } else {
                UNKNOWN_DIPS
            },
        }
    })
}
