//! From each voice's pitch to the shift that the renderer makes.

use super::choir::Choristers;
use super::voice_line::HarmonyPitch;
use crate::dsp::smooth::{HopTime, Smooth};
use crate::music::semitones_to_ratio;
use crate::records::{HarmonyDecision, LeadPitch, Shift};
use crate::settings::{HARMONY_VOICES, Settings};

/// The controls that act on the shifts alone, smoothed for one hop.
#[derive(Clone, Copy)]
pub struct ShiftControls {
    pub transpose_semitones: f32,
    formant_semitones: f32,
    /// From 0 to 1.
    formant_follow: f32,
    /// From -1 to 1.
    gender: f32,
}

impl ShiftControls {
    fn shift(&self, semitones: f32, kept: f32, formant_semitones: f32) -> Shift {
        Shift {
            ratio: semitones_to_ratio(semitones),
            formant: semitones_to_ratio(formant_semitones + self.formant_follow * semitones),
            gender: 0.0,
            follow: kept,
        }
    }

    /// `edited_formant_semitones` is the take's, for this note.
    pub fn lead(&self, lead: LeadPitch, edited_formant_semitones: f32) -> Shift {
        let formant_semitones = self.formant_semitones + edited_formant_semitones;
        let shift =
            self.shift(lead.change() + self.transpose_semitones, lead.kept, formant_semitones);
        Shift { gender: self.gender, ..shift }
    }
}

#[derive(Default)]
pub struct Shifts {
    transpose: Smooth,
    formant: Smooth,
    formant_follow: Smooth,
    gender: Smooth,
    voice_formants: [Smooth; HARMONY_VOICES],
    choir: Choristers,
}

impl Shifts {
    pub fn controls(&mut self, settings: &Settings, hop_time: HopTime) -> ShiftControls {
        ShiftControls {
            transpose_semitones: self.transpose.follow(settings.transpose_semitones, hop_time),
            formant_semitones: self.formant.follow(settings.formant_semitones, hop_time),
            formant_follow: self
                .formant_follow
                .follow(settings.formant_follow_percent / 100.0, hop_time),
            gender: self.gender.follow(settings.gender_percent / 100.0, hop_time),
        }
    }

    pub fn harmony(
        &mut self,
        parts: &[HarmonyPitch; HARMONY_VOICES],
        controls: &ShiftControls,
        settings: &Settings,
        hop_time: HopTime,
    ) -> [HarmonyDecision; HARMONY_VOICES] {
        let mut harmony = [HarmonyDecision::default(); HARMONY_VOICES];
        for (n, (decision, part)) in harmony.iter_mut().zip(parts).enumerate() {
            decision.gain = part.gain;
            decision.delay_s = part.delay_s;
            if let Some(change) = part.change {
                let formant =
                    self.voice_formants[n].follow(settings.voices[n].formant_semitones, hop_time);
                decision.shift = Some(controls.shift(change, part.kept, formant));
            } else {
                self.voice_formants[n] = Smooth::default();
            }
            self.choir.sing(n, part, settings.choir, hop_time.hop_s, &mut decision.singers);
        }
        harmony
    }
}
