//! The Notes view: a captured take on a piano roll, to be edited note by note.

mod chord_lane;
mod commands;
pub mod files;
mod inspector;
mod painting;
mod pointer;
mod toolbar;
mod viewport;

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use egui::{Id, Rect, Role, Sense, Ui, WidgetInfo};

pub use self::commands::shortcuts;
use self::files::NoteFiles;
use self::pointer::Drag;
use self::viewport::Viewport;
use super::param_editor::ParamEditor;
use super::theme::*;
use crate::music::scale::note_name;
use crate::music::{hz_to_pitch, pitch_to_hz};
use crate::project::take_store::TakeStore;
use crate::settings::controls::Control;
use crate::take::plan::{Song, SongSettings};
use crate::take::{MAX_POINTS, Take, TakeNote, seconds};
use crate::telemetry::{Monitor, Playhead};

/// While it captures, new notes come with no word from the audio thread.
const CAPTURE_REDRAW: Duration = Duration::from_millis(100);

#[derive(Default)]
pub struct NotesView {
    pub viewport: Viewport,
    /// The first point of each selected note.
    selection: BTreeSet<i32>,
    /// The line that is edited. `None` is the lead.
    voice: Option<usize>,
    /// The point at which the keyboard splits and draws.
    cursor: Option<i32>,
    has_pencil: bool,
    drag: Option<Drag>,
    /// The step of undo that a gesture adds to.
    step: Option<u64>,
    playhead: Playhead,
    /// In seconds.
    stale: Vec<Range<f64>>,
    pub files: NoteFiles,
}

/// What one frame works with.
struct Scene<'a> {
    take: Arc<Take>,
    store: &'a TakeStore,
    song: &'a Song<'a>,
    song_settings: &'a SongSettings<'a>,
    monitor: &'a Monitor,
    /// The places of the doubtful notes.
    doubtful: Vec<usize>,
}

impl Scene<'_> {
    /// Of the lead, or of a voice if that sings.
    fn pitch(&self, note: &TakeNote, voice: Option<usize>) -> Option<f32> {
        voice.map_or_else(
            || Some(self.song.target(note)),
            |voice| self.song.harmony(&self.take, note)[voice],
        )
    }

    fn audition(&self, pitch: f32) {
        let heard = pitch + self.song.reference + self.song.settings.transpose_semitones;
        self.monitor.audition_hz.store(pitch_to_hz(heard), Relaxed);
    }
}

fn roll_id() -> Id {
    Id::unique("roll")
}

impl NotesView {
    pub fn is_stale(&self) -> bool {
        !self.stale.is_empty()
    }

    /// Call it in every frame, also while the view is hidden.
    pub fn listen(&mut self, ui: &Ui, editor: &mut ParamEditor, monitor: &Monitor) {
        let parameters = editor.parameters.clone();
        parameters.take.collect();
        self.files.poll(ui.ctx(), editor);
        if let Some(playhead) = monitor.playhead.take() {
            // Past the last note there is nothing to see.
            let end = parameters.take.get().notes.last().map(|note| note.span().end);
            if editor.patch.settings.capture
                || end.is_some_and(|end| playhead.time_s < seconds(end))
            {
                self.viewport.follow(self.playhead.time_s, playhead);
            }
            // What is played again is judged again.
            self.stale.retain(|stretch| {
                !(playhead.is_playing
                    && (self.playhead.time_s..playhead.time_s).contains(&stretch.start))
            });
            self.playhead = playhead;
        }
        if let Some(stretch) = monitor.stale.take() {
            self.stale.retain(|old| old.end < stretch.start || old.start > stretch.end);
            self.stale.push(stretch);
        }
        if editor.patch.settings.capture {
            ui.ctx().request_repaint_after(CAPTURE_REDRAW);
            if parameters.take.is_full.load(Relaxed) {
                editor.switch(Control::named("capture"), false);
                let minutes = seconds(MAX_POINTS as i32) / 60.0;
                editor.message = Some(format!(
                    "Capture has stopped: a take holds {minutes:.0} minutes of singing. What it has is kept."
                ));
            }
        } else {
            parameters.take.is_full.store(false, Relaxed);
        }
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        [rect, inspector]: [Rect; 2],
        editor: &mut ParamEditor,
        monitor: &Monitor,
    ) {
        let (parameters, patch) = (editor.parameters.clone(), editor.patch.clone());
        let heard = parameters.heard.get().unwrap_or_default();
        let reference = hz_to_pitch(patch.settings.reference_hz) - 69.0 + heard.reference_semitones;
        let song_settings = &SongSettings {
            settings: &patch.settings,
            tuning: patch.tuning.as_deref(),
            key: heard.followed,
            reference,
        };
        song_settings.in_key(None, |song| {
            let take = parameters.take.get();
            let doubtful =
                (0..take.notes.len()).filter(|&n| song.is_doubtful(&take.notes[n])).collect();
            let scene =
                Scene { take, store: &parameters.take, song, song_settings, monitor, doubtful };
            self.show_scene(ui, [rect, inspector], &scene, editor);
            if !Arc::ptr_eq(&scene.take, &parameters.take.get()) {
                ui.ctx().request_repaint();
            }
        });
    }

