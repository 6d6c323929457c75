//! The second stage of a hop: a pitch in, and a shift for each voice out.

use std::sync::Arc;

use super::auto_key::AutoKey;
use super::auto_reference::AutoReference;
use super::backing::{Harmony, HarmonyInput};
use super::choir::{Choristers, MAX_SINGERS, Variation};
use super::follower::{NoteFollower, Sung};
use super::hold::Hold;
use super::lead::{Lead, LeadPitch, Target};
use super::playback::{Match, TakeFollower};
use super::song_estimate::SongEstimate;
use crate::analysis::contour::features::ContourFrame;
use crate::analysis::level_gate::Gate;
use crate::dsp::smooth::{HopTime, Smooth};
use crate::music::key_finder::KeyEstimate;
use crate::music::keyboard::Keyboard;
use crate::music::targets::Targets;
use crate::music::transcriber::{NoteChange, Transcriber};
use crate::music::tuning::Tuning;
use crate::music::{hz_to_pitch, semitones_to_ratio};
use crate::records::{Accompaniment, Analysis, Pitch, Shift};
use crate::settings::{HARMONY_VOICES, MidiTo, Settings};
use crate::take::plan::Song;
use crate::take::position;

/// What one harmony voice does in one hop.
#[derive(Clone, Copy, Debug, Default)]
pub struct HarmonyDecision {
    /// `None` while nothing is sung.
    pub shift: Option<Shift>,
    /// How each of its singers differs from that, in a choir.
    pub singers: [Variation; MAX_SINGERS],
    pub gain: f32,
    pub delay_s: f32,
}

/// What every voice does in one hop.
#[derive(Clone, Copy, Debug, Default)]
pub struct Decision {
    /// The pitch that is shifted. `None` passes the input through.
    pub sung_hz: Option<f32>,
    /// Its pitches are against the reference pitch.
    pub line: Option<LeadPitch>,
    pub lead: Option<Shift>,
    pub lead_gain_db: f32,
    /// Whether the audio is the one that the take has here.
    pub take_match: Match,
    /// With its chord named against the reference pitch.
    pub band: Accompaniment,
    /// The pitch of the held vowel, if the harmony sings that in place of the voice.
    pub held: Option<f32>,
    /// Whether the sung vowel becomes the held one.
    pub captures_vowel: bool,
    pub harmony: [HarmonyDecision; HARMONY_VOICES],
    pub note_change: Option<NoteChange>,
}

#[derive(Default)]
pub struct Decider {
    pub keyboard: Keyboard,
    pub tuning: Option<Arc<Tuning>>,
    pub auto_key: AutoKey,
    pub take_follower: TakeFollower,
    auto_reference: AutoReference,
    hold: Hold,
    gate: Gate,
    follower: NoteFollower,
    lead: Lead,
    /// The lead as the harmony sees it during Hold, and for how long it has.
    held_lead: Lead,
    held_s: f32,
    harmony: Harmony,
    choir: Choristers,
    transcriber: Transcriber,
    reference: Smooth,
    transpose: Smooth,
    formant: Smooth,
    formant_follow: Smooth,
    gender: Smooth,
    formants: [Smooth; HARMONY_VOICES],
}

impl Decider {
    /// Keeps only the tuning, the take and the held vowel.
    pub fn reset(&mut self) {
        *self = Self {
            tuning: self.tuning.take(),
            take_follower: TakeFollower::of(self.take_follower.take.take()),
            hold: Hold::with_vowel(self.hold.vowel_hz()),
            ..Self::default()
        };
    }

    pub fn heard(&self) -> SongEstimate {
        let AutoKey { estimate, followed, .. } = self.auto_key;
        SongEstimate { estimate, followed, reference_semitones: self.auto_reference.offset() }
    }

    pub fn recall(&mut self, heard: SongEstimate, settings: &Settings) {
        let start_hz = settings.auto_reference.then_some(settings.reference_hz);
        self.auto_key = AutoKey::resuming(heard.estimate, heard.followed);
        self.auto_reference = AutoReference::resuming(start_hz, heard.reference_semitones);
    }

    pub fn set_vowel_hz(&mut self, vowel_hz: Option<f32>) {
        self.hold = Hold::with_vowel(vowel_hz);
    }

