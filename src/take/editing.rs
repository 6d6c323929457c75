//! What a user can do to the notes of a take.

use std::ops::Range;
use std::sync::Arc;

use super::curve::Curve;
use super::plan::Song;
use super::{CENTRING, DRIFT, Edit, Take, TakeNote, VIBRATO};
use crate::analysis::contour::features::ContourFrame;
use crate::dsp::math::{lerp, smoothstep};

/// A split leaves at least this many points on each side.
const SHORTEST_PART: i32 = 2;
/// Notes are not joined across a longer pause, in points.
pub const LONGEST_JOINED_GAP: i32 = 30;
/// A stroke of the pencil eases into the curve over this many points at each end.
const STROKE_EASE: i32 = 4;
pub const MAX_BEND: f32 = 24.0;

impl Edit {
    /// Formant, gain and the harmony stay.
    pub fn leave_as_sung(&mut self) {
        (self.amounts[CENTRING], self.amounts[DRIFT], self.amounts[VIBRATO]) = (0.0, 0.0, 100.0);
        self.bend = None;
    }

    /// A note that was left as sung is moved again.
    pub fn move_to(&mut self, target: f32) {
        self.target = Some(target.clamp(0.0, 127.0));
        if self.amounts[CENTRING] == 0.0 {
            self.amounts[CENTRING] = 100.0;
        }
    }
}

impl TakeNote {
    /// Its part within `span`, with the same edits.
    pub fn part(&self, span: Range<i32>) -> Option<Self> {
        let within = self.curve.index_of(span.start)..self.curve.index_of(span.end);
        let curve = self.curve.part(span)?.into();
        Some(Self {
            curve,
            edit: Edit {
                bend: self.edit.bend.as_ref().map(|bend| bend[within].into()),
                ..self.edit.clone()
            },
        })
    }
}

impl Take {
    /// For a change by the user, after which the note is no longer doubtful.
    pub fn edit(&mut self, n: usize) -> &mut Edit {
        let edit = &mut Arc::make_mut(&mut self.notes[n]).edit;
        edit.is_checked = true;
        edit
    }

    pub fn reset(&mut self, n: usize) {
        *self.edit(n) = Edit::default();
    }

    /// Whether there was a note to split there.
    pub fn split(&mut self, point: i32) -> bool {
        let n = self.overlapping(point..point + 1).start;
        let is_inside = |note: &&Arc<TakeNote>| {
            note.span().start + SHORTEST_PART <= point && point <= note.span().end - SHORTEST_PART
        };
        let Some(note) = self.notes.get(n).filter(is_inside) else { return false };
        let parts = [i32::MIN..point, point..i32::MAX].map(|span| note.part(span));
        self.notes.splice(n..=n, parts.into_iter().flatten().map(Arc::new));
        (n..n + 2).for_each(|part| _ = self.edit(part));
        true
    }

    /// Makes one note of these, with the edits of the longest. `false` if a long pause parts them.
    pub fn join(&mut self, notes: Range<usize>) -> bool {
        let parts = &self.notes[notes.clone()];
        let is_close = parts
            .array_windows()
            .all(|[before, after]| after.span().start - before.span().end <= LONGEST_JOINED_GAP);
        let Some(longest) = parts.iter().max_by_key(|part| part.span().len()).filter(|_| is_close)
        else {
            return false;
        };
        let (first, mut points, mut bend) =
            (parts[0].curve.first, Vec::<ContourFrame>::new(), Vec::new());
        for part in parts {
            let (start, next) = (points.len(), part.curve.points[0]);
            let (gap, last) = (
                (part.curve.first - first) as usize - start,
                points.last().copied().unwrap_or(next),
            );
            let bridge = (1..=gap).map(|n| ContourFrame {
                pitch: lerp(last.pitch, next.pitch, n as f32 / (gap + 1) as f32),
                level_db: f32::MIN,
            });
            points.extend(bridge.map(|point| ContourFrame::from_bytes(point.to_bytes())));
            bend.resize(points.len(), 0.0);
            points.extend(&part.curve.points);
            bend.extend(part.edit.bend.iter().flat_map(|bend| bend.iter()));
        }
        bend.resize(points.len(), 0.0);
        let bend = bend.iter().any(|&semitones| semitones != 0.0).then(|| bend.into());
        let edit = Edit { bend, is_checked: true, ..longest.edit.clone() };
        self.notes
            .splice(notes, [Arc::new(TakeNote { curve: Curve::new(first, points).into(), edit })]);
        true
    }

    /// Makes the tuned pitch follow `pitches`, which has one for each point from `first`.
    pub fn draw(&mut self, first: i32, pitches: &[f32], song: &Song) {
        let Some(last) = pitches.len().checked_sub(1).map(|length| first + length as i32) else {
            return;
        };
        for n in self.overlapping(first - STROKE_EASE..last + STROKE_EASE + 1) {
            let (span, old) = (self.notes[n].span(), self.notes[n].edit.bend.clone());
            let bend = span.enumerate().map(|(index, point)| {
                let nearest = point.clamp(first, last);
                let share =
                    1.0 - smoothstep(0.0, (STROKE_EASE + 1) as f32, point.abs_diff(nearest) as f32);
                let miss = || {
                    pitches[(nearest - first) as usize] - self.plan(n, point.into(), song).tuned()
                };
                let bend = old.as_ref().map_or(0.0, |old| old[index])
                    + if share > 0.0 { share * miss() } else { 0.0 };
                bend.clamp(-MAX_BEND, MAX_BEND)
            });
            let bend = Some(bend.collect());
            self.edit(n).bend = bend;
        }
    }
}
