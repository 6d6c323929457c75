//! A knob, with its name above and its value below.

use std::f32::consts::PI;

use egui::{Align2, Color32, Painter, Pos2, Rect, Role, Stroke, Ui, Vec2};

use super::behaviour::{behave, interact, start_typing};
use crate::editor::param_editor::ParamEditor;
use crate::editor::theme::*;
use crate::settings::controls::{Control, Kind, Unit};

const TEXT_HEIGHT: f32 = 16.0;
/// An arc over the whole sweep is drawn as this many straight pieces.
const ARC_PIECES: f32 = 32.0;
const SWEEP_RADIANS: f32 = 1.5 * PI;

pub fn knob(
    ui: &Ui,
    rect: Rect,
    control: Control,
    label: &str,
    colour: Color32,
    editor: &mut ParamEditor,
) {
    let response = interact(ui, rect, control);
    let name_row = rect.with_max_y(rect.min.y + TEXT_HEIGHT);
    let value_row = rect.with_min_y(rect.max.y - TEXT_HEIGHT);
    behave(ui, &response, control, Role::Slider, editor);
    // A click from the keyboard has no place.
    if response.clicked()
        && !response.double_clicked()
        && response.interact_pointer_pos().is_none_or(|at| value_row.contains(at))
    {
        start_typing(ui, &response, control, editor);
    }

    let painter = ui.painter();
    let is_lit = response.hovered() || response.dragged();
    let radius = ((rect.height() - 2.0 * TEXT_HEIGHT) / 2.0 - 3.0).min(rect.width() / 2.0 - 7.0);
    let centre = rect.center() + Vec2::Y * 2.0;
    let position = editor.position(control);
    // A control that goes both ways fills from its middle.
    let rest = if matches!(control.spec.kind, Kind::Number { unit: Unit::Db, .. }) {
        0.0
    } else {
        editor.position_of(control, 0.0)
    };
    arc(painter, centre, radius, [0.0, 1.0], Stroke::new(3.5, SCREEN));
    arc(painter, centre, radius, [rest, position], Stroke::new(7.0, colour.gamma_multiply(0.12)));
    arc(painter, centre, radius, [rest, position], Stroke::new(3.0, colour));
    let cap = radius - 6.0;
    painter.circle_filled(centre + Vec2::Y * 2.0, cap + 1.0, Color32::from_black_alpha(90));
    painter.circle(
        centre,
        cap,
        if is_lit { HOVERED } else { RAISED },
        Stroke::new(1.0, Color32::from_white_alpha(16)),
    );
    painter.line_segment(
        [0.3, 0.88].map(|share| centre + direction(position) * cap * share),
        Stroke::new(2.0, TEXT),
    );
    text_within(
        painter,
        name_row.expand2(Vec2::X * 3.0),
        Align2::CENTER_CENTER,
        label,
        SMALL + 0.5,
        DIM,
    );
    text_within(
        painter,
        value_row,
        Align2::CENTER_CENTER,
        &editor.display(control),
        SMALL + 0.5,
        if is_lit { colour } else { TEXT },
    );
}

fn direction(position: f32) -> Vec2 {
    Vec2::angled(-0.5 * PI + SWEEP_RADIANS * (position - 0.5))
}

fn arc(painter: &Painter, centre: Pos2, radius: f32, [from, to]: [f32; 2], stroke: Stroke) {
    let pieces = ((to - from).abs() * ARC_PIECES).ceil();
    if pieces > 0.0 {
        painter.line(
            (0..=pieces as usize)
                .map(|n| centre + direction(from + (to - from) * n as f32 / pieces) * radius)
                .collect(),
            stroke,
        );
    }
}
