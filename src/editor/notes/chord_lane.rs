//! The song's chords, under the piano roll: drawing them, and working on them with the pointer.

use egui::{
    Align2, Id, PointerButton, Popup, Rect, Response, Role, Sense, Stroke, StrokeKind, Ui, Vec2,
    WidgetInfo,
};

use super::keys::{self, ChordCommand, Command};
use super::lane;
use super::scene::Scene;
use super::state::{ChordDrag, NotesView};
use crate::analysis::contour::frame::seconds;
use crate::editor::theme::*;
use crate::editor::widgets::button::{Button, PLUS};
use crate::music::chord_symbol::chart_text;

/// Beats that are nearer than this on the screen cannot be pointed at, and bars stand in for them.
const LEAST_BEAT_WIDTH: f32 = 7.0;
/// A click this near after the start of a chord means that start, which need not be on a beat.
const START_WIDTH: f32 = 14.0;
/// With less room than this for each letter, a chord is written smaller.
const ROOMY_LETTER_WIDTH: f32 = 9.0;

impl NotesView {
    /// The button beside the lane.
    pub(super) fn add_chord_button(&self, ui: &Ui, row: Rect) -> Option<Command> {
        let tip = "Type or pick a chord at the cursor, the selected note or the playhead (H)";
        let rect = row.with_max_x(self.viewport.rect.min.x - 2.0);
        Button::new(PLUS, "Add a chord", tip).show(ui, rect).clicked().then_some(Command::AddChord)
    }

    pub(super) fn chord_lane(&mut self, ui: &Ui, row: Rect, scene: &Scene) {
        let row = row.with_min_x(self.viewport.rect.min.x);
        let response = ui.interact(row, keys::chord_lane_id(), Sense::click_and_drag());
        self.viewport.scroll_and_zoom(ui, &response);
        if response.has_focus() && self.chords.cursor.is_none() {
            self.chords.cursor = Some(self.beat_in_hand(scene));
        }
        self.point_at_chords(ui, &response, scene);
        let chosen = self.chord_menu(&response, scene);
        for command in chosen.into_iter().chain(keys::pressed_in_chords(ui, &response)) {
            self.run_on_chords(command, ui.ctx(), scene);
        }
        response
            .widget_info(|| WidgetInfo::labeled(Role::Canvas, true, self.describe_chords(scene)));
        let is_in_use = response.has_focus()
            || response.dragged()
            || response.context_menu_opened()
            || self.chords.entry.is_some();
        self.paint_chords(ui, row, is_in_use, scene);
        self.show_chord_entry(ui, row, scene);
        if !is_in_use {
            response.on_hover_text(
                "Double-click a beat to give it a chord. Drag a chord to move it, or with Ctrl to copy it. Right-click for more.",
            );
        }
    }

    fn describe_chords(&self, scene: &Scene) -> String {
        let Some(cursor) = self.chords.cursor else { return "Chord lane".into() };
        let what = match self.selected_chords(scene) {
            [] => "no chord".into(),
            [one] => chart_text(one.value),
            several => format!("{} chords selected", several.len()),
        };
        format!("Chord lane, {}: {what}", self.beats.name(cursor))
    }

    fn are_beats_apart(&self, frame: i32) -> bool {
        let [this, next] = [0.0, 1.0].map(|n| self.viewport.x(seconds(self.beats.beat(frame, n))));
        next - this >= LEAST_BEAT_WIDTH
    }

    /// The beat that `x` is in, but never one before the chord that it is in.
    fn pointed_beat(&self, x: f32, scene: &Scene) -> i32 {
        let frame = self.viewport.frame(x);
        let beat = match self.are_beats_apart(frame) {
            true => self.beats.beat(frame, 0.0),
            false => self.beats.bar_start(frame),
        };
        match scene.chart.span_at(frame).map(|span| span.frames.start) {
            Some(start) if x - self.viewport.x(seconds(start)) < START_WIDTH => start,
            Some(start) if self.beats.nearest(start) >= beat => start,
            _ => beat,
        }
    }

