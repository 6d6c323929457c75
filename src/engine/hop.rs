//! What one hop did, for those who watch the engine run.

use crate::analysis::Timing;
use crate::analysis::chroma::listener::BandFrame;
use crate::analysis::input::Input;
use crate::analysis::vowel::Vowel;
use crate::music::keyboard::Keyboard;
use crate::records::{Decision, Pitch, Shift, SongEstimate};
use crate::render::mixer::Stem;
use crate::render::renderer::Renderer;
use crate::settings::{HARMONY_VOICES, Settings};
use crate::take::capture::capturer::HeardHop;

pub struct Hop<'a> {
    /// Of the frame's centre, in samples of input since the last reset. Negative at first.
    pub centre: i64,
    /// The same instant on the host's timeline, while it plays.
    pub timeline_s: Option<f64>,
    /// How many samples of the present block had been taken.
    pub offset: usize,
    pub latency_samples: usize,
    pub timing: Timing,
    pub settings: &'a Settings,
    pub input: &'a Input,
    /// Before the Gate.
    pub pitch: Pitch,
    pub song: SongEstimate,
    pub keyboard: &'a Keyboard,
    pub decision: &'a Decision,
    pub(super) band_frame: Option<BandFrame>,
    pub(super) renderer: &'a Renderer,
}

impl Hop<'_> {
    /// The input's middle for this hop's output. Empty until the recording has begun.
    pub fn dry(&self) -> &[f32] {
        let length = if self.centre > 0 { self.timing.hop } else { 0 };
        &self.input.delayed(None, self.timing)[..length]
    }

    pub fn output(&self) -> [&[f32]; 2] {
        self.renderer.output.each_ref().map(|channel| &channel[..self.timing.hop])
    }

    /// Writes one channel of the lead, or of a voice, as it went into the mix.
    pub fn stem(&self, stem: Stem, channel: usize, samples: &mut [f32]) {
        self.renderer.mixer.stem(stem, self.renderer.sources(self.input), channel, samples);
    }

    pub fn is_sounding(&self, voice: usize) -> bool {
        self.renderer.sources(self.input).voices.harmony(voice, 0).is_some()
    }

    pub fn time_s(&self) -> f64 {
        self.centre as f64 / f64::from(self.timing.rate_hz)
    }

    /// `None` while the host is stopped.
    pub fn to_capture(&self) -> Option<HeardHop> {
        Some(HeardHop {
            time_s: self.timeline_s?,
            timing: self.timing,
            pitch: Pitch { hz: self.decision.sung_hz, ..self.pitch },
            band_frame: self.band_frame,
        })
    }

    /// The vowel that Hold has just captured.
    pub fn captured_vowel(&self) -> Option<&Vowel> {
        self.renderer.held_vowel.get().filter(|_| self.decision.captures_vowel)
    }
}

/// What the engine last heard, and what each voice makes of it. `None` is silence, or a consonant.
///
/// Pitches are MIDI note numbers with decimals, where 69 is the reference pitch.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// The singer's pitch.
    pub sung: Option<f32>,
    /// The note that the lead is tuned to, before it is transposed.
    pub note: Option<f32>,
    /// The lead's pitch.
    pub lead: Option<f32>,
    /// Each harmony voice's pitch.
    pub harmony: [Option<f32>; HARMONY_VOICES],
}

impl Reading {
    pub(crate) fn of(decision: &Decision) -> Self {
        let sung = decision.lead_pitch.map(|lead| lead.sung.pitch);
        let moved =
            |from: Option<f32>, shift: Option<Shift>| Some(from? + 12.0 * shift?.ratio.log2());
        Self {
            sung,
            note: decision.lead_pitch.map(|lead| lead.note),
            lead: moved(sung, decision.lead),
            harmony: decision.harmony.map(|voice| {
                moved(decision.held.or(sung), voice.shift).filter(|_| voice.gain > 0.0)
            }),
        }
    }
}
