//! The input and output meters, each with a clip light.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use egui::{Align2, Id, Rect, Role, Sense, Ui, Vec2, WidgetInfo, vec2};

use crate::dsp::math::power_to_db;
use crate::editor::theme::*;
use crate::telemetry::{Monitor, SILENT_PEAK};

const FLOOR_DB: f32 = -60.0;
const FALL_DB_PER_S: f32 = 45.0;
const REDRAW_INTERVAL: Duration = Duration::from_millis(33);
/// A pause shorter than this is not a loss of signal.
const SIGNAL_HOLD_S: f64 = 1.5;

#[derive(Default)]
struct LevelBar {
    above_floor_db: f32,
    clipped: bool,
}

#[derive(Default)]
pub struct Meters {
    /// The input's and the output's.
    meters: [LevelBar; 2],
    last_signal_s: Option<f64>,
}

impl Meters {
    /// Takes the peaks since the last frame, and asks for frames until everything has come to rest.
    pub fn update(&mut self, ui: &Ui, monitor: &Monitor) {
        let (time_s, step_s) = ui.input(|input| (input.time, input.stable_dt));
        let peaks = [&monitor.input_peak, &monitor.output_peak].map(|peak| peak.swap(0.0, Relaxed));
        for (meter, peak) in self.meters.iter_mut().zip(peaks) {
            meter.above_floor_db = (meter.above_floor_db - FALL_DB_PER_S * step_s)
                .max(power_to_db(peak * peak) - FLOOR_DB)
                .max(0.0);
            meter.clipped |= peak >= 1.0;
        }
        self.last_signal_s = if peaks[0] > SILENT_PEAK {
            Some(time_s)
        } else {
            self.last_signal_s.filter(|last_s| time_s - last_s < SIGNAL_HOLD_S)
        };
        if self.has_signal() || self.meters.iter().any(|meter| meter.above_floor_db > 0.0) {
            ui.ctx().request_repaint_after(REDRAW_INTERVAL);
        }
    }

    pub fn has_signal(&self) -> bool {
        self.last_signal_s.is_some()
    }

    pub fn show(&mut self, ui: &Ui, rect: Rect) {
        let rows = rect.split_top_bottom_at_fraction(0.5);
        for ((meter, mut row), name) in
            self.meters.iter_mut().zip([rows.0, rows.1]).zip(["In", "Out"])
        {
            let response = ui
                .interact(row, Id::unique(("meter", name)), Sense::click())
                .on_hover_text("The light stays on after clipping. Click to clear it.");
            meter.clipped &= !response.clicked();
            response.widget_info(|| {
                WidgetInfo::labeled(
                    Role::Meter,
                    true,
                    format!("{name} meter{}", if meter.clipped { ", clipped" } else { "" }),
                )
            });
            let painter = ui.painter();
            text(
                painter,
                row.cut_left(20.0).right_center(),
                Align2::RIGHT_CENTER,
                name,
                SMALL - 1.0,
                FAINT,
            );
            let light = Rect::from_center_size(row.cut_right(10.0).center(), Vec2::splat(10.0));
            painter.rect_filled(light, 3.0, if meter.clipped { ALERT } else { RAISED });
            if meter.clipped {
                text(painter, light.center(), Align2::CENTER_CENTER, "!", SMALL - 1.0, BACKDROP);
            }
            let bar =
                Rect::from_center_size(row.center() + Vec2::X * 2.0, vec2(row.width() + 4.0, 6.0));
            painter.rect_filled(bar, 3.0, SCREEN);
            let filled = bar.width() * (meter.above_floor_db / -FLOOR_DB).min(1.0);
            painter.rect_filled(
                bar.with_max_x(bar.min.x + filled),
                3.0,
                if name == "In" { DIM } else { LEAD },
            );
        }
    }
}
