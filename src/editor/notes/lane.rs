//! What the lanes under the piano roll share.

use std::ops::Range;

use egui::{Rect, Response, Ui};

use super::viewport::Viewport;
use crate::analysis::contour::frame::seconds;
use crate::editor::theme::*;

pub const HEIGHT: f32 = 22.0;
/// A narrower cell is too small to name or to click.
const LEAST_WIDTH: f32 = 8.0;
const SPACING: f32 = 2.0;

/// Takes a lane off the bottom of `screen`.
pub fn cut(screen: &mut Rect, height: f32) -> Rect {
    let row = screen.cut_bottom(height);
    screen.max.y += GAP - SPACING;
    row
}

/// The part of `row` that shows `frames`, if that is wide enough.
pub fn cell(view: &Viewport, row: Rect, frames: &Range<i32>) -> Option<Rect> {
    let [left, right] = [frames.start, frames.end].map(|frame| view.x(seconds(frame)));
    let rect = Rect::from_x_y_ranges(left..=right - 1.0, row.shrink(2.0).y_range()).intersect(row);
    (rect.width() >= LEAST_WIDTH).then_some(rect)
}

pub fn plate(ui: &Ui, cell: &Response) {
    let colour = if cell.hovered() || cell.has_focus() { HOVERED } else { RAISED };
    ui.painter().rect_filled(cell.rect, 3.0, colour);
}
