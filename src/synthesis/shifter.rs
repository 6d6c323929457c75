//! Carries out a [`HarmonicMap`]: moves bands of a spectrum, and returns to the time domain.
//!
//! For each bin `b`, with `centre = m · ratio · spacing`:
//!
//! ```text
//! shifted[b] = Σ over m of  weight · (re[m] + j im[m]) · spectrum(source[m] · spacing + b − centre)
//! weight     = clamp(width[m] · spacing / 2 + ½ − |b − centre|, 0, 1)
//! ```
//!
//! The spectrum is read between bins by a cubic. After the inverse FFT, the analysis window is divided out.

use super::harmonic_map::{HarmonicMap, MAX_OUTPUT_HARMONICS};
use crate::analysis::frame::{FrameGeometry, MARGIN, Spectrum, band_weights};
use crate::dsp::fft::Fft;
use crate::dsp::interpolate::cubic_weights;
use crate::dsp::math::round_split;
use crate::dsp::simd::*;
use crate::dsp::window::HalfWindow;

/// Neighbours overlap, and a load stalls on a store that it half covers. So bands are moved in this many interleaved passes.
const PASSES: usize = 4;

pub struct Shifter {
    shifted: Spectrum,
    moves: Box<Moves>,
    window: HalfWindow,
}

/// How the band of each output harmonic is moved.
struct Moves {
    /// The first bin that is written.
    to: [u32; MAX_OUTPUT_HARMONICS],
    /// The first bin that is read.
    from: [u32; MAX_OUTPUT_HARMONICS],
    /// The band's centre, in bins from `to`.
    centre: [f32; MAX_OUTPUT_HARMONICS],
    /// Bins from the centre to where the band has faded out.
    reach: [f32; MAX_OUTPUT_HARMONICS],
    /// The weights of the cubic that reads between bins.
    taps: [[f32; MAX_OUTPUT_HARMONICS]; 4],
}

impl Shifter {
    pub fn new(fft: &Fft) -> Self {
        let moves = Moves {
            to: [0; _],
            from: [0; _],
            centre: [0.0; _],
            reach: [0.0; _],
            taps: [[0.0; _]; _],
        };
        Self {
            shifted: Spectrum::new(fft.largest_size()),
            moves: moves.into(),
            window: HalfWindow::new(fft.largest_size() / 2),
        }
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
        vectorised!(|simd| {
            keep_outside(simd, spectrum, geometry, outside_gain, &mut self.shifted);
            move_bands(simd, map, spectrum, geometry, &mut self.moves, &mut self.shifted);
        });
        let samples = fft.inverse_split(&self.shifted.re[MARGIN..], &self.shifted.im[MARGIN..]);
        undo_window(
            samples,
            self.window.hann(geometry.half_window, segment.len() / 2 + 1),
            segment,
        );
    }
}

#[inline(always)]
fn keep_outside<S: Simd>(
    simd: S,
    spectrum: &Spectrum,
    geometry: &FrameGeometry,
    gain: f32,
    out: &mut Spectrum,
) {
    let low_edge = 0.5 * geometry.spacing;
    let high_edge = (geometry.harmonics as f32 + 0.5) * geometry.spacing;
    out.re[..MARGIN + geometry.bins()].fill(0.0);
    out.im[..MARGIN + geometry.bins()].fill(0.0);
    if gain == 0.0 {
        return;
    }
    for bins in [0..low_edge as usize + 2, high_edge as usize..geometry.bins()] {
        for first in bins.step_by(LANES) {
            let bins = count_from(simd, first);
            let gains = ((-bins + low_edge).max(bins - high_edge) + 0.5).max(0.0).min(1.0) * gain;
            store(load(simd, &spectrum.re, MARGIN + first) * gains, &mut out.re, MARGIN + first);
            store(load(simd, &spectrum.im, MARGIN + first) * gains, &mut out.im, MARGIN + first);
        }
    }
}

#[inline(always)]
fn plan_moves(map: &HarmonicMap, count: usize, spacing: f32, moves: &mut Moves) {
    for m in 0..count.next_multiple_of(LANES).min(MAX_OUTPUT_HARMONICS) {
        let place = m as i32 as f32 * map.ratio;
        let reach = 0.5 * spacing * map.width[m] + 0.5;
        moves.reach[m] = reach;
        let first = round_split(place * spacing - reach + 0.5).0;
        let (whole, rest) = round_split((map.source[m] - place) * spacing - 0.5);
        moves.centre[m] = place * spacing - first as f32;
        moves.to[m] = (MARGIN as i32 + first) as u32;
        moves.from[m] = (MARGIN as i32 + first + whole - 1) as u32;
        for (taps, weight) in moves.taps.iter_mut().zip(cubic_weights(rest + 0.5)) {
            taps[m] = weight;
        }
    }
}

