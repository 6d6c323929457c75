//! The take's chords, under the piano roll, and the menu that corrects one.

use egui::{Align2, Grid, Id, Popup, PopupCloseBehavior, Rect, Role, Sense, Ui, Vec2, WidgetInfo};
use strum::VariantArray;

use super::lane;
use super::scene::Scene;
use super::state::NotesView;
use crate::analysis::contour::frame::seconds;
use crate::editor::theme::*;
use crate::music::chord::{Chord, ChordName};
use crate::music::scale::Key;
use crate::music::spelling::Spelling;
use crate::take::lane::Span;

impl NotesView {
    pub(super) fn chord_lane(&mut self, ui: &Ui, row: Rect, scene: &Scene) {
        ui.painter().rect_filled(row, ROUNDING, SCREEN);
        let row = row.with_min_x(self.viewport.rect.min.x);
        for span in scene.take.song.chords.overlapping(self.viewport.frames()) {
            let Some(rect) = lane::cell(&self.viewport, row, &span.frames) else { continue };
            let stretch = scene.keys.span_at(span.frames.start.midpoint(span.frames.end));
            let spelling =
                stretch.map_or(Spelling::default(), |key| scene.context_in(key).spelling());
            let name = spelling.chord_symbol(scene.song.name_of(span));
            let response =
                ui.interact(rect, Id::unique(("chord", span.frames.start)), Sense::click());
            let label = || format!("Chord {name} at {:.1} s", seconds(span.frames.start));
            response.widget_info(|| WidgetInfo::labeled(Role::Button, true, label()));
            lane::plate(ui, &response);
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
                &name,
                SMALL,
                colour,
            );
            let menu = Popup::menu(&response)
                .accessible_name("Chord menu")
                .close_behavior(PopupCloseBehavior::CloseOnClickOutside);
            if let Some(chord) = menu
                .show(|ui| choose(ui, scene.song.name_of(span), spelling))
                .and_then(|shown| shown.inner)
            {
                scene.store.change(None, |take| {
                    take.song.chords.lay(Span::chosen(span.frames.clone(), chord))
                });
            }
        }
    }
}

/// A root in one column, and a kind in the other.
fn choose(ui: &mut Ui, now: ChordName, spelling: Spelling) -> Option<ChordName> {
    let mut chosen = now;
    Grid::new("chords").spacing([4.0, 1.0]).show(ui, |ui| {
        for (n, &root) in Key::VARIANTS.iter().enumerate() {
            let name = spelling.root(ChordName { root, ..now });
            ui.selectable_value(&mut chosen.root, root, format!("Root {name:#}"));
            if let Some(&kind) = Chord::VARIANTS.get(n + 1) {
                ui.selectable_value(&mut chosen.kind, kind, kind.to_string());
            }
            ui.end_row();
        }
    });
    (chosen != now).then_some(chosen)
}
