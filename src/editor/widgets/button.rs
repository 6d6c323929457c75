//! Buttons, switches and tabs.

use egui::{
    Align2, Color32, Id, Painter, Pos2, Rect, Response, Role, Sense, Stroke, Ui, Vec2, WidgetInfo,
    pos2, vec2,
};

use super::behaviour::{describe, interact, operate, show_focus};
use crate::editor::param_editor::ParamEditor;
use crate::editor::theme::*;
use crate::settings::controls::Control;

const ICON_HALF_WIDTH: f32 = 5.5;

/// What a button shows.
#[derive(Clone, Copy)]
pub enum Face<'a> {
    Words(&'a str),
    /// Strokes, each through its corners in a square from -1 to 1.
    Icon(&'a [&'a [(f32, f32)]]),
}

pub const PREVIOUS: Face = Face::Icon(&[&[(0.4, -0.8), (-0.4, 0.0), (0.4, 0.8)]]);
pub const NEXT: Face = Face::Icon(&[&[(-0.4, -0.8), (0.4, 0.0), (-0.4, 0.8)]]);
pub const OPEN: Face = Face::Icon(&[&[(-0.7, -0.3), (0.0, 0.4), (0.7, -0.3)]]);
pub const PLUS: Face = Face::Icon(&[&[(-0.8, 0.0), (0.8, 0.0)], &[(0.0, -0.8), (0.0, 0.8)]]);
pub const CLOSE: Face = Face::Icon(&[&[(-0.7, -0.7), (0.7, 0.7)], &[(-0.7, 0.7), (0.7, -0.7)]]);
pub const UNDO: Face = Face::Icon(&[
    &[(-0.4, -1.0), (-1.0, -0.4), (-0.4, 0.2)],
    &[(-1.0, -0.4), (0.4, -0.4), (0.85, -0.2), (1.0, 0.25), (0.85, 0.7), (0.4, 0.9), (-0.2, 0.9)],
]);
pub const REDO: Face = Face::Icon(&[
    &[(0.4, -1.0), (1.0, -0.4), (0.4, 0.2)],
    &[
        (1.0, -0.4),
        (-0.4, -0.4),
        (-0.85, -0.2),
        (-1.0, 0.25),
        (-0.85, 0.7),
        (-0.4, 0.9),
        (0.2, 0.9),
    ],
]);
pub const PAUSE: Face = Face::Icon(&[&[(-0.45, -0.9), (-0.45, 0.9)], &[(0.45, -0.9), (0.45, 0.9)]]);
pub const PLAY: Face =
    Face::Icon(&[&[(-0.6, 0.0), (-0.6, -0.9), (0.9, 0.0), (-0.6, 0.9), (-0.6, 0.0)]]);

impl Face<'_> {
    pub fn paint(self, painter: &Painter, rect: Rect, colour: Color32) {
        match self {
            Self::Words(words) => text_within(
                painter,
                rect.shrink2(Vec2::X * 3.0),
                Align2::CENTER_CENTER,
                words,
                NORMAL,
                colour,
            ),
            Self::Icon(strokes) => {
                for corners in strokes {
                    painter.line(
                        corners
                            .iter()
                            .map(|&(x, y)| rect.center() + vec2(x, y) * ICON_HALF_WIDTH)
                            .collect::<Vec<Pos2>>(),
                        Stroke::new(1.5, colour),
                    );
                }
            }
        }
    }
}

/// Draws the background of a control.
pub fn plate(ui: &Ui, response: &Response) {
    ui.painter().rect_filled(
        response.rect,
        ROUNDING,
        if response.hovered() { HOVERED } else { RAISED },
    );
}

pub struct Button<'a> {
    pub face: Face<'a>,
    /// For screen readers.
    pub label: &'a str,
    pub tip: &'a str,
    pub enabled: bool,
    /// Its colour while it is lit.
    pub lit: Option<Color32>,
}

impl<'a> Button<'a> {
    pub fn new(face: Face<'a>, label: &'a str, tip: &'a str) -> Self {
        Self { face, label, tip, enabled: true, lit: None }
    }

    pub fn enabled(self, enabled: bool) -> Self {
        Self { enabled, ..self }
    }

