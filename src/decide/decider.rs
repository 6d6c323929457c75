//! The second stage of a hop: readings in, and a shift for each voice out.
//!
//! ```text
//! locator, band, MIDI ─► context ─┬─────────┬──────────┐
//!                                 ▼         ▼          ▼
//! pitch ─► gate ─► note follower ─► lead ─► take ─► backing ─► shifts
//!            └───► hold ───────────────────────────────┘
//! ```

use std::sync::Arc;

use super::backing::{Backing, BackingInput};
use super::drift_follower::Guide;
use super::follower::NoteFollower;
use super::hold::Hold;
use super::lead::{Lead, lead_target};
use super::locator::Locator;
use super::playback::Playback;
use super::shifts::Shifts;
use super::song_listener::{SongInput, SongListener};
use crate::analysis::contour::frame::{ContourFrame, frame_at, position};
use crate::analysis::level_gate::LevelGate;
use crate::dsp::smooth::HopTime;
use crate::music::keyboard::Keyboard;
use crate::music::pitch::ConcertPitch;
use crate::music::transcriber::Transcriber;
use crate::music::tuning::Tuning;
use crate::records::{Analysis, Decision, LeadPitch, Pitch, Sung};
use crate::settings::{MidiTo, Settings};
use crate::take::Take;
use crate::take::context::{LiveSong, SongReader, TuningContext};
use crate::take::plan::{Plan, PlannedTake};

/// With Look-ahead the locator listens this far on, which is about as long as it takes to be convinced.
const LOCATOR_LEAD_S: f32 = 0.15;

#[derive(Default)]
pub struct Decider {
    pub keyboard: Keyboard,
    pub tuning: Option<Arc<Tuning>>,
    pub planned: Option<PlannedTake>,
    pub song: SongListener,
    locator: Locator,
    gate: LevelGate,
    lead: LiveLead,
    playback: Playback,
    held: HeldLead,
    backing: Backing,
    shifts: Shifts,
    midi_out: Transcriber,
}

impl Decider {
    /// Keeps only the tuning, the take and the held vowel.
    pub fn reset(&mut self) {
        let Self {
            keyboard,
            tuning: _,
            planned: _,
            song,
            locator,
            gate,
            lead,
            playback,
            held,
            backing,
            shifts,
            midi_out,
        } = self;
        song.reset();
        *keyboard = Keyboard::default();
        *locator = Locator::default();
        *gate = LevelGate::default();
        *lead = LiveLead::default();
        *playback = Playback::default();
        *held = HeldLead { hold: Hold::with_vowel(held.hold.vowel_hz()), ..HeldLead::default() };
        *backing = Backing::default();
        *shifts = Shifts::default();
        *midi_out = Transcriber::default();
    }

    pub fn set_vowel_hz(&mut self, vowel_hz: Option<f32>) {
        self.held.hold = Hold::with_vowel(vowel_hz);
        self.held.meant_semitones = 0.0;
    }

    /// The place in the take, in frames, of the audio at `time_s`.
    fn locate(
        &mut self,
        time_s: Option<f64>,
        now: Pitch,
        ahead: &[Pitch],
        hop_s: f32,
    ) -> Option<f64> {
        let take = self
            .planned
            .as_ref()
            .map(|planned| &planned.take)
            .filter(|take| !take.notes.is_empty());
        if let Some((time_s, take)) = time_s.zip(take) {
            let hops = ahead.len().min((LOCATOR_LEAD_S / hop_s) as usize);
            let pitch = ahead[..hops].last().copied().unwrap_or(now);
            self.locator.hear(time_s + f64::from(hops as f32 * hop_s), pitch, take);
        } else {
            self.locator.stop();
        }
        Some(position(time_s?) - f64::from(self.locator.offset_frames()))
    }

