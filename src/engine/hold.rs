//! Hold: captures the vowel that is being sung, for the harmony to go on singing.

use crate::analysis::Timing;
use crate::analysis::models::EnvelopeMethod;
use crate::analysis::source::{Source, Treatment};
use crate::analysis::tracker::Pitch;
use crate::analysis::vowel::Vowel;
use crate::dsp::fft::Fft;

/// A vowel is captured once it has been this clear for this long.
const CLEAR: f32 = 0.9;
const STEADY_S: f32 = 0.08;

pub struct Hold {
    pub vowel: Option<Vowel>,
    pub source: Box<Source>,
    /// What `source` was drawn for.
    drawn: Option<(Timing, EnvelopeMethod)>,
    /// `None` after a reset: a project that opens with Hold on keeps its vowel.
    was_on: Option<bool>,
    capturing: bool,
    steady_s: f32,
    /// Whether `vowel` was captured in this hop.
    pub is_new: bool,
}

impl Hold {
    pub fn new(fft: &Fft) -> Self {
        Self {
            vowel: None,
            source: Source::new(fft).into(),
            drawn: None,
            was_on: None,
            capturing: false,
            steady_s: 0.0,
            is_new: false,
        }
    }

    /// Keeps the vowel.
    pub fn reset(&mut self) {
        (self.was_on, self.capturing, self.steady_s) = Default::default();
    }

    pub fn set_vowel(&mut self, vowel: Option<Vowel>) {
        (self.vowel, self.drawn, self.was_on, self.capturing) = (vowel, None, None, false);
    }

    /// The pitch of the held vowel, if the harmony is to sing it in this hop.
    ///
    /// Switched on during a note, it captures that note. In a pause it takes up the last vowel, or waits for the first.
    pub fn update(
        &mut self,
        on: bool,
        pitch: Pitch,
        input: &[f32],
        timing: Timing,
        envelope: EnvelopeMethod,
        fft: &mut Fft,
    ) -> Option<f32> {
        let pressed = self.was_on.replace(on) == Some(false);
        self.steady_s = if pitch.hz.is_some() && pitch.likeness > CLEAR {
            self.steady_s + timing.hop_s()
        } else {
            0.0
        };
        self.capturing =
            on && (self.vowel.is_none() || (pressed || self.capturing) && pitch.hz.is_some());
        self.is_new = self.capturing && self.steady_s >= STEADY_S;
        if let Some(hz) = pitch.hz.filter(|_| self.is_new) {
            self.source.pulse.lose();
            self.source.analyse(input, hz, timing, fft);
            (self.vowel, self.drawn, self.capturing) =
                (Some(Vowel::capture(&self.source)), None, false);
        }
        let vowel = self.vowel.as_ref().filter(|_| on && !self.capturing)?;
        if self.drawn.replace((timing, envelope)) != self.drawn {
            self.source.treatment = Treatment { envelope, ..Treatment::PLAIN };
            self.source.hold(vowel, timing, fft);
        }
        Some(vowel.hz)
    }
}
