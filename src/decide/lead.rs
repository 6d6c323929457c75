//! Where the lead goes: correction, and what is done to its vibrato.

use std::f32::consts::TAU;
use std::ops::Range;

use super::follower::Sung;
use crate::dsp::math::{approach, fast_exp2, lerp, smoothstep};
use crate::dsp::smooth::{Glide, HopTime, Smooth};
use crate::settings::{Latency, Settings};

/// At full Humanize a note that has been held this long is retuned this much more slowly.
const HELD_S: Range<f32> = 0.15..0.4;
const HUMANIZE_S: f32 = 0.6;
/// Semitones from a note within which the least and the most Flex still correct.
const WIDEST_REACH: f32 = 1.0;
const NARROWEST_REACH: f32 = 0.15;
/// With no correction to make, the voice is let go this quickly whatever the retune time.
const LET_GO_S: f32 = 0.01;
/// The centre is known this long after it was sung. That counts towards the retune time.
const LIVE_LAG_S: f32 = 0.0055;
const STUDIO_LAG_S: f32 = 0.003;
/// Correction is this much slower in a slide. Pulling at each note on the way would put kinks in it.
const SLIDE_SLOWING: f32 = 4.0;
const VIBRATO_SWELL_S: f32 = 0.25;

/// What the lead is tuned to.
#[derive(Clone, Copy)]
pub enum Target {
    /// The note of the scale that is meant.
    Scale,
    /// Nothing: this note is left as it was sung.
    Nothing,
    Midi {
        note: f32,
        bend: f32,
    },
}

/// The lead's pitch in parts, in semitones, before it is transposed.
#[derive(Clone, Copy, Debug, Default)]
pub struct LeadPitch {
    pub sung: Sung,
    /// The note that it is tuned to.
    pub note: f32,
    /// Added to the sung centre.
    pub correction: f32,
    /// The share of the singer's movement about the centre that is kept.
    pub kept: f32,
    pub added_vibrato: f32,
}

impl LeadPitch {
    pub fn centre(&self) -> f32 {
        self.sung.centre + self.correction
    }

    /// How far the lead is from its centre, leaving out added vibrato.
    pub fn movement(&self) -> f32 {
        self.kept * (self.sung.pitch - self.sung.centre)
    }

    /// Added to the sung pitch, it gives the lead's.
    pub fn change(&self) -> f32 {
        self.correction
            + (self.kept - 1.0) * (self.sung.pitch - self.sung.centre)
            + self.added_vibrato
    }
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
        lead_target: Target,
        settings: &Settings,
        hop_time: HopTime,
    ) -> LeadPitch {
        let (note, bend, strength) = match lead_target {
            Target::Scale => (
                sung.pull,
                0.0,
                flex_strength(sung.centre - sung.pull, settings.flex_percent / 100.0),
            ),
            Target::Nothing => (sung.note, 0.0, 0.0),
            Target::Midi { note, bend } => (note, bend, 1.0),
        };
        let target =
            self.transition.follow(note, settings.transition_ms / 1000.0, hop_time.hop_s) + bend;
        let amount = strength * settings.correction_percent / 100.0;
        let humanized_s = HUMANIZE_S * settings.humanize_percent / 100.0
            * smoothstep(HELD_S.start, HELD_S.end, sung.held_s);
        let lag_s = match settings.latency() {
            Latency::Live => LIVE_LAG_S,
            Latency::Studio => STUDIO_LAG_S,
            Latency::Mix => 0.0,
        };
        let retune_s = (settings.retune_ms / 1000.0 - lag_s).max(0.0);
        let retune_s = if let Target::Scale = lead_target {
            retune_s * (1.0 + SLIDE_SLOWING * sung.sliding)
        } else {
            retune_s
        } + humanized_s;
        let share =
            approach(hop_time.hop_s, if amount == 0.0 { retune_s.min(LET_GO_S) } else { retune_s });
        // All movement can be flattened, but only real vibrato is deepened.
        let vibrato = settings.vibrato_percent / 100.0;
        let kept = lerp(vibrato.min(1.0), vibrato, sung.vibrato);
        LeadPitch {
            sung,
            note: if let Target::Midi { .. } = lead_target { note + bend } else { sung.note },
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

/// 1 near a note, and 0 too far from it for this much Flex.
pub fn flex_strength(miss: f32, flex: f32) -> f32 {
    let reach = WIDEST_REACH * fast_exp2(flex * (NARROWEST_REACH / WIDEST_REACH).log2());
    // The edge is soft, and the first tenth of the knob fades it in, so that Flex at 0 corrects everything.
    1.0 - smoothstep(0.6 * reach, 1.2 * reach, miss.abs()) * (10.0 * flex).min(1.0)
}
