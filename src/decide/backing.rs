//! Where each harmony voice goes, and how loud it is.

use super::allocation::Allocation;
use super::lead::LeadPitch;
use crate::dsp::math::{approach, lerp, slew};
use crate::dsp::smooth::{Glide, HopTime, Smooth, Wander};
use crate::music::chord::{ChordName, ChordReader, choose_chord_tone, clashes};
use crate::music::interval::{Interval, just};
use crate::music::keyboard::Keyboard;
use crate::music::scale::NoteSet;
use crate::music::targets::Targets;
use crate::settings::{HARMONY_VOICES, Mode, Settings, VoiceSource};
use crate::take::VoiceEdit;

/// Takes the corners off a voice's line.
const EASE_HALF_LIFE_S: f32 = 0.004;
/// After a pause this long, a voice comes in with its attack again.
const BREATH_S: f32 = 0.1;
/// Of the lead's movement that is not vibrato. More would make the voice warble with each scoop.
const INFLECTION_SHARE: f32 = 0.15;
/// Live learns of the lead's new note this much later than Studio does. That counts towards the glide.
const LIVE_LAG_S: f32 = 0.02;
const GATE_HALF_LIFE_S: f32 = 0.004;
const PITCH_DRIFT_HZ: f32 = 1.3;
const TIME_DRIFT_HZ: f32 = 0.2;
/// Each voice's delay as a share of Time Drift. They differ, so that no two voices comb.
const DELAYS: [f32; HARMONY_VOICES] = [0.5, 0.8, 0.35, 0.65, 0.42, 0.57, 0.72, 0.28];
const DELAY_WANDER: f32 = 0.2;

/// One harmony voice in one hop.
#[derive(Clone, Copy, Debug, Default)]
pub struct HarmonyPitch {
    /// Semitones to add to the sung pitch. `None` while nothing is sung.
    pub change: Option<f32>,
    /// The share of the singer's vibrato that it keeps.
    pub kept: f32,
    pub gain: f32,
    pub delay_s: f32,
    /// Its pitch without vibrato, and the part of `change` that is the lead's vibrato.
    pub centre: f32,
    pub vibrato: f32,
}

/// What a voice is asked to sing.
#[derive(Clone, Copy)]
struct VoiceTarget {
    source: VoiceSource,
    /// Reached by a glide.
    note: f32,
    /// Added at once.
    offset: f32,
}

struct VoiceState {
    target: Option<VoiceTarget>,
    chord_tone: Option<f32>,
    glide: Glide,
    ease: Smooth,
    kept: Smooth,
    inherited: Smooth,
    /// `None` until the first hop, in which a voice that is on starts at full level.
    presence: Option<f32>,
    velocity: f32,
    loudness: Smooth,
    /// Closes for the Gate, and for a note that is muted.
    gate_gain: Smooth,
    pitch_drift: Wander,
    time_drift: Wander,
}

pub struct Harmony {
    voices: [VoiceState; HARMONY_VOICES],
    allocation: Allocation,
    chords: ChordReader,
    rested_s: f32,
    /// How far the attack has come since the singer began.
    swell: f32,
}

impl Default for Harmony {
    fn default() -> Self {
        let voices = std::array::from_fn(|n| VoiceState {
            target: None,
            chord_tone: None,
            glide: Glide::default(),
            ease: Smooth::default(),
            kept: Smooth::default(),
            inherited: Smooth::default(),
            presence: None,
            velocity: 1.0,
            loudness: Smooth::default(),
            gate_gain: Smooth::default(),
            pitch_drift: Wander::new(n as u64),
            time_drift: Wander::new((HARMONY_VOICES + n) as u64),
        });
        Self {
            voices,
            allocation: Allocation::default(),
            chords: ChordReader::default(),
            rested_s: 0.0,
            swell: 0.0,
        }
    }
}

/// What the voices go by in one hop.
pub struct HarmonyInput<'a> {
    pub line: Option<LeadPitch>,
    /// Whether the Gate lets the voices sing.
    pub is_open: bool,
    pub transpose: f32,
    /// Of the band, if the voices listen to it.
    pub heard_chord: Option<ChordName>,
    /// What the take has for this note.
    pub edits: &'a [VoiceEdit; HARMONY_VOICES],
    pub targets: &'a Targets<'a>,
    pub keyboard: &'a Keyboard,
    pub settings: &'a Settings,
    pub hop_time: HopTime,
}

