//! Everything that the shifter needs to know about one voiced frame.

use super::Timing;
use super::envelope::Envelope;
use super::frame::{Framer, Shape, Spectrum};
use super::pulse::Pulse;
use crate::dsp::fft::Fft;

pub struct Source {
    pub shape: Shape,
    pub spectrum: Spectrum,
    pub envelope: Envelope,
    pub pulse: Pulse,
    framer: Framer,
}

impl Source {
    /// `fft` comes from [`Shape::transforms`].
    pub fn new(fft: &Fft) -> Self {
        Self {
            shape: Shape::default(),
            spectrum: Spectrum::new(fft.largest_size()),
            envelope: Envelope::default(),
            pulse: Pulse::default(),
            framer: Framer::new(fft.largest_size()),
        }
    }

    /// Analyses the frame centred `timing.ahead` samples before the end of `input`.
    pub fn analyse(&mut self, input: &[f32], hz: f32, timing: Timing, fft: &mut Fft) {
        self.shape = Shape::fit(hz, timing, fft);
        self.framer.transform(input, timing, &self.shape, fft, &mut self.spectrum);
        self.envelope.measure(&self.spectrum, &self.shape);
        self.pulse.follow(&self.spectrum, &self.shape, timing);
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
        self.framer.transform(input, timing, &self.shape, fft, out);
    }
}
