//! The chords that the band played during a take.

use std::ops::Range;

use super::Take;
use crate::music::chord::ChordName;

#[derive(Clone, Debug, PartialEq)]
pub struct ChordSpan {
    pub points: Range<i32>,
    /// Against the reference pitch.
    pub chord: ChordName,
    /// Whether the user chose it. Capturing again then leaves it.
    pub is_checked: bool,
}

impl Take {
    /// The place in [`Self::chords`] of the one at `point`.
    pub fn chord_index(&self, point: i32) -> Option<usize> {
        let n = self.chords.partition_point(|span| span.points.end <= point);
        self.chords.get(n).filter(|span| span.points.contains(&point)).map(|_| n)
    }

    pub fn chord_at(&self, point: i32) -> Option<ChordName> {
        self.chord_index(point).map(|n| self.chords[n].chord)
    }

    /// Lays `new` over the chords that are there, but a chord that was heard not over one that was chosen.
    pub fn lay_chord(&mut self, new: ChordSpan) {
        let first = self.chords.partition_point(|span| span.points.end < new.points.start);
        let near = first
            ..first
                + self.chords[first..].partition_point(|span| span.points.start <= new.points.end);
        let (mut spans, mut start) = (Vec::new(), new.points.start);
        for old in &self.chords[near.clone()] {
            if old.is_checked && !new.is_checked {
                spans.extend([ChordSpan { points: start..old.points.start, ..new }, old.clone()]);
                start = start.max(old.points.end);
            } else {
                let outside = [
                    old.points.start..new.points.start.min(old.points.end),
                    new.points.end.max(old.points.start)..old.points.end,
                ];
                spans.extend(outside.map(|points| ChordSpan { points, ..*old }));
            }
        }
        spans.push(ChordSpan { points: start..new.points.end, ..new });
        spans.retain(|span| !span.points.is_empty());
        spans.sort_by_key(|span| span.points.start);
        spans.dedup_by(|next, kept| {
            let goes_on = (next.points.start, next.chord, next.is_checked)
                == (kept.points.end, kept.chord, kept.is_checked);
            kept.points.end = if goes_on { next.points.end } else { kept.points.end };
            goes_on
        });
        self.chords.splice(near, spans);
    }
}
