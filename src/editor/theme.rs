//! Colours, sizes and text. Sizes are in egui's points, which are pixels before the window is scaled.

use egui::epaint::text::{FontData, FontFamily, FontInsert, FontPriority, InsertFontFamily};
use egui::{Align2, Color32, Context, FontId, Painter, Pos2, Rect, Stroke, Theme, Ui, Vec2, vec2};

use super::accidentals;
use crate::settings::HARMONY_VOICES;

const fn rgb(hex: u32) -> Color32 {
    Color32::from_rgb((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

pub const BACKDROP: Color32 = rgb(0x0b0d12);
pub const PANEL: Color32 = rgb(0x171b24);
/// Behind anything that is drawn from the sound.
pub const SCREEN: Color32 = rgb(0x0e1118);
/// A note of the scale, on a piano roll.
pub const LANE: Color32 = rgb(0x1c212e);
pub const RAISED: Color32 = rgb(0x262c3a);
pub const HOVERED: Color32 = rgb(0x333b4d);
pub const RULE: Color32 = rgb(0x232938);
pub const TEXT: Color32 = rgb(0xf0f3f9);
pub const DIM: Color32 = rgb(0xa3adc2);
pub const FAINT: Color32 = rgb(0x6b768c);
pub const LEAD: Color32 = rgb(0xffb547);
/// For what all the harmony voices share.
pub const BACKING: Color32 = rgb(0xb4c4e8);
pub const ALERT: Color32 = rgb(0xff5d5d);
pub const VOICES: [Color32; HARMONY_VOICES] = [
    rgb(0x3fd5e0),
    rgb(0xff7eb6),
    rgb(0x8be05f),
    rgb(0xa58bff),
    rgb(0x5aa2ff),
    rgb(0xf2ea7a),
    rgb(0xff8a70),
    rgb(0x6ff0b8),
];

/// Of a voice, or of the lead for `None`.
pub fn part_colour(part: Option<usize>) -> Color32 {
    part.map_or(LEAD, |voice| VOICES[voice])
}

pub fn part_name(part: Option<usize>) -> String {
    part.map_or("Lead".into(), |voice| format!("Voice {}", voice + 1))
}

/// Between panels, and between the controls in them.
pub const GAP: f32 = 8.0;
/// Inside the edge of a panel.
pub const PADDING: f32 = 12.0;
/// The height of a button.
pub const ROW: f32 = 26.0;
/// The radius of a corner.
pub const ROUNDING: f32 = 6.0;

pub const VIEW_SWITCH_WIDTH: f32 = 108.0;

/// The size of a label's text.
pub const SMALL: f32 = 11.5;
/// The size of a button's text.
pub const NORMAL: f32 = 13.0;

pub fn install(context: &Context) {
    let fallback =
        InsertFontFamily { family: FontFamily::Proportional, priority: FontPriority::Lowest };
    let signs = FontData::from_owned(accidentals::font());
    context.add_font(FontInsert::new("accidentals", signs, vec![fallback]));
    context.set_theme(Theme::Dark);
    context.options_mut(|options| options.zoom_with_keyboard = false);
    context.all_styles_mut(|style| {
        let visuals = &mut style.visuals;
        visuals.panel_fill = BACKDROP;
        visuals.window_fill = PANEL;
        visuals.extreme_bg_color = SCREEN;
        visuals.window_stroke = Stroke::new(1.0, HOVERED);
        visuals.override_text_color = Some(TEXT);
        visuals.selection.bg_fill = LEAD.gamma_multiply(0.35);
        visuals.selection.stroke = Stroke::new(1.0, LEAD);
        visuals.widgets.inactive.weak_bg_fill = RAISED;
        visuals.widgets.hovered.weak_bg_fill = HOVERED;
        style.spacing.button_padding = vec2(10.0, 3.0);
        style.spacing.tooltip_width = 280.0;
    });
}

pub fn text(
    painter: &Painter,
    at: Pos2,
    align: Align2,
    text: impl ToString,
    size: f32,
    colour: Color32,
) -> Rect {
    painter.text(at, align, text, FontId::proportional(size), colour)
}

/// One line, cut with an ellipsis if it is wider than `rect`.
pub fn text_within(
    painter: &Painter,
    rect: Rect,
    align: Align2,
    text: &str,
    size: f32,
    colour: Color32,
) {
    let mut job =
        egui::text::LayoutJob::simple_singleline(text.into(), FontId::proportional(size), colour);
    job.wrap = egui::text::TextWrapping::truncate_at_width(rect.width());
    let galley = painter.layout_job(job);
    painter.galley(align.align_size_within_rect(galley.size(), rect).min, galley, colour);
}

/// Draws a panel, and returns the room inside it.
pub fn panel(ui: &Ui, rect: Rect) -> Rect {
    ui.painter().rect_filled(rect, ROUNDING + 2.0, PANEL);
    rect.shrink(PADDING)
}

/// A panel's row of controls, and the display under it.
pub fn header_and_screen(rect: Rect) -> (Rect, Rect) {
    const HEADER: f32 = 44.0;
    let row = Rect::from_min_size(
        rect.min + vec2(PADDING, 11.0),
        vec2(rect.width() - 2.0 * PADDING, ROW),
    );
    (row, rect.with_min_y(rect.min.y + HEADER).shrink(4.0))
}

pub fn heading(ui: &Ui, row: Rect, words: &str) {
    text(ui.painter(), row.left_center(), Align2::LEFT_CENTER, words, SMALL, FAINT);
}

/// Lays a rectangle out by cutting pieces off it, each followed by a gap.
pub trait RectLayout {
    fn cut_top(&mut self, height: f32) -> Rect;
    fn cut_bottom(&mut self, height: f32) -> Rect;
    fn cut_left(&mut self, width: f32) -> Rect;
    fn cut_right(&mut self, width: f32) -> Rect;
    /// The `n`th of `count` equal columns, `gap` apart.
    fn column(&self, n: usize, count: usize, gap: f32) -> Rect;
}

impl RectLayout for Rect {
    fn cut_top(&mut self, height: f32) -> Rect {
        let piece = self.with_max_y(self.min.y + height);
        self.min.y = piece.max.y + GAP;
        piece
    }

    fn cut_bottom(&mut self, height: f32) -> Rect {
        let piece = self.with_min_y(self.max.y - height);
        self.max.y = piece.min.y - GAP;
        piece
    }

    fn cut_left(&mut self, width: f32) -> Rect {
        let piece = self.with_max_x(self.min.x + width);
        self.min.x = piece.max.x + GAP;
        piece
    }

    fn cut_right(&mut self, width: f32) -> Rect {
        let piece = self.with_min_x(self.max.x - width);
        self.max.x = piece.min.x - GAP;
        piece
    }

    fn column(&self, n: usize, count: usize, gap: f32) -> Rect {
        let step = (self.width() + gap) / count as f32;
        Rect::from_min_size(self.min + Vec2::X * step * n as f32, vec2(step - gap, self.height()))
    }
}
