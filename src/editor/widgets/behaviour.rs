//! What every control does: drag, shift for fine, double-click, wheel, keys, typing, a tooltip and a role.

use egui::accesskit::{Action, ActionData};
use egui::{
    Area, Event, EventFilter, Id, Key, MouseWheelUnit, Order, Rect, Response, Role, Sense, Stroke,
    StrokeKind, TextEdit, Ui, Vec2, WidgetInfo, vec2,
};

use crate::editor::param_editor::ParamEditor;
use crate::editor::theme::{DIM, ROUNDING};
use crate::settings::controls::{Control, Kind, Unit};

/// Points of drag for a control's whole travel.
const TRAVEL_POINTS: f32 = 220.0;
/// With Shift, a drag moves a control by this share of the usual.
const FINE_DRAG_SHARE: f32 = 0.1;
/// A trackpad's scroll that counts as one notch of a wheel.
const WHEEL_POINTS_PER_STEP: f32 = 30.0;
/// The notches of the wheel across the range of a time.
const TIME_STEPS: f32 = 80.0;
const HINT: &str =
    "Drag or scroll, with Shift for fine steps. Double-click resets. Right-click to type.";

/// The slot for a typed value. There is only one at a time.
#[derive(Clone)]
struct Typing {
    widget: Id,
    text: String,
    is_new: bool,
}

pub fn interact(ui: &Ui, rect: Rect, control: Control) -> Response {
    ui.interact(
        rect,
        Id::unique(("control", control.spec.id, control.voice)),
        Sense::click_and_drag(),
    )
}

/// Makes a control take every kind of input. A drag up or to the right raises the value.
pub fn behave(
    ui: &Ui,
    response: &Response,
    control: Control,
    role: Role,
    editor: &mut ParamEditor,
) {
    let moved = response.drag_delta();
    drag(ui, response, control, (moved.x - moved.y) / TRAVEL_POINTS, editor);
    operate(ui, response, control, editor);
    describe(ui, response, control, &control.name(), role, editor);
}

/// Moves `control` by `distance` of its travel, if `response` is being dragged.
pub fn drag(
    ui: &Ui,
    response: &Response,
    control: Control,
    distance: f32,
    editor: &mut ParamEditor,
) {
    // The position is kept apart from the value, or small movements would be lost to rounding.
    let slot = response.id.with(control.spec.id);
    if !response.dragged_by(egui::PointerButton::Primary) {
        return;
    }
    let start = match ui.data(|data| data.get_temp(slot)) {
        Some(position) if !response.drag_started() => position,
        _ => editor.position(control),
    };
    let share = if ui.input(|input| input.modifiers.shift) { FINE_DRAG_SHARE } else { 1.0 };
    let position = (start + distance * share).clamp(0.0, 1.0);
    ui.data_mut(|data| data.insert_temp(slot, position));
    editor.hold(control);
    editor.set(control, editor.value_at(control, position));
}

/// Makes a control take a double-click, the wheel, the keys and a typed value, but no drag.
pub fn operate(ui: &Ui, response: &Response, control: Control, editor: &mut ParamEditor) {
    if response.double_clicked() {
        editor.set(control, control.default_value());
    }
    let steps = steps(ui, response);
    if steps != 0.0 {
        let step = step_size(control.spec.kind, ui.input(|input| input.modifiers.shift));
        editor.nudge(control, editor.get(control) + steps * step);
    }
    let asked = ui.input(|input| {
        input
            .accesskit_action_requests(response.id, Action::SetValue)
            .find_map(|request| request.data.clone())
    });
    if let Some(ActionData::NumericValue(value)) = asked {
        editor.set(control, value as f32);
    }
    if response.secondary_clicked() {
        start_typing(ui, response, control, editor);
    }
    type_value(ui, response, control, editor);
}

/// Gives a control its tooltip, its focus ring, and what a screen reader says of it.
pub fn describe(
    ui: &Ui,
    response: &Response,
    control: Control,
    label: &str,
    role: Role,
    editor: &ParamEditor,
) {
    let kind = control.spec.kind;
    let value = editor.get(control);
    response.widget_info(|| WidgetInfo {
        selected: (kind == Kind::Toggle).then_some(value > 0.0),
        value: (kind != Kind::Toggle).then_some(value.into()),
        current_text_value: Some(editor.display(control)),
        ..WidgetInfo::labeled(role, true, label)
    });
    ui.ctx().accesskit_node_builder(response.id, |node| {
        node.set_description(control.spec.help);
        node.set_min_numeric_value(kind.range().0.into());
        node.set_max_numeric_value(kind.range().1.into());
        for action in [Action::SetValue, Action::Increment, Action::Decrement] {
            node.add_action(action);
        }
    });
    show_focus(ui, response);
    response.clone().on_hover_ui(|ui| {
        ui.label(control.spec.help);
        if kind != Kind::Toggle {
            ui.label(egui::RichText::new(HINT).size(11.0).color(DIM));
        }
    });
}

