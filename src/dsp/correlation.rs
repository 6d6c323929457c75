//! How closely a stretch of signal repeats at a lag.

use fearless_simd::f32x4;

use super::interpolate::cubic_weights;
use super::math::fast_atan2;
use super::simd::*;

/// Longer segments would cost more, and be no more exact.
const LONGEST_POLISH_SAMPLES: usize = 512;

/// A place in a signal at which to compare two segments.
#[derive(Clone, Copy)]
pub struct Correlator<'a> {
    pub signal: &'a [f32],
    /// The two segments lie either side of this index, or as near as the end of the signal allows.
    pub centre: usize,
    /// Of each segment. It is rounded up to a multiple of [`LANES`].
    pub length: usize,
}

/// A maximum of the normalised correlation.
#[derive(Clone, Copy, Debug)]
pub struct CorrelationPeak {
    pub lag: f32,
    /// 1 for an exact repeat.
    pub periodicity: f32,
}

impl Correlator<'_> {
    /// One past the last sample that a comparison at `lag` reads.
    fn end(&self, lag: usize) -> usize {
        (self.centre + (self.length.next_multiple_of(LANES) + lag) / 2).min(self.signal.len())
    }

    /// By how many samples a comparison at `lag` is centred before `centre`.
    pub fn lateness(&self, lag: usize) -> usize {
        self.centre + (self.length.next_multiple_of(LANES) + lag) / 2 - self.end(lag)
    }

    fn three_lags(&self, end: usize, lag: usize) -> [f32; 3] {
        let length = self.length.next_multiple_of(LANES);
        match end.checked_sub(length + lag + 1).filter(|_| lag > 0) {
            Some(start) => {
                correlate(&self.signal[end - length..end], &self.signal[start..start + length + 2])
            }
            None => [0.0; 3],
        }
    }

    /// The maximum reached by climbing from `lag`, by at most `reach` samples.
    pub fn climb(&self, lag: f32, reach: usize) -> CorrelationPeak {
        let mut whole = (lag + 0.5) as usize;
        let end = self.end(whole);
        let [mut shorter, mut at, mut longer] = self.three_lags(end, whole);
        for _ in 0..reach {
            if at >= shorter.max(longer) {
                break;
            }
            whole = if longer > shorter { whole + 1 } else { whole - 1 };
            [shorter, at, longer] = self.three_lags(end, whole);
        }
        let (offset, periodicity) = cosine_peak(shorter, at, longer);
        CorrelationPeak { lag: whole as f32 + offset, periodicity: periodicity.min(1.0) }
    }

    /// Improves a `lag` from [`Self::climb`], which wavers with where the segments happen to end.
    pub fn polish(&self, lag: f32) -> f32 {
        let length = self.length.next_multiple_of(LANES).min(LONGEST_POLISH_SAMPLES);
        let end = self.end(lag as usize);
        match end.checked_sub(length + lag as usize + 3).filter(|_| lag >= 3.0) {
            Some(start) => {
                lag + newton_step(
                    &self.signal[end - length..end],
                    &self.signal[start..],
                    1.0 - lag.fract(),
                )
            }
            None => lag,
        }
    }
}

/// How much further back `newer` fits best, by least squares. It is compared with `older` from `2 + t` on.
fn newton_step(newer: &[f32], older: &[f32], t: f32) -> f32 {
    let [a, b, c, d] = cubic_weights(t);
    // The cubic's weights for the delayed signal, and for its slope.
    let delaying = [0.0, a, b, c, d, 0.0];
    let sloping = [a, b, c - a, d - b, -c, -d];
    let [energy, along, shared, steepness, across, ..] = vectorised!(|simd| {
        let zero = splat(simd, 0.0);
        let mut sums = [zero; LANES];
        for (newer, older) in newer
            .as_chunks::<LANES>()
            .0
            .iter()
            .zip(older.array_windows::<{ LANES + 5 }>().step_by(LANES))
        {
            let newer = load(simd, newer, 0);
            let mut delayed = zero;
            let mut slope = zero;
            for tap in 0..sloping.len() {
                delayed = load(simd, older, tap).mul_add(delaying[tap], delayed);
                slope = load(simd, older, tap).mul_add(0.5 * sloping[tap], slope);
            }
            for (sum, (a, b)) in sums.iter_mut().zip([
                (delayed, delayed),
                (newer, delayed),
                (slope, delayed),
                (slope, slope),
                (newer, slope),
            ]) {
                *sum = a.mul_add(b, *sum);
            }
        }
        sum_rows(sums).to_array()
    });
    let gain = along / (energy + 1e-20);
    let curvature = gain * (steepness - shared * shared / (energy + 1e-20));
    let step = (across - gain * shared) / curvature;
    if curvature > 0.0 && step.abs() < 0.5 { step } else { 0.0 }
}

/// Offset and height of the top of the cosine through three points, or of the highest if none is near.
///
/// A parabola would pull the short lags of high notes towards whole samples.
fn cosine_peak(before: f32, at: f32, after: f32) -> (f32, f32) {
    if at < before.max(after) {
        return if after > before { (1.0, after) } else { (-1.0, before) };
    }
    let cos = (before + after) / (2.0 * at);
    if at <= 0.0 || cos.abs() >= 1.0 {
        return (0.0, at);
    }
    let sin = (1.0 - cos * cos).sqrt();
    let quadrature = (after - before) / (2.0 * sin);
    let per_sample = 2.0 * fast_atan2(sin, 1.0 + cos);
    (fast_atan2(quadrature, at) / per_sample, (at * at + quadrature * quadrature).sqrt())
}

/// Normalised correlations of `newer` with `older` from its third, second and first sample.
fn correlate(newer: &[f32], older: &[f32]) -> [f32; 3] {
    let length = newer.len();
    vectorised!(|simd| {
        let lanes = |from: usize| older[from..from + length].as_chunks::<LANES>().0;
        let [mut a, mut b, mut c, mut newer_energy, mut energy] = [splat(simd, 0.0); 5];
        for (((x, third), second), first) in
            newer.as_chunks::<LANES>().0.iter().zip(lanes(2)).zip(lanes(1)).zip(lanes(0))
        {
            let x = load(simd, x, 0);
            let second = load(simd, second, 0);
            a = x.mul_add(load(simd, third, 0), a);
            b = x.mul_add(second, b);
            c = x.mul_add(load(simd, first, 0), c);
            newer_energy = x.mul_add(x, newer_energy);
            energy = second.mul_add(second, energy);
        }
        let (sums, energies) = sum_rows([a, b, c, c, energy, energy, energy, newer_energy]).split();
        let moved = |gained: usize, lost: usize| older[gained].powi(2) - older[lost].powi(2);
        let sizes = (energies
            + f32x4::load_array(simd, [moved(length + 1, 1), 0.0, moved(0, length), 0.0]))
        .max(0.0)
        .sqrt();
        let [a, b, c, _] = (sums / (sizes * sizes[3] + 1e-20)).clamp(-1.0, 1.0).to_array();
        [a, b, c]
    })
}

#[cfg(test)]
mod tests {
    use std::f32::consts::TAU;

    use super::*;

    #[test]
    fn finds_a_period_that_lies_between_samples() {
        for period in [8.6, 31.3, 140.5] {
            let signal: Vec<f32> = (0..900).map(|n| (TAU * n as f32 / period).sin()).collect();
            let found =
                Correlator { signal: &signal, centre: 600, length: 280 }.climb(period * 1.04, 8);
            assert!(
                (found.lag / period - 1.0).abs() < 2e-4 && found.periodicity > 0.999,
                "{found:?}"
            );
        }
    }
}