impl Harmony {
    pub fn follow(&mut self, input: &HarmonyInput) -> [HarmonyPitch; HARMONY_VOICES] {
        let HarmonyInput { settings, keyboard, hop_time, .. } = *input;
        let sources: [_; HARMONY_VOICES] = std::array::from_fn(|n| settings.source_of(n));
        let playable = keyboard
            .held(settings.channel())
            .filter(|held| input.targets.key_pitch(held.key).is_some());
        let slots = self.allocation.assign(
            playable,
            sources.map(|source| source == Some(VoiceSource::Midi)),
            hop_time.hop_s,
        );
        let chord = self.chord(input);
        self.rested_s = if input.line.is_some() { 0.0 } else { self.rested_s + hop_time.hop_s };
        self.swell = match input.line {
            Some(_) => slew(self.swell, 1.0, hop_time.per(settings.attack_ms)),
            None if self.rested_s > BREATH_S => 0.0,
            None => self.swell,
        };

        let gate_share = approach(hop_time.hop_s, GATE_HALF_LIFE_S);
        let mut taken = [None; HARMONY_VOICES];
        let mut parts = [HarmonyPitch::default(); HARMONY_VOICES];
        for (n, state) in self.voices.iter_mut().enumerate() {
            if sources[n].is_none() && state.presence == Some(0.0) {
                continue;
            }
            let target = match (sources[n], slots[n], input.line) {
                (Some(VoiceSource::Midi), Some(held), _) => {
                    input.targets.key_pitch(held.key).map(|note| VoiceTarget {
                        source: VoiceSource::Midi,
                        note,
                        offset: keyboard.bend(held),
                    })
                }
                (Some(VoiceSource::Semitones), _, Some(line)) => Some(VoiceTarget {
                    source: VoiceSource::Semitones,
                    note: settings.voices[n].semitones,
                    offset: line.centre() + input.transpose,
                }),
                (Some(source @ (VoiceSource::Interval | VoiceSource::Chord)), _, Some(line)) => {
                    let wanted = input.targets.step(line.note, settings.voices[n].interval);
                    state.chord_tone = takes_chord_tone(
                        source,
                        settings.voices[n].interval,
                        wanted,
                        chord,
                        settings,
                    )
                    .then(|| choose_chord_tone(chord, line.note, wanted, state.chord_tone, &taken))
                    .flatten();
                    taken[n] = state.chord_tone;
                    Some(VoiceTarget {
                        source,
                        note: state.chord_tone.map_or(wanted, |tone| input.targets.tune(tone)),
                        offset: input.transpose,
                    })
                }
                _ => None,
            };
            let edit = input.edits[n];
            let edited = edit.pitch.filter(|_| sources[n].is_some() && slots[n].is_none());
            let target = edited
                .map(|note| VoiceTarget {
                    source: VoiceSource::Interval,
                    note,
                    offset: input.transpose,
                })
                .or(target);
            let wanted = edited.is_some()
                || sources[n]
                    .is_some_and(|source| source != VoiceSource::Midi || slots[n].is_some());
            if wanted {
                state.velocity = slots[n].map_or(1.0, |held| held.velocity);
            }
            if target.zip(state.target).is_some_and(|(new, old)| new.source != old.source) {
                (state.glide, state.ease) = Default::default();
            }
            state.target = target.or(state.target);
            let voice = state.sing(n, wanted, self.swell, input);
            let gate_gain =
                state.gate_gain.close((input.is_open && !edit.is_muted).into(), gate_share);
            parts[n] = HarmonyPitch { gain: voice.gain * gate_gain, ..voice };
        }
        parts
    }

    /// Held keys come first, then the band, then the Chord setting, then the last chord that was played.
    fn chord(&mut self, input: &HarmonyInput) -> NoteSet {
        let held = input.keyboard.held_notes(input.settings.channel());
        let played = self.chords.read(held, input.hop_time.hop_s);
        let otherwise = input.settings.chord_notes(input.heard_chord);
        if !otherwise.is_empty() && (held.is_empty() || played.is_empty()) {
            otherwise
        } else {
            played
        }
    }
}

