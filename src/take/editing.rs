//! What a user can do to the notes of a take.

use std::ops::Range;
use std::sync::Arc;

use super::contents::Take;
use super::context::SongReader;
use super::curve::Curve;
use super::edit::{Edit, MAX_BEND_SEMITONES};
use super::note::TakeNote;
use crate::analysis::contour::frame::SungFrame;
use crate::dsp::math::{lerp, smoothstep};
use crate::music::pitch::SongPitch;

/// A split leaves at least this much on each side.
const SHORTEST_PART_FRAMES: i32 = 2;
/// Notes are not joined across a longer pause.
pub const LONGEST_JOINED_GAP_FRAMES: i32 = 30;
/// A stroke of the pencil eases into the curve over this long at each end.
const STROKE_EASE_FRAMES: i32 = 4;

impl Take {
    /// For a change by the user, after which the note is no longer doubtful.
    pub fn edit(&mut self, n: usize) -> &mut Edit {
        let note = Arc::make_mut(&mut self.notes[n]);
        note.may_have_moved = false;
        note.edit.is_checked = true;
        &mut note.edit
    }

    pub fn reset(&mut self, n: usize) {
        *self.edit(n) = Edit::default();
    }

    /// Whether there was a note to split there.
    pub fn split(&mut self, frame: i32) -> bool {
        let n = self.overlapping(frame..frame + 1).start;
        let Some(note) = self.notes.get(n) else { return false };
        let span = note.span();
        if frame < span.start + SHORTEST_PART_FRAMES || frame > span.end - SHORTEST_PART_FRAMES {
            return false;
        }
        self.notes.splice(n..=n, note.cut_at(frame));
        self.edit(n);
        self.edit(n + 1);
        true
    }

    /// Makes one note of these, with the edits of the longest. `false` if a long pause parts them.
    pub fn join(&mut self, notes: Range<usize>) -> bool {
        let parts = &self.notes[notes.clone()];
        let has_pause = parts.array_windows().any(|[before, after]| {
            after.span().start - before.span().end > LONGEST_JOINED_GAP_FRAMES
        });
        let Some(longest) = parts.iter().max_by_key(|part| part.span().len()) else { return false };
        if has_pause {
            return false;
        }
        let first = parts[0].curve.first;
        let mut frames: Vec<SungFrame> = Vec::new();
        let mut bend = Vec::new();
        for part in parts {
            if let Some(&last) = frames.last() {
                let gap = (part.curve.first - first) as usize - frames.len();
                frames.extend(bridge(last, part.curve.frames[0], gap));
            }
            bend.resize(frames.len(), 0.0);
            frames.extend(&part.curve.frames);
            bend.extend(part.edit.bend.iter().flat_map(|bend| bend.iter()));
        }
        bend.resize(frames.len(), 0.0);
        let bend = bend.iter().any(|&semitones| semitones != 0.0).then(|| bend.into());
        let edit = Edit { bend, is_checked: true, ..longest.edit.clone() };
        let [_, slide_out] = parts[parts.len() - 1].curve.slide_frames();
        let held = parts[0].curve.held.start..frames.len() - slide_out;
        let joined = TakeNote::new(Curve::with_slides(first, frames, held), edit);
        self.notes.splice(notes, [Arc::new(joined)]);
        true
    }

    /// Makes the tuned pitch follow `pitches`, which has one for each frame from `first`.
    pub fn draw(&mut self, first: i32, pitches: &[SongPitch], song: &SongReader) {
        if pitches.is_empty() {
            return;
        }
        let last = first + pitches.len() as i32 - 1;
        for n in self.overlapping(first - STROKE_EASE_FRAMES..last + STROKE_EASE_FRAMES + 1) {
            let note = &self.notes[n];
            let context = SongReader { take: self, ..*song }.context_of(note);
            let bend_at = |(index, frame): (usize, i32)| {
                let nearest = frame.clamp(first, last);
                let distance = frame.abs_diff(nearest) as f32;
                let share = 1.0 - smoothstep(0.0, (STROKE_EASE_FRAMES + 1) as f32, distance);
                let miss =
                    pitches[(nearest - first) as usize] - context.instant(n, frame.into()).tuned();
                let before = note.edit.bend.as_ref().map_or(0.0, |bend| bend[index]);
                (before + share * miss).clamp(-MAX_BEND_SEMITONES, MAX_BEND_SEMITONES)
            };
            let bend = note.span().enumerate().map(bend_at).collect();
            self.edit(n).bend = Some(bend);
        }
    }
}

/// Silent frames that lead from one pitch to another.
fn bridge(from: SungFrame, to: SungFrame, count: usize) -> impl Iterator<Item = SungFrame> {
    (1..=count).map(move |n| {
        let pitch = lerp(from.pitch.0, to.pitch.0, n as f32 / (count + 1) as f32);
        SungFrame::new(pitch, f32::MIN).quantised()
    })
}
