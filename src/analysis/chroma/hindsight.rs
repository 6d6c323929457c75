//! The chords, the keys and the tuning of a whole run of the band's frames.

use std::ops::Range;

use super::listener::{BandFrame, LONGEST_REST_S};
use super::path::{ChordPath, FRAME_LAG_S};
use super::templates::Templates;
use crate::music::chord::ChordName;
use crate::music::key_finder::Tonality;

/// A key counts once it has been heard for this long.
pub const LASTING_KEY_S: f64 = 12.0;
/// A key began this long before it was heard.
const KEY_LAG_S: f64 = 4.0;

/// In seconds. `None` is no chord.
pub type ChordSpans = Vec<(Range<f64>, Option<ChordName>)>;

#[derive(Default)]
pub struct BandRecord {
    templates: Templates,
    path: ChordPath,
    /// Each change of key, as it was heard.
    keys: Vec<(f64, Tonality)>,
    /// By how much the band is tuned sharp, once it has played a clear chord.
    pub offset_semitones: Option<f32>,
}

impl BandRecord {
    /// `end_s` is the time of the frame's last sample.
    pub fn push(&mut self, end_s: f64, frame: &BandFrame) {
        self.path.push(end_s, &self.templates.fit(&frame.chroma));
        self.offset_semitones = frame.offset_semitones.or(self.offset_semitones);
        let Some(key) = frame.key else { return };
        match self.keys.last_mut() {
            // Major or minor is settled last.
            Some((_, last)) if last.major_key() == key.major_key() => *last = key,
            _ => self.keys.push((end_s, key)),
        }
    }

    /// `heard_s` is the whole time that was listened to.
    pub fn chords(&self, heard_s: Range<f64>) -> ChordSpans {
        let mut path = Vec::new();
        let mut next_clear_s = heard_s.end;
        for (time_s, chord) in self.path.clear_frames().into_iter().rev() {
            let time_s = time_s.max(heard_s.start);
            if next_clear_s - time_s > LONGEST_REST_S.into() {
                path.push((time_s + FRAME_LAG_S, None));
            }
            path.push((time_s, Some(chord)));
            next_clear_s = time_s;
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
