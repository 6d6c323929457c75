//! The direct model (Calitz 6.2.3): a cubic spline through the levels of the harmonics.

pub mod models;
pub mod true_envelope;

use crate::analysis::LOWEST_HZ;
use crate::analysis::frame::{FrameGeometry, MARGIN, Spectrum, TOP_HZ, band_weights};
use crate::dsp::interpolate::spline;
use crate::dsp::math::{approach, fast_log2, lerp, lesser};
use crate::dsp::simd::*;

/// The bands of the lowest pitch, with room for the spline to read past the last.
pub const MAX_HARMONICS: usize = ((TOP_HZ / LOWEST_HZ) as usize + 4).next_multiple_of(LANES);

/// Room for the finest curve, over the largest transform that fits it.
pub const CURVE_POINTS: usize = 5 * MAX_HARMONICS;

/// Longer than a click, and shorter than a breathy vowel.
const LASTING_NOISE_HALF_LIFE_S: f32 = 0.05;

/// The tables are indexed by harmonic number.
pub struct Envelope {
    /// The energy in each harmonic's band.
    pub energy: [f32; MAX_HARMONICS],
    /// The energy of each band and all that are higher.
    onwards: [f32; MAX_HARMONICS],
    /// The share of each band that is noise, judged at its edges.
    pub noise: [f32; MAX_HARMONICS],
    /// The recent mean of that.
    lasting_noise: [f32; MAX_HARMONICS],
    /// The least lasting noise of each band and its neighbours. A weak band beside a strong harmonic only seems noisy.
    breath: [f32; MAX_HARMONICS],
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
            onwards: [0.0; MAX_HARMONICS],
            lasting_noise: [0.0; MAX_HARMONICS],
            breath: [0.0; MAX_HARMONICS],
            total_energy: 0.0,
            harmonics: 1,
        }
    }
}

impl Envelope {
    pub fn measure(&mut self, spectrum: &Spectrum, geometry: &FrameGeometry) {
        self.harmonics = geometry.harmonics;
        self.resolution = 1;
        self.spares_fundamental = false;
        vectorised!(|simd| {
            measure_bands(simd, self, spectrum, geometry);
            sum_bands(self);
            draw_levels(self);
        });
    }

    /// Leaves out of `noise` what has not lasted. Making up for the noise of a click would make the click louder.
    pub fn keep_lasting_noise(&mut self, step_s: f32, starts_note: bool) {
        if starts_note {
            self.lasting_noise.fill(0.0);
        }
        let share = approach(step_s, LASTING_NOISE_HALF_LIFE_S);
        for (noise, lasting) in
            self.noise[..=self.harmonics].iter_mut().zip(&mut self.lasting_noise)
        {
            *lasting = lerp(*lasting, *noise + 1e-9, share);
            *noise = lesser(*noise, *lasting);
        }
        let lasting = &self.lasting_noise[..=self.harmonics];
        for (breath, near) in self.breath[1..].iter_mut().zip(lasting.windows(3)) {
            *breath = lesser(lesser(near[0], near[1]), near[2]);
        }
        self.breath[self.harmonics] = lasting[self.harmonics];
    }

    /// Hands the curve to another model to draw.
    pub fn redraw(&mut self, resolution: usize, spares_fundamental: bool) -> &mut [f32] {
        self.resolution = resolution;
        self.spares_fundamental = spares_fundamental;
        &mut self.curve
    }

    /// The energy of the bands from the fundamental's to that of `harmonic`.
    pub fn energy_up_to(&self, harmonic: usize) -> f32 {
        self.total_energy - self.onwards[harmonic + 1]
    }

    /// The mean energy of the bands within `reach` of each of `places`.
    #[inline(always)]
    pub fn mean_energy<S: Simd>(&self, places: Floats<S>, reach: f32) -> Floats<S> {
        let ends = (places + (reach + 0.5)).min(self.harmonics as f32 + 1.0);
        let energy = self.energy_above((ends - 2.0 * reach).max(0.0)) - self.energy_above(ends);
        energy.max(0.0) * (0.5 / reach)
    }

    /// The energy above the lower edge of each of these bands, which may be fractional.
    #[inline(always)]
    fn energy_above<S: Simd>(&self, bands: Floats<S>) -> Floats<S> {
        let below = Gather::new(bands.to_int());
        let whole = below.read(&self.onwards);
        let next = below.read(&self.onwards[1..]);
        (next - whole).mul_add(bands - bands.floor(), whole)
    }

    /// The least energy of a band. It keeps an empty band, as in a pure tone, from bending the spline.
    #[inline(always)]
    fn floor(&self) -> f32 {
        self.total_energy * 1e-10 + 1e-20
    }

