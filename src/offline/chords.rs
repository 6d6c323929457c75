//! The chords of a whole recording of instruments.

use std::ops::Range;

use crate::analysis::Timing;
use crate::analysis::chroma::hindsight::{BandRecord, ChordSpans, spans};
use crate::analysis::chroma::listener::ChordListener;
use crate::analysis::input::sanitise;
use crate::music::chord::ChordName;
use crate::music::key_finder::Tonality;
use crate::settings::Mode;

pub struct ChordFinder {
    listener: Box<ChordListener>,
    record: BandRecord,
    timing: Timing,
    hop: Vec<f32>,
    /// Samples so far.
    clock: u64,
    /// Each change as the plugin hears it.
    heard: Vec<(f64, Option<ChordName>)>,
}

impl ChordFinder {
    pub fn new(rate_hz: f32) -> Self {
        let timing = Timing::of(Mode::Studio, rate_hz);
        Self {
            listener: ChordListener::new(rate_hz, timing.hop).into(),
            record: BandRecord::default(),
            timing,
            hop: Vec::new(),
            clock: 0,
            heard: vec![(0.0, None)],
        }
    }

    fn time_s(&self) -> f64 {
        self.clock as f64 / f64::from(self.timing.rate_hz)
    }

    pub fn hear(&mut self, samples: impl Iterator<Item = f32>) {
        for sample in samples {
            self.hop.push(sanitise(sample));
            self.clock += 1;
            if self.hop.len() == self.timing.hop {
                self.run_hop();
                self.hop.clear();
            }
        }
    }

    fn run_hop(&mut self) {
        if let Some(frame) = self.listener.hear(&self.hop, self.timing.hop_s()) {
            self.record.push(self.time_s(), &frame);
        }
        let chord = self.listener.band.chord;
        if self.heard.last().is_some_and(|(_, last)| *last != chord) {
            self.heard.push((self.time_s(), chord));
        }
    }

    pub fn in_real_time(&self) -> ChordSpans {
        spans(self.heard.clone(), self.time_s())
    }

    pub fn keys(&self) -> Vec<(Range<f64>, Tonality)> {
        self.record.keys(0.0..self.time_s())
    }

    pub fn with_hindsight(&self) -> ChordSpans {
        self.record.chords(0.0..self.time_s())
    }
}
