//! The take's keys, under the piano roll, and the menu that gives it a change of key.

use egui::{Align2, Id, Popup, PopupKind, Rect, Role, Sense, Ui, Vec2, WidgetInfo};

use super::keys::{Command, roll_id};
use super::lane::{self, HEIGHT};
use super::scene::Scene;
use super::state::{KeyMenu, NotesView};
use crate::analysis::contour::frame::seconds;
use crate::editor::theme::*;
use crate::editor::widgets::button::{Button, PLUS};
use crate::music::key_finder::Tonality;
use crate::music::scale::{Key, Scale};
use crate::take::lane::Span;

enum Choice {
    Key(Tonality),
    Remove,
}

fn menu_id() -> Id {
    Id::unique("key change")
}

fn name_of(stretch: &Span<Option<Tonality>>, scene: &Scene) -> String {
    let context = scene.context_in(stretch);
    match (stretch.value, context.key_and_scale.1, scene.song.tuning) {
        (Some(key), ..) => format!("{key:#}"),
        (None, _, Some(tuning)) => tuning.name.clone(),
        (None, Scale::Chromatic, None) => "All twelve notes".into(),
        (None, scale, None) => {
            let tonic = context.spelling().name(context.key_and_scale.0 as i32);
            format!("{tonic:#} {}", scale.to_string().to_lowercase())
        }
    }
}

impl NotesView {
    /// The button beside the lane.
    pub(super) fn add_key_button(&self, ui: &Ui, row: Rect, scene: &Scene) -> Option<Command> {
        let tip = "Change key at the cursor or the selected note (K)";
        let button = Button::new(PLUS, "Add a change of key", tip)
            .enabled(self.frame_in_hand(scene.take).is_some());
        let rect = row.with_max_x(self.viewport.rect.min.x - 2.0);
        button.show(ui, rect).clicked().then_some(Command::ChangeKey)
    }

    /// For the note at `frame`, or else the next, and those after it up to the next change.
    pub(super) fn ask_for_key(&mut self, frame: i32, scene: &Scene) -> Option<()> {
        let n = scene.take.overlapping(frame..i32::MAX).start;
        let note = scene.take.notes.get(n)?;
        let stretch = scene.keys.span_at(note.curve.first)?;
        let given = scene.take.given_key_at(note.middle());
        let is_first = scene.take.overlapping(stretch.frames.clone()).start == n;
        let frames = given.map_or(&stretch.frames, |given| &given.frames);
        self.key_menu = Some(KeyMenu {
            frames: if is_first { frames.start } else { note.curve.first }..frames.end,
            now: stretch.value,
            removable_at: given.filter(|_| is_first).map(|_| note.middle()),
            is_new: true,
        });
        Some(())
    }

    pub(super) fn key_lane(&mut self, ui: &Ui, row: Rect, scene: &Scene) {
        let row = row.with_min_x(self.viewport.rect.min.x);
        ui.painter().rect_filled(row, ROUNDING, SCREEN);
        for stretch in scene.keys.overlapping(self.viewport.frames()) {
            let Some(rect) = lane::cell(&self.viewport, row, &stretch.frames) else { continue };
            let name = name_of(stretch, scene);
            let (source, colour) = match stretch.value {
                _ if stretch.is_checked => ("given", LEAD),
                Some(_) => ("found", BACKING),
                None => ("from the controls", DIM),
            };
            let response =
                ui.interact(rect, Id::unique(("key", stretch.frames.start)), Sense::click());
            let start_s = seconds(stretch.frames.start.max(0));
            let label = || format!("{name} at {start_s:.1} s, {source}");
            response.widget_info(|| WidgetInfo::labeled(Role::Button, true, label()));
            lane::plate(ui, &response);
            let room = rect.shrink2(Vec2::X * 4.0);
            text_within(ui.painter(), room, Align2::LEFT_CENTER, &name, SMALL, colour);
            if response.on_hover_text(format!("{}. Click to choose its key.", label())).clicked() {
                self.ask_for_key(stretch.frames.start, scene);
            }
        }
        self.show_key_menu(ui, row, scene);
    }

    fn show_key_menu(&mut self, ui: &Ui, row: Rect, scene: &Scene) {
        let Some(menu) = &mut self.key_menu else { return };
        let x = row.x_range().clamp(self.viewport.x(seconds(menu.frames.start)));
        let anchor = Rect::from_min_size(row.with_min_x(x).min, Vec2::Y * HEIGHT);
        let popup = Popup::new(menu_id(), ui.ctx().clone(), anchor, ui.layer_id())
            .kind(PopupKind::Menu)
            .style(egui::containers::menu::menu_style)
            .accessible_name("Key change menu");
        let Some(shown) = popup.show(|ui| choose(ui, menu)) else { return };
        let is_over = shown.inner.is_some() || shown.response.should_close();
        scene.store.change(None, |take| match (shown.inner, menu.removable_at) {
            (Some(Choice::Key(key)), _) => {
                take.song.keys.lay(Span::chosen(menu.frames.clone(), key))
            }
            (Some(Choice::Remove), Some(frame)) => take.remove_key_change(frame),
            _ => {}
        });
        if is_over {
            self.key_menu = None;
            ui.memory_mut(|memory| memory.request_focus(roll_id()));
        }
    }
}

/// The major keys in one column, and the minor keys in the other.
fn choose(ui: &mut Ui, menu: &mut KeyMenu) -> Option<Choice> {
    let mut choice = None;
    let takes_focus = !ui.is_sizing_pass() && std::mem::take(&mut menu.is_new);
    let focused = menu.now.unwrap_or(Tonality { key: Key::C, minor: false });
    ui.spacing_mut().item_spacing.y = 1.0;
    ui.horizontal_top(|ui| {
        for minor in [false, true] {
            ui.vertical(|ui| {
                for key in (0..12).map(|note| Tonality { key: Key::of(note), minor }) {
                    let entry = ui.selectable_label(Some(key) == menu.now, format!("{key:#}"));
                    if takes_focus && key == focused {
                        entry.request_focus();
                    }
                    if entry.clicked() {
                        choice = Some(Choice::Key(key));
                    }
                }
            });
        }
    });
    if menu.removable_at.is_some() && ui.button("Remove this change").clicked() {
        choice = Some(Choice::Remove);
    }
    choice
}
