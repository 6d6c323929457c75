//! What the backing's notes are chosen from, and the plain rule that chooses them while Voice Leading is off.

use super::edit::VoiceEdit;
use crate::music::chord::{choose_chord_tone, clashes};
use crate::music::interval::Interval;
use crate::music::pitch::SongPitch;
use crate::music::scale::NoteSet;
use crate::music::targets::Targets;
use crate::settings::{HARMONY_VOICES, Settings, VoiceSource};

/// A note for each voice whose source is Interval or Chord.
pub type Parts = [Option<SongPitch>; HARMONY_VOICES];

#[derive(Clone, Copy)]
pub struct PartInput<'a> {
    pub lead: SongPitch,
    pub chord: NoteSet,
    /// Whether Interval voices heed `chord`, as Chord voices always do.
    pub steers_intervals: bool,
    pub targets: &'a Targets<'a>,
    pub settings: &'a Settings,
    pub edits: &'a [VoiceEdit; HARMONY_VOICES],
}

impl PartInput<'_> {
    pub fn interval(&self, voice: usize) -> Interval {
        self.edits[voice].interval.unwrap_or(self.settings.voices[voice].interval)
    }
}

/// Each voice chooses each note alone. Projects from before Voice Leading depend on exactly these notes.
#[derive(Default)]
pub struct PlainRule {
    /// The tone of a chord that each voice last sang, which it would rather stay near.
    last_tones: [Option<f32>; HARMONY_VOICES],
}

impl PlainRule {
    /// For a voice that has fallen silent.
    pub fn forget(&mut self, voice: usize) {
        self.last_tones[voice] = None;
    }

    pub fn choose(&mut self, input: &PartInput) -> Parts {
        let PartInput { lead, chord, targets, .. } = *input;
        let mut taken = [None; HARMONY_VOICES];
        std::array::from_fn(|voice| {
            let interval = input.interval(voice);
            let is_chord_voice = match input.edits[voice].source(voice, input.settings)? {
                VoiceSource::Chord => true,
                VoiceSource::Interval => false,
                VoiceSource::Semitones | VoiceSource::Midi => return None,
            };
            let wanted = targets.step(lead.0, interval);
            // An Interval voice steps off a clash with a heard or a given chord, unless it doubles the lead.
            if is_chord_voice
                || input.steers_intervals && !interval.is_octave() && clashes(chord, wanted)
            {
                taken[voice] =
                    choose_chord_tone(chord, lead.0, wanted, self.last_tones[voice], &taken);
            }
            self.last_tones[voice] = taken[voice];
            Some(SongPitch(taken[voice].map_or(wanted, |tone| targets.tune(tone))))
        })
    }
}
