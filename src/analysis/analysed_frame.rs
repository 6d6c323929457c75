//! Everything that the shifter needs to know about one voiced frame.

use super::Timing;
use super::envelope::Envelope;
use super::envelope::models::EnvelopeModels;
use super::frame::{FrameGeometry, Framer, Spectrum};
use super::pulse::Pulse;
use super::vowel::Vowel;
use crate::dsp::fft::Fft;
use crate::settings::{EnvelopeMethod, Settings};

/// How frames are analysed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AnalysisOptions {
    pub envelope: EnvelopeMethod,
    /// From 0 to 1: how far what lies between the harmonics is turned down.
    pub clean: f32,
}

impl AnalysisOptions {
    pub const PLAIN: Self = Self { envelope: EnvelopeMethod::Direct, clean: 0.0 };

    pub fn of(settings: &Settings) -> Self {
        Self { envelope: settings.envelope, clean: settings.clean_percent / 100.0 }
    }
}

pub struct AnalysedFrame {
    pub geometry: FrameGeometry,
    pub spectrum: Spectrum,
    pub envelope: Envelope,
    pub pulse: Pulse,
    pub options: AnalysisOptions,
    framer: Framer,
    models: EnvelopeModels,
}

impl AnalysedFrame {
    /// `fft` comes from [`FrameGeometry::transforms`].
    pub fn new(fft: &Fft) -> Self {
        Self {
            geometry: FrameGeometry::default(),
            spectrum: Spectrum::new(fft.largest_size()),
            envelope: Envelope::default(),
            pulse: Pulse::default(),
            options: AnalysisOptions::PLAIN,
            framer: Framer::new(fft.largest_size()),
            models: EnvelopeModels::default(),
        }
    }

    /// Analyses the frame centred `timing.ahead` samples before the end of `input`, a hop after the last.
    pub fn analyse(&mut self, input: &[f32], hz: f32, timing: Timing, fft: &mut Fft) {
        self.analyse_after(timing.hop, input, hz, timing, fft);
    }

    /// [`Self::analyse`], but `step` samples after the last frame. It will still be sung a hop later.
    pub fn analyse_after(
        &mut self,
        step: usize,
        input: &[f32],
        hz: f32,
        timing: Timing,
        fft: &mut Fft,
    ) {
        self.geometry = FrameGeometry::fit(hz, timing, fft);
        self.framer.transform(
            input,
            timing,
            &self.geometry,
            self.options.clean,
            fft,
            &mut self.spectrum,
        );
        self.measure_envelope(fft);
        self.pulse.follow(&self.spectrum, &self.geometry, step, timing);
        self.envelope.keep_lasting_noise(timing.hop_s(), self.pulse.advance.is_none());
    }

    pub fn vowel(&self) -> Vowel {
        Vowel::capture(&self.spectrum, &self.geometry, &self.envelope, self.pulse.phase)
    }

    /// Becomes a frame of `vowel` that can be sung hop after hop.
    pub fn hold(&mut self, vowel: &Vowel, timing: Timing, fft: &mut Fft) {
        self.geometry = FrameGeometry::fit(vowel.hz, timing, fft);
        vowel.draw(&self.geometry, &mut self.spectrum);
        self.measure_envelope(fft);
        self.pulse.stand_still(vowel.hz, timing);
    }

    /// Writes the spectrum of another channel, cut as the last frame was, to `out`.
    pub fn frame_channel(
        &mut self,
        input: &[f32],
        timing: Timing,
        fft: &mut Fft,
        out: &mut Spectrum,
    ) {
        fft.fit(self.geometry.fft_size);
        self.framer.transform(input, timing, &self.geometry, self.options.clean, fft, out);
    }

    fn measure_envelope(&mut self, fft: &mut Fft) {
        self.envelope.measure(&self.spectrum, &self.geometry);
        self.models.fit(
            self.options.envelope,
            &self.spectrum,
            &self.geometry,
            fft,
            &mut self.envelope,
        );
    }
}