    fn point_at_chords(&mut self, ui: &Ui, response: &Response, scene: &Scene) {
        let modifiers = ui.input(|input| input.modifiers);
        if let Some(at) = response.interact_pointer_pos() {
            if !response.has_focus() {
                response.request_focus();
            }
            self.viewport.hold();
            let origin = ui.input(|input| input.pointer.press_origin()).unwrap_or(at);
            let beat = self.pointed_beat(origin.x, scene);
            let is_selected =
                self.selected_chords(scene).iter().any(|span| span.frames.contains(&beat));
            let is_empty = scene.chart.span_at(beat).is_none();
            let is_dragged = response.drag_started_by(PointerButton::Primary);
            if response.double_clicked() || response.clicked() && is_empty && !modifiers.shift {
                self.ask_for_chord(beat, scene);
            } else if response.clicked() {
                self.put_chord_cursor(beat, modifiers.shift);
            } else if (is_dragged || response.secondary_clicked())
                && !(is_selected && self.selected_chords(scene).len() > 1)
            {
                self.put_chord_cursor(beat, false);
            }
            if is_dragged && let Some(first) = self.selected_chords(scene).first() {
                let from = first.frames.start;
                self.chords.drag =
                    Some(ChordDrag { from, to: from, taken: self.viewport.frame(origin.x) });
            }
            if let Some(drag) = &mut self.chords.drag {
                let free = drag.from + self.viewport.frame(at.x) - drag.taken;
                drag.to = if modifiers.alt { free } else { self.beats.nearest(free) };
            }
        }
        if !response.dragged_by(PointerButton::Primary)
            && let Some(drag) = self.chords.drag.take().filter(|drag| drag.to != drag.from)
        {
            match modifiers.command {
                true => self.copy_chords_to(drag.to, scene),
                false => self.move_chords(drag.to, scene),
            }
        }
    }

    fn chord_menu(&self, lane: &Response, scene: &Scene) -> Option<ChordCommand> {
        let selected = self.selected_chords(scene);
        let has_heard = !scene.take.song.chords.spans().is_empty();
        let entries = [
            ("Type a chord here…", "Enter", ChordCommand::Type, true),
            ("Copy", "Ctrl-C", ChordCommand::Copy, !selected.is_empty()),
            ("Paste here", "Ctrl-V", ChordCommand::Paste, self.chords.copied.is_some()),
            ("Delete", "Delete", ChordCommand::Delete, !selected.is_empty()),
            (
                "Back to what was heard",
                "R",
                ChordCommand::Reset,
                has_heard && selected.iter().any(|span| span.is_checked),
            ),
        ];
        let mut chosen = None;
        Popup::context_menu(lane).accessible_name("Chord menu").show(|ui| {
            for (name, keys, command, is_enabled) in entries {
                if ui.add_enabled(is_enabled, egui::Button::new(name).shortcut_text(keys)).clicked()
                {
                    chosen = Some(command);
                }
            }
        });
        chosen
    }

    fn paint_chords(&self, ui: &Ui, row: Rect, is_in_use: bool, scene: &Scene) {
        let view = &self.viewport;
        let painter = ui.painter().with_clip_rect(row);
        painter.rect_filled(row, ROUNDING, SCREEN);
        if scene.chart.spans().is_empty() {
            let words = "Click a beat to give the voices a chord";
            text_within(&painter, row.shrink(4.0), Align2::LEFT_CENTER, words, SMALL, FAINT);
        }
        for span in scene.chart.overlapping(view.frames()) {
            let Some(rect) = lane::cell(view, row, &span.frames) else { continue };
            let name = chart_text(span.value);
            let response =
                ui.interact(rect, Id::unique(("chord", span.frames.start)), Sense::hover());
            let label = || format!("Chord {name} at {:.1} s", seconds(span.frames.start));
            response.widget_info(|| WidgetInfo::labeled(Role::Label, true, label()));
            lane::plate(ui, &response);
            let colour = match (span.is_checked, scene.song.settings.hear_chords) {
                (true, _) => LEAD,
                (false, true) => BACKING,
                (false, false) => FAINT,
            };
            let is_tight = rect.width() < ROOMY_LETTER_WIDTH * name.chars().count() as f32 + GAP;
            let (margin, size) = if is_tight { (1.5, SMALL - 1.0) } else { (4.0, NORMAL) };
            let room = rect.shrink2(Vec2::X * margin);
            text_within(&painter, room, Align2::LEFT_CENTER, &name, size, colour);
        }
        let Some(cursor) = self.chords.cursor.filter(|_| is_in_use) else { return };
        let by = self.chords.drag.as_ref().map_or(0, |drag| drag.to - drag.from);
        for span in self.selected_chords(scene) {
            if let Some(rect) =
                lane::cell(view, row, &(span.frames.start + by..span.frames.end + by))
            {
                painter.rect_stroke(rect, 3.0, Stroke::new(1.0, DIM), StrokeKind::Inside);
            }
        }
        let x = view.x(seconds(self.chords.drag.as_ref().map_or(cursor, |drag| drag.to)));
        if row.x_range().contains(x) {
            ui.painter().vline(x, view.rect.y_range(), Stroke::new(1.0, LEAD.gamma_multiply(0.5)));
            painter.vline(x, row.y_range(), Stroke::new(2.0, LEAD));
        }
    }
}
