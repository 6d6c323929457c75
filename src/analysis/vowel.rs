//! One instant of a sung vowel, kept as its harmonics so that it can be sung for ever.

use std::f32::consts::PI;

use super::envelope::{Envelope, MAX_HARMONICS};
use super::frame::{FrameGeometry, MARGIN, Spectrum};
use crate::dsp::fft::Complex32;

/// Breath is left out: held still, it would be a buzz.
const BREATH_REMOVED: f32 = 0.9;

/// A fixed size, so that the audio thread can capture one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Vowel {
    pub hz: f32,
    /// The amplitude of each from the fundamental up, and its phase against the glottal pulse.
    pub harmonics: [Complex32; MAX_HARMONICS],
}

impl Vowel {
    pub fn capture(
        spectrum: &Spectrum,
        geometry: &FrameGeometry,
        envelope: &Envelope,
        pulse_phase: f32,
    ) -> Self {
        let mut harmonics = [Complex32::ZERO; MAX_HARMONICS];
        let step = Complex32::cis(-pulse_phase);
        let mut rotation = step;
        for (harmonic, k) in harmonics[..geometry.harmonics].iter_mut().zip(1..) {
            let value = spectrum.at(k as f32 * geometry.spacing) * rotation;
            let energy = envelope.energy[k] * (1.0 - BREATH_REMOVED * envelope.noise[k]);
            *harmonic =
                value * (energy / geometry.full_scale_energy() / (value.norm_sqr() + 1e-20)).sqrt();
            rotation *= step;
        }
        Self { hz: geometry.hz, harmonics }
    }

    /// The frame of this vowel at its pulse: under each harmonic, the main lobe of the window.
    pub fn draw(&self, geometry: &FrameGeometry, spectrum: &mut Spectrum) {
        spectrum.re.fill(0.0);
        spectrum.im.fill(0.0);
        let bins_per_lobe = geometry.fft_size as f32 / (2.0 * geometry.half_window);
        for (harmonic, k) in self.harmonics[..geometry.harmonics].iter().zip(1..) {
            let centre = k as f32 * geometry.spacing;
            for bin in (centre - 2.0 * bins_per_lobe).ceil() as usize
                ..=(centre + 2.0 * bins_per_lobe) as usize
            {
                let x = ((bin as f32 - centre) / bins_per_lobe).abs();
                let sinc = |x: f32| if x.abs() < 1e-4 { 1.0 } else { (PI * x).sin() / (PI * x) };
                let value = harmonic
                    * 0.5
                    * geometry.half_window
                    * (sinc(x) + 0.5 * (sinc(x - 1.0) + sinc(x + 1.0)));
                spectrum.re[MARGIN + bin] += value.re;
                spectrum.im[MARGIN + bin] += value.im;
            }
        }
    }
}
