//! A take: the notes of a whole recording, each with what the user has done to it.
//!
//! Time is counted in points of the contour, from the start of the recording or of the host's timeline.
//! Sung pitches are against 440 Hz. Targets are against the reference pitch, and move with it.

pub mod build;
pub mod capture;
pub mod chords;
pub mod curve;
pub mod editing;
pub mod note_finder;
pub mod plan;

use std::ops::Range;
use std::sync::Arc;

use self::chords::ChordSpan;
use self::curve::Curve;
use crate::analysis::contour::features::STEP_S;
use crate::music::key_finder::Tonality;
use crate::settings::HARMONY_VOICES;

/// An hour of singing, pauses not counted.
pub const MAX_POINTS: usize = 360_000;

pub fn seconds(point: impl Into<f64>) -> f64 {
    point.into() / points_per_s()
}

/// With decimals.
pub fn position(time_s: f64) -> f64 {
    time_s * points_per_s()
}

fn points_per_s() -> f64 {
    (1.0 / f64::from(STEP_S)).round()
}

/// What one harmony voice does during one note.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct VoiceEdit {
    /// `None` follows the lead.
    pub pitch: Option<f32>,
    pub is_muted: bool,
}

/// The numbers that say how a note is treated.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Amount {
    pub name: &'static str,
    pub unit: &'static str,
    pub help: &'static str,
    pub min: f32,
    pub max: f32,
    pub default: f32,
}

pub const CENTRING: usize = 0;
pub const DRIFT: usize = 1;
pub const VIBRATO: usize = 2;
pub const FORMANT: usize = 3;
pub const GAIN: usize = 4;

#[rustfmt::skip]
pub const AMOUNTS: [Amount; 5] = [
    Amount { name: "Centring", unit: " %", min: 0.0, max: 100.0, default: 100.0, help: "How far the note's centre is moved to its target." },
    Amount { name: "Drift", unit: " %", min: 0.0, max: 100.0, default: 70.0, help: "How much of the note's slow drift is removed." },
    Amount { name: "Vibrato", unit: " %", min: 0.0, max: 200.0, default: 100.0, help: "The note's vibrato: 0 flattens it, 200 doubles it." },
    Amount { name: "Formant", unit: " st", min: -12.0, max: 12.0, default: 0.0, help: "Makes the note sound larger (down) or smaller (up)." },
    Amount { name: "Gain", unit: " dB", min: -60.0, max: 12.0, default: 0.0, help: "The level of the lead during the note." },
];

#[derive(Clone, Debug, PartialEq)]
pub struct Edit {
    /// `None` is the nearest note of the song's scale, whatever that is at the time.
    pub target: Option<f32>,
    /// As in [`AMOUNTS`].
    pub amounts: [f32; AMOUNTS.len()],
    pub voices: [VoiceEdit; HARMONY_VOICES],
    /// Semitones that were drawn by hand, added at each point.
    pub bend: Option<Arc<[f32]>>,
    /// Whether the user has had a say in it. It is then no longer doubtful.
    pub is_checked: bool,
}

impl Default for Edit {
    fn default() -> Self {
        let amounts = AMOUNTS.map(|amount| amount.default);
        Self { target: None, amounts, voices: Default::default(), bend: None, is_checked: false }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct TakeNote {
    pub curve: Arc<Curve>,
    pub edit: Edit,
}

impl TakeNote {
    pub fn span(&self) -> Range<i32> {
        self.curve.span()
    }
}

/// A copy shares its notes, so it is cheap to keep one for each step of undo.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Take {
    /// In order. They do not overlap.
    pub notes: Vec<Arc<TakeNote>>,
    /// The same.
    pub chords: Vec<ChordSpan>,
    /// Where each key starts, if the keys were found with hindsight.
    pub keys: Vec<(i32, Tonality)>,
}

impl Take {
    pub fn points(&self) -> usize {
        self.notes.iter().map(|note| note.span().len()).sum()
    }

    /// The places in [`Self::notes`] of those that overlap `span`.
    pub fn overlapping(&self, span: Range<i32>) -> Range<usize> {
        let first = self.notes.partition_point(|note| note.span().end <= span.start);
        first..first + self.notes[first..].partition_point(|note| note.span().start < span.end)
    }

    pub fn key_at(&self, point: i32) -> Option<Tonality> {
        let after = self.keys.partition_point(|(start, _)| *start <= point);
        self.keys.get(after.saturating_sub(1)).map(|(_, key)| *key)
    }
}
