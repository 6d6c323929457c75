//! A box that shows a value, with a menu if the value is a choice.

use egui::{Align2, Grid, Popup, Rect, Role, Ui, Vec2};

use super::behaviour::{behave, interact, start_typing};
use super::button::{OPEN, plate};
use crate::editor::param_editor::ParamEditor;
use crate::editor::theme::*;
use crate::settings::controls::{Control, Kind};

const MENU_ROWS: usize = 15;

/// `label`, which may be empty, stands before the value.
pub fn selector(ui: &Ui, rect: Rect, control: Control, label: &str, editor: &mut ParamEditor) {
    let response = interact(ui, rect, control);
    let kind = control.spec.kind;
    let is_number = matches!(kind, Kind::Number { .. });
    behave(
        ui,
        &response,
        control,
        if is_number { Role::SpinButton } else { Role::ComboBox },
        editor,
    );
    plate(ui, &response);
    let mut room = rect.shrink2(Vec2::X * 9.0);
    if !label.is_empty() {
        room.min.x =
            text(ui.painter(), room.left_center(), Align2::LEFT_CENTER, label, NORMAL, DIM).max.x
                + 6.0;
    }
    if is_number {
        if response.clicked() && !response.double_clicked() {
            start_typing(ui, &response, control, editor);
        }
    } else {
        OPEN.paint(ui.painter(), room.with_min_x(room.max.x - 8.0), DIM);
        room.max.x -= 11.0;
        Popup::menu(&response)
            .accessible_name(format!("{} menu", control.name()))
            .show(|ui| menu(ui, control, editor));
    }
    text_within(ui.painter(), room, Align2::LEFT_CENTER, &editor.display(control), NORMAL, TEXT);
}

fn menu(ui: &mut Ui, control: Control, editor: &mut ParamEditor) {
    let name = |value| editor.display_value(control, value);
    if let Some(value) = choices(ui, control, Some(editor.get(control)), name) {
        editor.set(control, value);
    }
}

/// Lists a control's values, and returns the one that was clicked.
pub fn choices(
    ui: &mut Ui,
    control: Control,
    now: Option<f32>,
    name: impl Fn(f32) -> String,
) -> Option<f32> {
    let mut chosen = None;
    let kind = control.spec.kind;
    let (min, max) = control.spec.kind.range();
    let mut values: Vec<f32> = (min as i8..=max as i8).map(f32::from).collect();
    if kind == Kind::Interval {
        // Up in one column and down in the other, side by side, and the unison under them.
        values.reverse();
        values[..max as usize].reverse();
    }
    let rows = values.len().div_ceil(values.len().div_ceil(MENU_ROWS));
    Grid::new(control.id()).spacing([4.0, 1.0]).show(ui, |ui| {
        for row in 0..rows {
            for &value in values.iter().skip(row).step_by(rows) {
                if ui.selectable_label(Some(value) == now, name(value)).clicked() {
                    chosen = Some(value);
                }
            }
            ui.end_row();
        }
    });
    chosen
}
