//! Carries out a [`HarmonicMap`]: moves bands of a spectrum, and returns to the time domain.
//!
//! For each bin `b`, with `centre = m · ratio · spacing`:
//!
//! ```text
//! shifted[b] = Σ over m of  weight · (re[m] + j im[m]) · spectrum(source[m] · spacing + b − centre)
//! weight     = clamp(spacing / 2 + ½ − |b − centre|, 0, 1)
//! ```
//!
//! The spectrum is read between bins by a cubic. After the inverse FFT, the analysis window is divided out.

use multiversion::multiversion;

use super::harmonic_map::HarmonicMap;
use crate::analysis::frame::{FrameGeometry, MARGIN, Spectrum, band_weights};
use crate::dsp::fft::{Complex32, Fft};
use crate::dsp::interpolate::cubic_weights;
use crate::dsp::math::{LANES, greater, lesser, round_split};
use crate::dsp::window::hann;

pub struct Shifter {
    shifted: Spectrum,
}

impl Shifter {
    pub fn new(fft: &Fft) -> Self {
        Self { shifted: Spectrum::new(fft.largest_size()) }
    }

    /// Writes the samples either side of the frame's centre to `segment`.
    ///
    /// What lies below the first band and above the last is added unmoved, times `outside_gain`.
    pub fn render(
        &mut self,
        map: &HarmonicMap,
        spectrum: &Spectrum,
        geometry: &FrameGeometry,
        outside_gain: f32,
        fft: &mut Fft,
        segment: &mut [f32],
    ) {
        fft.fit(geometry.fft_size);
        keep_outside(spectrum, geometry, outside_gain, &mut self.shifted);
        move_bands(map, spectrum, geometry, &mut self.shifted);
        to_samples(&self.shifted, geometry, fft, segment);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn keep_outside(spectrum: &Spectrum, geometry: &FrameGeometry, gain: f32, out: &mut Spectrum) {
    let low_edge = 0.5 * geometry.spacing;
    let high_edge = (geometry.harmonics as f32 + 0.5) * geometry.spacing;
    for (from, to) in [(&spectrum.re, &mut out.re), (&spectrum.im, &mut out.im)] {
        to[..geometry.bins() + 3 * MARGIN].fill(0.0);
        for bins in [0..low_edge as usize + 2, high_edge as usize..geometry.bins()] {
            let first = bins.start as i32;
            for (n, (to, from)) in
                to[MARGIN..][bins.clone()].iter_mut().zip(&from[MARGIN..][bins]).enumerate()
            {
                let bin = (first + n as i32) as f32;
                *to = from
                    * gain
                    * lesser(greater(greater(low_edge - bin, bin - high_edge) + 0.5, 0.0), 1.0);
            }
        }
    }
}

/// Where [`LANES`] bands are read and written, worked out together.
struct Moves {
    centre: [f32; LANES],
    first: [i32; LANES],
    read_from: [i32; LANES],
    taps: [[f32; LANES]; 4],
}

#[multiversion(targets("x86_64+avx2"))]
fn move_bands(
    map: &HarmonicMap,
    spectrum: &Spectrum,
    geometry: &FrameGeometry,
    out: &mut Spectrum,
) {
    let reach = 0.5 * geometry.spacing + 0.5;
    let width = (geometry.spacing as usize + 2).next_multiple_of(LANES);
    for (group, sources) in
        map.source.as_chunks::<LANES>().0.iter().enumerate().take(map.harmonics / LANES + 1)
    {
        let mut moves = Moves {
            centre: [0.0; LANES],
            first: [0; LANES],
            read_from: [0; LANES],
            taps: [[0.0; LANES]; 4],
        };
        for (lane, &source) in sources.iter().enumerate() {
            let place = (group * LANES + lane) as i32 as f32 * map.ratio;
            moves.centre[lane] = place * geometry.spacing;
            moves.first[lane] = round_split(moves.centre[lane] - reach + 0.5).0;
            let (whole, rest) = round_split((source as f32 - place) * geometry.spacing - 0.5);
            moves.read_from[lane] = moves.first[lane] + whole - 1;
            for (tap, weight) in moves.taps.iter_mut().zip(cubic_weights(rest + 0.5)) {
                tap[lane] = weight;
            }
        }
        // Neighbours overlap, and a load stalls on a store that it half covers: so skip about.
        for lane in [0, 3, 6, 1, 4, 7, 2, 5] {
            let m = group * LANES + lane;
            if m == 0 || m > map.harmonics {
                continue;
            }
            let taps = moves.taps.each_ref().map(|tap| tap[lane]);
            let (turn_re, turn_im) = (map.re[m], map.im[m]);
            for offset in (0..width as i32).step_by(LANES) {
                let from = (MARGIN as i32 + moves.read_from[lane] + offset) as usize;
                let to = (MARGIN as i32 + moves.first[lane] + offset) as usize;
                let (Some(re), Some(im), Some(out_re), Some(out_im)) = (
                    spectrum.re.get(from..).and_then(<[f32]>::first_chunk),
                    spectrum.im.get(from..).and_then(<[f32]>::first_chunk),
                    out.re.get_mut(to..).and_then(<[f32]>::first_chunk_mut::<LANES>),
                    out.im.get_mut(to..).and_then(<[f32]>::first_chunk_mut::<LANES>),
                ) else {
                    continue;
                };
                let (re, im) = (read_between(re, taps), read_between(im, taps));
                let weights =
                    band_weights((moves.first[lane] + offset) as f32, moves.centre[lane], reach);
                *out_re = std::array::from_fn(|n| {
                    out_re[n] + weights[n] * (re[n] * turn_re - im[n] * turn_im)
                });
                *out_im = std::array::from_fn(|n| {
                    out_im[n] + weights[n] * (re[n] * turn_im + im[n] * turn_re)
                });
            }
        }
    }
}

#[inline(always)]
fn read_between(bins: &[f32; LANES + 3], [a, b, c, d]: [f32; 4]) -> [f32; LANES] {
    std::array::from_fn(|n| (a * bins[n] + b * bins[n + 1]) + (c * bins[n + 2] + d * bins[n + 3]))
}

#[multiversion(targets("x86_64+avx2"))]
fn to_samples(spectrum: &Spectrum, geometry: &FrameGeometry, fft: &mut Fft, segment: &mut [f32]) {
    let bins = fft.bins();
    for ((bin, &re), &im) in bins.iter_mut().zip(&spectrum.re[MARGIN..]).zip(&spectrum.im[MARGIN..])
    {
        *bin = Complex32::new(re, im);
    }
    let samples = fft.inverse();
    let hop = segment.len() / 2;
    segment[..hop].copy_from_slice(&samples[geometry.fft_size - hop..]);
    segment[hop..].copy_from_slice(&samples[..hop]);
    let (step, size) = (1.0 / geometry.half_window, geometry.fft_size as f32);
    for (n, sample) in segment.iter_mut().enumerate() {
        *sample /= size * hann((n as i32 - hop as i32) as f32 * step);
    }
}

#[cfg(all(test, feature = "cli"))]
mod tests {
    use super::*;
    use crate::analysis::Timing;
    use crate::analysis::analysed_frame::AnalysedFrame;
    use crate::offline::singer::{demo_phrase, sing};
    use crate::records::Shift;
    use crate::settings::Mode;
    use crate::synthesis::harmonic_map::VoicePhase;

    /// One bin at a time.
    fn move_bands_plainly(
        map: &HarmonicMap,
        spectrum: &Spectrum,
        geometry: &FrameGeometry,
    ) -> Vec<Complex32> {
        let mut out = vec![Complex32::ZERO; geometry.bins()];
        for m in 1..=map.harmonics {
            let centre = m as f32 * map.ratio * geometry.spacing;
            for (bin, out) in out.iter_mut().enumerate() {
                let weight = (0.5 * geometry.spacing + 0.5 - (bin as f32 - centre).abs()).min(1.0);
                if weight > 0.0 {
                    let place =
                        MARGIN as f32 + map.source[m] as f32 * geometry.spacing + bin as f32
                            - centre;
                    let taps = (place as usize - 1..).zip(cubic_weights(place.fract()));
                    let read: Complex32 = taps
                        .map(|(n, tap)| tap * Complex32::new(spectrum.re[n], spectrum.im[n]))
                        .sum();
                    *out += weight * read * Complex32::new(map.re[m], map.im[m]);
                }
            }
        }
        out
    }

    #[test]
    fn the_vector_code_moves_bands_as_the_plain_code_does() {
        let (voice, timing) =
            (sing(&demo_phrase()[..1], 48_000.0), Timing::of(Mode::Studio, 48_000.0));
        let mut fft = FrameGeometry::transforms(48_000.0);
        let (mut source, mut map) = (AnalysedFrame::new(&fft), HarmonicMap::default());
        for (hz, ratio) in [(70.0, 2.0), (257.0, 0.5), (257.0, 1.013), (900.0, 1.26)] {
            source.analyse(&voice[..voice.len() / 2], hz, timing, &mut fft);
            map.plan(
                &source,
                &Shift { ratio, formant: 1.1, ..Shift::NONE },
                &mut VoicePhase::default(),
                timing,
            );
            let mut fast = Spectrum::new(fft.largest_size());
            move_bands(&map, &source.spectrum, &source.geometry, &mut fast);
            let plain = move_bands_plainly(&map, &source.spectrum, &source.geometry);
            let error: f32 = plain
                .iter()
                .enumerate()
                .map(|(bin, plain)| (fast.at(bin as f32) - plain).norm_sqr())
                .sum();
            assert!(
                error < 1e-8 * plain.iter().map(Complex32::norm_sqr).sum::<f32>(),
                "{hz} Hz, {ratio}"
            );
        }
    }
}
