//! The bars and beats over the piano roll, or the time if the host gives no tempo.

use egui::{Align2, Color32, Painter, Stroke, pos2};

use super::beats::Beats;
use super::viewport::{RULER_HEIGHT, Viewport};
use crate::editor::theme::*;
use crate::music::tempo_map::TempoMap;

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

pub fn paint(painter: &Painter, view: &Viewport, beats: &Beats) {
    if beats.are_the_hosts() { bars(painter, view, &beats.0) } else { times(painter, view) }
}

/// How many steps of `step_s` lie between two numbered marks.
fn steps_per_mark(view: &Viewport, step_s: f64) -> u32 {
    let width = (step_s / view.span_s()) as f32 * view.rect.width();
    ((MARK_GAP / width).ceil() as u16).max(1).checked_next_power_of_two().unwrap_or(u16::MAX).into()
}

fn mark(painter: &Painter, view: &Viewport, time_s: f64, name: String) {
    let top = view.rect.min.y - RULER_HEIGHT;
    painter.vline(
        view.x(time_s),
        top..=view.rect.max.y,
        Stroke::new(1.0, Color32::from_white_alpha(22)),
    );
    text(
        painter,
        pos2(view.x(time_s) + 4.0, top + RULER_HEIGHT / 2.0),
        Align2::LEFT_CENTER,
        name,
        SMALL,
        DIM,
    );
}

fn times(painter: &Painter, view: &Viewport) {
    let step_s = CLOCK_STEP_S * f64::from(steps_per_mark(view, CLOCK_STEP_S));
    let [first, last] =
        [view.times_s.start, view.times_s.end].map(|time_s| (time_s / step_s).floor() as i64);
    for time_s in (first..=last).map(|step| step as f64 * step_s) {
        mark(painter, view, time_s, clock(time_s));
    }
}

fn bars(painter: &Painter, view: &Viewport, map: &TempoMap) {
    /// Two hours of short bars.
    const MOST_BARS: usize = 10_000;
    let [first, last] = [view.times_s.start, view.times_s.end].map(|time_s| map.quarters(time_s));
    let bars: Vec<_> =
        map.bars_from(first).take_while(|bar| bar.start_quarters <= last).take(MOST_BARS).collect();
    let mean_bar_s = view.span_s() * map.bar_at(first).metre.bar_quarters() / (last - first);
    let every = steps_per_mark(view, mean_bar_s) as i32;
    for bar in bars.into_iter().filter(|bar| bar.number.rem_euclid(every) == 0) {
        let beat_s =
            |beat: u8| map.time_s(bar.start_quarters + f64::from(beat) * bar.metre.beat_quarters());
        mark(painter, view, beat_s(0), (i64::from(bar.number) + 1).to_string());
        if every == 1 && view.x(beat_s(1)) - view.x(beat_s(0)) > BEAT_GAP {
            for beat in 1..bar.metre.beats {
                painter.vline(
                    view.x(beat_s(beat)),
                    view.rect.y_range(),
                    Stroke::new(1.0, Color32::from_white_alpha(7)),
                );
            }
        }
    }
}
