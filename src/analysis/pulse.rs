//! Follows the phase of the glottal pulse from frame to frame.
//!
//! Harmonics that are turned by multiples of this phase still add up to a sharp pulse.

use std::f32::consts::TAU;

use super::Timing;
use super::frame::{FrameGeometry, Spectrum};
use crate::dsp::fft::Complex32;
use crate::dsp::math::{approach, wrap_phase};
use crate::records::SAME_NOTE_RATIO;

const MAX_HARMONICS: usize = 40;
/// Above this, harmonics are too noisy to say where the pulse is.
const TOP_HZ: f32 = 4000.0;
/// The pulse seems to move when the vowel changes. Following that quickly would bend the pitch.
const REALIGN_HALF_LIFE_S: f32 = 0.3;

/// How the phase moved in the last hop, in radians of the fundamental.
#[derive(Clone, Copy, Debug, Default)]
pub struct Advance {
    /// By the tracked pitch.
    pub expected: f32,
    /// Beyond that, by the harmonics' own phases (instantaneous frequency, Calitz 4.3.2).
    pub surplus: f32,
    /// To stay on the pulse.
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
    /// The last frame's harmonics, with the pulse's phase taken out.
    harmonics: [Complex32; MAX_HARMONICS],
}

impl Default for Pulse {
    fn default() -> Self {
        Self {
            phase: 0.0,
            advance: None,
            keeps_time: true,
            last_hz: None,
            harmonics: [Complex32::ZERO; MAX_HARMONICS],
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
        let (step_s, slowing) =
            (step as f32 / timing.rate_hz, timing.hop as f32 / step as f32 - 1.0);
        self.keeps_time &= step == timing.hop;
        let last_hz = self.last_hz.replace(geometry.hz);
        let expected = TAU * step_s * 0.5 * (last_hz.unwrap_or(geometry.hz) + geometry.hz);
        let same_note = last_hz.is_some_and(|hz| SAME_NOTE_RATIO.contains(&(hz / geometry.hz)));
        self.phase = if last_hz.is_some() { self.phase + expected } else { 0.0 };

        let count =
            ((TOP_HZ / geometry.hz) as usize).clamp(2, MAX_HARMONICS).min(geometry.harmonics);
        let step = Complex32::cis(-self.phase);
        let (mut turn, mut below, mut between) = (step, Complex32::ZERO, Complex32::ZERO);
        let (mut delay_sum, mut weight_sum) = (0.0, 1e-20);
        for (last, k) in self.harmonics[..count].iter_mut().zip(1..) {
            let harmonic = spectrum.at(k as f32 * geometry.spacing) * turn;
            // A least-squares fit of one delay to the turns of all the harmonics.
            let change = harmonic * last.conj();
            delay_sum += k as f32 * change.im;
            weight_sum += (k * k) as f32 * 0.5 * (harmonic.norm_sqr() + last.norm_sqr());
            // The phase from each harmonic to the next says where the pulse is. The root evens out their votes.
            let compressed = harmonic / (harmonic.norm_sqr() + 1e-20).sqrt().sqrt();
            between += compressed * below.conj();
            (*last, below, turn) = (harmonic, compressed, turn * step);
        }
        let surplus = if same_note { delay_sum / weight_sum } else { 0.0 };
        let pulse_error = wrap_phase(between.arg() - surplus);
        let realigned = if same_note {
            pulse_error.sin() * approach(step_s, REALIGN_HALF_LIFE_S)
        } else {
            pulse_error
        };

        let step = Complex32::cis(-(surplus + realigned));
        let mut turn = step;
        for harmonic in &mut self.harmonics[..count] {
            (*harmonic, turn) = (*harmonic * turn, turn * step);
        }
        self.harmonics[count..].fill(Complex32::ZERO);
        self.phase = wrap_phase(self.phase + surplus + realigned);
        self.advance = last_hz.map(|_| Advance {
            expected,
            surplus,
            realigned,
            skipped: slowing * (expected + surplus),
        });
    }
}
