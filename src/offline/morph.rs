//! Gives one voice the envelope of another (Rudolph). The first keeps its pitch, level and fine structure.

use anyhow::{Result, ensure};

use super::job::{BlockSink, Progress};
use super::recording::Recording;
use super::stft::Stft;
use crate::analysis::performance::{COEFFICIENTS, FRAME_S, Lifter, Performance, mel_places};
use crate::dsp::math::{fast_exp2, lerp};

const WINDOW_S: f32 = 0.032;
/// Added to a power that is divided by.
const TINY_POWER: f32 = 1e-20;
/// 43 dB. More would only raise the noise where the first voice has nothing.
const MAX_BOOST_NEPERS: f32 = 5.0;

/// `own` is the analysis of `recording`. `other` is stretched to the same length, and `amounts` run from start to end.
pub fn morph(
    recording: &Recording,
    own: &Performance,
    other: &Performance,
    amounts: [f32; 2],
    progress: Progress,
    sink: BlockSink,
) -> Result<()> {
    let vowels: Vec<usize> =
        (0..other.instants.len()).filter(|&n| other.instants[n].hz.is_some()).collect();
    ensure!(!vowels.is_empty(), "the second performance has no voice in it");
    let mut stft = Stft::new(recording, WINDOW_S);
    let places = mel_places(stft.bins(), stft.bin_hz());
    let mut lifter = Lifter::default();
    let decide = |time_s: f64, power: &[f32], gains: &mut [f32]| {
        let share = (time_s / recording.length_s()).clamp(0.0, 1.0) as f32;
        let from = own.at(time_s);
        progress("Morphing", share);
        // Consonants stay as they are, and a vowel takes the other's nearest vowel.
        if from.hz.is_none() {
            return gains.fill(1.0);
        }
        let place = (share * other.instants.len() as f32) as usize;
        let next = vowels.partition_point(|&vowel| vowel < place).min(vowels.len() - 1);
        let nearest = std::cmp::min_by_key(vowels[next.saturating_sub(1)], vowels[next], |vowel| {
            vowel.abs_diff(place)
        });
        let to = other.at(nearest as f64 * FRAME_S);
        let change: [f32; COEFFICIENTS] =
            std::array::from_fn(|n| to.cepstrum[n] - from.cepstrum[n]);
        lifter.envelope(&change, &places, gains);

        to_gains_at_same_level(gains, power, lerp(amounts[0], amounts[1], share));
    };
    stft.filter(decide, sink)
}

/// Turns a change of envelope, in nepers, into gains that apply `amount` of it and keep the frame's energy.
fn to_gains_at_same_level(gains: &mut [f32], power: &[f32], amount: f32) {
    let energy = power.iter().sum::<f32>() + TINY_POWER;
    let mean = gains.iter().zip(power).map(|(change, power)| change * power).sum::<f32>() / energy;
    for gain in gains.iter_mut() {
        *gain = fast_exp2(amount * (*gain - mean).min(MAX_BOOST_NEPERS) * std::f32::consts::LOG2_E);
    }
    let new_energy: f32 = gains.iter().zip(power).map(|(gain, power)| gain * gain * power).sum();
    let makeup = (energy / (new_energy + TINY_POWER)).sqrt();
    gains.iter_mut().for_each(|gain| *gain *= makeup);
}
