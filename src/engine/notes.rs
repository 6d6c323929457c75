//! Choosing notes: a pitch in, a shift for each voice out. No audio passes through here.

use std::sync::Arc;

use super::auto_key::AutoKey;
use super::harmony::{Cue, Harmony};
use super::lead::{Aim, Lead, Line};
use super::melody::{Melody, Sung};
use super::settings::{HARMONY_VOICES, MidiTo, Settings};
use super::smooth::{Pace, Smooth};
use super::targets::Targets;
use crate::analysis::tracker::Pitch;
use crate::music::keyboard::Keyboard;
use crate::music::transcriber::{NoteChange, Transcriber};
use crate::music::tuning::Tuning;
use crate::music::{hz_to_pitch, semitones_to_ratio};
use crate::synthesis::recipe::Shift;

/// What one harmony voice does in one hop.
#[derive(Clone, Copy, Debug, Default)]
pub struct Backing {
    /// `None` while nothing is sung.
    pub shift: Option<Shift>,
    pub gain: f32,
    pub delay_s: f32,
}

/// What every voice does in one hop.
#[derive(Clone, Copy, Debug, Default)]
pub struct Choice {
    /// Its pitches are against the reference pitch.
    pub line: Option<Line>,
    pub lead: Option<Shift>,
    /// The pitch of the held vowel, if the harmony sings that in place of the voice.
    pub held: Option<f32>,

    pub harmony: [Backing; HARMONY_VOICES],
    pub note_change: Option<NoteChange>,
}

#[derive(Default)]
pub struct Notes {
    pub keyboard: Keyboard,
    pub tuning: Option<Arc<Tuning>>,
    pub auto_key: AutoKey,
    melody: Melody,
    lead: Lead,
    /// The lead as the harmony sees it during Hold, and for how long it has.
    held_lead: Lead,
    held_s: f32,
    harmony: Harmony,
    transcriber: Transcriber,
    reference: Smooth,
    transpose: Smooth,
    formant: Smooth,
    formant_follow: Smooth,
    gender: Smooth,
    formants: [Smooth; HARMONY_VOICES],
}

impl Notes {
    /// Keeps only the tuning.
    pub fn reset(&mut self) {
        *self = Self { tuning: self.tuning.take(), ..Self::default() };
    }

    pub fn choose(
        &mut self,
        pitch: Pitch,
        held_hz: Option<f32>,
        settings: &Settings,
        hop_s: f32,
    ) -> Choice {
        let pace = Pace::new(hop_s);
        let reference = self.reference.follow(hz_to_pitch(settings.reference_hz) - 69.0, pace);
        let transpose = self.transpose.follow(settings.transpose_semitones, pace);
        let targets = Targets::new(settings, self.tuning.as_deref(), self.auto_key.followed);

        let line = pitch.hz.map(|hz| {
            let sung = self.melody.hear(
                hz_to_pitch(hz) - reference,
                pitch.likeness,
                targets.grid(),
                hop_s,
            );
            self.lead.follow(
                sung,
                aim(sung.note, &targets, &self.keyboard, settings),
                settings,
                pace,
            )
        });
        match line {
            Some(line) if line.sung.settled => self.auto_key.hear(line.sung.centre, hop_s),
            Some(_) => {}
            None => {
                self.melody.rest();
                self.lead.rest();
            }
        }
        let held = held_hz.map(|hz| hz_to_pitch(hz) - reference);
        self.held_s = held.map_or(0.0, |_| self.held_s + hop_s);
        let held_line = held.map(|pitch| {
            let sung = Sung {
                pitch,
                centre: pitch,
                note: targets.grid().snap(pitch),
                held_s: self.held_s,
                settled: true,
                ..Sung::default()
            };
            self.held_lead.follow(
                sung,
                aim(sung.note, &targets, &self.keyboard, settings),
                settings,
                pace,
            )
        });
        let parts = self.harmony.follow(&Cue {
            line: held_line.or(line),
            transpose,
            targets: &targets,
            keyboard: &self.keyboard,
            settings,
            pace,
        });

        let formant_follow =
            self.formant_follow.follow(settings.formant_follow_percent / 100.0, pace);
        let shift = |semitones: f32, kept: f32, formant: f32| Shift {
            ratio: semitones_to_ratio(semitones),
            formant: semitones_to_ratio(formant + formant_follow * semitones),
            gender: 0.0,
            follow: kept,
        };
        let (formant, gender) = (
            self.formant.follow(settings.formant_semitones, pace),
            self.gender.follow(settings.gender_percent / 100.0, pace),
        );
        let lead = line.map(|line| Shift {
            gender,
            ..shift(line.correction + line.vibrato_change(1.0) + transpose, line.kept, formant)
        });
        let harmony = std::array::from_fn(|n| {
            let (part, formant) =
                (parts[n], self.formants[n].follow(settings.voices[n].formant_semitones, pace));
            Backing {
                shift: part.change.map(|change| shift(change, part.kept, formant)),
                gain: part.gain,
                delay_s: part.delay_s,
            }
        });
        let note = line.map(|line| line.note + settings.transpose_semitones);
        Choice {
            line,
            lead,
            held,
            harmony,
            note_change: self.transcriber.hear(note, pitch.level_db, hop_s),
        }
    }
}

/// The newest held key if MIDI goes to the lead, and else the scale.
fn aim(note: f32, targets: &Targets, keyboard: &Keyboard, settings: &Settings) -> Aim {
    let mut held =
        keyboard.held(settings.channel()).rev().filter(|_| settings.midi_to == MidiTo::Lead);
    let played = held.find_map(|held| {
        Some(Aim::Midi { note: targets.key_pitch(held.key)?, bend: keyboard.bend(held) })
    });
    played.unwrap_or(if targets.is_left_alone(note) { Aim::Nothing } else { Aim::Scale })
}