    /// `ahead` has the pitches of the hops to come, if Look-ahead is on, and is otherwise empty.
    pub fn decide(
        &mut self,
        analysis: impl Into<Analysis>,
        ahead: &[Pitch],
        settings: &Settings,
        hop_s: f32,
    ) -> Decision {
        let Analysis { pitch, time_s, band } = analysis.into();
        let hop_time = HopTime::new(hop_s);
        let position = self.locate(time_s, pitch, ahead, hop_s);
        let frame = position.map(frame_at);
        let keyboard = &self.keyboard;

        let song = SongReader {
            take: match &self.planned {
                Some(planned) => &planned.take,
                None => &Take::default(),
            },
            plan: match &self.planned {
                Some(planned) => &planned.plan,
                None => &Plan::default(),
            },
            settings,
            tuning: self.tuning.as_deref(),
            live: LiveSong::default(),
        };
        let held_keys = keyboard.held_notes(settings.channel());
        let is_resting = self.lead.follower.is_resting();
        let (context, band) =
            self.song.context(song, &SongInput { frame, band, held_keys, is_resting, hop_time });

        let is_open = self.gate.is_open(pitch.level_db, settings.gate_db, hop_s);
        let pitch = pitch.gated(is_open);
        let guide = self.song.drift.guide(&context, frame);
        let live_lead =
            self.lead.follow(&pitch, ahead, guide.as_ref(), &context, keyboard, hop_time);
        self.song.drift.hear(live_lead.map(|lead| lead.sung), hop_s);
        if let Some(lead) = live_lead.filter(|_| band.key.is_none()) {
            self.song.hear_singer(&lead.sung, &context.song, hop_s);
        }
        // A played note wins over the take.
        let is_played = settings.midi_to == MidiTo::Lead && !held_keys.is_empty();
        let played = self.playback.follow(
            position.filter(|_| !is_played),
            self.locator.is_stale(),
            live_lead,
            &context,
            hop_s,
        );

        let captures_vowel = self.held.hold.update(settings.hold, pitch, hop_s);
        if captures_vowel {
            self.held.meant_semitones = match (played.lead, &guide) {
                (Some(lead), Some(_)) => lead.sung.note - lead.sung.pitch,
                _ => 0.0,
            };
        }
        let held = self.held.follow(&context, keyboard, hop_time);

        let controls = self.shifts.controls(settings, hop_time);
        let parts = self.backing.follow(&BackingInput {
            lead: held.or(played.lead),
            is_open: is_open || held.is_some(),
            transpose_semitones: controls.transpose_semitones,
            chord: context.song.chord(frame),
            steers_intervals: context.song.steers_intervals(frame),
            planned: played.parts.filter(|_| held.is_none()),
            edits: &played.voices,
            targets: &context.targets,
            keyboard,
            settings,
            hop_time,
        });

        let sent_note = played
            .lead
            .filter(|_| !settings.bypass)
            .map(|lead| lead.note + settings.transpose_semitones);
        Decision {
            sung_hz: pitch.hz,
            lead_pitch: played.lead,
            lead: played.lead.map(|lead| controls.lead(lead, played.formant_semitones)),
            lead_gain_db: played.gain_db,
            take_match: played.audio,
            singer_offset_semitones: guide.map(|guide| guide.expectation.offset),
            band,
            held: held.map(|held| held.sung.pitch),
            captures_vowel,
            harmony: self.shifts.harmony(&parts, &controls, settings, hop_time),
            note_change: self.midi_out.hear(sent_note, pitch.level_db, hop_s),
        }
    }
}

/// The lead as it is tuned with no take.
#[derive(Default)]
struct LiveLead {
    follower: NoteFollower,
    lead: Lead,
}

impl LiveLead {
    fn follow(
        &mut self,
        now: &Pitch,
        ahead: &[Pitch],
        guide: Option<&Guide>,
        context: &TuningContext,
        keyboard: &Keyboard,
        hop_time: HopTime,
    ) -> Option<LeadPitch> {
        let frame = |pitch: &Pitch| {
            let in_song = context.reference.to_song(ConcertPitch::of_hz(pitch.hz?));
            Some(ContourFrame { pitch: in_song.0, level_db: pitch.level_db })
        };
        let coming =
            (!ahead.is_empty()).then_some(|hops: usize| ahead.get(hops - 1).and_then(frame));
        self.follower.expect(guide.map(|guide| guide.expectation));
        let targets =
            guide.map_or(context.targets, |guide| context.targets.widened(guide.allowed.chord));
        let sung = self.follower.hear(frame(now), coming, targets.grid(), hop_time.hop_s);
        let lead = sung.map(|sung| {
            let target = lead_target(sung.note, context, keyboard);
            self.lead.follow(sung, target, context.song.settings, hop_time)
        });
        if self.follower.is_resting() {
            self.lead.rest();
        }
        lead
    }
}

/// The lead as the backing sees it during Hold.
#[derive(Default)]
struct HeldLead {
    hold: Hold,
    lead: Lead,
    held_s: f32,
    /// From the vowel's pitch to the note that was meant when it was captured.
    meant_semitones: f32,
}

impl HeldLead {
    fn follow(
        &mut self,
        context: &TuningContext,
        keyboard: &Keyboard,
        hop_time: HopTime,
    ) -> Option<LeadPitch> {
        let Some(hz) = self.hold.sounding_hz() else {
            self.held_s = 0.0;
            return None;
        };
        self.held_s += hop_time.hop_s;
        let pitch = context.reference.to_song(ConcertPitch::of_hz(hz)).0;
        let sung = Sung::steady(
            pitch,
            context.targets.grid().snap(pitch + self.meant_semitones),
            self.held_s,
        );
        Some(self.lead.follow(
            sung,
            lead_target(sung.note, context, keyboard),
            context.song.settings,
            hop_time,
        ))
    }
}
