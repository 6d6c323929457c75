//! The top bar's own controls: the name, A/B, undo, the mode and the bypass.

use egui::{Align2, Id, Key, Modifiers, Rect, Role, Sense, Stroke, Ui, WidgetInfo, pos2, vec2};

use crate::editor::param_editor::ParamEditor;
use crate::editor::theme::*;
use crate::editor::widgets::behaviour::{interact, show_focus, steps};
use crate::editor::widgets::button::{Button, REDO, UNDO, segments, switch};
use crate::engine::processor::latency_samples;
use crate::settings::Latency;
use crate::settings::controls::Control;

pub const HEIGHT: f32 = ROW + 2.0 * GAP + 2.0;
/// The latency is shown for this rate until an engine has run.
const USUAL_RATE_HZ: f32 = 48_000.0;
const LATENCIES: [Latency; 3] = [Latency::Live, Latency::Studio, Latency::Mix];

/// Two waves for a duet, and the name.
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
        !ui.ctx().text_edit_focused() && ui.input_mut(|input| input.consume_key(modifiers, Key::Z))
    };
    let [redo, undo] = [Modifiers::COMMAND | Modifiers::SHIFT, Modifiers::COMMAND].map(pressed);
    if Button::new(UNDO, "Undo", "Undo")
        .enabled(editor.can_step()[0])
        .show(ui, row.column(0, 2, GAP / 2.0))
        .clicked()
        || undo
    {
        editor.undo();
    }
    if Button::new(REDO, "Redo", "Redo")
        .enabled(editor.can_step()[1])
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
    let response = interact(ui, row.cut_left(156.0), control);
    let before =
        LATENCIES.iter().take_while(|&&latency| latency != editor.patch.settings.latency()).count();
    let stepped = (before as f32 + steps(ui, &response)).clamp(0.0, 2.0) as usize;
    let chosen =
        segments(ui, &response, &["Live", "Studio", "Mix"], before, BACKING).unwrap_or(stepped);
    if chosen != before {
        let mut patch = editor.patch.clone();
        patch.settings.set_latency(LATENCIES[chosen]);
        editor.load(patch);
    }
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(format!("{:?}", LATENCIES[chosen])),
        ..WidgetInfo::labeled(Role::RadioGroup, true, control.name())
    });
    show_focus(ui, &response);
    response.on_hover_text(
        "Live is quick enough to sing through. Studio sounds better. Mix also hears each note before tuning it.",
    );

    let usual_samples = latency_samples(editor.patch.settings.latency(), USUAL_RATE_HZ);
    let usual_ms = usual_samples as f32 / (USUAL_RATE_HZ / 1000.0);
    let latency = format!("{:.1} ms", if latency_ms > 0.0 { latency_ms } else { usual_ms });
    let label = ui.interact(row, Id::unique("latency"), Sense::hover()).on_hover_text(
        "The delay through Descant. A new mode takes over once the host restarts the plugin.",
    );
    label.widget_info(|| WidgetInfo::labeled(Role::Status, true, format!("Latency {latency}")));
    text(ui.painter(), row.left_center(), Align2::LEFT_CENTER, latency, NORMAL, DIM);
}
