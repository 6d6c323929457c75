//! Lays out the window, and draws one frame of it.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use egui::{Align2, Area, Frame, Id, Order, Rect, Stroke, Ui, Vec2};

use super::desk::Desk;
use super::library::Library;
use super::panels::graph::Graph;
use super::panels::meters::Meters;
use super::panels::presets::Presets;
use super::panels::{envelope, keys, pages, stage, top_bar};
use super::theme::*;
use crate::engine::processor::BuildError;
use crate::engine::targets::Targets;
use crate::engine::telemetry::{Monitor, Picture};

pub struct View {
    pub desk: Desk,
    pub library: Library,
    monitor: Arc<Monitor>,
    picture: Box<Picture>,
    graph: Graph,
    meters: Meters,
    presets: Presets,
    lead_page: usize,
    harmony_page: usize,
    voice: usize,
}

impl View {
    /// The engine makes pictures for as long as this lives.
    pub fn new(desk: Desk, library: Library, monitor: Arc<Monitor>) -> Self {
        monitor.watchers.fetch_add(1, Relaxed);
        let (picture, graph, meters, presets) = Default::default();
        Self {
            desk,
            library,
            monitor,
            picture,
            graph,
            meters,
            presets,
            lead_page: 0,
            harmony_page: 0,
            voice: 0,
        }
    }

    pub fn show(&mut self, ui: &Ui, window: Rect) {
        self.desk.begin_frame();
        let before = self.desk.patch.clone();
        self.monitor.refresh(&mut self.picture);
        self.meters.update(ui, &self.monitor);
        self.library.poll(&mut self.desk, ui.ctx());

        ui.painter().rect_filled(window, 0.0, BACKDROP);
        let mut room = window.shrink(GAP);
        self.top_bar(ui, room.cut_top(top_bar::HEIGHT));
        let mut right = room.cut_right((0.3 * window.width()).clamp(372.0, 520.0).round());
        let mut bottom = room.cut_bottom(pages::HEIGHT);
        let (desk, patch) = (&mut self.desk, &before);

        keys::show(ui, room.cut_bottom(keys::HEIGHT), &self.picture, desk, &mut self.library);
        let targets = Targets::new(&patch.settings, patch.tuning.as_deref(), self.picture.followed);
        self.graph.show(ui, room, &self.picture, &targets, self.meters.has_signal());
        let envelope_rect = bottom.cut_right(
            (bottom.width() - 440.0).clamp(0.3 * bottom.width(), 0.45 * bottom.width()).round(),
        );
        pages::lead(ui, bottom, &mut self.lead_page, desk);
        envelope::show(ui, envelope_rect, self.picture.timbre.as_ref(), desk);
        let (voice_rect, voice) = (right.cut_bottom(pages::HEIGHT), self.voice);
        stage::show(ui, right, self.picture.now(), &mut self.voice, desk);
        if self.voice != voice {
            self.harmony_page = 0;
        }
        pages::harmony(ui, voice_rect, &mut self.harmony_page, self.voice, desk);
        let refused_rate_hz = self.monitor.refused_rate_hz.swap(0.0, Relaxed);
        if refused_rate_hz > 0.0 {
            desk.message = Some(format!(
                "The voice is passing through untouched: {}.",
                BuildError::SampleRate(refused_rate_hz)
            ));
        }
        message(ui, room, desk);

        desk.end_frame(ui.input(|input| input.time));
        // What was drawn before the change is out of date.
        if desk.patch != before {
            ui.ctx().request_repaint();
        }
    }

    fn top_bar(&mut self, ui: &Ui, rect: Rect) {
        panel(ui, rect);
        let mut row =
            Rect::from_center_size(rect.center(), Vec2::new(rect.width() - 2.0 * PADDING, ROW));
        top_bar::logo(ui, row.cut_left(112.0));
        self.meters.show(ui, row.cut_right((0.12 * rect.width()).round()));
        top_bar::mode_and_bypass(
            ui,
            row.cut_right(262.0),
            self.monitor.latency_ms.load(Relaxed),
            &mut self.desk,
        );
        let (compare_width, presets_width) = (124.0, (row.width() - 148.0).min(380.0));
        row.min.x += ((row.width() - presets_width - compare_width - 3.0 * GAP) / 2.0).round();
        self.presets.show(ui, row.cut_left(presets_width), &mut self.desk, &mut self.library);
        top_bar::compare_and_undo(ui, row.cut_left(compare_width), &mut self.desk);
    }
}

impl Drop for View {
    fn drop(&mut self) {
        self.monitor.watchers.fetch_sub(1, Relaxed);
    }
}

fn message(ui: &Ui, over: Rect, desk: &mut Desk) {
    let Some(words) = desk.message.clone() else { return };
    let area = Area::new(Id::unique("message"))
        .order(Order::Foreground)
        .pivot(Align2::CENTER_BOTTOM)
        .fixed_pos(over.center_bottom() - Vec2::Y * 2.0 * GAP);
    area.show(ui.ctx(), |ui| {
        Frame::popup(ui.style()).inner_margin(PADDING).stroke(Stroke::new(1.0, ALERT)).show(
            ui,
            |ui| {
                ui.set_max_width(over.width() - 8.0 * GAP);
                ui.label(words);
                ui.add_space(GAP / 2.0);
                if ui.button("Close").clicked() {
                    desk.message = None;
                }
            },
        );
    });
}
