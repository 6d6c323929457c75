//! The vowel that Hold has captured, as a frame that can be sung hop after hop.

use crate::analysis::Timing;
use crate::analysis::analysed_frame::{AnalysedFrame, AnalysisOptions};
use crate::analysis::frame::{MARGIN, Spectrum};
use crate::analysis::vowel::Vowel;
use crate::dsp::fft::Fft;
use crate::dsp::random::Random;
use crate::settings::EnvelopeMethod;

/// The breath's energy against a harmonic's, at the lowest frequencies.
const LEAST_BREATH: f32 = 0.0003;
/// That share at the most.
const MOST_BREATH: f32 = 0.25;
/// The share rises by 6 dB an octave, on a line that would reach 1 at this frequency.
const EQUAL_BREATH_HZ: f32 = 20_000.0;

pub struct HeldVowel {
    vowel: Option<Vowel>,
    frame: Box<AnalysedFrame>,
    /// What `frame` was drawn for.
    drawn_for: Option<(Timing, EnvelopeMethod)>,
    /// Its spectrum without breath.
    pure: Spectrum,
    random: Random,
}

impl HeldVowel {
    pub fn new(fft: &Fft) -> Self {
        Self {
            vowel: None,
            frame: AnalysedFrame::new(fft).into(),
            drawn_for: None,
            pure: Spectrum::new(fft.largest_size()),
            random: Random::new(0),
        }
    }

    pub fn get(&self) -> Option<&Vowel> {
        self.vowel.as_ref()
    }

    pub fn set(&mut self, vowel: Option<Vowel>) {
        self.vowel = vowel;
        self.drawn_for = None;
    }

    pub fn capture(&mut self, input: &[f32], hz: f32, timing: Timing, fft: &mut Fft) {
        self.frame.pulse.restart();
        self.frame.analyse(input, hz, timing, fft);
        self.set(Some(self.frame.vowel()));
    }

    pub fn frame(
        &mut self,
        timing: Timing,
        envelope: EnvelopeMethod,
        fft: &mut Fft,
    ) -> Option<&AnalysedFrame> {
        let vowel = self.vowel.as_ref()?;
        if self.drawn_for != Some((timing, envelope)) {
            self.drawn_for = Some((timing, envelope));
            self.frame.options = AnalysisOptions { envelope, ..AnalysisOptions::PLAIN };
            self.frame.hold(vowel, timing, fft);
            self.pure.re.copy_from_slice(&self.frame.spectrum.re);
            self.pure.im.copy_from_slice(&self.frame.spectrum.im);
        }
        self.breathe();
        Some(&self.frame)
    }

    /// So that a render repeats.
    pub fn reset_breath(&mut self) {
        self.random = Random::new(0);
    }

    /// Lays new noise between the harmonics, under the vowel's own envelope.
    fn breathe(&mut self) {
        let AnalysedFrame { geometry, spectrum, envelope, .. } = &mut *self.frame;
        // The noise fills the whole transform, and a hop is cut from its middle, so the window's energy is made up for.
        let per_bin = geometry.fft_size as f32 / (0.75 * geometry.half_window) / geometry.spacing;
        for k in 1..=geometry.harmonics {
            let share = (LEAST_BREATH + (k as f32 * geometry.hz / EQUAL_BREATH_HZ).powi(2))
                .min(MOST_BREATH);
            // Each of a bin's two uniform parts has a third of this squared as its energy.
            let size = (1.5 * share * envelope.energy[k] * per_bin).sqrt();
            let [first, end] =
                [-0.5, 0.5].map(|edge| MARGIN + ((k as f32 + edge) * geometry.spacing) as usize);
            for bin in first..end {
                spectrum.re[bin] = self.pure.re[bin] + size * self.random.bipolar();
                spectrum.im[bin] = self.pure.im[bin] + size * self.random.bipolar();
            }
        }
    }
}
