//! The amounts of the selected notes.

use egui::{Align2, DragValue, Rect, Ui, UiBuilder, Vec2, WidgetInfo};

use super::scene::Scene;
use super::state::NotesView;
use crate::editor::theme::*;
use crate::take::edit::Amount;

/// The drag on the screen for an amount's whole range.
const TRAVEL: f32 = 200.0;

impl NotesView {
    pub(super) fn inspector(&mut self, ui: &mut Ui, rect: Rect, scene: &Scene) {
        let mut inside = panel(ui, rect).expand2(Vec2::Y * 3.0);
        let title = inside.cut_top(SMALL + 2.0);
        let labels = inside.cut_top(SMALL - 3.0);
        text(
            ui.painter(),
            title.right_center(),
            Align2::RIGHT_CENTER,
            part_name(self.voice),
            NORMAL,
            part_colour(self.voice),
        );
        text(
            ui.painter(),
            title.left_center(),
            Align2::LEFT_CENTER,
            self.describe(scene),
            NORMAL,
            TEXT,
        );
        let first = self.selected(scene.take).first().map(|&n| &scene.take.notes[n].edit);
        for (n, which) in Amount::ALL.into_iter().enumerate() {
            let amount = which.spec();
            let cell = |row: Rect| row.column(n, Amount::ALL.len(), GAP / 2.0);
            text(
                ui.painter(),
                cell(labels).center(),
                Align2::CENTER_CENTER,
                amount.name,
                SMALL,
                if first.is_some() { DIM } else { FAINT },
            );
            let mut value = first.map_or(amount.default, |edit| edit.amounts[which]);
            let field = DragValue::new(&mut value)
                .range(amount.min..=amount.max)
                .speed((amount.max - amount.min) / TRAVEL)
                .max_decimals(usize::from(amount.max < 100.0))
                .suffix(amount.unit);
            let builder = UiBuilder::new().id_salt(amount.name).max_rect(cell(inside));
            let response = ui
                .new_child(if first.is_some() { builder } else { builder.disabled() })
                .put(cell(inside), field);
            response.widget_info(|| WidgetInfo {
                label: Some(format!("Note {}", amount.name)),
                ..WidgetInfo::drag_value(first.is_some(), value.into())
            });
            if response.drag_started() || response.gained_focus() {
                self.step = None;
            }
            if response.on_hover_text(amount.help).changed() {
                self.change_selected(scene, true, |take, note| {
                    take.edit(note).amounts[which] = value
                });
            }
        }
    }
}
