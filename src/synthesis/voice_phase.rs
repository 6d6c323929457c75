//! Moves a shifted voice's phase on from one frame to the next. With the parts of the pulse's `advance`:
//!
//! ```text
//! phase_offset += (ratio − 1) · (expected + realigned + surplus)   the new pitch
//!               − jitter_trust · ratio · (1 − follow) · surplus    less the jitter that is not wanted
//!               + ratio · skipped                                  when time is stretched
//! ```

use std::f32::consts::TAU;

use super::band_memory::BandMemory;
use crate::analysis::Timing;
use crate::analysis::analysed_frame::AnalysedFrame;
use crate::dsp::math::{slew, wrap_phase};
use crate::records::Shift;

/// How fast a voice that is no longer shifted drifts back into phase with its source: within 0.7 s.
const REJOIN_HZ: f32 = 0.75;
/// In Live, part of the measured jitter is error. Taking all of it out would roughen the high harmonics.
const LIVE_JITTER_TRUST: f32 = 0.68;

/// What a shifted voice carries from frame to frame.
#[derive(Default)]
pub struct VoicePhase {
    /// Of the output's pulse over the source's, in radians of their fundamentals.
    pub(super) phase_offset: f32,
    last_ratio: Option<f32>,
    pub(super) bands: BandMemory,
}

impl VoicePhase {
    /// The voice next starts in phase with its source.
    pub fn rest(&mut self) {
        self.phase_offset = 0.0;
        if self.last_ratio.take().is_some() {
            self.bands = BandMemory::default();
        }
    }

    /// Whether `shift` would give the source back.
    pub fn is_transparent(&self, shift: &Shift) -> bool {
        *shift == Shift::NONE && self.phase_offset == 0.0 && self.bands.carries_nothing()
    }

    pub(super) fn advance(
        &mut self,
        source: &AnalysedFrame,
        ratio: f32,
        shift: &Shift,
        timing: Timing,
    ) {
        let last_ratio = self.last_ratio.replace(ratio);
        let (Some(last_ratio), Some(advance)) = (last_ratio, source.pulse.advance) else {
            self.phase_offset = 0.0;
            self.bands = BandMemory::default();
            return;
        };
        let mean_ratio = 0.5 * (last_ratio + ratio);
        let jitter_trust = if timing.is_centred() { 1.0 } else { LIVE_JITTER_TRUST };
        let gained = (mean_ratio - 1.0) * (advance.expected + advance.realigned + advance.surplus)
            - jitter_trust * mean_ratio * (1.0 - shift.follow) * advance.surplus;
        self.phase_offset = wrap_phase(self.phase_offset + gained + mean_ratio * advance.skipped);
        if *shift == Shift::NONE && source.pulse.keeps_time {
            self.phase_offset = slew(self.phase_offset, 0.0, TAU * REJOIN_HZ * timing.hop_s());
        }
    }
}
