//! The spectrum of a few periods of a voice, with its phases measured at the frame's centre.

use super::{LOWEST_HZ, Timing};
use crate::dsp::fft::{Complex32, Fft};
use crate::dsp::interpolate::{add_cubic_run, linear_each};
use crate::dsp::math::lerp;
use crate::dsp::simd::*;
use crate::dsp::window::{HalfWindow, hann};

/// Zero bins before DC, so that a band can be read and written past the end without a branch.
pub const MARGIN: usize = 64;
/// Harmonics above this are lost in breath, and are left where they are.
pub const TOP_HZ: f32 = 16_000.0;

/// With four periods under it, the window's main lobe just fills a harmonic's band.
const HALF_WINDOW_PERIODS: f32 = 2.0;
/// Weights of four periods, newest first. They null what lies halfway between two harmonics.
const COMB: [f32; 4] = [3.0 / 12.0, 4.0 / 12.0, 3.0 / 12.0, 2.0 / 12.0];
/// The crossfade from real samples into their repeat.
const JOIN_S: f32 = 0.001;
/// That crossfade at the highest rate.
const LONGEST_JOIN_SAMPLES: usize = 192;

/// The sizes of one frame.
#[derive(Clone, Copy, Debug, Default)]
pub struct FrameGeometry {
    pub hz: f32,
    /// In samples.
    pub period: f32,
    /// Samples from the centre to either end of the Hann window.
    pub half_window: f32,
    pub fft_size: usize,
    /// Bins from one harmonic to the next.
    pub spacing: f32,
    /// How many harmonics have a band.
    pub harmonics: usize,
}

impl FrameGeometry {
    /// Also sets `fft` to the frame's size.
    pub fn fit(hz: f32, timing: Timing, fft: &mut Fft) -> Self {
        let period = timing.rate_hz / hz;
        let half_window = HALF_WINDOW_PERIODS * period.max(timing.hop as f32);
        fft.fit((2.0 * half_window).ceil() as usize);
        let harmonics = (TOP_HZ.min(timing.rate_hz / 2.0) / hz - 0.5) as usize;
        Self {
            hz,
            period,
            half_window,
            fft_size: fft.size(),
            spacing: fft.size() as f32 / period,
            harmonics,
        }
    }

    /// Transforms for every frame at this rate.
    pub fn transforms(rate_hz: f32) -> Fft {
        Fft::ladder(0, (2.0 * HALF_WINDOW_PERIODS * rate_hz / LOWEST_HZ) as usize + 2)
    }

    /// The energy that a full-scale sine puts in its band.
    pub fn full_scale_energy(&self) -> f32 {
        self.fft_size as f32 * self.half_window * 3.0 / 16.0
    }

    pub fn bins(&self) -> usize {
        self.fft_size / 2 + 1
    }
}

/// Complex bins with the two parts apart, as vector code wants them. DC is at [`MARGIN`].
pub struct Spectrum {
    pub re: Vec<f32>,
    pub im: Vec<f32>,
}

impl Spectrum {
    pub fn new(largest_fft: usize) -> Self {
        let room = largest_fft / 2 + 4 * MARGIN;
        Self { re: vec![0.0; room], im: vec![0.0; room] }
    }

    /// The value at a fractional bin.
    #[inline(always)]
    pub fn at(&self, bin: f32) -> Complex32 {
        let below = bin as u32 as usize;
        let [a, b] =
            [below, below + 1].map(|n| Complex32::new(self.re[MARGIN + n], self.im[MARGIN + n]));
        a + (b - a) * (bin - below as f32)
    }

    /// The real and the imaginary parts at several fractional bins.
    #[inline(always)]
    pub fn at_each<S: Simd>(&self, simd: S, bins: Floats<S>) -> (Floats<S>, Floats<S>) {
        (linear_each(simd, &self.re[MARGIN..], bins), linear_each(simd, &self.im[MARGIN..], bins))
    }
}

/// How much of each of [`LANES`] bins lies within `reach - ½` bins of `centre`, which is counted from the first.
#[inline(always)]
pub fn band_weights<S: Simd>(simd: S, centre: f32, reach: f32) -> Floats<S> {
    (splat(simd, reach) - (count_from(simd, 0) - centre).abs()).max(0.0).min(1.0)
}

/// Cuts frames from a stream.
pub struct Framer {
    span: Vec<f32>,
    combed: Vec<f32>,
    window: HalfWindow,
}

impl Framer {
    pub fn new(largest_fft: usize) -> Self {
        Self {
            span: vec![0.0; 2 * largest_fft + 16],
            combed: vec![0.0; largest_fft + 2],
            window: HalfWindow::new(largest_fft / 2 + 1),
        }
    }