pub fn show_focus(ui: &Ui, response: &Response) {
    if response.has_focus() {
        ui.painter().rect_stroke(
            response.rect,
            ROUNDING,
            Stroke::new(1.0, DIM),
            StrokeKind::Outside,
        );
    }
}

fn step_size(kind: Kind, fine: bool) -> f32 {
    let Kind::Number { unit, max, .. } = kind else { return 1.0 };
    match unit {
        _ if fine => unit.step(),
        Unit::Ms => max / TIME_STEPS,
        Unit::Percent | Unit::Pan | Unit::Cents => 2.0,
        Unit::Db | Unit::Hz => 0.5,
        Unit::Semitones => 1.0,
    }
}

/// The steps up that the wheel and the arrow keys ask for, in this frame.
pub fn steps(ui: &Ui, response: &Response) -> f32 {
    wheel_steps(ui, response) + key_steps(ui, response)
}

fn wheel_steps(ui: &Ui, response: &Response) -> f32 {
    if !response.hovered() {
        return 0.0;
    }
    // Shift turns the wheel sideways on some systems.
    let turn = |event: &Event| match event {
        Event::MouseWheel { unit: MouseWheelUnit::Point, delta, .. } => {
            (delta.x + delta.y) / WHEEL_POINTS_PER_STEP
        }
        Event::MouseWheel { delta, .. } => delta.x + delta.y,
        _ => 0.0,
    };
    let turned: f32 = ui.input(|input| input.events.iter().map(turn).sum());
    // A trackpad gives many small turns.
    ui.data_mut(|data| {
        let rest = data.get_temp_mut_or_default::<f32>(response.id.with("wheel"));
        let total = *rest + turned;
        *rest = total.fract();
        total.trunc()
    })
}

fn key_steps(ui: &Ui, response: &Response) -> f32 {
    let focused = response.has_focus();
    if focused {
        ui.memory_mut(|memory| {
            memory.set_focus_lock_filter(
                response.id,
                EventFilter { vertical_arrows: true, ..EventFilter::default() },
            )
        });
    }
    ui.input(|input| {
        let count = |key, action| {
            (usize::from(focused) * input.num_presses(key)
                + input.num_accesskit_action_requests(response.id, action)) as f32
        };
        count(Key::ArrowUp, Action::Increment) - count(Key::ArrowDown, Action::Decrement)
    })
}

fn typing_slot() -> Id {
    Id::unique("typing")
}

pub fn start_typing(ui: &Ui, response: &Response, control: Control, editor: &ParamEditor) {
    ui.data_mut(|data| {
        data.insert_temp(
            typing_slot(),
            Typing { widget: response.id, text: editor.display(control), is_new: true },
        )
    });
}

fn type_value(ui: &Ui, response: &Response, control: Control, editor: &mut ParamEditor) {
    let Some(mut typing) = ui
        .data(|data| data.get_temp::<Typing>(typing_slot()))
        .filter(|typing| typing.widget == response.id)
    else {
        return;
    };
    let size = vec2(96.0, 20.0);
    let place = response.rect.center_bottom() - Vec2::new(size.x / 2.0, size.y + 2.0);
    let area = Area::new(typing_slot().with("area"))
        .order(Order::Foreground)
        .fixed_pos(place)
        .fade_in(false);
    let field = area.show(ui.ctx(), |ui| {
        let hint = format!("Value of {}", control.name());
        let mut output = TextEdit::singleline(&mut typing.text)
            .hint_text(hint)
            .desired_width(size.x)
            .align(egui::Align2::CENTER_CENTER)
            .show(ui);
        if typing.is_new && !ui.is_sizing_pass() {
            typing.is_new = false;
            output.response.request_focus();
            output
                .state
                .cursor
                .set_char_range(Some(egui::text::CCursorRange::select_all(&output.galley)));
            output.state.store(ui.ctx(), output.response.id);
        }
        output.response.lost_focus()
    });
    if !field.inner {
        ui.data_mut(|data| data.insert_temp(typing_slot(), typing));
        return;
    }
    ui.data_mut(|data| data.remove::<Typing>(typing_slot()));
    match control.spec.kind.parse(&typing.text) {
        _ if ui.input(|input| input.key_pressed(Key::Escape)) => {}
        Ok(value) => editor.set(control, value),
        Err(error) => editor.message = Some(format!("{}: {error}", control.name())),
    }
}
