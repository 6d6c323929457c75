//! Where the lead goes: correction, and what is done to its vibrato.

use std::f32::consts::TAU;
use std::ops::Range;

use crate::dsp::math::{approach, lerp, smoothstep};
use crate::dsp::smooth::{Glide, HopTime, Smooth};
use crate::music::flex::flex_strength;
use crate::music::keyboard::Keyboard;
use crate::records::{LeadPitch, Sung};
use crate::settings::{Latency, MidiTo, Settings};
use crate::take::context::TuningContext;

/// Humanize comes in as a note is held across this range.
const HELD_S: Range<f32> = 0.15..0.4;
/// Full Humanize adds this to the retune time.
const HUMANIZE_S: f32 = 0.6;
/// With no correction to make, the voice is let go this quickly whatever the retune time.
const LET_GO_S: f32 = 0.01;
/// Live knows the centre this long after it was sung. That counts towards the retune time.
const LIVE_CENTRE_LAG_S: f32 = 0.0055;
/// Studio knows the centre this long after it was sung.
const STUDIO_CENTRE_LAG_S: f32 = 0.003;
/// Correction is this much slower in a slide. Pulling at each note on the way would put kinks in it.
const SLIDE_SLOWING: f32 = 4.0;
/// Added vibrato reaches its depth in this long.
const VIBRATO_SWELL_S: f32 = 0.25;

/// What the lead is tuned to.
#[derive(Clone, Copy)]
pub enum LeadTarget {
    /// The note of the scale that is meant.
    Scale,
    /// Nothing: this note is left as it was sung.
    Nothing,
    Midi {
        note: f32,
        bend: f32,
    },
}

#[derive(Default)]
pub struct Lead {
    transition: Glide,
    /// `None` between notes.
    correction: Option<Smooth>,
    kept: Smooth,
    vibrato_depth: Smooth,
    vibrato_phase: f32,
}

impl Lead {
    pub fn rest(&mut self) {
        *self = Self::default();
    }

    pub fn follow(
        &mut self,
        sung: Sung,
        lead_target: LeadTarget,
        settings: &Settings,
        hop_time: HopTime,
    ) -> LeadPitch {
        let (note, bend, strength) = match lead_target {
            LeadTarget::Scale => (
                sung.pull,
                0.0,
                flex_strength(sung.centre - sung.pull, settings.flex_percent / 100.0),
            ),
            LeadTarget::Nothing => (sung.note, 0.0, 0.0),
            LeadTarget::Midi { note, bend } => (note, bend, 1.0),
        };
        let target =
            self.transition.follow(note, settings.transition_ms / 1000.0, hop_time.hop_s) + bend;
        let amount = strength * settings.correction_percent / 100.0;
        let retune_s = retune_s(&sung, lead_target, settings);
        let share =
            approach(hop_time.hop_s, if amount == 0.0 { retune_s.min(LET_GO_S) } else { retune_s });
        // All movement can be flattened, but only real vibrato is deepened.
        let vibrato = settings.vibrato_percent / 100.0;
        let kept = lerp(vibrato.min(1.0), vibrato, sung.vibrato);
        LeadPitch {
            sung,
            note: if let LeadTarget::Midi { .. } = lead_target { note + bend } else { sung.note },
            correction: self
                .correction
                .get_or_insert(Smooth::starting_at(0.0))
                .close((target - sung.centre) * amount, share),
            kept: self.kept.follow(lerp(1.0, kept, strength), hop_time),
            added_vibrato: self.added_vibrato(sung.held_s, settings, hop_time),
        }
    }

    fn added_vibrato(&mut self, held_s: f32, settings: &Settings, hop_time: HopTime) -> f32 {
        let swell = smoothstep(0.0, VIBRATO_SWELL_S, held_s - settings.vibrato_delay_ms / 1000.0);
        let depth =
            self.vibrato_depth.follow(swell * settings.vibrato_depth_cents / 100.0, hop_time);
        self.vibrato_phase = if depth > 0.0 {
            (self.vibrato_phase + TAU * settings.vibrato_rate_hz * hop_time.hop_s) % TAU
        } else {
            0.0
        };
        depth * self.vibrato_phase.sin()
    }
}

/// The time in which half the error is removed.
fn retune_s(sung: &Sung, target: LeadTarget, settings: &Settings) -> f32 {
    let lag_s = match settings.latency() {
        Latency::Live => LIVE_CENTRE_LAG_S,
        Latency::Studio => STUDIO_CENTRE_LAG_S,
        Latency::Mix => 0.0,
    };
    let slowing =
        if let LeadTarget::Scale = target { 1.0 + SLIDE_SLOWING * sung.sliding } else { 1.0 };
    let humanized_s = HUMANIZE_S * settings.humanize_percent / 100.0
        * smoothstep(HELD_S.start, HELD_S.end, sung.held_s);
    (settings.retune_ms / 1000.0 - lag_s).max(0.0) * slowing + humanized_s
}

/// The newest held key if MIDI goes to the lead, and else the scale.
pub fn lead_target(note: f32, context: &TuningContext, keyboard: &Keyboard) -> LeadTarget {
    let settings = context.song.settings;
    let mut held =
        keyboard.held(settings.channel()).rev().filter(|_| settings.midi_to == MidiTo::Lead);
    let played = held.find_map(|held| {
        let played = context.targets.key_pitch(held.key)?;
        let octaves = if settings.own_octave { ((note - played) / 12.0).round() } else { 0.0 };
        Some(LeadTarget::Midi { note: played + 12.0 * octaves, bend: keyboard.bend(held) })
    });
    played.unwrap_or(if context.targets.is_left_alone(note) {
        LeadTarget::Nothing
    } else {
        LeadTarget::Scale
    })
}
