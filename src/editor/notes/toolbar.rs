//! The buttons over the piano roll.

use egui::{Popup, Rect, Response, Ui};

use super::files::Export;
use super::keys::Command;
use super::scene::Scene;
use super::state::NotesView;
use crate::editor::dialog;
use crate::editor::param_editor::ParamEditor;
use crate::editor::theme::*;
use crate::editor::widgets::button::{Button, Face, NEXT, PREVIOUS};

/// Each with its width and its tooltip.
#[rustfmt::skip]
const EDITS: [(&str, Command, f32, &str); 5] = [
    ("Split", Command::Split, 46.0, "Split the note at the cursor (S), or double-click it"),
    ("Join", Command::Join, 42.0, "Make one note of those selected (J)"),
    ("As sung", Command::AsSung, 62.0, "Leave the selected notes as they were sung (L)"),
    ("Mute", Command::Mute, 48.0, "Silence the selected harmony notes, or let them sing again (M)"),
    ("Reset", Command::Reset, 50.0, "Take back every edit of the selected notes (R)"),
];

fn worded<'a>(name: &'a str, tip: &'a str) -> Button<'a> {
    Button::new(Face::Words(name), name, tip)
}

/// The row as it is filled.
struct Toolbar<'a> {
    ui: &'a Ui,
    row: Rect,
    clicked: Option<Command>,
}

impl Toolbar<'_> {
    fn left(&mut self, button: Button, width: f32, command: Command) {
        if button.show(self.ui, self.row.cut_left(width)).clicked() {
            self.clicked = Some(command);
        }
    }

    fn right(&mut self, button: Button, width: f32, command: Command) {
        if button.show(self.ui, self.row.cut_right(width)).clicked() {
            self.clicked = Some(command);
        }
    }

    fn doubtful_notes(&mut self, count: usize) {
        let next = Button::new(
            NEXT,
            "Next doubtful note",
            "The least certain note that is left (N). Enter accepts it, and T takes its second choice.",
        );
        self.right(next.enabled(count > 0), ROW, Command::Doubtful(1));
        let colour = if count > 0 { ALERT } else { FAINT };
        Face::Words(&format!("{count} doubtful")).paint(
            self.ui.painter(),
            self.row.cut_right(76.0).expand(GAP),
            colour,
        );
        let previous =
            Button::new(PREVIOUS, "Previous doubtful note", "The doubtful note before (P)");
        self.right(previous.enabled(count > 0), ROW, Command::Doubtful(-1));
    }
}

impl NotesView {
    pub(super) fn toolbar(
        &mut self,
        ui: &Ui,
        row: Rect,
        scene: &Scene,
        editor: &ParamEditor,
    ) -> Option<Command> {
        let has_notes = !scene.take.notes.is_empty();
        let has_selection = !self.selected(scene.take).is_empty();
        let mut bar = Toolbar { ui, row, clicked: None };
        let capture = worded(
            "Capture",
            "Record the notes while the host plays (C). Edits stay wherever the singing is the same.",
        );
        bar.left(capture.lit(scene.song.settings.capture, ALERT), 68.0, Command::Capture);
        let pencil = worded("Draw", "Draw the tuned pitch by hand (D)");
        bar.left(pencil.enabled(has_notes).lit(self.has_pencil, LEAD), 48.0, Command::Pencil);
        let arrange = worded("Arrange", "Choose which voices sing where, and at what interval (A)");
        bar.row.min.x -= GAP / 2.0;
        bar.left(arrange.lit(self.is_arranging, BACKING), 64.0, Command::Arranging);
        bar.row.min.x += GAP / 2.0;
        for (name, command, width, tip) in EDITS {
            bar.left(worded(name, tip).enabled(has_selection), width, command);
            bar.row.min.x -= GAP / 2.0;
        }

        let menu = worded("Take…", "Load a melody or chords, export them, or clear the take");
        let menu = menu.enabled(!self.files.is_busy()).show(ui, bar.row.cut_right(58.0));
        let fit = worded("Fit", "Show the selected notes, or all of them (F)");
        bar.right(fit.enabled(has_notes), 36.0, Command::Fit);
        bar.row.max.x -= GAP;
        bar.doubtful_notes(scene.doubtful.len());
        self.take_menu(&menu, scene, editor).or(bar.clicked)
    }

    fn take_menu(
        &mut self,
        button: &Response,
        scene: &Scene,
        editor: &ParamEditor,
    ) -> Option<Command> {
        let mut clicked = None;
        Popup::menu(button).accessible_name("Take menu").show(|ui| {
            let has_notes = !scene.take.notes.is_empty();
            let is_chosen = |ui: &mut Ui, name: &str, is_enabled: bool| {
                ui.add_enabled(is_enabled, egui::Button::new(name)).clicked()
            };
            if is_chosen(ui, "Tune to a MIDI melody…", has_notes) {
                self.files.ask_for_melody(editor);
            }
            if scene.take.song.score.is_some() && ui.button("Forget the melody").clicked() {
                clicked = Some(Command::ForgetScore);
            }
            for (name, export) in
                [("Export as MIDI…", Export::Midi), ("Export as a list of notes…", Export::List)]
            {
                if is_chosen(ui, name, has_notes) {
                    self.files.ask_to_export(export, editor);
                }
            }
            ui.separator();
            if ui.button("Load chords…").clicked() {
                self.files.ask_for_chords(editor);
            }
            for (name, file_name) in [
                ("Export the chords as text…", "chords.lab"),
                ("Export the chords as MIDI…", "chords.mid"),
            ] {
                if is_chosen(ui, name, !scene.chart.spans().is_empty()) {
                    self.files.export_chords(dialog::to_save("file of chords", file_name), editor);
                }
            }
            if scene.take.song.has_given_chords() && ui.button("Forget the given chords").clicked()
            {
                clicked = Some(Command::ForgetChords);
            }
            ui.separator();
            if !self.selected(scene.take).is_empty()
                && ui.button("Delete the selected notes").clicked()
            {
                clicked = Some(Command::Delete);
            }
            if !scene.take.lost.is_empty()
                && ui.button("Forget the edits that lost their place").clicked()
            {
                clicked = Some(Command::ForgetLost);
            }
            if ui.button("Clear the take").clicked() {
                clicked = Some(Command::Clear);
            }
        });
        clicked
    }
}
