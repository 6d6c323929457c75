//! The backing's notes, over the lead's targets and the song's chords.

use std::ops::Range;

use crate::take::TakeNote;
use crate::take::context::SongReader;
use crate::take::lane::{Lane, Span};
use crate::take::part_rule::PartChooser;
use crate::take::plan::PlannedParts;

/// A chord that changes this near to the start or the end of a note changes with it: band and singer are never quite together.
const TOGETHER_FRAMES: i32 = 12;

pub fn plan(song: &SongReader) -> Lane<PlannedParts> {
    let mut chooser = PartChooser::default();
    let mut spans = Vec::new();
    for note in &song.take.notes {
        let context = song.context_of(note);
        let lead = context.target(note);
        for frames in stretches_on_one_chord(note, song) {
            let frame = note.middle().clamp(frames.start, frames.end - 1);
            let chord = song.planned_chord(frame);
            let steers = song.steers_intervals(Some(frame));
            let pitches = chooser.choose(
                lead,
                chord,
                steers,
                &context.targets,
                song.settings,
                &note.edit.voices,
            );
            if pitches.iter().any(Option::is_some) {
                spans.push(Span::heard(frames, PlannedParts { lead, key: context.key, pitches }));
            }
        }
    }
    spans.into_iter().collect()
}

fn stretches_on_one_chord(note: &TakeNote, song: &SongReader) -> Vec<Range<i32>> {
    let span = note.span();
    let margin = if song.take.song.shuns_hindsight { 0 } else { TOGETHER_FRAMES };
    let edges = song.take.song.chord_edges(span.clone()).into_iter();
    let inside = edges.filter(|&edge| span.start + margin < edge && edge < span.end - margin);
    let changes = inside.filter(|&edge| song.planned_chord(edge - 1) != song.planned_chord(edge));
    let mut edges: Vec<i32> = [span.start].into_iter().chain(changes).chain([span.end]).collect();
    edges.dedup();
    edges.array_windows().map(|&[start, end]| start..end).collect()
}
