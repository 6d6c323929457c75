//! How one harmony voice goes from note to note: its glide, its vibrato, its drift and its level.

use crate::dsp::math::{approach, lerp, slew};
use crate::dsp::smooth::{Glide, HopTime, Smooth, Wander};
use crate::music::interval::just;
use crate::records::LeadPitch;
use crate::settings::{HARMONY_VOICES, Mode, Settings, VoiceSource};

/// Takes the corners off a voice's line.
const EASE_HALF_LIFE_S: f32 = 0.004;
/// Of the lead's movement that is not vibrato. More would make the voice warble with each scoop.
const INFLECTION_SHARE: f32 = 0.15;
/// Live learns of the lead's new note this much later than Studio does. That counts towards the glide.
const LIVE_NOTE_LAG_S: f32 = 0.02;
/// A pure interval follows the lead this far off its note.
const FURTHEST_JUST_MISS_SEMITONES: f32 = 0.5;
const GATE_HALF_LIFE_S: f32 = 0.004;
const PITCH_DRIFT_HZ: f32 = 1.3;
const TIME_DRIFT_HZ: f32 = 0.2;
/// Each voice's delay as a share of Time Drift. They differ, so that no two voices comb.
const DELAY_SHARES: [f32; HARMONY_VOICES] = [0.5, 0.8, 0.35, 0.65, 0.42, 0.57, 0.72, 0.28];
/// The share of Time Drift by which a delay wanders.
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
    /// Its pitch without vibrato.
    pub centre: f32,
    /// The part of `change` that is the lead's vibrato.
    pub vibrato: f32,
}

/// What a voice is asked to sing.
#[derive(Clone, Copy)]
pub struct VoiceTarget {
    pub source: VoiceSource,
    /// Reached by a glide. For a Semitones voice it is the distance from the lead.
    pub note: f32,
    /// Added at once.
    pub offset_semitones: f32,
}

pub struct LineInput<'a> {
    pub lead: Option<LeadPitch>,
    /// `None` keeps the last, as through a release.
    pub target: Option<VoiceTarget>,
    /// Starts the attack, or else the release.
    pub is_wanted: bool,
    /// False while the Gate is closed, or its note is muted.
    pub is_heard: bool,
    pub velocity: f32,
    /// How far the attack has come since the singer began, from 0 to 1.
    pub swell: f32,
    pub transpose_semitones: f32,
    pub settings: &'a Settings,
    pub hop_time: HopTime,
}

/// What starts afresh whenever the singer does.
#[derive(Default)]
struct Movement {
    glide: Glide,
    ease: Smooth,
    vibrato_share: Smooth,
    inherited: Smooth,
}

pub struct VoiceLine {
    voice: usize,
    target: Option<VoiceTarget>,
    movement: Movement,
    /// From 0 to 1. `None` until the first hop, in which a voice that is on starts at full level.
    presence: Option<f32>,
    velocity: f32,
    loudness: Smooth,
    gate_gain: Smooth,
    pitch_drift: Wander,
    time_drift: Wander,
}

impl VoiceLine {
    pub fn new(voice: usize) -> Self {
        Self {
            voice,
            target: None,
            movement: Movement::default(),
            presence: None,
            velocity: 1.0,
            loudness: Smooth::default(),
            gate_gain: Smooth::default(),
            pitch_drift: Wander::new(voice as u64),
            time_drift: Wander::new((HARMONY_VOICES + voice) as u64),
        }
    }

    pub fn is_silent(&self) -> bool {
        self.presence == Some(0.0)
    }

    /// At once. Between notes the renderer's own crossfade is gentle enough.
    pub fn close_gate(&mut self) {
        self.gate_gain = Smooth::starting_at(0.0);
    }

