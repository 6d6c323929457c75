//! The rule by which backing voices take their notes from the lead's. The engine and the builder share it.

use super::edit::VoiceEdit;
use crate::music::chord::{choose_chord_tone, clashes};
use crate::music::pitch::SongPitch;
use crate::music::scale::NoteSet;
use crate::music::targets::Targets;
use crate::settings::{HARMONY_VOICES, Settings, VoiceSource};

/// A note for each voice whose source is Interval or Chord.
pub type Parts = [Option<SongPitch>; HARMONY_VOICES];

#[derive(Default)]
pub struct PartChooser {
    /// The tone of a chord that each voice last sang, which it would rather stay near.
    last_tones: [Option<f32>; HARMONY_VOICES],
}

impl PartChooser {
    /// For a voice that has fallen silent.
    pub fn forget(&mut self, voice: usize) {
        self.last_tones[voice] = None;
    }

    pub fn choose(
        &mut self,
        lead: SongPitch,
        chord: NoteSet,
        steers_intervals: bool,
        targets: &Targets,
        settings: &Settings,
        edits: &[VoiceEdit; HARMONY_VOICES],
    ) -> Parts {
        let mut taken = [None; HARMONY_VOICES];
        std::array::from_fn(|voice| {
            let interval = edits[voice].interval.unwrap_or(settings.voices[voice].interval);
            let is_chord_voice = match edits[voice].source(voice, settings)? {
                VoiceSource::Chord => true,
                VoiceSource::Interval => false,
                VoiceSource::Semitones | VoiceSource::Midi => return None,
            };
            let wanted = targets.step(lead.0, interval);
            // An Interval voice steps off a clash with a heard or a given chord, unless it doubles the lead.
            if is_chord_voice || steers_intervals && !interval.is_octave() && clashes(chord, wanted)
            {
                taken[voice] =
                    choose_chord_tone(chord, lead.0, wanted, self.last_tones[voice], &taken);
            }
            self.last_tones[voice] = taken[voice];
            Some(SongPitch(taken[voice].map_or(wanted, |tone| targets.tune(tone))))
        })
    }
}
