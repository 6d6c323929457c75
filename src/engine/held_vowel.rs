//! The vowel that Hold has captured, as a frame that can be sung hop after hop.

use crate::analysis::Timing;
use crate::analysis::analysed_frame::{AnalysedFrame, AnalysisOptions};
use crate::analysis::vowel::Vowel;
use crate::dsp::fft::Fft;
use crate::settings::EnvelopeMethod;

pub struct HeldVowel {
    vowel: Option<Vowel>,
    frame: Box<AnalysedFrame>,
    /// What `frame` was drawn for.
    drawn_for: Option<(Timing, EnvelopeMethod)>,
}

impl HeldVowel {
    pub fn new(fft: &Fft) -> Self {
        Self { vowel: None, frame: AnalysedFrame::new(fft).into(), drawn_for: None }
    }

    pub fn get(&self) -> Option<&Vowel> {
        self.vowel.as_ref()
    }

    pub fn set(&mut self, vowel: Option<Vowel>) {
        (self.vowel, self.drawn_for) = (vowel, None);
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
        }
        Some(&self.frame)
    }
}