    pub fn sing(&mut self, input: &LineInput) -> HarmonyPitch {
        let hop_time = input.hop_time;
        if input.target.zip(self.target).is_some_and(|(new, old)| new.source != old.source) {
            self.movement.glide = Glide::default();
            self.movement.ease = Smooth::default();
        }
        self.target = input.target.or(self.target);
        let mut presence = self.follow_presence(input);
        let wander = DELAY_WANDER * self.time_drift.next(TIME_DRIFT_HZ * hop_time.hop_s);
        let delay_s = input.settings.time_drift_ms / 1000.0 * (DELAY_SHARES[self.voice] + wander);
        let pitch = if let Some((lead, target)) = input.lead.zip(self.target) {
            presence = presence.min(input.swell);
            self.pitch(&lead, target, input)
        } else {
            self.movement = Movement::default();
            HarmonyPitch { kept: 1.0, ..HarmonyPitch::default() }
        };
        let gate_gain =
            self.gate_gain.close(input.is_heard.into(), approach(hop_time.hop_s, GATE_HALF_LIFE_S));
        HarmonyPitch { gain: self.gain(presence, hop_time) * gate_gain, delay_s, ..pitch }
    }

    fn follow_presence(&mut self, input: &LineInput) -> f32 {
        let settings = input.settings;
        if input.is_wanted {
            self.velocity = input.velocity;
        }
        let time_ms = if input.is_wanted { settings.attack_ms } else { settings.release_ms };
        let starts_full =
            input.is_wanted && settings.source_of(self.voice) != Some(VoiceSource::Midi);
        let before = self.presence.unwrap_or(starts_full.into());
        let presence = slew(before, input.is_wanted.into(), input.hop_time.per(time_ms));
        self.presence = Some(presence);
        if presence == 0.0 {
            self.target = None;
            self.loudness = Smooth::default();
        }
        presence
    }

    /// Its pitch with no vibrato, before the corners are taken off.
    fn centre(&mut self, lead: &LeadPitch, target: VoiceTarget, input: &LineInput) -> f32 {
        let settings = input.settings;
        let hop_s = input.hop_time.hop_s;
        let is_late = settings.mode == Mode::Live
            && matches!(target.source, VoiceSource::Interval | VoiceSource::Chord);
        let glide_s =
            (settings.glide_ms / 1000.0 - if is_late { LIVE_NOTE_LAG_S } else { 0.0 }).max(0.0);
        let mut centre =
            self.movement.glide.follow(target.note, glide_s, hop_s) + target.offset_semitones;
        if settings.just_intonation {
            // The lead need not be on its note, and a pure interval is against where it is.
            let miss = (lead.centre() - lead.note)
                .clamp(-FURTHEST_JUST_MISS_SEMITONES, FURTHEST_JUST_MISS_SEMITONES);
            let (interval, miss) = match target.source {
                VoiceSource::Semitones => (target.note, 0.0),
                VoiceSource::Midi => (target.note - lead.note - input.transpose_semitones, miss),
                _ => (target.note - lead.note, miss),
            };
            centre += just(interval) - interval + miss;
        }
        centre += lead.sung.scoop * settings.voices[self.voice].scoop_percent / 100.0;
        centre + settings.pitch_drift_cents / 100.0 * self.pitch_drift.next(PITCH_DRIFT_HZ * hop_s)
    }

    fn pitch(&mut self, lead: &LeadPitch, target: VoiceTarget, input: &LineInput) -> HarmonyPitch {
        let hop_time = input.hop_time;
        let centre = self.centre(lead, target, input);
        let Movement { ease, vibrato_share, inherited, .. } = &mut self.movement;
        let share = vibrato_share
            .follow(input.settings.voices[self.voice].vibrato_percent / 100.0, hop_time);
        let easing = approach(hop_time.hop_s, EASE_HALF_LIFE_S);
        let (inheritance, eased) = match target.source {
            // It moves with the lead, so only its distance is eased.
            VoiceSource::Semitones => {
                (1.0, lead.centre() + ease.close(centre - lead.centre(), easing))
            }
            // It holds its own note while the singer slides, and shares little but vibrato.
            _ => (
                lerp(INFLECTION_SHARE * (1.0 - lead.sung.sliding), 1.0, lead.sung.vibrato),
                ease.close(centre, easing),
            ),
        };
        let moved = share * inherited.follow(inheritance, hop_time);
        let change = eased + moved * lead.movement() + share * lead.added_vibrato - lead.sung.pitch;
        HarmonyPitch {
            change: Some(change),
            kept: lead.kept * moved,
            centre: eased,
            vibrato: change + lead.sung.pitch - eased,
            ..HarmonyPitch::default()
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
