//! The panels under the roll while arranging: the balance, the voices, and what the chosen voice does in the selection.

use egui::{Align2, Popup, Rect, Ui};

use super::keys::Command;
use super::scene::Scene;
use super::state::NotesView;
use crate::choices::AsNumber;
use crate::editor::panels::{pages, stage};
use crate::editor::param_editor::ParamEditor;
use crate::editor::theme::*;
use crate::editor::widgets::button::{Button, Face, OPEN, switch};
use crate::editor::widgets::selector::{choices, selector};
use crate::music::interval::Interval;
use crate::settings::HARMONY_VOICES;
use crate::settings::controls::Control;
use crate::take::arranging::Arrangement;

const BALANCE_WIDTH: f32 = 180.0;
const SWITCH_WIDTH: f32 = 80.0;
const CHIPS_IN_A_ROW: usize = HARMONY_VOICES / 2;
/// The share of the rest that the chips take.
const CHIPS_SHARE: f32 = 0.47;
const CAPTION_WIDTH: f32 = 46.0;

/// The two rows of a panel.
fn rows(ui: &Ui, rect: Rect) -> [Rect; 2] {
    let mut inside = panel(ui, rect);
    [inside.cut_top(ROW), inside]
}

impl NotesView {
    pub(super) fn parts_panel(
        &mut self,
        ui: &Ui,
        mut rect: Rect,
        scene: &Scene,
        editor: &mut ParamEditor,
    ) -> Option<Command> {
        let [lead, backing] = rows(ui, rect.cut_left(BALANCE_WIDTH));
        for (mut row, id, level, label, colour) in [
            (lead, "lead", "lead_level", "Lead", LEAD),
            (backing, "backing", "backing_level", "Backing", BACKING),
        ] {
            switch(ui, row.cut_left(SWITCH_WIDTH), Control::named(id), label, colour, editor);
            row.min.x -= GAP / 2.0;
            selector(ui, row, Control::named(level), "", editor);
        }

        let chips = rows(ui, rect.cut_left((CHIPS_SHARE * rect.width()).round()));
        let before = self.arranged_voice;
        for voice in 0..HARMONY_VOICES {
            let cell = chips[voice / CHIPS_IN_A_ROW].column(
                voice % CHIPS_IN_A_ROW,
                CHIPS_IN_A_ROW,
                GAP / 2.0,
            );
            stage::chip(ui, cell, voice, &mut self.arranged_voice, editor);
        }
        if self.arranged_voice != before {
            self.voice = None;
        }

        let [own, here] = rows(ui, rect);
        own_controls(ui, own, self.arranged_voice, editor);
        self.controls_here(ui, here, scene)
    }

    fn controls_here(&self, ui: &Ui, mut row: Rect, scene: &Scene) -> Option<Command> {
        let voice = self.arranged_voice;
        let has_selection = !self.selected(scene.take).is_empty();
        let caption = row.cut_left(CAPTION_WIDTH).left_center();
        text(
            ui.painter(),
            caption,
            Align2::LEFT_CENTER,
            "Here",
            NORMAL,
            if has_selection { DIM } else { FAINT },
        );
        let sings = self.sings_here(voice, scene);
        let on_tip = format!("Let this voice sing on the selected notes ({})", voice + 1);
        let off_tip = format!("Silence this voice on the selected notes ({})", voice + 1);
        let only_tip = "Let this voice sing on the selected notes, and on no others (W)";
        let mut command = None;
        for (word, width, arrangement, is_lit, tip) in [
            ("On", 40.0, Arrangement::On, sings, on_tip.as_str()),
            ("Off", 40.0, Arrangement::Off, !sings, &off_tip),
            ("Only", 48.0, Arrangement::OnlyHere, false, only_tip),
        ] {
            let label = format!("Voice {} {} here", voice + 1, word.to_lowercase());
            let button = Button::new(Face::Words(word), &label, tip).enabled(has_selection);
            if button
                .lit(is_lit && has_selection, VOICES[voice])
                .show(ui, row.cut_left(width))
                .clicked()
            {
                command = Some(Command::Arrange(arrangement));
            }
            row.min.x -= GAP / 2.0;
        }
        let interval = self.interval_menu(ui, row, has_selection, scene);
        interval.map(|interval| Command::Arrange(Arrangement::Interval(interval))).or(command)
    }

    fn interval_menu(
        &self,
        ui: &Ui,
        rect: Rect,
        is_enabled: bool,
        scene: &Scene,
    ) -> Option<Option<Interval>> {
        const OWN: &str = "Its own interval";
        let now = self.interval_here(scene.take);
        let words = match now {
            None => "Several intervals".into(),
            Some(None) => OWN.into(),
            Some(Some(interval)) => interval.to_string(),
        };
        let label = format!("Voice {} interval here", self.arranged_voice + 1);
        let tip = "Give this voice another interval on the selected notes (Ctrl with Up or Down)";
        let button = Button::new(Face::Words(""), &label, tip).enabled(is_enabled).show(ui, rect);
        ui.ctx().accesskit_node_builder(button.id, |node| node.set_value(words.as_str()));
        let room = rect.shrink2(egui::Vec2::X * 9.0);
        let colour = if is_enabled { TEXT } else { FAINT };
        text_within(
            ui.painter(),
            room.with_max_x(room.max.x - 11.0),
            Align2::LEFT_CENTER,
            &words,
            NORMAL,
            colour,
        );
        OPEN.paint(
            ui.painter(),
            room.with_min_x(room.max.x - 8.0),
            if is_enabled { DIM } else { FAINT },
        );
        let menu = Popup::menu(&button).accessible_name("Interval menu").show(|ui| {
            let is_own = ui.selectable_label(now == Some(None), OWN).clicked();
            let control = Control::of(self.arranged_voice, "interval");
            let name = |value: f32| control.spec.kind.display(value);
            let chosen = choices(ui, control, now.flatten().map(Interval::to_number), name);
            if is_own { Some(None) } else { chosen.map(|value| Some(Interval::from_number(value))) }
        });
        menu?.inner
    }
}

/// Those of a voice that hold for the whole song.
fn own_controls(ui: &Ui, mut row: Rect, voice: usize, editor: &mut ParamEditor) {
    let caption = row.cut_left(CAPTION_WIDTH).left_center();
    text(ui.painter(), caption, Align2::LEFT_CENTER, part_name(Some(voice)), NORMAL, VOICES[voice]);
    let distance = pages::distance_control(voice, editor);
    let width = row.width() - 1.5 * GAP;
    for (control, share) in [
        (Control::of(voice, "source"), 0.27),
        (distance, 0.31),
        (Control::of(voice, "level"), 0.23),
        (Control::of(voice, "pan"), 0.19),
    ] {
        selector(ui, row.cut_left((share * width).round()), control, "", editor);
        row.min.x -= GAP / 2.0;
    }
}
