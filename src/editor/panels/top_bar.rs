//! The top bar's own controls: the name, A/B, undo, the mode and the bypass.

use egui::{Align2, Id, Key, Modifiers, Rect, Role, Sense, Stroke, Ui, WidgetInfo, pos2, vec2};

use strum::VariantNames;

use crate::analysis::Timing;
use crate::editor::param_editor::ParamEditor;
use crate::editor::theme::*;
use crate::editor::widgets::behaviour::{describe, interact, operate, show_focus};
use crate::editor::widgets::button::{Button, REDO, UNDO, segments, switch};
use crate::settings::Mode;
use crate::settings::controls::Control;

pub const HEIGHT: f32 = ROW + 2.0 * GAP + 2.0;

/// Two lines of a duet, and the name.
pub fn logo(ui: &Ui, rect: Rect) {
    for (rise, colour) in [(-4.0, VOICES[0]), (4.0, LEAD)] {
        let wave = (0..=22u8)
            .map(f32::from)
            .map(|x| pos2(rect.min.x + x, rect.center().y + rise - 3.5 * (x * 0.29).sin()));
        ui.painter().line(wave.collect(), Stroke::new(2.2, colour));
    }
    text(
        ui.painter(),
        rect.left_center() + vec2(30.0, 0.0),
        Align2::LEFT_CENTER,
        "Descant",
        20.0,
        TEXT,
    );
}

pub fn compare_and_undo(ui: &Ui, mut row: Rect, editor: &mut ParamEditor) {
    let side = usize::from(editor.memory.on_b);
    let response = ui
        .interact(row.cut_left(56.0), Id::unique("sides"), Sense::click())
        .on_hover_text("Compare two sets of settings. B starts as a copy of A.");
    response.widget_info(|| WidgetInfo::selected(Role::Switch, true, side == 1, "A/B"));
    show_focus(ui, &response);
    if segments(ui, &response, &["A", "B"], side, BACKING).is_some() {
        editor.switch_side();
    }
    let pressed = |modifiers| {
        !ui.ctx().egui_wants_keyboard_input()
            && ui.input_mut(|input| input.consume_key(modifiers, Key::Z))
    };
    let [redo, undo] = [Modifiers::COMMAND | Modifiers::SHIFT, Modifiers::COMMAND].map(pressed);
    if Button::new(UNDO, "Undo", "Undo")
        .enabled(editor.memory.history.can_undo())
        .show(ui, row.column(0, 2, GAP / 2.0))
        .clicked()
        || undo
    {
        editor.undo();
    }
    if Button::new(REDO, "Redo", "Redo")
        .enabled(editor.memory.history.can_redo())
        .show(ui, row.column(1, 2, GAP / 2.0))
        .clicked()
        || redo
    {
        editor.redo();
    }
}

/// `latency_ms` is what the running engine has, or 0 if none has run.
pub fn mode_and_bypass(ui: &Ui, mut row: Rect, latency_ms: f32, editor: &mut ParamEditor) {
    switch(ui, row.cut_right(78.0), Control::named("bypass"), "Bypass", ALERT, editor);
    let control = Control::named("mode");
    let response = interact(ui, row.cut_left(116.0), control);
    if let Some(mode) =
        segments(ui, &response, Mode::VARIANTS, editor.get(control) as usize, BACKING)
    {
        editor.set(control, mode as f32);
    }
    operate(ui, &response, control, editor);
    describe(ui, &response, control, &control.name(), Role::RadioGroup, editor);

    let usual = Timing::of(editor.patch.settings.mode, 48_000.0);
    let latency = format!(
        "{:.1} ms",
        if latency_ms > 0.0 { latency_ms } else { usual.latency_samples() as f32 / 48.0 }
    );
    let label = ui.interact(row, Id::unique("latency"), Sense::hover()).on_hover_text(
        "The delay through Descant. A new mode takes over once the host restarts the plugin.",
    );
    label.widget_info(|| WidgetInfo::labeled(Role::Status, true, format!("Latency {latency}")));
    text(ui.painter(), row.left_center(), Align2::LEFT_CENTER, latency, NORMAL, DIM);
}
