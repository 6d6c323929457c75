//! The spectrum, its harmonic peaks, and the envelope before and after the formants move.

use egui::{
    Align2, Color32, CursorIcon, Id, Mesh, Pos2, Rect, Role, Sense, Shape, Stroke, Ui, Vec2, pos2,
};

use crate::dsp::math::lerp;
use crate::editor::param_editor::ParamEditor;
use crate::editor::theme::*;
use crate::editor::timbre::{BOTTOM_HZ, CURVE_STEPS, TOP_HZ, Timbre};
use crate::editor::widgets::behaviour::{describe, drag, operate};
use crate::settings::controls::Control;

/// The highest peak stands this far under the top.
const HEADROOM_DB: f32 = 10.0;
/// From the top of the display to its bottom.
const DEPTH_DB: f32 = 80.0;
/// The display is scaled as if the highest peak were no lower, so that silence stays at the bottom.
const LEAST_PEAK_DB: f32 = -60.0;

pub fn show(ui: &Ui, rect: Rect, timbre: Option<&Timbre>, editor: &mut ParamEditor) {
    let mut inside = panel(ui, rect);
    let title = inside.cut_top(ROW - GAP);
    heading(ui, title, "FORMANTS");
    let rect = inside.with_min_y(title.max.y + 4.0).expand2(Vec2::X * 4.0);
    let control = Control::named("formant");
    text(
        ui.painter(),
        title.right_center(),
        Align2::RIGHT_CENTER,
        editor.display(control),
        SMALL + 0.5,
        DIM,
    );

    let response = ui
        .interact(rect, Id::unique("envelope"), Sense::click_and_drag())
        .on_hover_cursor(CursorIcon::ResizeHorizontal);
    // The curve stays under the pointer.
    let octaves = (TOP_HZ / BOTTOM_HZ).log2();
    let (min, max) = control.spec.kind.range();
    drag(
        ui,
        &response,
        control,
        response.drag_delta().x / rect.width() * 12.0 * octaves / (max - min),
        editor,
    );
    operate(ui, &response, control, editor);
    describe(ui, &response, control, "Envelope view", Role::Slider, editor);

    let painter = ui.painter().with_clip_rect(rect);
    painter.rect_filled(rect, ROUNDING, SCREEN);
    let x = |hz: f32| rect.min.x + rect.width() * (hz / BOTTOM_HZ).log2() / octaves;
    let marks = [(100.0, "100"), (300.0, "300"), (1000.0, "1k"), (3000.0, "3k"), (8000.0, "8k")];
    for (hz, _) in marks {
        painter.vline(x(hz), rect.min.y..=rect.max.y - SMALL - 4.0, Stroke::new(1.0, RULE));
    }
    match timbre {
        Some(timbre) => curves(&painter, rect.with_max_y(rect.max.y - SMALL - 4.0), timbre, x),
        None => {
            text(
                &painter,
                rect.center(),
                Align2::CENTER_CENTER,
                "Drag to move formants",
                SMALL + 0.5,
                FAINT,
            );
        }
    }
    for (hz, name) in marks {
        text(
            &painter,
            pos2(x(hz), rect.max.y - 2.0),
            Align2::CENTER_BOTTOM,
            name,
            SMALL - 1.5,
            FAINT,
        );
    }
}

fn curves(painter: &egui::Painter, rect: Rect, timbre: &Timbre, x: impl Fn(f32) -> f32) {
    let top_db = timbre.before.into_iter().fold(LEAST_PEAK_DB, f32::max) + HEADROOM_DB;
    let y = |db: f32| lerp(rect.min.y, rect.max.y, ((top_db - db) / DEPTH_DB).min(1.0));
    let curve = |levels: &[f32; CURVE_STEPS]| -> Vec<Pos2> {
        levels
            .iter()
            .enumerate()
            .map(|(n, &db)| {
                pos2(lerp(rect.min.x, rect.max.x, n as f32 / (CURVE_STEPS - 1) as f32), y(db))
            })
            .collect()
    };
    let spectrum = curve(&timbre.spectrum);
    let mut fill = Mesh::default();
    for (n, corner) in (0..).zip(&spectrum) {
        fill.colored_vertex(*corner, HOVERED);
        fill.colored_vertex(
            pos2(corner.x, rect.max.y),
            PANEL.lerp_to_gamma(Color32::TRANSPARENT, 0.3),
        );
        if n > 0 {
            fill.add_triangle(2 * n - 2, 2 * n - 1, 2 * n);
            fill.add_triangle(2 * n - 1, 2 * n, 2 * n + 1);
        }
    }
    painter.add(fill);
    painter.line(spectrum, Stroke::new(1.0, HOVERED));
    painter.extend(Shape::dashed_line(&curve(&timbre.before), Stroke::new(1.0, DIM), 4.0, 3.0));
    painter.line(curve(&timbre.after), Stroke::new(2.0, LEAD));
    for (hz, db) in timbre.peaks.into_iter().flatten() {
        painter.circle_filled(pos2(x(hz), y(db)), 1.6, TEXT);
    }
}
