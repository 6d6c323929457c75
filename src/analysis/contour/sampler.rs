//! From the analysis's hops, whose length depends on the mode and the rate, to the contour's frames.

use super::frame::{SungFrame, position};
use crate::dsp::math::lerp;
use crate::music::pitch::ConcertPitch;
use crate::records::Pitch;

/// Hops further apart than this have a jump of the transport between them.
const LONGEST_HOP_FRAMES: f64 = 1.0;
/// For this long after a jump, the tracker still hears what came before it.
const SETTLING_FRAMES: f64 = 2.0;
/// Two hops further apart than this are not interpolated.
const WIDEST_GLIDE_SEMITONES: f32 = 2.0;
/// About a hundred days either way, which leaves room to count frames in 32 bits.
pub const FURTHEST_FRAME: i32 = 1_000_000_000;

/// It does not allocate.
#[derive(Default)]
pub struct Sampler {
    /// The position of the last hop, and what it heard.
    last: Option<(f64, Option<SungFrame>)>,
    settled_at: f64,
}

impl Sampler {
    /// Whether a hop at this time goes on from the last one.
    pub fn goes_on_to(&self, time_s: f64) -> bool {
        let now = position(time_s);
        self.last.is_some_and(|(before, _)| now > before && now - before < LONGEST_HOP_FRAMES)
    }

    /// The frame that has passed since the last hop, if one has, and its number.
    pub fn hear(&mut self, time_s: f64, pitch: Pitch) -> Option<(i32, Option<SungFrame>)> {
        let now = position(time_s);
        let sung = pitch
            .hz
            .map(|hz| SungFrame { pitch: ConcertPitch::of_hz(hz), level_db: pitch.level_db });
        if !self.goes_on_to(time_s) {
            self.settled_at = now + SETTLING_FRAMES;
        }
        let (before, last) = self.last.replace((now, sung))?;
        let frame = now.floor();
        if frame <= before || frame < self.settled_at || frame.abs() >= FURTHEST_FRAME.into() {
            return None;
        }
        let share = ((frame - before) / (now - before)) as f32;
        Some((frame as i32, interpolate(last, sung, share).map(SungFrame::quantised)))
    }
}

fn interpolate(from: Option<SungFrame>, to: Option<SungFrame>, share: f32) -> Option<SungFrame> {
    match (from, to) {
        (Some(from), Some(to)) if (from.pitch.0 - to.pitch.0).abs() < WIDEST_GLIDE_SEMITONES => {
            let pitch = lerp(from.pitch.0, to.pitch.0, share);
            Some(SungFrame::new(pitch, lerp(from.level_db, to.level_db, share)))
        }
        _ if share < 0.5 => from,
        _ => to,
    }
}
