//! The true envelope (Röbel and Rodet): a cepstrum that is raised until it covers the peaks.

use crate::dsp::cepstrum;
use crate::dsp::fft::Fft;
use crate::dsp::math::{DB_PER_DOUBLING, greater};
use crate::dsp::window::hann;

/// It stops once no peak stands more than 2 dB above it. Levels are log₂ of amplitude.
const TOLERANCE_LOG2: f32 = 2.0 / DB_PER_DOUBLING;
/// A Hamming lifter must be this much longer than a square one to resolve as much.
const HAMMING_STRETCH: f32 = 1.66;
/// One large step can overshoot a spectrum that is not a plain comb.
const LONGEST_STEP: f32 = 4.0;

#[derive(Clone, Copy)]
pub struct Effort {
    /// Whether each step is lengthened by the share of it that the lifter throws away (equation 5).
    pub step_control: bool,
    pub max_iterations: usize,
}

pub struct TrueEnvelope {
    /// The spectrum, with its valleys filled by the envelope so far.
    target: Vec<f32>,
    /// The cepstrum of the envelope so far.
    kept: Vec<f32>,
    /// What one iteration adds to that.
    change: Vec<f32>,
}

impl TrueEnvelope {
    pub fn new(most_points: usize) -> Self {
        Self {
            target: vec![0.0; most_points],
            kept: vec![0.0; most_points],
            change: vec![0.0; most_points],
        }
    }

    /// Writes the envelope of `levels`, which fill the bins of `fft`. There are `order` harmonics in that band (equation 6).
    pub fn fit(
        &mut self,
        levels: &[f32],
        order: f32,
        effort: Effort,
        fft: &mut Fft,
        envelope: &mut [f32],
    ) {
        let points = levels.len();
        let length = ((order * HAMMING_STRETCH) as usize).clamp(2, points - 1);
        let target = &mut self.target[..points];
        let kept = &mut self.kept[..length];
        let change = &mut self.change[..points];
        target.copy_from_slice(levels);
        kept.fill(0.0);
        for iteration in 0..effort.max_iterations {
            cepstrum::from_spectrum(fft, target, change);
            let mut inside = 1e-20;
            // A Hamming window.
            let lifter = |n: usize| 0.08 + 0.92 * hann(n as i32 as f32 / length as f32);
            change.iter_mut().zip(&*kept).for_each(|(change, kept)| *change -= kept);
            let total: f32 = change.iter().map(|change| change * change).sum();
            for (n, change) in change[..length].iter_mut().enumerate() {
                inside += *change * *change * lifter(n);
                *change *= lifter(n);
            }
            let step = if effort.step_control && iteration > 0 {
                (total / inside).min(LONGEST_STEP)
            } else {
                1.0
            };
            kept.iter_mut().zip(&*change).for_each(|(kept, change)| *kept += step * change);

            let mut excess = 0.0;
            for ((envelope, bin), (target, level)) in envelope
                .iter_mut()
                .zip(cepstrum::to_spectrum(fft, kept))
                .zip(target.iter_mut().zip(levels))
            {
                *envelope = bin.re;
                *target = greater(*target, bin.re);
                excess = greater(excess, level - bin.re);
            }
            if excess <= TOLERANCE_LOG2 {
                break;
            }
        }
    }
}
