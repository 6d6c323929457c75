//! The backing's notes, over the lead's targets and the song's chords.

use std::ops::Range;

use crate::analysis::contour::frame::seconds;
use crate::take::TakeNote;
use crate::take::context::{SongReader, TuningContext};
use crate::take::lane::{Lane, Span};
use crate::take::part_rule::{PartInput, Parts, PlainRule};
use crate::take::parts::costs::PartCosts;
use crate::take::parts::moment::Moment;
use crate::take::parts::phrase::{self, TimedMoment};
use crate::take::plan::PlannedParts;

/// A chord that changes this near to the start or the end of a note changes with it: band and singer are never quite together.
const TOGETHER_FRAMES: i32 = 12;

/// A note of the lead, or the part of one that is over one chord.
struct Stretch<'a> {
    note: &'a TakeNote,
    context: TuningContext<'a>,
    frames: Range<i32>,
}

impl Stretch<'_> {
    fn input(&self) -> PartInput<'_> {
        let song = &self.context.song;
        let frame = self.note.middle().clamp(self.frames.start, self.frames.end - 1);
        PartInput {
            lead: self.context.target(self.note),
            chord: song.planned_chord(frame),
            steers_intervals: song.steers_intervals(Some(frame)),
            targets: &self.context.targets,
            settings: song.settings,
            edits: &self.note.edit.voices,
        }
    }
}

pub fn plan(song: &SongReader) -> Lane<PlannedParts> {
    let mut stretches = Vec::new();
    for note in &song.take.notes {
        let context = song.context_of(note);
        let frames = stretches_on_one_chord(note, song).into_iter();
        stretches.extend(frames.map(|frames| Stretch { note, context, frames }));
    }
    let parts = if song.settings.voice_leading { together(&stretches) } else { alone(&stretches) };
    let sung = stretches.iter().zip(parts).filter(|(_, parts)| parts.iter().any(Option::is_some));
    sung.map(|(Stretch { note, context, frames }, pitches)| {
        let planned = PlannedParts { lead: context.target(note), key: context.key, pitches };
        Span::heard(frames.clone(), planned)
    })
    .collect()
}

fn alone(stretches: &[Stretch]) -> Vec<Parts> {
    let mut rule = PlainRule::default();
    stretches.iter().map(|stretch| rule.choose(&stretch.input())).collect()
}

fn together(stretches: &[Stretch]) -> Vec<Parts> {
    let mut moments = Vec::new();
    let mut last_end = None;
    for stretch in stretches {
        let Range { start, end } = stretch.frames;
        moments.push(TimedMoment {
            moment: Moment::new(&stretch.input()),
            rest_s: seconds(start - last_end.replace(end).unwrap_or(start)) as f32,
            length_s: seconds(end - start) as f32,
        });
    }
    let voicings = phrase::plan(&moments, &PartCosts::FITTED);
    let planned = stretches.iter().zip(&moments).zip(&voicings);
    planned
        .map(|((stretch, timed), notes)| timed.moment.pitches(notes, &stretch.context.targets))
        .collect()
}

fn stretches_on_one_chord(note: &TakeNote, song: &SongReader) -> Vec<Range<i32>> {
    let span = note.span();
    let is_as_released = song.take.song.shuns_hindsight && !song.settings.voice_leading;
    let margin = if is_as_released { 0 } else { TOGETHER_FRAMES };
    let edges = song.take.song.chord_edges(span.clone()).into_iter();
    let inside = edges.filter(|&edge| span.start + margin < edge && edge < span.end - margin);
    let changes = inside.filter(|&edge| song.planned_chord(edge - 1) != song.planned_chord(edge));
    let mut edges: Vec<i32> = [span.start].into_iter().chain(changes).chain([span.end]).collect();
    edges.dedup();
    edges.array_windows().map(|&[start, end]| start..end).collect()
}
