//! What the editor draws.

use crate::analysis::Timing;
use crate::analysis::analysed_frame::AnalysisOptions;
use crate::music::key_finder::{KeyEstimate, Tonality};
use crate::music::scale::NoteSet;
use crate::music::tempo_map::BeatReading;
use crate::records::{Accompaniment, Match, Shift};
use crate::settings::HARMONY_VOICES;

/// The pitch track has a point this often.
pub const POINT_STEP_S: f32 = 0.01;
/// It keeps this many.
pub const TRACK_POINTS: usize = 600;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Playhead {
    pub time_s: f64,
    pub is_playing: bool,
    pub beat: Option<BeatReading>,
}

/// Pitches are in semitones against the reference pitch. `None` is silence.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PitchPoint {
    pub sung: Option<f32>,
    /// The sung pitch without its vibrato.
    pub centre: Option<f32>,
    pub lead: Option<f32>,
    /// The note that the lead is tuned to, before it is transposed.
    pub note: Option<f32>,
    /// By how much the singer has drifted sharp. `None` if the nearest note is taken.
    pub drift_semitones: Option<f32>,
    pub take_match: Match,
    pub harmony: [Option<f32>; HARMONY_VOICES],
}

/// What the editor needs to work out the spectrum and the envelopes of one frame.
#[derive(Clone)]
pub struct FrameSnapshot {
    pub samples: Vec<f32>,
    pub hz: f32,
    pub timing: Timing,
    pub options: AnalysisOptions,
    pub shift: Shift,
}

/// It holds the whole visible track, so an editor that misses some loses nothing.
#[derive(Clone)]
pub struct PitchHistory {
    pub(super) ring: Vec<PitchPoint>,
    /// Points so far. The newest is at this, less one, in the ring.
    pub(super) count: usize,
    pub held: NoteSet,
    pub estimate: Option<KeyEstimate>,
    pub followed: Option<Tonality>,
    pub band: Accompaniment,
}

impl Default for PitchHistory {
    fn default() -> Self {
        Self {
            ring: vec![PitchPoint::default(); TRACK_POINTS],
            count: 0,
            held: NoteSet::default(),
            estimate: None,
            followed: None,
            band: Accompaniment::default(),
        }
    }
}

impl PitchHistory {
    /// Oldest first.
    pub fn track(&self) -> impl DoubleEndedIterator<Item = &PitchPoint> {
        let (newer, older) = self.ring.split_at(self.count % TRACK_POINTS);
        older.iter().chain(newer)
    }

    pub fn now(&self) -> &PitchPoint {
        &self.ring[(self.count + TRACK_POINTS - 1) % TRACK_POINTS]
    }
}

impl PitchHistory {
    pub(super) fn push(&mut self, point: PitchPoint) {
        self.ring[self.count % TRACK_POINTS] = point;
        self.count += 1;
    }

    /// Makes an earlier picture a copy of `newer`. It lacks only the newest points, so little is copied.
    pub(super) fn catch_up(&mut self, newer: &Self) {
        let Self { ref ring, count, held, estimate, followed, band } = *newer;
        for n in self.count.max(count.saturating_sub(TRACK_POINTS))..count {
            self.ring[n % TRACK_POINTS] = ring[n % TRACK_POINTS];
        }
        *self =
            Self { ring: std::mem::take(&mut self.ring), count, held, estimate, followed, band };
    }
}
