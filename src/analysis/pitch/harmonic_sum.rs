//! Pitch candidates from a LULU-smoothed spectrum (Calitz 5.2 and 5.3).

use multiversion::multiversion;

use crate::analysis::LOWEST_HZ;
use crate::dsp::fft::{Complex32, Fft, fast_size};
use crate::dsp::interpolate::{linear, parabola_peak};
use crate::dsp::lulu::{Lulu, u_of_array};
use crate::dsp::math::{dot_inline, fast_exp2, fast_log2, greater, lesser, peak, round_split};
use crate::dsp::window::leaning_hann;

/// Zero-padding is slight, so side lobes are about one bin wide.
const LULU_ORDER: usize = 1;
const MAX_PEAKS: usize = 24;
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

#[derive(Clone, Copy, Default)]
struct Peak {
    hz: f32,
    height: f32,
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
            smooth: vec![0.0; bins],
            lulu: uses_lulu.then(|| Lulu::new(bins, LULU_ORDER)),
            highest: 0.0,
            norm: 0.0,
            weights: std::array::from_fn(|n| 1.0 / (n as f32 + 1.0).sqrt()),
            harmonics,
            votes: [0.0; VOTE_STEPS],
        }
    }

    pub fn analyse(&mut self, signal: &[f32]) {
        analyse(self, signal);
    }

    /// Removes and returns the pitch with the most votes between two limits.
    pub fn take_best(&mut self, low_hz: f32, high_hz: f32) -> Option<f32> {
        let step = |hz: f32| (vote_step(hz).round() as usize).clamp(1, VOTE_STEPS - 2);
        let (mut best, mut most) = (0, 0.0);
        for n in step(low_hz)..=step(high_hz) {
            if self.votes[n] > most {
                (best, most) = (n, self.votes[n]);
            }
        }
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

    /// The peak under each plateau that stands above both its neighbours.
    #[inline(always)]
    fn plateau_peaks(&self, peaks: &mut [Peak; MAX_PEAKS]) -> usize {
        let (mut count, mut start, mut rising) = (0, 0, false);
        for (n, pair) in self.smooth.windows(2).enumerate() {
            if pair[1] > pair[0] {
                (start, rising) = (n + 1, true);
            } else if pair[1] < pair[0]
                && std::mem::take(&mut rising)
                && pair[0] > PEAK_FLOOR * self.highest
            {
                let top = (start..=n)
                    .fold(start, |top, n| if self.roots[n] > self.roots[top] { n } else { top });
                let (offset, height) =
                    parabola_peak(self.roots[top - 1], self.roots[top], self.roots[top + 1]);
                peaks[count] = Peak { hz: (top as f32 + offset) * self.bin_hz, height };
                count += 1;
                if count == MAX_PEAKS {
                    break;
                }
            }
        }
        count
    }
}

#[inline(always)]
fn vote_step(hz: f32) -> f32 {
    2.0 + STEPS_PER_OCTAVE * fast_log2(hz / LOWEST_HZ)
}

#[multiversion(targets("x86_64+avx2"))]
fn analyse(sum: &mut HarmonicSum, signal: &[f32]) {
    let (frame, padding) = sum.fft.samples().split_at_mut(sum.window.len());
    for ((out, x), w) in
        frame.iter_mut().zip(&signal[signal.len() - sum.window.len()..]).zip(&sum.window)
    {
        *out = x * w;
    }
    padding.fill(0.0);
    for (root, bin) in sum.roots.iter_mut().zip(sum.fft.forward().iter().map(Complex32::norm_sqr)) {
        *root = bin.sqrt().sqrt();
    }
    sum.highest = greater(peak(&sum.roots), 1e-9);
    sum.norm = (dot_inline(&sum.roots, &sum.roots) * sum.bin_hz).sqrt() + 1e-9;
    sum.smooth.copy_from_slice(&sum.roots);
    if let Some(lulu) = &mut sum.lulu {
        lulu.cascade(&mut sum.smooth, LULU_ORDER);
    }

    // Each peak votes for every pitch of which it could be a harmonic, so the fundamental may be missing.
    let mut peaks = [Peak::default(); MAX_PEAKS];
    let count = sum.plateau_peaks(&mut peaks);
    let steps_down: [f32; VOTING_HARMONICS] =
        std::array::from_fn(|n| STEPS_PER_OCTAVE * fast_log2(n as f32 + 1.0));
    sum.votes.fill(0.0);
    let mut below = Peak::default();
    for peak in &peaks[..count] {
        let own_step = vote_step(greater(peak.hz, 1.0));
        for (down, weight) in steps_down.into_iter().zip(sum.weights) {
            vote(&mut sum.votes, own_step - down, peak.height * weight);
        }
        // A low voice is loudest in harmonics beyond those, and there the gap between two peaks tells its pitch.
        let number = round_split(peak.hz / greater(peak.hz - below.hz, 1.0)).0;
        if number > VOTING_HARMONICS as i32 {
            vote(
                &mut sum.votes,
                vote_step(peak.hz / number as f32),
                lesser(peak.height, below.height),
            );
        }
        below = *peak;
    }
}

/// Spreads a vote over the steps near `step`.
#[inline(always)]
fn vote(votes: &mut [f32; VOTE_STEPS], step: f32, weight: f32) {
    let (below, over) = round_split(step - 0.5);
    if let Some(near) =
        votes.get_mut((below - 1) as usize..).and_then(<[f32]>::first_chunk_mut::<4>)
    {
        let shares = [0.25 - 0.5 * over, 0.75 - 0.5 * over, 0.75 + 0.5 * over, 0.25 + 0.5 * over];
        *near = std::array::from_fn(|n| near[n] + weight * shares[n]);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn fit(sum: &HarmonicSum, hz: f32) -> CombFit {
    let spacing = hz / sum.bin_hz;
    let count = ((sum.roots.len() as f32 / spacing) as usize).min(sum.harmonics);
    if count == 0 {
        return CombFit { dips: UNKNOWN_DIPS, ..CombFit::default() };
    }
    // Zeros past the last harmonic leave U as it would be without them.
    let mut levels = [0.0; HARMONICS];
    let (mut on, mut off, mut odd, mut squares) = (0.0, 0.0, 0.0, 0.0);
    let mut below = linear(&sum.roots, 0.5 * spacing);
    for (n, weight) in sum.weights.into_iter().enumerate().take(count) {
        let above = linear(&sum.roots, (n as f32 + 1.5) * spacing);
        levels[n] = linear(&sum.roots, (n as f32 + 1.0) * spacing);
        let (peak, valley) = (weight * levels[n], weight * 0.5 * (below + above));
        (on, off) = (on + peak, off + valley);
        odd += if n % 2 == 0 { peak - valley } else { 0.0 };
        squares += weight * weight;
        below = above;
    }
    let total = |levels: [f32; HARMONICS]| dot_inline(&levels, &[1.0; HARMONICS]) + 1e-9;
    let dips = |filled| 1.0 - total(levels) / total(filled);
    CombFit {
        salience: (on - off) * (sum.bin_hz * 4.0 / squares).sqrt() / sum.norm,
        contrast: (on - off) / (on + off + 1e-9),
        odd: odd / (on + off + 1e-9),
        fundamental: levels[0] / sum.highest,
        dips: if sum.lulu.is_some() && count > 2 {
            [dips(u_of_array(levels, 1)), dips(u_of_array(levels, 2))]
        } else {
            UNKNOWN_DIPS
        },
    }
}
