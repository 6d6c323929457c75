//! Choosing notes: a pitch in, a shift for each voice out. No audio passes through here.

use super::lead::Lead;
use super::settings::{HARMONY_VOICES, Settings};
use super::smooth::{Pace, Smooth};
use crate::analysis::tracker::Pitch;
use crate::dsp::math::approach;
use crate::music::grid::Grid;
use crate::music::{hz_to_pitch, semitones_to_ratio};
use crate::synthesis::recipe::Shift;

/// What each voice does in one voiced frame.
#[derive(Clone, Copy, Debug)]
pub struct Choice {
    pub lead: Shift,
    pub harmony: [Shift; HARMONY_VOICES],
}

#[derive(Default)]
pub struct Notes {
    lead: Lead,
    transpose: Smooth,
    vibrato: Smooth,
    formant: Smooth,
    offsets: [Smooth; HARMONY_VOICES],
    formants: [Smooth; HARMONY_VOICES],
}

impl Notes {
    pub fn choose(&mut self, pitch: Pitch, settings: &Settings, hop_s: f32) -> Option<Choice> {
        let pace = Pace::new(hop_s);
        let transpose = self.transpose.follow(settings.transpose_semitones, pace);
        let vibrato = self.vibrato.follow(settings.vibrato_percent / 100.0, pace);
        let formant = self.formant.follow(settings.formant_semitones, pace);
        let Some(hz) = pitch.hz else {
            self.lead.rest();
            self.offsets = Default::default();
            return None;
        };
        let steps = settings.scale.steps();
        let degrees: [f32; 12] =
            std::array::from_fn(|n| steps.get(n).map_or(0.0, |&step| step.into()));
        let grid = Grid {
            root: settings.key as usize as f32,
            period: 12.0,
            degrees: &degrees[..steps.len()],
        };
        let sung = self.lead.hear(hz_to_pitch(hz), pitch.likeness, grid, hop_s);
        let shift = |semitones: f32, formant: f32| Shift {
            ratio: semitones_to_ratio(
                semitones + transpose + (vibrato - 1.0) * (sung.pitch - sung.centre),
            ),
            formant: semitones_to_ratio(formant),
            follow: vibrato,
        };
        let lead = shift(self.lead.correct(sung, settings, hop_s), formant);
        let harmony = std::array::from_fn(|n| {
            let voice = &settings.voices[n];
            let offset = self.offsets[n]
                .close(grid.step(sung.note, voice.interval) - sung.centre, approach(hop_s, 0.01));
            shift(offset, self.formants[n].follow(voice.formant_semitones, pace))
        });
        Some(Choice { lead, harmony })
    }
}
