//! The first stage of a hop: samples in, and readings out.

use super::Timing;
use super::chroma::listener::{BandFrame, ChordListener};
use super::gather::HopBuffer;
use super::input::Input;
use super::pitch::range_hz;
use super::pitch::tracker::Tracker;
use super::routing::Routing;
use crate::dsp::smooth::HopTime;
use crate::records::{Accompaniment, Pitch};
use crate::settings::{Mode, Settings};

/// What is heard in one hop.
#[derive(Clone, Copy, Default)]
pub struct Readings {
    pub pitch: Pitch,
    pub band: Accompaniment,
    /// The evidence for the band's chord, if this hop ends one of its frames.
    pub band_frame: Option<BandFrame>,
}

pub struct Analyser {
    pub input: Input,
    routing: Routing,
    // The large parts are boxed: Ardour activates a plugin on its audio thread, whose stack is small.
    chord_listener: Box<ChordListener>,
    tracker: Box<Tracker>,
}

impl Analyser {
    pub fn new(rate_hz: f32, is_stereo: bool) -> Self {
        crate::dsp::simd::detect_processor();
        Self {
            input: Input::new(rate_hz, is_stereo),
            routing: Routing::default(),
            chord_listener: ChordListener::new(rate_hz, Timing::of(Mode::Studio, rate_hz).hop)
                .into(),
            tracker: Tracker::new(rate_hz).into(),
        }
    }

    pub fn reset(&mut self) {
        self.input.reset();
        self.routing = Routing::default();
        self.chord_listener.reset();
        self.tracker.reset();
    }

    /// It leaves the voice alone in `hop`, as the Input control asks.
    pub fn analyse(
        &mut self,
        hop: &mut HopBuffer,
        settings: &Settings,
        timing: Timing,
    ) -> Readings {
        let sidechain = &mut hop.sidechain[..timing.hop];
        if self.input.is_stereo() {
            let sides = hop.channels.each_mut().map(|channel| &mut channel[..timing.hop]);
            self.routing.route(sides, sidechain, settings, HopTime::new(timing.hop_s()));
        }
        let band_frame = self.chord_listener.hear(sidechain, timing.hop_s());
        self.input
            .push(hop.channels.each_ref().map(|channel| &channel[..timing.hop]), timing.hop_s());
        let pitch = self.tracker.analyse(self.input.mid(), timing, &range_hz(settings.range));
        Readings { pitch, band: self.chord_listener.band, band_frame }
    }
}
