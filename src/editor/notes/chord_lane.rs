//! The take's chords, under the piano roll, and the menu that corrects one.

use egui::{Align2, Grid, Id, Popup, PopupCloseBehavior, Rect, Role, Sense, Ui, Vec2, WidgetInfo};
use strum::VariantArray;

use super::scene::Scene;
use super::state::NotesView;
use crate::analysis::contour::frame::seconds;
use crate::editor::theme::*;
use crate::music::chord::{Chord, ChordName};
use crate::music::scale::Key;
use crate::take::lane::Span;

pub const HEIGHT: f32 = 22.0;
/// A narrower chord is too small to name or to click.
const LEAST_WIDTH: f32 = 8.0;

impl NotesView {
    pub(super) fn chord_lane(&mut self, ui: &Ui, lane: Rect, scene: &Scene) {
        ui.painter().rect_filled(lane, ROUNDING, SCREEN);
        let lane = lane.with_min_x(self.viewport.rect.min.x);
        for span in scene.take.song.chords.overlapping(self.viewport.frames()) {
            let [left, right] =
                [span.frames.start, span.frames.end].map(|frame| self.viewport.x(seconds(frame)));
            let rect = Rect::from_x_y_ranges(left..=right - 1.0, lane.shrink(2.0).y_range())
                .intersect(lane);
            if rect.width() < LEAST_WIDTH {
                continue;
            }
            let response =
                ui.interact(rect, Id::unique(("chord", span.frames.start)), Sense::click());
            let label = || format!("Chord {} at {:.1} s", span.value, seconds(span.frames.start));
            response.widget_info(|| WidgetInfo::labeled(Role::Button, true, label()));
            ui.painter().rect_filled(
                rect,
                3.0,
                if response.hovered() || response.has_focus() { HOVERED } else { RAISED },
            );
            let colour = if !scene.song.settings.hear_chords {
                FAINT
            } else if span.is_checked {
                LEAD
            } else {
                BACKING
            };
            text_within(
                ui.painter(),
                rect.shrink2(Vec2::X * 4.0),
                Align2::LEFT_CENTER,
                &span.value.to_string(),
                SMALL,
                colour,
            );
            let menu = Popup::menu(&response)
                .accessible_name("Chord menu")
                .close_behavior(PopupCloseBehavior::CloseOnClickOutside);
            if let Some(chord) =
                menu.show(|ui| choose(ui, span.value)).and_then(|shown| shown.inner)
            {
                scene.store.change(None, |take| {
                    take.song.chords.lay(Span::chosen(span.frames.clone(), chord))
                });
            }
        }
    }
}

/// A root in one column, and a kind in the other.
fn choose(ui: &mut Ui, now: ChordName) -> Option<ChordName> {
    let mut chosen = now;
    Grid::new("chords").spacing([4.0, 1.0]).show(ui, |ui| {
        for (n, &root) in Key::VARIANTS.iter().enumerate() {
            ui.selectable_value(&mut chosen.root, root, format!("Root {root}"));
            if let Some(&kind) = Chord::VARIANTS.get(n + 1) {
                ui.selectable_value(&mut chosen.kind, kind, kind.to_string());
            }
            ui.end_row();
        }
    });
    (chosen != now).then_some(chosen)
}
