//! Follows the phase of the glottal pulse from frame to frame.
//!
//! Harmonics that are turned by multiples of this phase still add up to a sharp pulse.

use std::f32::consts::TAU;

use super::Timing;
use super::frame::{FrameGeometry, Spectrum};
use crate::dsp::fft::Complex32;
use crate::dsp::math::{approach, sin_cos_each, wrap_phase};
use crate::dsp::simd::*;
use crate::records::SAME_NOTE_RATIO;

/// No more harmonics than this are asked where the pulse is.
const PULSE_HARMONICS: usize = 40;
/// Above this, harmonics are too noisy to say where the pulse is.
const PULSE_TOP_HZ: f32 = 4000.0;
/// Under this, harmonics have less say in it. The first formant delays them, and the pulse is heard in the higher ones.
const PULSE_BOTTOM_HZ: f32 = 1300.0;
/// The pulse seems to move when the vowel changes. Following that quickly would bend the pitch.
const REALIGN_HALF_LIFE_S: f32 = 0.3;
/// A note's first frames are a poor guide, so the half-life is at most this share of the note's age.
const REALIGN_SHARE_OF_AGE: f32 = 0.3;
/// Where the harmonics agree less than this, from 0 to 1, the pulse is followed more slowly. A sine has no pulse at all.
const CLEAR_AGREEMENT: f32 = 0.3;

/// How the phase moved in the last hop, in radians of the fundamental.
#[derive(Clone, Copy, Debug, Default)]
pub struct Advance {
    /// What the tracked pitch accounts for.
    pub expected: f32,
    /// Beyond that, by the harmonics' own phases (instantaneous frequency, Calitz 4.3.2).
    pub surplus: f32,
    /// What was added to stay on the pulse.
    pub realigned: f32,
    /// What the output moves on by beyond all that, when frames are read more slowly than they are sung.
    pub skipped: f32,
}

pub struct Pulse {
    pub phase: f32,
    /// `None` in the first frame of a note.
    pub advance: Option<Advance>,
    /// Whether frames are read at the pace that they are sung.
    pub keeps_time: bool,
    last_hz: Option<f32>,
    /// Since the note's first frame.
    age_s: f32,
    /// The last frame's harmonics, from the fundamental up.
    re: [f32; PULSE_HARMONICS],
    im: [f32; PULSE_HARMONICS],
}

impl Default for Pulse {
    fn default() -> Self {
        Self {
            phase: 0.0,
            advance: None,
            keeps_time: true,
            last_hz: None,
            age_s: 0.0,
            re: [0.0; PULSE_HARMONICS],
            im: [0.0; PULSE_HARMONICS],
        }
    }
}

impl Pulse {
    /// The next frame starts a note.
    pub fn restart(&mut self) {
        self.last_hz = None;
    }

    /// The same frame will be sung in every hop.
    pub fn stand_still(&mut self, hz: f32, timing: Timing) {
        let advance = Advance { skipped: TAU * hz * timing.hop_s(), ..Advance::default() };
        *self = Self { advance: Some(advance), keeps_time: false, ..Self::default() };
    }

    /// This frame lies `step` samples after the last.
    pub fn follow(
        &mut self,
        spectrum: &Spectrum,
        geometry: &FrameGeometry,
        step: usize,
        timing: Timing,
    ) {
        let step_s = step as f32 / timing.rate_hz;
        let slowing = timing.hop as f32 / step as f32 - 1.0;
        self.keeps_time &= step == timing.hop;
        let last_hz = self.last_hz.replace(geometry.hz);
        let expected = TAU * step_s * 0.5 * (last_hz.unwrap_or(geometry.hz) + geometry.hz);
        let same_note = last_hz.is_some_and(|hz| SAME_NOTE_RATIO.contains(&(hz / geometry.hz)));
        self.phase = if last_hz.is_some() { self.phase + expected } else { 0.0 };

        let count = ((PULSE_TOP_HZ / geometry.hz) as usize)
            .clamp(2, PULSE_HARMONICS)
            .min(geometry.harmonics);
        let (delay, between) =
            vectorised!(|simd| compare(simd, self, spectrum, geometry, count, expected));
        let surplus = if same_note { delay } else { 0.0 };
        let pulse_error = wrap_phase(between.arg() - surplus);
        self.age_s = if same_note { self.age_s + step_s } else { 0.0 };
        let half_life_s = REALIGN_HALF_LIFE_S.min(REALIGN_SHARE_OF_AGE * self.age_s);
        let clarity =
            if same_note { (between.norm_sqr() / CLEAR_AGREEMENT.powi(2)).min(1.0) } else { 1.0 };
        let realigned = pulse_error * clarity * approach(step_s, half_life_s);

        self.phase = wrap_phase(self.phase + surplus + realigned);
        self.advance = last_hz.map(|_| Advance {
            expected,
            surplus,
            realigned,
            skipped: slowing * (expected + surplus),
        });
    }
}

/// Takes the first `count` harmonics of a frame. Returns how far their phases have moved since the last beyond `expected`,
/// and a number whose angle is the pulse's distance from `pulse.phase`. Both are in radians of the fundamental.
/// That number's size is how well the harmonics agree.
#[inline(always)]
fn compare<S: Simd>(
    simd: S,
    pulse: &mut Pulse,
    spectrum: &Spectrum,
    geometry: &FrameGeometry,
    count: usize,
    expected: f32,
) -> (f32, Complex32) {
    let zero = splat(simd, 0.0);
    let turns = wrap_phase(expected) / TAU;
    let [mut delay, mut weight, mut between_re, mut between_im, mut lower_re, mut lower_im] =
        [zero; 6];
    let mut votes = zero;
    for first in (0..PULSE_HARMONICS).step_by(LANES) {
        let last_re = load(simd, &pulse.re, first);
        let last_im = load(simd, &pulse.im, first);
        let numbers = count_from(simd, first + 1);
        let mut re = zero;
        let mut im = zero;
        if first < count {
            let counts = numbers.simd_le(count as f32);
            let at = spectrum.at_each(simd, numbers * geometry.spacing);
            re = counts.select(at.0, zero);
            im = counts.select(at.1, zero);
            // A least-squares fit of one delay to the changes of phase of all the harmonics.
            let (sin, cos) = sin_cos_each(numbers * turns);
            let power = re * re + im * im;
            delay += numbers
                * ((im * last_re - re * last_im) * cos - (re * last_re + im * last_im) * sin);
            weight += counts.select(
                numbers * numbers * (power + last_re * last_re + last_im * last_im) * 0.5,
                zero,
            );
            // The phase from each harmonic to the next says where the pulse is. The root evens out their votes.
            let scale = (power + 1e-20).sqrt().sqrt().recip()
                * (numbers * (geometry.hz / PULSE_BOTTOM_HZ)).min(1.0);
            let re = re * scale;
            let im = im * scale;
            let below_re = lower_re.slide::<{ LANES - 1 }>(re);
            let below_im = lower_im.slide::<{ LANES - 1 }>(im);
            between_re += re * below_re + im * below_im;
            between_im += im * below_re - re * below_im;
            votes += re * re + im * im;
            lower_re = re;
            lower_im = im;
        }
        store(re, &mut pulse.re, first);
        store(im, &mut pulse.im, first);
    }
    let between = Complex32::new(between_re.reduce_sum(), between_im.reduce_sum())
        / (votes.reduce_sum() + 1e-20);
    (delay.reduce_sum() / (weight.reduce_sum() + 1e-20), between * Complex32::cis(-pulse.phase))
}