#[inline(always)]
fn move_bands<S: Simd>(
    simd: S,
    map: &HarmonicMap,
    spectrum: &Spectrum,
    geometry: &FrameGeometry,
    moves: &mut Moves,
    out: &mut Spectrum,
) {
    let spacing = geometry.spacing;
    let count = (map.harmonics + 1).min(MAX_OUTPUT_HARMONICS);
    plan_moves(map, count, spacing, moves);
    let room = spectrum.re.len().min(out.re.len());
    let re = &spectrum.re[..room];
    let im = &spectrum.im[..room];
    let out_re = &mut out.re[..room];
    let out_im = &mut out.im[..room];
    for offset in (0..(spacing * map.widest) as u32 + 2).step_by(LANES) {
        for first in 1..PASSES + 1 {
            for m in (first..count).step_by(PASSES) {
                let from = moves.from[m].wrapping_add(offset) as usize;
                let to = moves.to[m].wrapping_add(offset) as usize;
                if from + LANES + 3 <= room && to + LANES <= room {
                    let taps =
                        [moves.taps[0][m], moves.taps[1][m], moves.taps[2][m], moves.taps[3][m]];
                    let re = read_between(simd, &re[from..], taps);
                    let im = read_between(simd, &im[from..], taps);
                    let weights =
                        band_weights(simd, moves.centre[m] - offset as f32, moves.reach[m]);
                    let turned_re = re.mul_sub(map.re[m], im * map.im[m]);
                    let turned_im = re.mul_add(map.im[m], im * map.re[m]);
                    store(weights.mul_add(turned_re, load(simd, out_re, to)), out_re, to);
                    store(weights.mul_add(turned_im, load(simd, out_im, to)), out_im, to);
                }
            }
        }
    }
}

#[inline(always)]
fn read_between<S: Simd>(simd: S, bins: &[f32], [a, b, c, d]: [f32; 4]) -> Floats<S> {
    let bins = &bins[..LANES + 3];
    let far = load(simd, bins, 2).mul_add(c, load(simd, bins, 3) * d);
    load(simd, bins, 0).mul_add(a, load(simd, bins, 1).mul_add(b, far))
}

/// `samples` start at the frame's centre, and wrap round to it.
fn undo_window(samples: &[f32], window: &[f32], segment: &mut [f32]) {
    vectorised!(|_| {
        let size = samples.len() as f32;
        let (before, after) = segment.split_at_mut(segment.len() / 2);
        for ((out, sample), weight) in
            before.iter_mut().zip(&samples[samples.len() - after.len()..]).zip(window.iter().rev())
        {
            *out = sample / (size * weight);
        }
        for ((out, sample), weight) in after.iter_mut().zip(samples).zip(window) {
            *out = sample / (size * weight);
        }
    })
}

#[cfg(all(test, feature = "cli"))]
mod tests {
    use super::*;
    use crate::analysis::Timing;
    use crate::analysis::analysed_frame::AnalysedFrame;
    use crate::dsp::fft::Complex32;
    use crate::offline::singer::{demo_phrase, sing};
    use crate::records::Shift;
    use crate::settings::Mode;
    use crate::synthesis::voice_phase::VoicePhase;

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
                let weight = (0.5 * geometry.spacing * map.width[m] + 0.5
                    - (bin as f32 - centre).abs())
                .min(1.0);
                if weight > 0.0 {
                    let place =
                        MARGIN as f32 + map.source[m] * geometry.spacing + bin as f32 - centre;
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
        let voice = sing(&demo_phrase()[..1], 48_000.0);
        let timing = Timing::of(Mode::Studio, 48_000.0);
        let mut fft = FrameGeometry::transforms(48_000.0);
        let mut source = AnalysedFrame::new(&fft);
        let mut map = HarmonicMap::default();
        for (hz, ratio) in [(70.0, 2.0), (257.0, 0.5), (257.0, 1.013), (900.0, 1.26)] {
            source.analyse(&voice[..voice.len() / 2], hz, timing, &mut fft);
            map.plan(
                &source,
                &Shift { ratio, formant: 1.1, ..Shift::NONE },
                &mut VoicePhase::default(),
                timing,
            );
            let mut fast = Spectrum::new(fft.largest_size());
            let moves = &mut Shifter::new(&fft).moves;
            vectorised!(|simd| move_bands(
                simd,
                &map,
                &source.spectrum,
                &source.geometry,
                moves,
                &mut fast
            ));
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
