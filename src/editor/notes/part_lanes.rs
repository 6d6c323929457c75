//! A lane for each part under the piano roll, which shows where it sings. A click selects a phrase.

use std::ops::Range;

use egui::{Align2, Id, Mesh, PointerButton, Rect, Response, Role, Sense, Ui, Vec2, WidgetInfo};

use super::keys::{Command, roll_id};
use super::lane;
use super::scene::Scene;
use super::state::NotesView;
use crate::analysis::contour::frame::seconds;
use crate::editor::theme::*;
use crate::editor::widgets::behaviour::show_focus;
use crate::take::TakeNote;
use crate::take::capture::phrase::PAUSE_FRAMES;

const HEIGHT: f32 = 16.0;
/// A block that is narrower than this has no words.
const LEAST_NAMED_WIDTH: f32 = 34.0;

/// A voice, or `None` for the lead, and its lane.
pub type PartRow = (Option<usize>, Rect);

/// Takes the lanes off the bottom of `screen`. The lead's is the first and the highest.
pub fn cut(screen: &mut Rect, scene: &Scene) -> Vec<PartRow> {
    let voices = scene.song.settings.singing_voices().map(Some);
    let parts: Vec<_> = [None].into_iter().chain(voices).collect();
    let mut rows: Vec<_> =
        parts.into_iter().rev().map(|part| (part, lane::cut(screen, HEIGHT))).collect();
    rows.reverse();
    rows
}