    /// The frame centred `timing.ahead` samples before the end of `input`. `fft` is as [`FrameGeometry::fit`] left it.
    pub fn transform(
        &mut self,
        input: &[f32],
        timing: Timing,
        geometry: &FrameGeometry,
        clean: f32,
        fft: &mut Fft,
        out: &mut Spectrum,
    ) {
        let half = geometry.half_window.ceil() as usize - 1;
        let window = self.window.hann(geometry.half_window, half + 1);
        if clean == 0.0 && half < timing.ahead {
            return transform(
                &input[input.len() - timing.ahead - half..][..=2 * half],
                window,
                fft,
                out,
            );
        }
        // The comb reads whole periods before the frame, and one after it if any can be seen.
        let periods_after = f32::from(timing.is_centred());
        let margins = [COMB.len() as f32 - 1.0 - periods_after, periods_after];
        let [before, after] = margins
            .map(|periods| if clean > 0.0 { (periods * geometry.period) as usize + 3 } else { 0 });
        let span = &mut self.span[..=before + 2 * half + after];
        let real = (before + half + timing.ahead).min(span.len());
        span[..real].copy_from_slice(&input[input.len() - timing.ahead - half - before..][..real]);
        continue_by_period(span, real, geometry.period, (JOIN_S * timing.rate_hz) as usize);
        if clean == 0.0 {
            return transform(span, window, fft, out);
        }
        let combed = &mut self.combed[..=2 * half];
        comb(
            span,
            before,
            before as f32 + periods_after * geometry.period,
            geometry.period,
            clean,
            combed,
        );
        transform(combed, window, fft, out);
    }
}

/// Blends `span`, from `start`, with a mean of whole periods back from `newest`. Only harmonics survive that mean.
fn comb(span: &[f32], start: usize, newest: f32, period: f32, amount: f32, out: &mut [f32]) {
    vectorised!(|_| {
        out.iter_mut().zip(&span[start..]).for_each(|(out, sample)| *out = sample * (1.0 - amount));
        for (periods, weight) in COMB.into_iter().enumerate() {
            let place = newest - periods as f32 * period;
            add_cubic_run(&span[place as usize - 1..], place.fract(), amount * weight, out);
        }
    })
}

/// Fills `span` from `real` onwards by repeating its last period. This is what frees the
/// latency from the window's length.
fn continue_by_period(span: &mut [f32], real: usize, period: f32, join: usize) {
    vectorised!(|_| {
        if real == span.len() {
            return;
        }
        // The cubic reads from a sample before the place, and must not read what it is writing.
        let back = period as usize + 2;
        let t = 1.0 - period.fract();
        let run = back - 3;
        // A hard join buzzes, so the last real samples fade into their own repeat.
        let mut repeat = [0.0; LONGEST_JOIN_SAMPLES];
        let join = join.min(real - back).min(LONGEST_JOIN_SAMPLES);
        add_cubic_run(&span[real - join - back..], t, 1.0, &mut repeat[..join]);
        let step = 1.0 / join as f32;
        for (n, (sample, repeat)) in span[real - join..real].iter_mut().zip(&repeat).enumerate() {
            *sample = lerp(*repeat, *sample, hann((n as i32 + 1) as f32 * step));
        }
        span[real..].fill(0.0);
        for start in (real..span.len()).step_by(run) {
            let (known, rest) = span.split_at_mut(start);
            let count = run.min(rest.len());
            add_cubic_run(&known[start - back..], t, 1.0, &mut rest[..count]);
        }
    })
}

/// The middle of `span` goes to the start of the transform, so that phases are measured there.
fn transform(span: &[f32], window: &[f32], fft: &mut Fft, out: &mut Spectrum) {
    vectorised!(|_| {
        let half = span.len() / 2;
        let bins = fft.size() / 2 + 1;
        let (after, rest) = fft.samples().split_at_mut(half + 1);
        let (padding, before) = rest.split_at_mut(rest.len() - half);
        padding.fill(0.0);
        for ((out, sample), weight) in after.iter_mut().zip(&span[half..]).zip(window) {
            *out = sample * weight;
        }
        for ((out, sample), weight) in before.iter_mut().zip(span).zip(window.iter().rev()) {
            *out = sample * weight;
        }
        fft.forward_split(&mut out.re[MARGIN..][..bins], &mut out.im[MARGIN..][..bins]);
        for part in [&mut out.re, &mut out.im] {
            part[MARGIN + bins..][..MARGIN].fill(0.0);
        }
    })
}
