//! The buttons over the piano roll.

use egui::{Popup, Rect, Ui};

use super::commands::Command;
use super::files::Export;
use super::{NotesView, Scene};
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

impl NotesView {
    pub(super) fn toolbar(
        &mut self,
        ui: &Ui,
        mut row: Rect,
        scene: &Scene,
        editor: &mut ParamEditor,
    ) -> Option<Command> {
        let (has_notes, has_selection) =
            (!scene.take.notes.is_empty(), !self.selected(&scene.take).is_empty());
        let (mut clicked, words) = (None, |name, tip| Button::new(Face::Words(name), name, tip));
        let mut place = |button: Button, rect: Rect, command| {
            if button.show(ui, rect).clicked() {
                clicked = Some(command);
            }
        };
        let capture = words(
            "Capture",
            "Record the notes while the host plays (C). Edits stay wherever the singing is the same.",
        );
        place(
            capture.lit(scene.song.settings.capture, ALERT),
            row.cut_left(68.0),
            Command::Capture,
        );
        let pencil = words("Draw", "Draw the tuned pitch by hand (D)");
        place(
            pencil.enabled(has_notes).lit(self.has_pencil, LEAD),
            row.cut_left(48.0),
            Command::Pencil,
        );
        row.min.x += GAP / 2.0;
        for (name, command, width, tip) in EDITS {
            place(words(name, tip).enabled(has_selection), row.cut_left(width), command);
            row.min.x -= GAP / 2.0;
        }
        let menu = words("Take…", "Load a melody, export the notes, or clear the take")
            .enabled(has_notes && !self.files.is_busy());
        let menu = menu.show(ui, row.cut_right(58.0));
        place(
            words("Fit", "Show the selected notes, or all of them (F)").enabled(has_notes),
            row.cut_right(36.0),
            Command::Fit,
        );

        let (count, doubts) =
            (format!("{} doubtful", scene.doubtful.len()), !scene.doubtful.is_empty());
        row.max.x -= GAP;
        place(
            Button::new(
                NEXT,
                "Next doubtful note",
                "The next note that is near halfway, or moved far (N)",
            )
            .enabled(doubts),
            row.cut_right(ROW),
            Command::Doubtful(1),
        );
        Face::Words(&count).paint(
            ui.painter(),
            row.cut_right(76.0).expand(GAP),
            if doubts { ALERT } else { FAINT },
        );
        place(
            Button::new(PREVIOUS, "Previous doubtful note", "The doubtful note before (P)")
                .enabled(doubts),
            row.cut_right(ROW),
            Command::Doubtful(-1),
        );

        Popup::menu(&menu).accessible_name("Take menu").show(|ui| {
            if ui.button("Tune to a MIDI melody…").clicked() {
                self.files.ask_for_melody(scene.song_settings, editor);
            }
            for (name, export) in
                [("Export as MIDI…", Export::Midi), ("Export as a list of notes…", Export::List)]
            {
                if ui.button(name).clicked() {
                    self.files.ask_to_export(
                        export,
                        self.playhead.meter,
                        scene.song_settings,
                        editor,
                    );
                }
            }
            ui.separator();
            if ui.button("Clear the take").clicked() {
                clicked = Some(Command::Clear);
            }
        });
        clicked
    }
}