impl NotesView {
    pub(super) fn part_lanes(
        &mut self,
        ui: &Ui,
        rows: &[PartRow],
        scene: &Scene,
    ) -> Option<Command> {
        let mut command = None;
        for &(part, row) in rows {
            let margin = row.with_max_x(self.viewport.rect.min.x - 2.0);
            if self.solo_button(ui, margin, part).clicked() {
                self.solo.toggle(part);
            }
            let row = row.with_min_x(self.viewport.rect.min.x);
            // The keyboard selects phrases in the roll, so it need not stop here.
            let response = ui.interact(row, Id::unique(("part", part)), Sense::CLICK | Sense::DRAG);
            response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, describe(part, scene)));
            self.viewport.scroll_and_zoom(ui, &response);
            command = self.point_at_phrases(ui, &response, part, scene).or(command);
            self.paint_part(ui, row, part, scene);
            response.on_hover_text(match part {
                None => "Click a phrase to select it, or drag over several.",
                Some(_) => "Click a phrase to select it, or drag over several. Double-click to switch the voice on or off there.",
            });
        }
        command
    }

    fn solo_button(&self, ui: &Ui, mut margin: Rect, part: Option<usize>) -> Response {
        let colour = part_colour(part);
        let rect = margin.cut_right(HEIGHT + 2.0);
        let initial = part.map_or("L".into(), |voice| (voice + 1).to_string());
        let at = margin.left_center() + Vec2::X * 9.0;
        text(ui.painter(), at, Align2::CENTER_CENTER, initial, SMALL, colour);
        let is_on = self.solo.has(part);
        let response = ui.interact(rect, Id::unique(("solo", part)), Sense::click());
        let label = || format!("Listen to {} alone", part_name(part));
        response.widget_info(|| WidgetInfo::selected(Role::CheckBox, true, is_on, label()));
        let plate = if response.hovered() { HOVERED } else { RAISED };
        ui.painter().rect_filled(rect, 3.0, if is_on { colour } else { plate });
        text(
            ui.painter(),
            rect.center(),
            Align2::CENTER_CENTER,
            "S",
            SMALL,
            if is_on { BACKDROP } else { DIM },
        );
        show_focus(ui, &response);
        response.on_hover_text("Solo this part while you arrange (Shift-S). It is never saved.")
    }

    fn point_at_phrases(
        &mut self,
        ui: &Ui,
        response: &Response,
        part: Option<usize>,
        scene: &Scene,
    ) -> Option<Command> {
        let at = response.interact_pointer_pos()?;
        ui.memory_mut(|memory| memory.request_focus(roll_id()));
        if !response.clicked() && !response.dragged_by(PointerButton::Primary) {
            return None;
        }
        let (origin, modifiers) = ui.input(|input| (input.pointer.press_origin(), input.modifiers));
        let frames = self.viewport.frames_of(Rect::from_two_pos(origin.unwrap_or(at), at));
        // A click between two notes of a phrase is on that phrase.
        let reach = PAUSE_FRAMES as i32 / 2;
        let near = scene.take.overlapping(frames.start - reach..frames.end + reach);
        let notes = match near.is_empty() {
            true => near,
            false => scene.take.phrase_of(near.start).start..scene.take.phrase_of(near.end - 1).end,
        };
        let has_notes = !notes.is_empty();
        self.viewport.hold();
        self.select_notes(notes, modifiers.shift || modifiers.command, scene.take);
        self.voice = None;
        self.arranged_voice = part.unwrap_or(self.arranged_voice);
        part.filter(|_| has_notes && response.double_clicked()).map(Command::SwitchVoice)
    }

    fn paint_part(&self, ui: &Ui, row: Rect, part: Option<usize>, scene: &Scene) {
        let painter = ui.painter().with_clip_rect(row);
        painter.rect_filled(row, 3.0, SCREEN);
        let notes = &scene.take.notes[scene.take.overlapping(self.viewport.frames())];
        let edit = |note: &TakeNote| part.map(|voice| note.edit.voices[voice]).unwrap_or_default();
        let look = |note: &TakeNote| (edit(note).is_muted, edit(note).interval);
        let mut blocks = Mesh::default();
        let mut names = Vec::new();
        for run in notes.chunk_by(|a, b| is_one_phrase(a, b) && look(a) == look(b)) {
            let rect = self.block(run[0].span().start..run[run.len() - 1].span().end, row);
            let (is_muted, interval) = look(&run[0]);
            let strength = if is_muted || !self.is_heard(part) { 0.13 } else { 0.7 };
            blocks.add_colored_rect(
                rect.shrink2(Vec2::Y),
                part_colour(part).gamma_multiply(strength),
            );
            let name =
                if is_muted { Some("Off".into()) } else { interval.map(|own| own.to_string()) };
            let colour = if strength < 0.5 { FAINT } else { BACKDROP };
            names.extend(
                name.filter(|_| rect.width() >= LEAST_NAMED_WIDTH).map(|name| (rect, name, colour)),
            );
        }
        painter.add(blocks);
        for (rect, name, colour) in names {
            text_within(
                &painter,
                rect.shrink2(Vec2::X * 4.0),
                Align2::LEFT_CENTER,
                &name,
                SMALL,
                colour,
            );
        }
    }

    fn block(&self, frames: Range<i32>, row: Rect) -> Rect {
        let [left, right] = [frames.start, frames.end].map(|frame| self.viewport.x(seconds(frame)));
        Rect::from_x_y_ranges(left..=(right - 1.0).max(left + 1.0), row.y_range()).intersect(row)
    }

    /// Shades the selected stretches from the top of the roll down through the lanes.
    pub(super) fn paint_selected_stretches(&self, ui: &Ui, rows: &[PartRow], scene: &Scene) {
        let Some((_, lowest)) = rows.last() else { return };
        let area = self.viewport.rect.with_max_y(lowest.max.y);
        let notes = &scene.take.notes[scene.take.overlapping(self.viewport.frames())];
        let is_selected = |note: &TakeNote| self.selection.contains(&note.curve.first);
        let runs = notes.chunk_by(|a, b| is_selected(a) == is_selected(b));
        for run in runs.filter(|run| is_selected(&run[0])) {
            let rect = self.block(run[0].span().start..run[run.len() - 1].span().end, area);
            ui.painter().rect_filled(rect, 0.0, TEXT.gamma_multiply(0.07));
        }
    }
}

fn is_one_phrase(note: &TakeNote, next: &TakeNote) -> bool {
    next.span().start - note.span().end < PAUSE_FRAMES as i32
}

fn describe(part: Option<usize>, scene: &Scene) -> String {
    let notes = scene.take.notes.iter();
    let sung =
        notes.filter(|note| part.is_none_or(|voice| !note.edit.voices[voice].is_muted)).count();
    format!("Lane of {}: sings on {sung} of {} notes", part_name(part), scene.take.notes.len())
}
