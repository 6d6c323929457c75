//! One instant of a sung vowel, kept as its harmonics so that it can be sung for ever.

use std::f32::consts::PI;

use super::envelope::MAX_HARMONICS;
use super::frame::{MARGIN, Shape, Spectrum};
use super::source::Source;
use crate::dsp::fft::Complex32;

/// A fixed size, so that the audio thread can capture one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Vowel {
    pub hz: f32,
    /// The amplitude of each from the fundamental up, and its phase against the glottal pulse.
    pub harmonics: [Complex32; MAX_HARMONICS],
}

impl Vowel {
    pub fn capture(source: &Source) -> Self {
        let (shape, mut harmonics) = (&source.shape, [Complex32::ZERO; MAX_HARMONICS]);
        let step = Complex32::cis(-source.pulse.phase);
        let mut turn = step;
        for (harmonic, k) in harmonics[..shape.harmonics].iter_mut().zip(1..) {
            let value = source.spectrum.at(k as f32 * shape.spacing) * turn;
            // Breath is left out: held still, it would be a buzz.
            let energy = source.envelope.energy[k] * (1.0 - 0.9 * source.envelope.noise[k]);
            *harmonic =
                value * (energy / shape.full_scale_energy() / (value.norm_sqr() + 1e-20)).sqrt();
            turn *= step;
        }
        Self { hz: shape.hz, harmonics }
    }

    /// The frame of this vowel at its pulse: under each harmonic, the main lobe of the window.
    pub fn draw(&self, shape: &Shape, spectrum: &mut Spectrum) {
        spectrum.re.fill(0.0);
        spectrum.im.fill(0.0);
        let bins_per_lobe = shape.fft_size as f32 / (2.0 * shape.half_window);
        for (harmonic, k) in self.harmonics[..shape.harmonics].iter().zip(1..) {
            let centre = k as f32 * shape.spacing;
            for bin in (centre - 2.0 * bins_per_lobe).ceil() as usize
                ..=(centre + 2.0 * bins_per_lobe) as usize
            {
                let x = ((bin as f32 - centre) / bins_per_lobe).abs();
                let sinc = |x: f32| if x.abs() < 1e-4 { 1.0 } else { (PI * x).sin() / (PI * x) };
                let value = harmonic
                    * 0.5
                    * shape.half_window
                    * (sinc(x) + 0.5 * (sinc(x - 1.0) + sinc(x + 1.0)));
                spectrum.re[MARGIN + bin] += value.re;
                spectrum.im[MARGIN + bin] += value.im;
            }
        }
    }
}
