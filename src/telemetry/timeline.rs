//! What the Notes view is told of the host's timeline.

use std::ops::Range;

use crate::records::Match;

/// Singing that does not match, with no longer a break than this, is one stretch.
const SAME_STRETCH_S: f64 = 1.0;
/// A shorter mismatch is a consonant that was heard another way.
const SHORTEST_STALE_S: f64 = 0.15;

/// The host's tempo at the playhead, and the bar that it is in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Metre {
    pub quarter_s: f64,
    pub beat_s: f64,
    pub beats_per_bar: i32,
    /// Counted from 0.
    pub bar: i32,
    pub bar_start_s: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Playhead {
    pub time_s: f64,
    pub is_playing: bool,
    pub metre: Option<Metre>,
}

/// Gathers the hops whose audio does not match the take into stretches, in seconds.
#[derive(Default)]
pub struct StaleStretch(Option<Range<f64>>);

impl StaleStretch {
    /// The stretch so far, if this hop is part of one that is worth a word.
    pub fn hear(&mut self, audio: Match, time_s: Option<f64>) -> Option<Range<f64>> {
        let time_s = time_s.filter(|_| audio == Match::Stale)?;
        let going_on = self
            .0
            .take()
            .filter(|stretch| (stretch.end..stretch.end + SAME_STRETCH_S).contains(&time_s));
        let stretch = self.0.insert(going_on.map_or(time_s, |stretch| stretch.start)..time_s);
        (stretch.end - stretch.start > SHORTEST_STALE_S).then(|| stretch.clone())
    }
}
