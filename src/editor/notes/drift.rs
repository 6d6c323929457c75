//! A strip along the top of the piano roll that shows how far the singer has drifted.

use egui::{Align2, Id, Painter, Rect, Role, Sense, Stroke, Ui, WidgetInfo, pos2};

use super::scene::Scene;
use super::viewport::Viewport;
use crate::analysis::contour::frame::seconds;
use crate::editor::theme::*;

const HEIGHT: f32 = 36.0;
/// From the strip's middle to either edge.
const RANGE_SEMITONES: f32 = 1.2;
/// More notes in view than this are thinned out.
const MOST_NOTES: usize = 400;

/// The figure is that of the note at `frame`, or else of the last one in view. Nothing is drawn for nearest notes.
pub fn show(ui: &Ui, painter: &Painter, view: &Viewport, frame: Option<i32>, scene: &Scene) {
    let strip = Rect::from_min_size(view.rect.min, egui::vec2(view.rect.width(), HEIGHT));
    let notes = &scene.take.notes[scene.take.overlapping(view.frames())];
    let offsets: Vec<(i32, f32)> = notes
        .iter()
        .step_by(notes.len().div_ceil(MOST_NOTES).max(1))
        .filter_map(|note| Some((note.middle(), scene.meant(note)?.offset_semitones)))
        .collect();
    let nearest =
        frame.and_then(|frame| offsets.iter().min_by_key(|(middle, _)| middle.abs_diff(frame)));
    let Some(&(_, semitones)) = nearest.or(offsets.last()) else { return };

    let y = |semitones: f32| {
        strip.center().y - 0.5 * HEIGHT * (semitones / RANGE_SEMITONES).clamp(-1.0, 1.0)
    };
    painter.hline(strip.x_range(), y(0.0), Stroke::new(1.0, FAINT.gamma_multiply(0.5)));
    let line =
        offsets.iter().map(|&(middle, semitones)| pos2(view.x(seconds(middle)), y(semitones)));
    painter.line(line.collect(), Stroke::new(1.5, DIM));
    // Adding zero turns -0 into 0.
    let words = format!("Singer's drift {:+} cents", (100.0 * semitones).round() + 0.0);
    let label = text(
        painter,
        strip.right_top() + egui::vec2(-GAP, 2.0),
        Align2::RIGHT_TOP,
        &words,
        SMALL,
        DIM,
    );
    ui.interact(label, Id::unique("drift"), Sense::hover())
        .widget_info(|| WidgetInfo::labeled(Role::Status, true, &words));
}
