//! The host's beats as frames, for placing chords on.

use crate::analysis::contour::frame::{frame_at, position, seconds};
use crate::music::tempo_map::{Bar, BeatReading, TempoMap};

/// A beat is rounded to a frame, so it may lie this long after the frame that stands for it.
const ROUNDING_FRAMES: f64 = 0.6;

/// With no tempo from the host, there is a beat every half second.
#[derive(Default)]
pub struct Beats(pub TempoMap);

impl Beats {
    /// Until the host has played, the bars go by what it says `at_playhead`.
    pub fn new(played: &TempoMap, at_playhead: Option<BeatReading>) -> Self {
        let mut map = played.clone();
        if map.knots.is_empty() {
            map.lay(at_playhead.as_slice());
        }
        Self(map)
    }

    pub fn are_the_hosts(&self) -> bool {
        !self.0.knots.is_empty()
    }

    pub fn quarters(&self, frame: i32) -> f64 {
        self.0.quarters(seconds(frame))
    }

    pub fn frame(&self, quarters: f64) -> i32 {
        frame_at(position(self.0.time_s(quarters)))
    }

    /// The bar that `frame` is in, and its beat there, counted from 0.
    fn place(&self, frame: i32) -> (Bar, f64) {
        let quarters = self.0.quarters(seconds(f64::from(frame) + ROUNDING_FRAMES));
        let bar = self.0.bar_at(quarters);
        // The map takes a place just short of a bar line to be on it.
        let bar = if bar.start_quarters > quarters { self.0.bar_at(quarters - 0.1) } else { bar };
        (bar, ((quarters - bar.start_quarters) / bar.metre.beat_quarters()).floor())
    }

    /// The beat that lies `beats` after the one that `frame` is in.
    pub fn beat(&self, frame: i32, beats: f64) -> i32 {
        let (bar, beat) = self.place(frame);
        self.frame(bar.start_quarters + (beat + beats) * bar.metre.beat_quarters())
    }

    /// The next beat, or for -1 the last one before `frame`.
    pub fn step(&self, frame: i32, way: i32) -> i32 {
        if way > 0 { self.beat(frame, 1.0) } else { self.beat(frame - 1, 0.0) }
    }

    pub fn nearest(&self, frame: i32) -> i32 {
        let [before, after] = [0.0, 1.0].map(|beats| self.beat(frame, beats));
        if frame - before <= after - frame { before } else { after }
    }

    pub fn bar_start(&self, frame: i32) -> i32 {
        self.frame(self.place(frame).0.start_quarters)
    }

    pub fn next_bar(&self, frame: i32) -> i32 {
        let (bar, _) = self.place(frame);
        self.frame(bar.start_quarters + bar.metre.bar_quarters())
    }

    /// As in `bar 3, beat 2`.
    pub fn name(&self, frame: i32) -> String {
        let (bar, beat) = self.place(frame);
        match self.are_the_hosts() {
            true => format!("bar {}, beat {}", i64::from(bar.number) + 1, beat + 1.0),
            false => format!("{:.1} s", seconds(frame)),
        }
    }
}
