//! What one hop did, for those who watch the engine run.

use crate::analysis::contour::features::ContourFrame;
use crate::analysis::vowel::Vowel;
use crate::decide::decider::{Decider, Decision};
use crate::music::hz_to_pitch;
use crate::records::{Pitch, Shift};
use crate::render::mixer::Sources;
use crate::render::renderer::Renderer;
use crate::settings::{HARMONY_VOICES, Settings};

pub struct Hop<'a> {
    /// Of the frame's centre, in samples of input since the last reset. Negative at first.
    pub centre: i64,
    /// The same instant on the host's timeline, while it plays.
    pub timeline_s: Option<f64>,
    /// How many samples of the present block had been taken.
    pub offset: usize,
    pub latency_samples: usize,
    pub settings: &'a Settings,
    pub pitch: Pitch,
    pub decider: &'a Decider,
    pub decision: &'a Decision,
    pub renderer: &'a Renderer,
    pub sources: Sources<'a>,
}

impl Hop<'_> {
    /// The input's middle for this hop's output. Empty until the recording has begun.
    pub fn dry(&self) -> &[f32] {
        let timing = self.sources.timing;
        &self.sources.input.delayed(None, timing)[..if self.centre > 0 { timing.hop } else { 0 }]
    }

    pub fn time_s(&self) -> f64 {
        self.centre as f64 / f64::from(self.sources.timing.rate_hz)
    }

    /// What a take captures of it.
    pub fn sung(&self) -> Option<ContourFrame> {
        self.decision
            .sung_hz
            .map(|hz| ContourFrame { pitch: hz_to_pitch(hz), level_db: self.pitch.level_db })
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
        let sung = decision.line.map(|line| line.sung.pitch);
        let moved =
            |from: Option<f32>, shift: Option<Shift>| Some(from? + 12.0 * shift?.ratio.log2());
        Self {
            sung,
            note: decision.line.map(|line| line.note),
            lead: moved(sung, decision.lead),
            harmony: decision.harmony.map(|voice| {
                moved(decision.held.or(sung), voice.shift).filter(|_| voice.gain > 0.0)
            }),
        }
    }
}
