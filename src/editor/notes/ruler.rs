//! The bars and beats over the piano roll, or the time if the host gives no tempo.

use egui::{Align2, Color32, Painter, Stroke, pos2};

use super::viewport::{RULER_HEIGHT, Viewport};
use crate::editor::theme::*;
use crate::telemetry::Metre;

/// The least room on the screen between two numbered marks.
const MARK_GAP: f32 = 56.0;
/// The least room on the screen between two beats.
const BEAT_GAP: f32 = 9.0;
/// The finest step between marks of the time.
const CLOCK_STEP_S: f64 = 0.5;

/// As in `1:05.3`.
pub fn clock(time_s: f64) -> String {
    let tenths = (10.0 * time_s.abs()).round() as i64;
    format!(
        "{}{}:{:02}.{}",
        if time_s < -0.05 { "-" } else { "" },
        tenths / 600,
        tenths / 10 % 60,
        tenths % 10
    )
}

pub fn paint(painter: &Painter, view: &Viewport, metre: Option<Metre>) {
    let unit_s = metre.map_or(CLOCK_STEP_S, |metre| metre.beat_s * f64::from(metre.beats_per_bar));
    let origin_s = metre.map_or(0.0, |metre| metre.bar_start_s - f64::from(metre.bar) * unit_s);
    let width = |time_s: f64| (time_s / view.span_s()) as f32 * view.rect.width();
    let every = ((MARK_GAP / width(unit_s)).ceil() as u32).next_power_of_two();
    let step_s = unit_s * f64::from(every);
    let top = view.rect.min.y - RULER_HEIGHT;
    let [first, last] = [view.times_s.start, view.times_s.end]
        .map(|time_s| ((time_s - origin_s) / step_s).floor() as i64);
    for mark in first..=last {
        let time_s = origin_s + mark as f64 * step_s;
        painter.vline(
            view.x(time_s),
            top..=view.rect.max.y,
            Stroke::new(1.0, Color32::from_white_alpha(22)),
        );
        let name =
            metre.map_or_else(|| clock(time_s), |_| (mark * i64::from(every) + 1).to_string());
        text(
            painter,
            pos2(view.x(time_s) + 4.0, top + RULER_HEIGHT / 2.0),
            Align2::LEFT_CENTER,
            name,
            SMALL,
            DIM,
        );
        if let Some(metre) = metre.filter(|metre| every == 1 && width(metre.beat_s) > BEAT_GAP) {
            for beat in 1..metre.beats_per_bar {
                let x = view.x(time_s + f64::from(beat) * metre.beat_s);
                painter.vline(
                    x,
                    view.rect.y_range(),
                    Stroke::new(1.0, Color32::from_white_alpha(7)),
                );
            }
        }
    }
}
