//! The direct model (Calitz 6.2.3): a cubic spline through the levels of the harmonics.

pub mod models;
pub mod true_envelope;

use multiversion::multiversion;

use crate::analysis::LOWEST_HZ;
use crate::analysis::frame::{FrameGeometry, MARGIN, Spectrum, TOP_HZ, band_weights};
use crate::dsp::interpolate::spline;
use crate::dsp::math::{LANES, fast_log2, greater, lesser, round_split, sum_lanes};

pub const MAX_HARMONICS: usize = ((TOP_HZ / LOWEST_HZ) as usize + 4).next_multiple_of(LANES);

/// Room for the finest curve, over the largest transform that fits it.
pub const CURVE_POINTS: usize = 5 * MAX_HARMONICS;

/// The tables are indexed by harmonic number.
pub struct Envelope {
    /// The energy in each harmonic's band.
    pub energy: [f32; MAX_HARMONICS],
    /// The share of each band that is noise, judged at its edges.
    pub noise: [f32; MAX_HARMONICS],
    pub total_energy: f32,
    harmonics: usize,
    /// log₂ of the amplitude, with `resolution` points to a harmonic.
    curve: [f32; CURVE_POINTS],
    resolution: usize,
    /// Whether the lowest harmonics should keep their levels when the pitch moves (Röbel and Rodet, equation 8).
    pub spares_fundamental: bool,
}

impl Default for Envelope {
    fn default() -> Self {
        Self {
            energy: [0.0; MAX_HARMONICS],
            curve: [0.0; CURVE_POINTS],
            resolution: 1,
            spares_fundamental: false,
            noise: [0.0; MAX_HARMONICS],
            total_energy: 0.0,
            harmonics: 1,
        }
    }
}

impl Envelope {
    pub fn measure(&mut self, spectrum: &Spectrum, geometry: &FrameGeometry) {
        measure(self, spectrum, geometry);
    }

    /// Hands the curve to another model to draw.
    pub fn redraw(&mut self, resolution: usize, spares_fundamental: bool) -> &mut [f32] {
        (self.resolution, self.spares_fundamental) = (resolution, spares_fundamental);
        &mut self.curve
    }

    /// log₂ of the amplitude at a harmonic.
    #[inline(always)]
    pub fn level(&self, harmonic: usize) -> f32 {
        self.curve[(harmonic * self.resolution).min(CURVE_POINTS - 1)]
    }

    /// The same at `places`, which are fractional harmonic numbers. It stays level past the first and the last.
    #[inline(always)]
    pub fn at(&self, places: [f32; LANES]) -> [f32; LANES] {
        let places = places.map(|place| {
            round_split(
                lesser(greater(place, 1.0), self.harmonics as f32) * self.resolution as f32
                    - 0.499_99,
            )
        });
        let mut points = [[0.0; LANES]; 4];
        for (lane, (below, _)) in places.iter().enumerate() {
            let near = &self.curve[(*below as usize - 1).min(CURVE_POINTS - 4)..][..4];
            for (point, &level) in points.iter_mut().zip(near) {
                point[lane] = level;
            }
        }
        std::array::from_fn(|lane| {
            spline(points.each_ref().map(|point| point[lane]), places[lane].1 + 0.5)
        })
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn measure(envelope: &mut Envelope, spectrum: &Spectrum, geometry: &FrameGeometry) {
    let count = geometry.harmonics;
    let reach = 0.5 * geometry.spacing + 0.5;
    let width = (geometry.spacing as usize + 2).next_multiple_of(LANES);
    (envelope.harmonics, envelope.resolution, envelope.spares_fundamental) = (count, 1, false);
    envelope.total_energy = 0.0;
    let mut edge_below = spectrum.at(0.5 * geometry.spacing).norm_sqr();
    for (k, (energy, noise)) in
        envelope.energy[..=count].iter_mut().zip(&mut envelope.noise).enumerate().skip(1)
    {
        let centre = k as i32 as f32 * geometry.spacing;
        let first = round_split(centre - reach + 0.5).0;
        let band = (MARGIN as i32 + first) as usize;
        let re = spectrum.re[band..band + width].as_chunks::<LANES>().0;
        let im = spectrum.im[band..band + width].as_chunks::<LANES>().0;
        let (mut sums, mut bin) = ([0.0; LANES], first as f32);
        for (re, im) in re.iter().zip(im) {
            let weights = band_weights(bin, centre, reach);
            sums = std::array::from_fn(|n| sums[n] + weights[n] * (re[n] * re[n] + im[n] * im[n]));
            bin += LANES as f32;
        }
        *energy = sum_lanes(sums);
        envelope.total_energy += *energy;
        let edge_above = spectrum.at(centre + 0.5 * geometry.spacing).norm_sqr();
        *noise =
            lesser(0.5 * (edge_below + edge_above) * geometry.spacing / (*energy + 1e-20), 1.0);
        edge_below = edge_above;
    }
    // The floor keeps an empty band, as in a pure tone, from bending the spline.
    let floor = envelope.total_energy * 1e-10 + 1e-20;
    for (level, energy) in envelope.curve[..=count].iter_mut().zip(&envelope.energy) {
        *level = 0.5 * fast_log2(energy + floor);
    }
    envelope.curve[0] = envelope.curve[1];
    let last = envelope.curve[count];
    envelope.curve[count..count + 3].fill(last);
}