    fn show_scene(
        &mut self,
        ui: &mut Ui,
        [rect, inspector]: [Rect; 2],
        scene: &Scene,
        editor: &mut ParamEditor,
    ) {
        panel(ui, rect);
        let (mut row, mut screen) = header_and_screen(rect);
        let lane = (!scene.take.chords.is_empty()).then(|| screen.cut_bottom(chord_lane::HEIGHT));
        row.cut_left(VIEW_SWITCH_WIDTH + GAP);
        self.voice = self.voice.filter(|&voice| scene.song.settings.source_of(voice).is_some());
        self.viewport.place(screen, scene);
        let clicked = self.toolbar(ui, row, scene, editor);
        let response = ui.interact(self.viewport.rect, roll_id(), Sense::click_and_drag());
        self.viewport.scroll_and_zoom(ui, &response);
        self.follow_pointer(ui, &response, scene);
        for command in clicked.into_iter().chain(commands::pressed(ui, &response)) {
            self.run(command, scene, editor);
            // Asking again would clear the filter that keeps Esc and the arrows in the roll.
            if !response.has_focus() {
                response.request_focus();
            }
        }
        let notice = self.notice(scene);
        response.widget_info(|| {
            WidgetInfo::labeled(
                Role::Canvas,
                true,
                format!("Piano roll. {} {notice}", self.describe(scene)),
            )
        });
        self.paint(ui, screen, scene, &notice);
        lane.into_iter().for_each(|lane| self.chord_lane(ui, lane, scene));
        self.inspector(ui, inspector, scene);
    }

    /// The places of the selected notes, in order.
    fn selected(&self, take: &Take) -> Vec<usize> {
        self.selection
            .iter()
            .filter_map(|first| {
                take.notes.binary_search_by_key(first, |note| note.curve.first).ok()
            })
            .collect()
    }

    /// With `joins`, the change is part of the step that the gesture has begun.
    fn change_selected(
        &mut self,
        scene: &Scene,
        joins: bool,
        mut change: impl FnMut(&mut Take, usize),
    ) {
        let work = |take: &mut Take| self.selected(take).into_iter().for_each(|n| change(take, n));
        self.step = scene.store.change(self.step.filter(|_| joins), work);
    }

    fn describe(&self, scene: &Scene) -> String {
        match self.selected(&scene.take)[..] {
            [] => format!("{} notes", scene.take.notes.len()),
            [n] => {
                let (note, target) =
                    (&scene.take.notes[n], scene.song.target(&scene.take.notes[n]));
                let cents = (100.0 * (scene.song.sung(note) - target)).round() + 0.0;
                format!("{}, sung {cents:+} cents", note_name(target))
            }
            ref several => format!("{} notes selected", several.len()),
        }
    }

    fn notice(&self, scene: &Scene) -> String {
        match self.stale.last() {
            _ if scene.song.settings.capture && !self.playhead.is_playing => {
                "Capturing: play the track".into()
            }
            _ if scene.take.notes.is_empty() && !scene.song.settings.capture => {
                "Press Capture, and play the track".into()
            }
            Some(stretch) if !scene.song.settings.capture => {
                format!(
                    "The audio at {} has changed, so it is tuned automatically. Capture it again.",
                    painting::clock(stretch.start)
                )
            }
            _ => String::new(),
        }
    }
}
