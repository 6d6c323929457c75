//! Runs the Notes view for one frame of the editor.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use egui::{Rect, Role, Sense, Ui, WidgetInfo};

use super::beats::Beats;
use super::notice::{self, Notice};
use super::scene::Scene;
use super::state::NotesView;
use super::{keys, lane, part_lanes};
use crate::analysis::contour::frame::seconds;
use crate::editor::param_editor::ParamEditor;
use crate::editor::theme::*;
use crate::settings::controls::Control;
use crate::take::MAX_FRAMES;
use crate::take::context::SongReader;
use crate::telemetry::{Monitor, Playhead};

/// While it captures, it looks this often for the take being full.
const CAPTURE_REDRAW: Duration = Duration::from_millis(100);

impl NotesView {
    /// Call it in every frame, also while the view is hidden.
    pub fn listen(&mut self, ui: &Ui, editor: &mut ParamEditor, monitor: &Monitor) {
        self.files.poll(ui.ctx(), editor);
        if let Some(playhead) = monitor.playhead.take() {
            self.follow_playhead(playhead, editor);
        }
        let parameters = editor.parameters.clone();
        let project = &parameters.project;
        self.notices = project.notices();
        self.told = notice::of(project, &self.notices);
        if let Some(warning) = project.take_load_warning() {
            editor.message = Some(warning);
        }
        // A host may have switched it on again after the load.
        if editor.patch.settings.capture && project.flags.was_saved_armed.load(Relaxed) {
            editor.switch(Control::named("capture"), false);
        }
        let is_full = &project.flags.is_full;
        if !editor.patch.settings.capture {
            is_full.store(false, Relaxed);
        } else if is_full.load(Relaxed) {
            editor.switch(Control::named("capture"), false);
            let minutes = seconds(MAX_FRAMES as i32) / 60.0;
            editor.message = Some(format!(
                "Capture has stopped: a take holds {minutes:.0} minutes of singing. What it has is kept."
            ));
        } else {
            ui.ctx().request_repaint_after(CAPTURE_REDRAW);
        }
    }

    fn follow_playhead(&mut self, playhead: Playhead, editor: &ParamEditor) {
        // Past the last note there is nothing to see.
        let end =
            editor.parameters.project.take.get().take.notes.last().map(|note| note.span().end);
        if editor.patch.settings.capture || end.is_some_and(|end| playhead.time_s < seconds(end)) {
            self.viewport.follow(self.playhead.time_s, playhead);
        }
        self.playhead = playhead;
    }

    /// For the live view. The Notes view shows them itself.
    pub fn show_notices(&self, ui: &Ui, over: Rect) {
        notice::show(ui, over, &self.told);
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        rects: [Rect; 2],
        editor: &mut ParamEditor,
        monitor: &Monitor,
    ) {
        let parameters = editor.parameters.clone();
        let project = &parameters.project;
        let patch = editor.patch.clone();
        let planned = project.take.get();
        let song = SongReader::new(&planned, &patch, project.live_song());
        self.show_scene(ui, rects, &Scene::new(song, &project.take, monitor), editor);
        if !Arc::ptr_eq(&planned.take, &project.take.get().take) {
            ui.ctx().request_repaint();
        }
    }

    fn show_scene(
        &mut self,
        ui: &mut Ui,
        [rect, bottom]: [Rect; 2],
        scene: &Scene,
        editor: &mut ParamEditor,
    ) {
        panel(ui, rect);
        let (mut row, mut screen) = header_and_screen(rect);
        let key_row = (!scene.take.notes.is_empty()).then(|| lane::cut(&mut screen, lane::HEIGHT));
        let chord_row = lane::cut(&mut screen, lane::HEIGHT);
        // A command may change it, but the layout is this frame's.
        let is_arranging = self.is_arranging;
        let has_part_rows = is_arranging && !scene.take.notes.is_empty();
        let part_rows =
            if has_part_rows { part_lanes::cut(&mut screen, scene) } else { Vec::new() };
        self.beats = Beats::new(&self.notices.tempo_map, self.playhead.beat);
        row.cut_left(VIEW_SWITCH_WIDTH + GAP);
        self.voice = self.voice.filter(|&voice| scene.song.settings.source_of(voice).is_some());
        self.arranged_voice = self.voice.unwrap_or(self.arranged_voice);
        self.viewport.place(screen, scene);
        if is_arranging {
            self.keep_parts_in_view(scene);
        }
        let clicked = self.toolbar(ui, row, scene, editor);
        let clicked = self.add_chord_button(ui, chord_row).or(clicked);
        let clicked = key_row.and_then(|row| self.add_key_button(ui, row, scene)).or(clicked);
        let response = ui.interact(self.viewport.rect, keys::roll_id(), Sense::click_and_drag());
        self.viewport.scroll_and_zoom(ui, &response);
        self.follow_pointer(ui, &response, scene);
        for command in clicked.into_iter().chain(keys::pressed(ui, &response)) {
            self.run(command, scene, editor);
            // Asking again would clear the filter that keeps Esc and the arrows in the roll.
            if !response.has_focus() {
                response.request_focus();
            }
        }

        response.widget_info(|| {
            WidgetInfo::labeled(Role::Canvas, true, format!("Piano roll. {}", self.describe(scene)))
        });
        self.paint(ui, screen, scene);
        if let Some(words) = self.hint(scene) {
            self.told.insert(0, Notice { words: words.into(), is_warning: false });
        }
        let in_lanes = self.part_lanes(ui, &part_rows, scene);
        self.paint_selected_stretches(ui, &part_rows, scene);
        self.show_notices(ui, self.viewport.rect);
        self.chord_lane(ui, chord_row, scene);
        if let Some(row) = key_row {
            self.key_lane(ui, row, scene);
        }
        if is_arranging {
            for command in self.parts_panel(ui, bottom, scene, editor).into_iter().chain(in_lanes) {
                self.run(command, scene, editor);
            }
        } else {
            self.inspector(ui, bottom, scene);
        }
        if is_arranging != self.is_arranging {
            ui.ctx().request_repaint();
        }
    }

    /// What to do next, while there is no take or one is being captured, or that a part is soloed.
    fn hint(&self, scene: &Scene) -> Option<&'static str> {
        if scene.song.settings.capture {
            (!self.playhead.is_playing).then_some("Capturing: play the track")
        } else if scene.take.notes.is_empty() {
            Some("Press Capture, and play the track")
        } else {
            (!self.solo.is_empty())
                .then_some("Soloed while you arrange. The project does not keep this.")
        }
    }
}
