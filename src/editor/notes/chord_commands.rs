//! What the keys and the menu of the chord lane do.

use super::beats::Beats;
use super::keys::{ChordCommand, chord_lane_id, roll_id};
use super::scene::Scene;
use super::state::{ChordEntry, CopiedChords, NotesView};
use crate::analysis::contour::frame::{frame_at, position};
use crate::music::chord_symbol::ChartChord;
use crate::take::chart::{Changes, frames_of};
use crate::take::lane::Span;

impl CopiedChords {
    fn of(spans: &[Span<ChartChord>], beats: &Beats) -> Option<Self> {
        let first = beats.quarters(spans.first()?.frames.start);
        let last = &spans.last()?.frames;
        let from_first = |frame: i32| beats.quarters(frame) - first;
        Some(Self {
            chords: spans.iter().map(|span| (from_first(span.frames.start), span.value)).collect(),
            // The last may hold to the end of the song, and must not cover all that follows its copy.
            covered_quarters: from_first(last.end.min(beats.next_bar(last.start))),
        })
    }

    fn at(&self, frame: i32, beats: &Beats) -> Changes {
        let later = |quarters: f64| {
            let exact = beats.frame(beats.quarters(frame) + quarters);
            // Rounding twice may have taken it off its beat.
            Some(beats.nearest(exact)).filter(|beat| beat.abs_diff(exact) <= 1).unwrap_or(exact)
        };
        let chords: Vec<_> =
            self.chords.iter().map(|&(quarters, chord)| (later(quarters), chord)).collect();
        let last_start = chords.last().map_or(frame, |&(start, _)| start);
        let end = later(self.covered_quarters);
        Changes { chords, covers_to: beats.beat(end - 1, 0.5).min(end).max(last_start + 1) }
    }
}

impl NotesView {
    /// Those from the cursor to where the selection began.
    pub(super) fn selected_chords<'a>(&self, scene: &'a Scene) -> &'a [Span<ChartChord>] {
        let Some(cursor) = self.chords.cursor else { return &[] };
        let anchor = self.chords.anchor.unwrap_or(cursor);
        scene.chart.overlapping(cursor.min(anchor)..cursor.max(anchor) + 1)
    }

    /// The beat of the roll's cursor or of the selected note, or else of the playhead, or else the first in view.
    pub(super) fn beat_in_hand(&self, scene: &Scene) -> i32 {
        let note = self.selected(scene.take).first().map(|&n| scene.take.notes[n].curve.first);
        let seen = self.viewport.frames();
        let playhead =
            Some(frame_at(position(self.playhead.time_s))).filter(|at| seen.contains(at));
        match self.cursor.or(note).or(playhead) {
            Some(frame) => self.beats.nearest(frame),
            None => self.beats.step(seen.start.max(0) - 1, 1),
        }
    }

    pub(super) fn put_chord_cursor(&mut self, frame: i32, extends: bool) {
        self.chords.anchor = self.chords.anchor.or(self.chords.cursor).filter(|_| extends);
        self.chords.cursor = Some(frame);
    }

    /// The chord that is there is offered, to be typed over.
    pub(super) fn ask_for_chord(&mut self, frame: i32, scene: &Scene) {
        let now = scene.chart.at(frame);
        self.put_chord_cursor(frame, false);
        self.chords.entry = Some(ChordEntry {
            frame,
            text: now.map_or(String::new(), |now| now.map_or("N.C.".into(), |now| now.to_string())),
            root: now.flatten().map(|now| now.root),
            error: None,
            is_new: true,
        });
    }

    /// The first of the selected chords goes to `frame`, and the rest keep their distance from it.
    pub(super) fn move_chords(&mut self, frame: i32, scene: &Scene) {
        let selected = self.selected_chords(scene);
        let Some(copy) = CopiedChords::of(selected, &self.beats) else { return };
        let mut changes = copy.at(frame, &self.beats);
        let last_start = changes.chords.last().map_or(frame, |&(start, _)| start);
        // A change that is moved later must not swallow the next.
        changes.covers_to = last_start + 1;
        scene.store.change(None, |take| take.song.move_chords(&scene.chart, selected, &changes));
        self.chords.anchor = Some(last_start);
        self.chords.cursor = Some(frame);
    }

    /// The copy is selected.
    pub(super) fn copy_chords_to(&mut self, frame: i32, scene: &Scene) {
        if let Some(copy) = CopiedChords::of(self.selected_chords(scene), &self.beats) {
            let changes = copy.at(frame, &self.beats);
            scene.store.change(None, |take| take.song.put_chords(&scene.chart, &changes));
            self.chords.anchor = changes.chords.last().map(|&(start, _)| start);
            self.chords.cursor = Some(frame);
        }
    }

    pub(super) fn run_on_chords(
        &mut self,
        command: ChordCommand,
        context: &egui::Context,
        scene: &Scene,
    ) {
        let cursor = self.chords.cursor.unwrap_or_else(|| self.beat_in_hand(scene));
        let selected = self.selected_chords(scene);
        let mut focus = chord_lane_id();
        match command {
            ChordCommand::Beat(way) => self.put_chord_cursor(self.beats.step(cursor, way), false),
            ChordCommand::Chord(way) | ChordCommand::Extend(way) => {
                let mut starts = scene.chart.spans().iter().map(|span| span.frames.start);
                let next = match way {
                    1 => starts.find(|&start| start > cursor),
                    _ => starts.rfind(|&start| start < cursor),
                };
                self.put_chord_cursor(next.unwrap_or(cursor), command == ChordCommand::Extend(way));
            }
            ChordCommand::SelectAll => {
                self.chords.anchor = scene.chart.spans().last().map(|span| span.frames.start);
                self.chords.cursor =
                    frames_of(scene.chart.spans()).map(|all| all.start).or(Some(cursor));
            }
            ChordCommand::Move(way) => {
                if let Some(first) = selected.first() {
                    self.move_chords(self.beats.step(first.frames.start, way), scene);
                }
            }
            ChordCommand::Type => self.ask_for_chord(cursor, scene),
            ChordCommand::Copy | ChordCommand::Cut | ChordCommand::Delete => {
                if command != ChordCommand::Delete {
                    self.chords.copied =
                        CopiedChords::of(selected, &self.beats).or(self.chords.copied.take());
                }
                if command != ChordCommand::Copy {
                    scene
                        .store
                        .change(None, |take| take.song.delete_chords(&scene.chart, selected));
                }
            }
            ChordCommand::Paste => {
                if let Some(changes) =
                    self.chords.copied.as_ref().map(|copy| copy.at(cursor, &self.beats))
                {
                    scene.store.change(None, |take| take.song.put_chords(&scene.chart, &changes));
                    // Pasting again goes on from here.
                    self.put_chord_cursor(self.beats.step(changes.covers_to - 1, 1), false);
                }
            }
            ChordCommand::Reset => {
                if let Some(frames) = frames_of(selected) {
                    scene.store.change(None, |take| take.song.given_chords.erase(frames, |_| true));
                }
            }
            ChordCommand::Leave => focus = roll_id(),
        }
        // Asking again would clear the filter that keeps Esc and the arrows in the lane.
        if !context.memory(|memory| memory.has_focus(focus)) {
            context.memory_mut(|memory| memory.request_focus(focus));
        }
        if let Some(frame) = self.chords.cursor {
            self.viewport.reveal_time(frame..frame + 1);
        }
    }
}
