//! Browsing and saving presets.

use anyhow::Result;
use egui::{Id, Key, Modal, Popup, Rect, ScrollArea, TextEdit, Ui};

use crate::editor::library::{FileKind, PresetLibrary};
use crate::editor::param_editor::ParamEditor;
use crate::editor::theme::*;
use crate::editor::widgets::button::{Button, Face, NEXT, OPEN, PREVIOUS};
use crate::files::preset::{BUILT_IN, Preset};

struct Saving {
    name: String,
    with_song: bool,
    /// The name is taken, and the user has been asked.
    taken: bool,
    problem: Option<String>,
}

#[derive(Default)]
pub struct PresetBar {
    /// Read when the menu opens.
    list: Vec<(String, Result<Preset>)>,
    saving: Option<Saving>,
}

impl PresetBar {
    pub fn show(
        &mut self,
        ui: &Ui,
        mut row: Rect,
        editor: &mut ParamEditor,
        library: &mut PresetLibrary,
    ) {
        if Button::new(
            Face::Words("Save"),
            "Save preset",
            "Keep this sound as a preset of your own",
        )
        .show(ui, row.cut_right(52.0))
        .clicked()
        {
            self.saving = Some(Saving {
                name: library.name.clone(),
                with_song: false,
                taken: false,
                problem: None,
            });
        }
        let previous = Button::new(PREVIOUS, "Previous preset", "The preset before this one")
            .show(ui, row.cut_left(ROW))
            .clicked();
        let next = Button::new(NEXT, "Next preset", "The preset after this one")
            .show(ui, row.cut_right(ROW))
            .clicked();
        let row = row.expand2(egui::Vec2::X * GAP / 2.0);
        let name = if library.name.is_empty() { "Presets" } else { &library.name };
        let menu = Button::new(
            Face::Words(name),
            "Presets",
            "Choose a preset. Your key and scale stay as they are.",
        )
        .show(ui, row);
        OPEN.paint(ui.painter(), row.with_min_x(row.max.x - ROW), DIM);
        if previous || next || menu.clicked() {
            self.list = library.presets();
        }
        if previous || next {
            self.step(next, editor, library);
        }
        Popup::menu(&menu)
            .accessible_name("Preset menu")
            .width(row.width())
            .show(|ui| self.menu(ui, editor, library));
        self.save_dialog(ui, editor, library);
    }

    fn step(&self, forwards: bool, editor: &mut ParamEditor, library: &mut PresetLibrary) {
        let usable: Vec<_> = self.list.iter().filter(|(_, preset)| preset.is_ok()).collect();
        let index = match usable.iter().rposition(|(name, _)| *name == library.name) {
            Some(now) if forwards => now + 1,
            None if forwards => 0,
            now => now.unwrap_or(0) + usable.len() - 1,
        };
        library.apply(&usable[index % usable.len()].1, editor);
    }

    fn menu(&self, ui: &mut Ui, editor: &mut ParamEditor, library: &mut PresetLibrary) {
        ScrollArea::vertical().max_height(480.0).show(ui, |ui| {
            let (built_in, own) = self.list.split_at(BUILT_IN.len().min(self.list.len()));
            for (n, (name, preset)) in own.iter().chain(built_in).enumerate() {
                if n > 0 && n == own.len() {
                    ui.separator();
                }
                let mut entry = ui.selectable_label(*name == library.name, name);
                if let Ok(preset) = preset
                    && !preset.description.is_empty()
                {
                    entry = entry.on_hover_text(&preset.description);
                }
                if entry.clicked() {
                    library.apply(preset, editor);
                }
            }
        });
        ui.separator();
        if ui.add_enabled(!library.is_busy(), egui::Button::new("Open a preset file…")).clicked()
        {
            library.ask(FileKind::Preset, editor);
        }
    }

    fn save_dialog(&mut self, ui: &Ui, editor: &ParamEditor, library: &mut PresetLibrary) {
        let Some(saving) = &mut self.saving else { return };
        let modal = Modal::new(Id::unique("save")).show(ui.ctx(), |ui| {
            ui.spacing_mut().item_spacing = egui::Vec2::splat(GAP);
            ui.set_width(300.0);
            ui.label("Save as a preset");
            let field = ui.add(
                TextEdit::singleline(&mut saving.name)
                    .hint_text("Preset name")
                    .char_limit(60)
                    .desired_width(300.0),
            );
            // Enter saves, but only the button replaces.
            let entered = field.lost_focus()
                && ui.input(|input| input.key_pressed(Key::Enter))
                && !saving.taken;
            if ui.memory(|memory| memory.focused().is_none()) {
                field.request_focus();
            }
            ui.checkbox(&mut saving.with_song, "Also save the key, scale, tuning and mode");
            saving.taken &= !field.changed();
            if saving.taken {
                ui.colored_label(ALERT, "You already have a preset of this name.");
            } else if let Some(problem) = &saving.problem {
                ui.colored_label(ALERT, problem);
            }
            let (save, cancel) = ui
                .horizontal(|ui| {
                    (
                        ui.button(if saving.taken { "Replace it" } else { "Save" }).clicked(),
                        ui.button("Cancel").clicked(),
                    )
                })
                .inner;
            if save || entered {
                match library.save(&saving.name, &editor.patch, saving.with_song, saving.taken) {
                    Ok(true) => return true,
                    Ok(false) => {
                        saving.taken = true;
                        saving.problem = None;
                    }
                    Err(error) => {
                        saving.taken = false;
                        saving.problem = Some(format!("{error:#}"));
                    }
                }
            }
            cancel
        });
        if modal.inner || modal.should_close() {
            self.saving = None;
        }
    }
}