    /// `ahead` has the pitches of the hops to come, if Look-ahead is on, and is otherwise empty.
    pub fn decide(
        &mut self,
        analysis: impl Into<Analysis>,
        ahead: &[Pitch],
        settings: &Settings,
        hop_s: f32,
    ) -> Decision {
        let Analysis { mut pitch, time_s, band } = analysis.into();
        let (hop_time, position) = (HopTime::new(hop_s), time_s.map(position));
        if let Some(offset) = band.offset {
            self.auto_reference.follow_band(
                offset + 69.0 - hz_to_pitch(settings.reference_hz),
                self.follower.is_resting(),
                hop_s,
            );
        }
        let offset = self
            .auto_reference
            .offset_from(settings.auto_reference.then_some(settings.reference_hz));
        let reference =
            self.reference.follow(hz_to_pitch(settings.reference_hz) - 69.0 + offset, hop_time);
        let transpose = self.transpose.follow(settings.transpose_semitones, hop_time);
        // The band's notes get the names that they have against our reference.
        let semitones = band.offset.map_or(0, |offset| (offset - reference).round() as i32);
        let band =
            Accompaniment { chord: band.chord.map(|chord| chord.transposed(semitones)), ..band };
        if let Some(found) = band.key {
            let [best, runner_up] =
                [found.best, found.runner_up].map(|key| key.transposed(semitones));
            self.auto_key.follow_band(KeyEstimate { best, runner_up, ..found });
        }
        let take = self.take_follower.take.as_deref().zip(position);
        let chord = take
            .and_then(|(take, at)| take.chord_at(at as i32))
            .or(band.chord)
            .filter(|_| settings.hear_chords);
        let key = take.and_then(|(take, at)| take.key_at(at as i32)).or(self.auto_key.followed);
        let targets = Targets::new(settings, self.tuning.as_deref(), key);

        let is_open = self.gate.is_open(pitch.level_db, settings.gate_db, hop_s);
        pitch.hz = pitch.hz.filter(|_| is_open);
        let point = |pitch: &Pitch| {
            Some(ContourFrame {
                pitch: hz_to_pitch(pitch.hz?) - reference,
                level_db: pitch.level_db,
            })
        };
        let coming =
            (!ahead.is_empty()).then_some(|hops: usize| ahead.get(hops - 1).and_then(point));
        let line = self.follower.hear(point(&pitch), coming, targets.grid(), hop_s).map(|sung| {
            let target = lead_target(sung.note, &targets, &self.keyboard, settings);
            self.lead.follow(sung, target, settings, hop_time)
        });
        if self.follower.is_resting() {
            self.lead.rest();
        }
        if let Some(line) = line.filter(|line| line.sung.is_settled() && band.key.is_none()) {
            self.auto_key.hear(line.sung.centre, hop_s);
            self.auto_reference.hear(line.sung.centre, settings, self.tuning.as_deref(), hop_s);
        }
        // A played note wins over the take.
        let is_played = settings.midi_to == MidiTo::Lead
            && self.keyboard.held(settings.channel()).next().is_some();
        let song = Song { settings, targets: &targets, reference };
        let followed =
            self.take_follower.follow(position.filter(|_| !is_played), line, &song, hop_s);
        let line = followed.line;
        let captures_vowel = self.hold.update(settings.hold, pitch, hop_s);
        let held = self.hold.sounding_hz().map(|hz| hz_to_pitch(hz) - reference);
        self.held_s = held.map_or(0.0, |_| self.held_s + hop_s);
        let held_line = held.map(|pitch| {
            let sung = Sung::steady(pitch, targets.grid().snap(pitch), self.held_s);
            self.held_lead.follow(
                sung,
                lead_target(sung.note, &targets, &self.keyboard, settings),
                settings,
                hop_time,
            )
        });
        let parts = self.harmony.follow(&HarmonyInput {
            line: held_line.or(line),
            is_open: is_open || held.is_some(),
            transpose,
            heard_chord: chord,
            edits: &followed.voices,
            targets: &targets,
            keyboard: &self.keyboard,
            settings,
            hop_time,
        });

        let formant_follow =
            self.formant_follow.follow(settings.formant_follow_percent / 100.0, hop_time);
        let shift = |semitones: f32, kept: f32, formant: f32| Shift {
            ratio: semitones_to_ratio(semitones),
            formant: semitones_to_ratio(formant + formant_follow * semitones),
            gender: 0.0,
            follow: kept,
        };
        let (formant, gender) = (
            self.formant.follow(settings.formant_semitones, hop_time) + followed.formant_semitones,
            self.gender.follow(settings.gender_percent / 100.0, hop_time),
        );
        let lead = line
            .map(|line| Shift { gender, ..shift(line.change() + transpose, line.kept, formant) });
        let mut harmony = [HarmonyDecision::default(); HARMONY_VOICES];
        for (n, (decision, part)) in harmony.iter_mut().zip(&parts).enumerate() {
            (decision.gain, decision.delay_s) = (part.gain, part.delay_s);
            if let Some(change) = part.change {
                let formant =
                    self.formants[n].follow(settings.voices[n].formant_semitones, hop_time);
                decision.shift = Some(shift(change, part.kept, formant));
            } else {
                self.formants[n] = Smooth::default();
            }
            self.choir.sing(n, part, settings.choir, hop_s, &mut decision.singers);
        }
        let note =
            line.filter(|_| !settings.bypass).map(|line| line.note + settings.transpose_semitones);
        Decision {
            sung_hz: pitch.hz,
            captures_vowel,
            line,
            lead,
            lead_gain_db: followed.gain_db,
            band,
            take_match: followed.audio,
            held,
            harmony,
            note_change: self.transcriber.hear(note, pitch.level_db, hop_s),
        }
    }
}

/// The newest held key if MIDI goes to the lead, and else the scale.
fn lead_target(note: f32, targets: &Targets, keyboard: &Keyboard, settings: &Settings) -> Target {
    let mut held =
        keyboard.held(settings.channel()).rev().filter(|_| settings.midi_to == MidiTo::Lead);
    let played = held.find_map(|held| {
        let played = targets.key_pitch(held.key)?;
        let octaves = if settings.own_octave { ((note - played) / 12.0).round() } else { 0.0 };
        Some(Target::Midi { note: played + 12.0 * octaves, bend: keyboard.bend(held) })
    });
    played.unwrap_or(if targets.is_left_alone(note) { Target::Nothing } else { Target::Scale })
}