    pub fn lit(self, is_lit: bool, colour: Color32) -> Self {
        Self { lit: is_lit.then_some(colour), ..self }
    }

    pub fn show(self, ui: &Ui, rect: Rect) -> Response {
        let response = ui.interact(
            rect,
            Id::unique(("button", self.label)),
            if self.enabled { Sense::click() } else { Sense::hover() },
        );
        response.widget_info(|| WidgetInfo::labeled(Role::Button, self.enabled, self.label));
        if let Some(colour) = self.lit {
            ui.painter().rect_filled(rect, ROUNDING, colour);
        } else if self.enabled {
            plate(ui, &response);
        } else {
            ui.painter().rect_filled(rect, ROUNDING, RAISED.gamma_multiply(0.45));
        }
        self.face.paint(
            ui.painter(),
            rect,
            self.lit.map_or(if self.enabled { TEXT } else { FAINT }, |_| BACKDROP),
        );
        show_focus(ui, &response);
        response.on_hover_text(self.tip)
    }
}

/// An on/off control. Its lamp is filled when on and hollow when off.
pub fn switch(
    ui: &Ui,
    rect: Rect,
    control: Control,
    label: &str,
    colour: Color32,
    editor: &mut ParamEditor,
) {
    let response = interact(ui, rect, control);
    if response.clicked() {
        editor.set(control, 1.0 - editor.get(control));
    }
    operate(ui, &response, control, editor);
    describe(ui, &response, control, &control.name(), Role::CheckBox, editor);
    plate(ui, &response);
    let on = editor.get(control) > 0.0;
    if rect.width() > 2.0 * ROW {
        let lamp = pos2(rect.min.x + 13.0, rect.center().y);
        ui.painter().circle(
            lamp,
            4.0,
            if on { colour } else { Color32::TRANSPARENT },
            Stroke::new(1.2, if on { colour } else { FAINT }),
        );
        text_within(
            ui.painter(),
            rect.with_min_x(lamp.x + 10.0),
            Align2::LEFT_CENTER,
            label,
            NORMAL,
            if on { TEXT } else { DIM },
        );
    } else {
        ui.painter().rect_filled(rect, ROUNDING, if on { colour } else { Color32::TRANSPARENT });
        Face::Words(label).paint(ui.painter(), rect, if on { BACKDROP } else { DIM });
    }
}

/// A row of choices, the chosen one filled. `response` covers the row. Returns the one that was clicked.
pub fn segments(
    ui: &Ui,
    response: &Response,
    names: &[&str],
    chosen: usize,
    colour: Color32,
) -> Option<usize> {
    plate(ui, response);
    let cell = |n| response.rect.shrink(2.0).column(n, names.len(), 0.0);
    ui.painter().rect_filled(cell(chosen), ROUNDING - 2.0, colour);
    for (n, name) in names.iter().enumerate() {
        Face::Words(name).paint(ui.painter(), cell(n), if n == chosen { BACKDROP } else { DIM });
    }
    let pointed = response.interact_pointer_pos().map(|at| {
        ((at.x - response.rect.min.x) / response.rect.width() * names.len() as f32) as usize
    });
    response.clicked().then(|| pointed.unwrap_or(chosen + 1) % names.len())
}

pub fn tabs(ui: &Ui, row: Rect, names: &[&str], chosen: &mut usize, colour: Color32) {
    ui.painter().hline(row.x_range(), row.max.y, Stroke::new(1.0, RULE));
    for (n, name) in names.iter().enumerate() {
        let cell = row.column(n, names.len(), 0.0);
        let response = ui.interact(cell, Id::unique(("tab", names[1], n)), Sense::click());
        if response.clicked() {
            *chosen = n;
        }
        response.widget_info(|| {
            WidgetInfo::selected(Role::Tab, true, *chosen == n, format!("{name} tab"))
        });
        show_focus(ui, &response);
        if *chosen == n {
            ui.painter().hline(cell.shrink(6.0).x_range(), row.max.y, Stroke::new(2.0, colour));
        }
        Face::Words(name).paint(
            ui.painter(),
            cell,
            if *chosen == n || response.hovered() { TEXT } else { FAINT },
        );
    }
}