    /// log₂ of the amplitude at a harmonic.
    #[inline(always)]
    pub fn level(&self, harmonic: usize) -> f32 {
        self.curve[(harmonic * self.resolution).min(CURVE_POINTS - 1)]
    }

    /// [`Self::level`] of each.
    #[inline(always)]
    pub fn levels<S: Simd>(&self, harmonics: Ints<S>) -> Floats<S> {
        Gather::new(harmonics * self.resolution as i32).read(&self.curve)
    }

    /// The energy of these harmonics' bands, their share of noise, and their share of breath.
    #[inline(always)]
    pub fn bands<S: Simd>(&self, harmonics: Ints<S>) -> [Floats<S>; 3] {
        let bands = Gather::new(harmonics);
        [bands.read(&self.energy), bands.read(&self.noise), bands.read(&self.breath)]
    }

    /// The level at `places`, which are fractional harmonic numbers. It stays level past the first and the last.
    #[inline(always)]
    pub fn at_each<S: Simd>(&self, places: Floats<S>) -> Floats<S> {
        let places = places.max(1.0).min(self.harmonics as f32) * self.resolution as f32;
        let before = Gather::new(places.to_int::<Ints<S>>() - 1);
        let curve = &self.curve;
        let points = [
            before.read(curve),
            before.read(&curve[1..]),
            before.read(&curve[2..]),
            before.read(&curve[3..]),
        ];
        spline(points, places - places.floor())
    }

    pub fn at(&self, places: [f32; LANES]) -> [f32; LANES] {
        vectorised!(|simd| self.at_each(load(simd, &places, 0)).to_array())
    }
}

/// Fills `energy` and `noise`.
#[inline(always)]
fn measure_bands<S: Simd>(
    simd: S,
    envelope: &mut Envelope,
    spectrum: &Spectrum,
    geometry: &FrameGeometry,
) {
    let count = geometry.harmonics;
    let spacing = geometry.spacing;
    let reach = 0.5 * geometry.spacing + 0.5;

    let re = &spectrum.re[..];
    let im = &spectrum.im[..spectrum.re.len()];
    let mut edges = splat(simd, 0.0);
    for first in (0..=count).step_by(LANES) {
        let centres = count_from(simd, first).min(count as f32) * spacing + MARGIN as f32;
        let mut rows = [splat(simd, 0.0); LANES];
        let mut starts = (centres - reach + 1.0).floor();
        for _ in 0..(spacing as usize + 2).div_ceil(LANES) {
            let bins = starts.to_int::<Ints<S>>().to_array();
            let within = (centres - starts).to_array();
            for (n, row) in rows.iter_mut().enumerate() {
                let re = load(simd, re, bins[n] as u32 as usize);
                let im = load(simd, im, bins[n] as u32 as usize);
                *row = band_weights(simd, within[n], reach).mul_add(re.mul_add(re, im * im), *row);
            }
            starts += LANES as f32;
        }
        let energies = sum_rows(rows);
        let (re, im) = spectrum.at_each(simd, centres + (0.5 * spacing - MARGIN as f32));
        let above = re.mul_add(re, im * im);
        let below = std::mem::replace(&mut edges, above).slide::<{ LANES - 1 }>(above);
        store(energies, &mut envelope.energy, first);
        store(
            ((below + above) * (0.5 * spacing) / (energies + 1e-20)).min(1.0),
            &mut envelope.noise,
            first,
        );
    }
    envelope.energy[0] = 0.0;
}

/// Fills `onwards` and `total_energy`.
#[inline(always)]
fn sum_bands(envelope: &mut Envelope) {
    let count = envelope.harmonics;
    // Summed downwards, so that the weak high bands are not lost in rounding.
    let mut total = 0.0;
    for (onwards, energy) in
        envelope.onwards[..=count].iter_mut().zip(&envelope.energy[..=count]).rev()
    {
        total += energy;
        *onwards = total;
    }
    envelope.onwards[count + 1..count + 3].fill(0.0);
    envelope.total_energy = total;
}

/// Fills `curve` with a point for each harmonic.
#[inline(always)]
fn draw_levels(envelope: &mut Envelope) {
    let count = envelope.harmonics;
    let floor = envelope.floor();
    for (level, energy) in
        envelope.curve[..(count + 1).next_multiple_of(LANES)].iter_mut().zip(&envelope.energy)
    {
        *level = 0.5 * fast_log2(energy + floor);
    }
    envelope.curve[0] = envelope.curve[1];
    let last = envelope.curve[count];
    envelope.curve[count..count + 3].fill(last);
}
