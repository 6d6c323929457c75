//! Lays out the window, and draws one frame of it.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use egui::{Align2, Area, Frame, Id, Order, Rect, Role, Sense, Stroke, Ui, Vec2, WidgetInfo};

use super::library::PresetLibrary;
use super::notes::{self, NotesView};
use super::panels::graph::Graph;
use super::panels::meters::Meters;
use super::panels::presets::PresetBar;
use super::panels::{envelope, keys, pages, stage, top_bar};
use super::param_editor::ParamEditor;
use super::shortcuts;
use super::theme::*;
use super::timbre::{Timbre, TimbreAnalyser};
use super::widgets::behaviour::show_focus;
use super::widgets::button::segments;
use crate::engine::processor::BuildError;
use crate::records::Match;
use crate::take::context::{LiveSong, SongReader, TuningContext};
use crate::telemetry::{Monitor, PitchHistory};

const NOTES_KEYS_WIDTH: f32 = 560.0;

pub struct View {
    pub notes: Box<NotesView>,
    pub editor: ParamEditor,
    pub library: PresetLibrary,
    monitor: Arc<Monitor>,
    picture: Box<PitchHistory>,
    timbre_analyser: Box<TimbreAnalyser>,
    timbre: Option<Timbre>,
    graph: Graph,
    meters: Meters,
    presets: PresetBar,
    lead_page: usize,
    harmony_page: usize,
    voice: usize,
}

impl View {
    /// The engine makes pictures for as long as this lives.
    pub fn new(editor: ParamEditor, library: PresetLibrary, monitor: Arc<Monitor>) -> Self {
        monitor.watchers.fetch_add(1, Relaxed);

        Self {
            notes: Box::default(),
            editor,
            library,
            monitor,
            picture: Box::default(),
            timbre_analyser: TimbreAnalyser::new(48_000.0).into(),
            timbre: None,
            graph: Graph::default(),
            meters: Meters::default(),
            presets: PresetBar::default(),
            lead_page: 0,
            harmony_page: 0,
            voice: 0,
        }
    }

    pub fn show(&mut self, ui: &mut Ui, window: Rect) {
        self.editor.begin_frame();
        let before = self.editor.patch.clone();
        self.monitor.picture.read_new(|picture| (*self.picture).clone_from(picture));
        self.timbre = self
            .monitor
            .frame
            .read_new(|frame| self.timbre_analyser.analyse(frame))
            .or(self.timbre);
        self.meters.update(ui, &self.monitor);
        self.library.poll(&mut self.editor, ui.ctx());

        ui.painter().rect_filled(window, 0.0, BACKDROP);
        let mut room = window.shrink(GAP);
        self.top_bar(ui, room.cut_top(top_bar::HEIGHT));
        let switch = header_and_screen(room).0.cut_left(VIEW_SWITCH_WIDTH);
        self.notes.listen(ui, &mut self.editor, &self.monitor);
        let planned = self.editor.parameters.project.take.get();
        let patch = self.editor.patch.clone();
        let live = LiveSong { key: self.picture.followed, ..LiveSong::default() };
        let in_hand =
            self.notes.frame_in_hand(&planned.take).filter(|_| self.editor.memory.shows_notes);
        let context =
            SongReader::new(&planned, &patch, live).context(self.notes.played_frame().or(in_hand));
        self.editor.spelling = context.spelling();
        if self.editor.memory.shows_notes {
            let mut bottom = room.cut_bottom(keys::HEIGHT);
            if !self.notes.is_arranging {
                keys::show(
                    ui,
                    bottom.cut_left(NOTES_KEYS_WIDTH),
                    &self.picture,
                    &context,
                    &mut self.editor,
                    &mut self.library,
                );
            }
            self.notes.show(ui, [room, bottom], &mut self.editor, &self.monitor);
        } else {
            self.live(ui, &mut room, &context);

            self.notes.show_notices(ui, room);
        }
        self.view_switch(ui, switch);
        self.monitor.solo.store(self.notes.soloed(&self.editor).0, Relaxed);
        let editor = &mut self.editor;
        let refused_rate_hz = self.monitor.refused_rate_hz.swap(0.0, Relaxed);
        if refused_rate_hz > 0.0 {
            editor.message = Some(format!(
                "The voice is passing through untouched: {}.",
                BuildError::SampleRate(refused_rate_hz)
            ));
        }
        message(ui, room, editor);

        shortcuts::publish(ui.ctx(), notes::shortcuts(ui.ctx()));
        editor.end_frame(ui.input(|input| input.time));
        // What was drawn before the change is out of date.
        if editor.patch != before {
            ui.ctx().request_repaint();
        }
    }

