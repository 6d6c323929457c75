//! The two envelopes that are fitted to the whole spectrum: the true envelope, and linear prediction.

use super::true_envelope::{Effort, TrueEnvelope};
use super::{CURVE_POINTS, Envelope};
use crate::analysis::frame::{FrameGeometry, MARGIN, Spectrum};
use crate::dsp::fft::Fft;
use crate::dsp::math::{fast_log2, greater};
use crate::dsp::{cepstrum, lpc};
use crate::settings::EnvelopeMethod;

/// Points to a harmonic. It makes the cepstrum eight times its order, as Röbel and Rodet ask.
pub const RESOLUTION: usize = 4;
/// It bounds the audio thread's work.
const REAL_TIME: Effort = Effort { step_control: true, max_iterations: 12 };
/// Against the frame's energy. It keeps empty bands from ruling the fit.
const FLOOR: f32 = 1e-10;
/// A pair of poles for each formant, of which there is about one to a kilohertz, and a few for the tilt.
const POLES_PER_HZ: f32 = 0.0024;
/// Above this, the spectrum that the poles are fitted to rises by 6 dB an octave.
const PRE_EMPHASIS_HZ: f32 = 500.0;

pub struct EnvelopeModels {
    points: Vec<f32>,
    true_envelope: TrueEnvelope,
}

impl Default for EnvelopeModels {
    fn default() -> Self {
        Self { points: vec![0.0; CURVE_POINTS], true_envelope: TrueEnvelope::new(CURVE_POINTS) }
    }
}

impl EnvelopeModels {
    /// Replaces the direct model's curve in `envelope`, unless that is the one asked for.
    pub fn fit(
        &mut self,
        method: EnvelopeMethod,
        spectrum: &Spectrum,
        geometry: &FrameGeometry,
        fft: &mut Fft,
        envelope: &mut Envelope,
    ) {
        if method == EnvelopeMethod::Direct {
            return;
        }
        fft.fit(2 * RESOLUTION * (geometry.harmonics + 1));
        let points = &mut self.points[..=fft.size() / 2];
        sub_sample(spectrum, geometry, FLOOR * envelope.total_energy + 1e-20, points);
        let curve = envelope.redraw(RESOLUTION, method == EnvelopeMethod::True);
        if method == EnvelopeMethod::True {
            points.iter_mut().for_each(|power| *power = 0.5 * fast_log2(*power));
            self.true_envelope.fit(
                points,
                (points.len() / RESOLUTION) as f32,
                REAL_TIME,
                fft,
                curve,
            );
        } else {
            all_pole(points, geometry, fft, curve);
        }
    }
}

/// The highest power in each point's share of the bins (Röbel and Rodet, equations 3 and 4).
/// Past the last harmonic its band repeats.
fn sub_sample(spectrum: &Spectrum, geometry: &FrameGeometry, floor: f32, points: &mut [f32]) {
    let step = geometry.spacing / RESOLUTION as f32;
    let measured = RESOLUTION * geometry.harmonics + RESOLUTION / 2;
    for point in 0..points.len() {
        points[point] = if point < measured {
            let [from, to] =
                [-0.5, 0.5].map(|side| MARGIN + ((point as f32 + side) * step + 1.0) as usize);
            let bins = spectrum.re[from..to.max(from + 1)].iter().zip(&spectrum.im[from..]);
            bins.fold(floor, |highest, (re, im)| greater(highest, re * re + im * im))
        } else {
            points[point - RESOLUTION]
        };
    }
}

/// Calitz 6.2.2, with the autocorrelation taken from the spectrum.
fn all_pole(powers: &mut [f32], geometry: &FrameGeometry, fft: &mut Fft, curve: &mut [f32]) {
    let point_hz = geometry.hz / RESOLUTION as f32;
    let harmonics = powers.len() / RESOLUTION;
    // Pre-emphasis, so that the poles go to the formants and not to the tilt.
    let emphasis = |point: usize| 1.0 + (point as f32 * point_hz / PRE_EMPHASIS_HZ).powi(2);
    powers.iter_mut().enumerate().for_each(|(point, power)| *power *= emphasis(point));
    // With more poles than harmonics, the poles would settle on the harmonics.
    let order = ((harmonics as f32 * geometry.hz * POLES_PER_HZ) as usize)
        .min(harmonics)
        .min(lpc::MAX_ORDER);
    let mut autocorrelation = [0.0; lpc::MAX_ORDER + 1];
    cepstrum::from_spectrum(fft, powers, &mut autocorrelation[..=order]);
    // A trace of white noise keeps the recursion stable.
    autocorrelation[0] *= 1.0 + 1e-6;
    let (filter, error) = lpc::inverse_filter(&autocorrelation[..=order]);
    fft.samples().fill(0.0);
    fft.samples()[..=order].copy_from_slice(&filter[..=order]);
    for (point, (level, bin)) in curve.iter_mut().zip(fft.forward()).enumerate() {
        *level = 0.5 * fast_log2(error / ((bin.norm_sqr() + 1e-12) * emphasis(point)) + 1e-30);
    }
}