impl Settings {
    /// The chord while no key is held.
    pub(crate) fn chord_notes(&self, heard: Option<ChordName>) -> NoteSet {
        heard.map_or(self.chord.notes(self.chord_root), ChordName::notes)
    }
}

/// A Chord voice always does. An Interval voice steps off a clash with what it hears, unless it doubles the lead.
pub fn takes_chord_tone(
    source: VoiceSource,
    interval: Interval,
    wanted: f32,
    chord: NoteSet,
    settings: &Settings,
) -> bool {
    source == VoiceSource::Chord
        || settings.hear_chords && !interval.is_octave() && clashes(chord, wanted)
}

impl VoiceState {
    fn sing(&mut self, n: usize, wanted: bool, swell: f32, input: &HarmonyInput) -> HarmonyPitch {
        let HarmonyInput { settings, hop_time, .. } = *input;
        let time_ms = if wanted { settings.attack_ms } else { settings.release_ms };
        let start = f32::from(wanted && settings.source_of(n) != Some(VoiceSource::Midi));
        let presence = *self.presence.insert(slew(
            self.presence.unwrap_or(start),
            wanted.into(),
            hop_time.per(time_ms),
        ));
        if presence == 0.0 {
            (self.target, self.chord_tone, self.loudness) = Default::default();
        }
        let delay_s = settings.time_drift_ms / 1000.0
            * (DELAYS[n] + DELAY_WANDER * self.time_drift.next(TIME_DRIFT_HZ * hop_time.hop_s));
        let Some((line, target)) = input.line.zip(self.target) else {
            (self.glide, self.ease, self.kept, self.inherited) = Default::default();
            return HarmonyPitch {
                change: None,
                kept: 1.0,
                gain: self.gain(presence, hop_time),
                delay_s,
                ..HarmonyPitch::default()
            };
        };

        let voice = &settings.voices[n];
        let is_late = settings.mode == Mode::Live
            && matches!(target.source, VoiceSource::Interval | VoiceSource::Chord);
        let glide_s =
            (settings.glide_ms / 1000.0 - if is_late { LIVE_LAG_S } else { 0.0 }).max(0.0);
        let mut centre = self.glide.follow(target.note, glide_s, hop_time.hop_s) + target.offset;
        if settings.just_intonation {
            // The lead need not be on its note, and a pure interval is against where it is.
            let miss = (line.centre() - line.note).clamp(-0.5, 0.5);
            let (interval, miss) = match target.source {
                VoiceSource::Semitones => (target.note, 0.0),
                VoiceSource::Midi => (target.note - line.note - input.transpose, miss),
                _ => (target.note - line.note, miss),
            };
            centre += just(interval) - interval + miss;
        }
        centre += line.sung.scoop * voice.scoop_percent / 100.0;
        centre += settings.pitch_drift_cents / 100.0
            * self.pitch_drift.next(PITCH_DRIFT_HZ * hop_time.hop_s);
        // A voice holds its own note while the singer slides, and shares little but vibrato.
        let share = self.kept.follow(voice.vibrato_percent / 100.0, hop_time);
        let inherited = match target.source {
            VoiceSource::Semitones => 1.0,
            _ => lerp(INFLECTION_SHARE * (1.0 - line.sung.sliding), 1.0, line.sung.vibrato),
        };
        let moved = share * self.inherited.follow(inherited, hop_time);
        let ease = approach(hop_time.hop_s, EASE_HALF_LIFE_S);
        let eased = match target.source {
            // It moves with the lead, so only its distance is eased.
            VoiceSource::Semitones => line.centre() + self.ease.close(centre - line.centre(), ease),
            _ => self.ease.close(centre, ease),
        };
        let change = eased + moved * line.movement() + share * line.added_vibrato - line.sung.pitch;
        HarmonyPitch {
            change: Some(change),
            kept: line.kept * moved,
            gain: self.gain(presence.min(swell), hop_time),
            delay_s,
            centre: eased,
            vibrato: change + line.sung.pitch - eased,
        }
    }

    /// Squared, so that a straight attack or release sounds even.
    fn gain(&mut self, presence: f32, hop_time: HopTime) -> f32 {
        if presence > 0.0 {
            presence * presence * self.loudness.follow(self.velocity, hop_time)
        } else {
            0.0
        }
    }
}