    /// Leaves `room` as the graph's.
    fn live(&mut self, ui: &Ui, room: &mut Rect, context: &TuningContext) {
        let mut right =
            room.cut_right((0.3 * (room.width() + 2.0 * GAP)).clamp(372.0, 520.0).round());
        let mut bottom = room.cut_bottom(pages::HEIGHT);
        let editor = &mut self.editor;

        keys::show(
            ui,
            room.cut_bottom(keys::HEIGHT),
            &self.picture,
            context,
            editor,
            &mut self.library,
        );
        self.graph.show(ui, *room, &self.picture, context, self.meters.has_signal());
        let envelope_rect = bottom.cut_right(
            (bottom.width() - 440.0).clamp(0.3 * bottom.width(), 0.45 * bottom.width()).round(),
        );
        pages::lead(ui, bottom, &mut self.lead_page, editor);
        envelope::show(ui, envelope_rect, self.timbre.as_ref(), editor);
        let voice_rect = right.cut_bottom(pages::HEIGHT);
        let voice = self.voice;
        stage::show(ui, right, &self.picture, &mut self.voice, editor);
        if self.voice != voice {
            self.harmony_page = 0;
        }
        pages::harmony(ui, voice_rect, &mut self.harmony_page, self.voice, editor);
    }

    fn view_switch(&mut self, ui: &Ui, rect: Rect) {
        let shows_notes = &mut self.editor.memory.shows_notes;
        let response = ui.interact(rect, Id::unique("view"), Sense::click());
        response
            .widget_info(|| WidgetInfo::selected(Role::Switch, true, *shows_notes, "Notes view"));
        show_focus(ui, &response);
        if let Some(chosen) =
            segments(ui, &response, &["Live", "Notes"], (*shows_notes).into(), BACKING)
        {
            *shows_notes = chosen == 1;
            ui.ctx().request_repaint();
        }
        let is_followed = self.picture.now().take_match == Match::Same;
        if is_followed || self.notes.has_warning() {
            ui.painter().circle_filled(
                rect.right_top(),
                4.0,
                if self.notes.has_warning() { ALERT } else { LEAD },
            );
        }
        response.on_hover_text(
            "Live shows the voice as it goes by. Notes captures a take, to edit note by note. A dot shows that the take is being followed.",
        );
    }

    fn top_bar(&mut self, ui: &Ui, rect: Rect) {
        panel(ui, rect);
        let mut row =
            Rect::from_center_size(rect.center(), Vec2::new(rect.width() - 2.0 * PADDING, ROW));
        top_bar::logo(ui, row.cut_left(112.0));
        self.meters.show(ui, row.cut_right((0.12 * rect.width()).round()));
        top_bar::mode_and_bypass(
            ui,
            row.cut_right(308.0),
            self.monitor.latency_ms.load(Relaxed),
            &mut self.editor,
        );
        let compare_width = 124.0;
        let presets_width = (row.width() - 148.0).min(380.0);
        row.min.x += ((row.width() - presets_width - compare_width - 3.0 * GAP) / 2.0).round();
        self.presets.show(ui, row.cut_left(presets_width), &mut self.editor, &mut self.library);
        top_bar::compare_and_undo(ui, row.cut_left(compare_width), &mut self.editor);
    }
}

impl Drop for View {
    fn drop(&mut self) {
        self.monitor.watchers.fetch_sub(1, Relaxed);
        self.monitor.solo.store(0, Relaxed);
    }
}

fn message(ui: &Ui, over: Rect, editor: &mut ParamEditor) {
    let Some(words) = editor.message.clone() else { return };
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
                    editor.message = None;
                }
            },
        );
    });
}
