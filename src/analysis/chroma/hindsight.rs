//! The chords, the keys and the tuning of a whole run of the band's frames.

use std::ops::Range;

use super::chords::{CHORDS, Fits, Templates, best_of, name_of};
use super::listener::{BandFrame, LONGEST_REST_S};
use crate::music::chord::ChordName;
use crate::music::key_finder::Tonality;

/// For a Viterbi path: what a change of chord costs, against the fits summed over frames.
const COST_OF_A_CHANGE: f32 = 3.0;
/// From the end of a frame back to the change that it shows.
const FRAME_LAG_S: f64 = 0.1;
/// A key counts once it has been heard for this long.
pub const LASTING_KEY_S: f64 = 12.0;
/// A key began this long before it was heard.
const KEY_LAG_S: f64 = 4.0;

/// In seconds. `None` is no chord.
pub type ChordSpans = Vec<(Range<f64>, Option<ChordName>)>;

/// What it takes to trace the best path back through one frame.
struct Trace {
    time_s: f64,
    /// The chord that the best path was on in the frame before.
    best_before: u8,
    /// A bit for each chord whose path came from that one, and not from itself.
    changed: u128,
    is_clear: bool,
}

pub struct BandRecord {
    templates: Templates,
    scores: [f32; CHORDS],
    traces: Vec<Trace>,
    /// Each change of key, as it was heard.
    keys: Vec<(f64, Tonality)>,
    /// By how much the band is tuned sharp, once it has played a clear chord.
    pub offset_semitones: Option<f32>,
}

impl Default for BandRecord {
    fn default() -> Self {
        Self {
            templates: Templates::default(),
            scores: [0.0; CHORDS],
            traces: Vec::new(),
            keys: Vec::new(),
            offset_semitones: None,
        }
    }
}

impl BandRecord {
    /// `end_s` is the time of the frame's last sample.
    pub fn push(&mut self, end_s: f64, frame: &BandFrame) {
        self.extend_paths(end_s - FRAME_LAG_S, &self.templates.fit(&frame.chroma));
        self.offset_semitones = frame.offset_semitones.or(self.offset_semitones);
        let Some(key) = frame.key else { return };
        match self.keys.last_mut() {
            // Major or minor is settled last.
            Some((_, last)) if last.major_key() == key.major_key() => *last = key,
            _ => self.keys.push((end_s, key)),
        }
    }

    fn extend_paths(&mut self, time_s: f64, fits: &Fits) {
        let best = best_of(&self.scores);
        let top = self.scores[best];
        let mut changed = 0;
        for (n, (score, fit)) in self.scores.iter_mut().zip(fits.chords).enumerate() {
            changed |= u128::from(*score < top - COST_OF_A_CHANGE) << n;
            *score = (*score - top).max(-COST_OF_A_CHANGE) + fits.weight * fit;
        }
        self.traces.push(Trace {
            time_s,
            best_before: best as u8,
            changed,
            is_clear: fits.is_clear(),
        });
    }

    /// `heard_s` is the whole time that was listened to.
    pub fn chords(&self, heard_s: Range<f64>) -> ChordSpans {
        let mut path = Vec::new();
        let mut chord = best_of(&self.scores);
        let mut next_clear_s = heard_s.end;
        for trace in self.traces.iter().rev() {
            if trace.is_clear {
                let time_s = trace.time_s.max(heard_s.start);
                if next_clear_s - time_s > LONGEST_REST_S.into() {
                    path.push((time_s + FRAME_LAG_S, None));
                }
                path.push((time_s, Some(name_of(chord))));
                next_clear_s = time_s;
            }
            if trace.changed >> chord & 1 == 1 {
                chord = trace.best_before.into();
            }
        }
        path.push((heard_s.start, None));
        path.reverse();
        spans(path, heard_s.end)
    }

    /// The keys that last. If none does, it is the one that was heard last.
    pub fn keys(&self, heard_s: Range<f64>) -> Vec<(Range<f64>, Tonality)> {
        let mut changes: Vec<(f64, Tonality)> = spans(self.keys.clone(), heard_s.end)
            .into_iter()
            .filter(|(span, _)| span.end - span.start > LASTING_KEY_S)
            .map(|(span, key)| (span.start - KEY_LAG_S, key))
            .collect();
        if changes.is_empty() {
            changes.extend(self.keys.last());
        }
        if let Some((start_s, _)) = changes.first_mut() {
            *start_s = heard_s.start;
        }
        spans(changes, heard_s.end)
    }
}

/// Each value lasts from its time until the next that differs.
pub fn spans<T: Copy + PartialEq>(mut changes: Vec<(f64, T)>, end_s: f64) -> Vec<(Range<f64>, T)> {
    changes.dedup_by_key(|(_, value)| *value);
    let ends = changes.iter().skip(1).map(|(time_s, _)| *time_s).chain([end_s]);
    let spans = changes.iter().zip(ends).map(|(&(start_s, value), end_s)| (start_s..end_s, value));
    spans.filter(|(span, _)| !span.is_empty()).collect()
}
