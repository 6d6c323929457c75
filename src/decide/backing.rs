//! Which note each harmony voice sings, and whether it is heard.

use super::allocation::Allocation;
use super::voice_line::{HarmonyPitch, LineInput, VoiceLine, VoiceTarget};
use crate::dsp::math::slew;
use crate::dsp::smooth::HopTime;
use crate::music::keyboard::{Held, Keyboard};
use crate::music::pitch::SongPitch;
use crate::music::scale::NoteSet;
use crate::music::targets::Targets;
use crate::records::LeadPitch;
use crate::settings::{HARMONY_VOICES, Settings, VoiceSource};
use crate::take::edit::VoiceEdit;
use crate::take::part_chooser::PartChooser;
use crate::take::part_rule::{PartInput, Parts};

/// After a pause this long, a voice comes in with its attack again.
const BREATH_S: f32 = 0.1;

/// What the voices go by in one hop.
pub struct BackingInput<'a> {
    pub lead: Option<LeadPitch>,
    /// Whether the Gate lets the voices sing.
    pub is_open: bool,
    pub transpose_semitones: f32,
    pub chord: NoteSet,
    /// Whether Interval voices heed the chord too.
    pub steers_intervals: bool,
    /// The plan's notes, which take the place of those that are chosen live.
    pub planned: Option<Parts>,
    /// The user's, which take the place of both.
    pub edits: &'a [VoiceEdit; HARMONY_VOICES],
    pub targets: &'a Targets<'a>,
    pub keyboard: &'a Keyboard,
    pub settings: &'a Settings,
    pub hop_time: HopTime,
}

pub struct Backing {
    voices: [VoiceLine; HARMONY_VOICES],
    allocation: Allocation,
    chooser: PartChooser,
    rested_s: f32,
    /// How far the attack has come since the singer began, from 0 to 1.
    swell: f32,
}

impl Default for Backing {
    fn default() -> Self {
        Self {
            voices: std::array::from_fn(VoiceLine::new),
            allocation: Allocation::default(),
            chooser: PartChooser::default(),
            rested_s: 0.0,
            swell: 0.0,
        }
    }
}

impl Backing {
    pub fn follow(&mut self, input: &BackingInput) -> [HarmonyPitch; HARMONY_VOICES] {
        let keys = self.assign_keys(input);
        let parts = self.choose_parts(input);
        self.follow_breaths(input);

        let mut pitches = [HarmonyPitch::default(); HARMONY_VOICES];
        for (n, voice) in self.voices.iter_mut().enumerate() {
            let source = input.settings.source_of(n);
            if source.is_none() && voice.is_silent() {
                continue;
            }
            let edit = input.edits[n];
            let edited = edit.pitch.filter(|_| source.is_some() && keys[n].is_none());
            let target = match edited {
                Some(pitch) => Some(VoiceTarget {
                    source: VoiceSource::Interval,
                    note: pitch.0,
                    offset_semitones: input.transpose_semitones,
                }),
                None => target(n, keys[n], parts[n], input),
            };
            let has_note = edit.source(n, input.settings) != Some(VoiceSource::Midi)
                || keys[n].is_some()
                || edited.is_some();
            if edit.is_muted && input.lead.is_none() {
                voice.close_gate();
            }
            pitches[n] = voice.sing(&LineInput {
                lead: input.lead,
                target,
                is_wanted: source.is_some() && has_note,
                is_heard: input.is_open && !edit.is_muted,
                velocity: keys[n].map_or(1.0, |held| held.velocity),
                swell: self.swell,
                transpose_semitones: input.transpose_semitones,
                settings: input.settings,
                hop_time: input.hop_time,
            });
            if voice.is_silent() {
                self.chooser.forget(n);
            }
        }
        pitches
    }

    fn choose_parts(&mut self, input: &BackingInput) -> Parts {
        let Some(lead) = input.lead else {
            self.chooser.rest(input.hop_time.hop_s);
            return Parts::default();
        };
        let part_input = PartInput {
            lead: SongPitch(lead.note),
            chord: input.chord,
            steers_intervals: input.steers_intervals,
            targets: input.targets,
            settings: input.settings,
            edits: input.edits,
        };
        self.chooser.follow(&part_input, input.planned, input.hop_time.hop_s)
    }

    /// The MIDI key that each voice has.
    fn assign_keys(&mut self, input: &BackingInput) -> [Option<Held>; HARMONY_VOICES] {
        let held = input.keyboard.held(input.settings.channel());
        let playable = held.filter(|held| input.targets.key_pitch(held.key).is_some());
        let takes_keys =
            std::array::from_fn(|n| input.settings.source_of(n) == Some(VoiceSource::Midi));
        self.allocation.assign(playable, takes_keys, input.hop_time.hop_s)
    }

    fn follow_breaths(&mut self, input: &BackingInput) {
        if input.lead.is_some() {
            self.rested_s = 0.0;
            self.swell = slew(self.swell, 1.0, input.hop_time.per(input.settings.attack_ms));
        } else {
            self.rested_s += input.hop_time.hop_s;
            if self.rested_s > BREATH_S {
                self.swell = 0.0;
            }
        }
    }
}

fn target(
    voice: usize,
    key: Option<Held>,
    part: Option<SongPitch>,
    input: &BackingInput,
) -> Option<VoiceTarget> {
    // A played key wins over the take.
    let source = match key {
        Some(_) => input.settings.source_of(voice)?,
        None => input.edits[voice].source(voice, input.settings)?,
    };
    let (note, offset_semitones) = match source {
        VoiceSource::Midi => (input.targets.key_pitch(key?.key)?, input.keyboard.bend(key?)),
        VoiceSource::Semitones => (
            input.settings.voices[voice].semitones,
            input.lead?.centre() + input.transpose_semitones,
        ),
        VoiceSource::Interval | VoiceSource::Chord => (part?.0, input.transpose_semitones),
    };
    Some(VoiceTarget { source, note, offset_semitones })
}
