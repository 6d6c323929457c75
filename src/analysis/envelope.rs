//! The direct model (Calitz 6.2.3): a cubic spline through the levels of the harmonics.

use multiversion::multiversion;

use super::LOWEST_HZ;
use super::frame::{MARGIN, Shape, Spectrum, TOP_HZ, band_weights};
use crate::dsp::interpolate::spline;
use crate::dsp::math::{LANES, fast_log2, greater, lesser, round_split, sum_lanes};

pub const MAX_HARMONICS: usize = ((TOP_HZ / LOWEST_HZ) as usize + 4).next_multiple_of(LANES);

/// The tables are indexed by harmonic number.
pub struct Envelope {
    /// The energy in each harmonic's band.
    pub energy: [f32; MAX_HARMONICS],
    /// log₂ of the amplitude at each harmonic. It stays level past the first and the last.
    pub level: [f32; MAX_HARMONICS],
    /// The share of each band that is noise, judged at its edges.
    pub noise: [f32; MAX_HARMONICS],
    pub total_energy: f32,
    harmonics: usize,
}

impl Default for Envelope {
    fn default() -> Self {
        Self {
            energy: [0.0; MAX_HARMONICS],
            level: [0.0; MAX_HARMONICS],
            noise: [0.0; MAX_HARMONICS],
            total_energy: 0.0,
            harmonics: 1,
        }
    }
}

impl Envelope {
    pub fn measure(&mut self, spectrum: &Spectrum, shape: &Shape) {
        measure(self, spectrum, shape);
    }

    /// log₂ of the amplitude at each of `places`, which are fractional harmonic numbers.
    #[inline(always)]
    pub fn at(&self, places: [f32; LANES]) -> [f32; LANES] {
        let places = places.map(|place| {
            round_split(lesser(greater(place, 1.0), self.harmonics as f32) - 0.499_99)
        });
        let mut points = [[0.0; LANES]; 4];
        for (lane, (below, _)) in places.iter().enumerate() {
            let near = &self.level[(*below as usize - 1).min(MAX_HARMONICS - 4)..][..4];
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
fn measure(envelope: &mut Envelope, spectrum: &Spectrum, shape: &Shape) {
    let count = shape.harmonics;
    let reach = 0.5 * shape.spacing + 0.5;
    let width = (shape.spacing as usize + 2).next_multiple_of(LANES);
    envelope.harmonics = count;
    envelope.total_energy = 0.0;
    let mut edge_below = spectrum.at(0.5 * shape.spacing).norm_sqr();
    for (k, (energy, noise)) in
        envelope.energy[..=count].iter_mut().zip(&mut envelope.noise).enumerate().skip(1)
    {
        let centre = k as i32 as f32 * shape.spacing;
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
        let edge_above = spectrum.at(centre + 0.5 * shape.spacing).norm_sqr();
        *noise = lesser(0.5 * (edge_below + edge_above) * shape.spacing / (*energy + 1e-20), 1.0);
        edge_below = edge_above;
    }
    // The floor keeps an empty band, as in a pure tone, from bending the spline.
    let floor = envelope.total_energy * 1e-10 + 1e-20;
    for (level, energy) in envelope.level[..=count].iter_mut().zip(&envelope.energy) {
        *level = 0.5 * fast_log2(energy + floor);
    }
    envelope.level[0] = envelope.level[1];
    let last = envelope.level[count];
    envelope.level[count..count + 3].fill(last);
}
