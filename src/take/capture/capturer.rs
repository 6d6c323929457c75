//! Picks out of each hop what a take needs. It does not allocate.

use crate::analysis::Timing;
use crate::analysis::chroma::listener::BandFrame;
use crate::analysis::contour::frame::SungFrame;
use crate::analysis::contour::sampler::Sampler;
use crate::records::Pitch;

pub struct HeardHop {
    /// Of the frame's centre, in the recording or on the host's timeline.
    pub time_s: f64,
    pub timing: Timing,
    /// After the Gate.
    pub pitch: Pitch,
    pub band_frame: Option<BandFrame>,
}

#[derive(Clone, Copy)]
pub enum Captured {
    /// A frame of the contour, and its number.
    Voice(i32, Option<SungFrame>),
    /// With the time at which the frame ends.
    Band(f64, BandFrame),
    /// What follows does not go on from what came before.
    Jump,
    /// Capturing has stopped.
    End,
}

#[derive(Default)]
pub struct Capturer(Sampler);

impl Capturer {
    pub fn hear(&mut self, hop: &HeardHop, mut send: impl FnMut(Captured)) {
        if !self.0.goes_on_to(hop.time_s) {
            send(Captured::Jump);
        }
        if let Some((number, frame)) = self.0.hear(hop.time_s, hop.pitch) {
            send(Captured::Voice(number, frame));
        }
        if let Some(frame) = hop.band_frame {
            let ahead_s = hop.timing.ahead as f64 / f64::from(hop.timing.rate_hz);
            send(Captured::Band(hop.time_s + ahead_s, frame));
        }
    }
}
