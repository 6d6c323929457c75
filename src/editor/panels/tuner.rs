//! The tuner: the note that is meant, how far from it the singer is, and how much of that is their drift.

use egui::{Align2, Id, Rect, Role, Sense, Stroke, Ui, WidgetInfo, pos2};

use crate::dsp::math::lerp;
use crate::editor::theme::*;
use crate::music::spelling::Spelling;
use crate::telemetry::PitchPoint;

/// From the middle of the scale to either end.
const RANGE_CENTS: f32 = 50.0;
const TICK_CENTS: f32 = 10.0;

pub fn show(ui: &Ui, mut row: Rect, now: &PitchPoint, spelling: Spelling, has_signal: bool) {
    let reading = match (now.note, now.centre) {
        // Adding zero turns -0 into 0.
        (Some(note), Some(sung)) if has_signal => {
            Some((spelling.pitch_name(note), (100.0 * (sung - note)).round() + 0.0))
        }
        _ => None,
    };
    let drift = now.drift_semitones.map_or(String::new(), |semitones| {
        format!(", drift {:+}", (100.0 * semitones).round() + 0.0)
    });
    let spoken = reading.as_ref().map_or("Tuner: no note".into(), |(name, cents)| {
        format!("Tuner: {name}, {cents:+} cents{drift}")
    });
    ui.interact(row, Id::unique("tuner"), Sense::hover())
        .widget_info(|| WidgetInfo::labeled(Role::Status, true, &spoken));

    let painter = ui.painter();
    let name = row.cut_left(52.0);
    let scale = row.cut_left(150.0);
    let number = row.translate(egui::Vec2::X * GAP);
    let x = |cents: f32| {
        lerp(scale.min.x, scale.max.x, 0.5 + 0.5 * (cents / RANGE_CENTS).clamp(-1.0, 1.0))
    };
    let middle = scale.center().y;
    for tick in -5..=5i8 {
        let half = if tick == 0 { 8.0 } else { 3.0 };
        painter.vline(
            x(TICK_CENTS * f32::from(tick)),
            middle - half..=middle + half,
            Stroke::new(1.0, if tick == 0 { DIM } else { FAINT }),
        );
    }
    let Some((note, cents)) = reading else {
        text(painter, name.left_center(), Align2::LEFT_CENTER, "–", 24.0, FAINT);
        return;
    };
    text(painter, name.left_center(), Align2::LEFT_CENTER, note, 24.0, LEAD);
    painter.line_segment(
        [pos2(x(0.0), middle), pos2(x(cents), middle)],
        Stroke::new(4.0, LEAD.gamma_multiply(0.45)),
    );
    painter.vline(x(cents), middle - 9.0..=middle + 9.0, Stroke::new(3.0, LEAD));
    text(
        painter,
        number.left_center(),
        Align2::LEFT_CENTER,
        format!("{cents:+} cents{drift}"),
        NORMAL,
        TEXT,
    );
}
