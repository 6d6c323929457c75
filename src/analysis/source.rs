//! Everything that the shifter needs to know about one voiced frame.

use super::Timing;
use super::envelope::Envelope;
use super::frame::{Framer, Shape, Spectrum};
use super::models::{EnvelopeMethod, Models};
use super::pulse::Pulse;
use super::vowel::Vowel;
use crate::dsp::fft::Fft;

/// How frames are analysed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Treatment {
    pub envelope: EnvelopeMethod,
    /// From 0 to 1: how far what lies between the harmonics is turned down.
    pub clean: f32,
}

impl Treatment {
    pub const PLAIN: Self = Self { envelope: EnvelopeMethod::Direct, clean: 0.0 };
}

pub struct Source {
    pub shape: Shape,
    pub spectrum: Spectrum,
    pub envelope: Envelope,
    pub pulse: Pulse,
    pub treatment: Treatment,
    framer: Framer,
    models: Models,
}

impl Source {
    /// `fft` comes from [`Shape::transforms`].
    pub fn new(fft: &Fft) -> Self {
        Self {
            shape: Shape::default(),
            spectrum: Spectrum::new(fft.largest_size()),
            envelope: Envelope::default(),
            pulse: Pulse::default(),
            treatment: Treatment::PLAIN,
            framer: Framer::new(fft.largest_size()),
            models: Models::default(),
        }
    }

    /// Analyses the frame centred `timing.ahead` samples before the end of `input`, a hop after the last.
    pub fn analyse(&mut self, input: &[f32], hz: f32, timing: Timing, fft: &mut Fft) {
        self.analyse_after(timing.hop, input, hz, timing, fft);
    }

    /// The same, `step` samples after the last frame. It will still be sung a hop later.
    pub fn analyse_after(
        &mut self,
        step: usize,
        input: &[f32],
        hz: f32,
        timing: Timing,
        fft: &mut Fft,
    ) {
        self.shape = Shape::fit(hz, timing, fft);
        self.framer.transform(
            input,
            timing,
            &self.shape,
            self.treatment.clean,
            fft,
            &mut self.spectrum,
        );
        self.measure_envelope(fft);
        self.pulse.follow(&self.spectrum, &self.shape, step, timing);
    }

    /// Becomes a frame of `vowel` that can be sung hop after hop.
    pub fn hold(&mut self, vowel: &Vowel, timing: Timing, fft: &mut Fft) {
        self.shape = Shape::fit(vowel.hz, timing, fft);
        vowel.draw(&self.shape, &mut self.spectrum);
        self.measure_envelope(fft);
        self.pulse.stand_still(vowel.hz, timing);
    }

    /// The same frame of another channel.
    pub fn frame_channel(
        &mut self,
        input: &[f32],
        timing: Timing,
        fft: &mut Fft,
        out: &mut Spectrum,
    ) {
        fft.fit(self.shape.fft_size);
        self.framer.transform(input, timing, &self.shape, self.treatment.clean, fft, out);
    }

    fn measure_envelope(&mut self, fft: &mut Fft) {
        self.envelope.measure(&self.spectrum, &self.shape);
        self.models.fit(
            self.treatment.envelope,
            &self.spectrum,
            &self.shape,
            fft,
            &mut self.envelope,
        );
    }
}
