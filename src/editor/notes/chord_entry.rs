//! The box in which a chord is typed or picked.

use egui::text::CCursorRange;
use egui::{
    Button, Grid, Id, Key, Popup, PopupCloseBehavior, PopupKind, Rect, RectAlign, RichText,
    TextEdit, Ui, Vec2, WidgetInfo,
};

use super::beats::Beats;
use super::keys::chord_lane_id;
use super::scene::Scene;
use super::state::{ChordEntry, NotesView};
use crate::analysis::contour::frame::seconds;
use crate::editor::theme::*;
use crate::files::parse_error::quote;
use crate::music::chord::{Chord, ChordName};
use crate::music::chord_parser::{CHORD_EXAMPLES, parse_chord};
use crate::music::chord_symbol::{ChartChord, ChordSymbol, QUALITIES, chart_text};
use crate::music::scale;
use crate::music::spelling::Spelling;
use crate::take::chart::Changes;

const COLUMNS: usize = 6;
/// With N.C., they fill three rows.
const OFFERED_QUALITIES: usize = 17;
const CELL: Vec2 = Vec2::new(64.0, 20.0);
const WIDTH: f32 = COLUMNS as f32 * (CELL.x + 2.0) - 2.0;

/// The chords of each bar. Without bar lines, each has a bar of its own.
fn parse_bars(text: &str) -> Result<Vec<Vec<ChartChord>>, String> {
    let chord = |word: &str| {
        parse_chord(word)
            .ok_or_else(|| format!("{} is not a chord, such as {CHORD_EXAMPLES}", quote(word)))
    };
    let each = |bar: &str| bar.split_whitespace().map(chord).collect::<Result<Vec<_>, _>>();
    if text.contains('|') {
        return text.trim().trim_matches('|').split('|').map(each).collect();
    }
    match each(text) {
        Ok(chords) => Ok(chords.into_iter().map(|chord| vec![chord]).collect()),
        // One chord may have spaces in it: A min7.
        Err(error) => parse_chord(text).map(|chord| vec![vec![chord]]).ok_or(error),
    }
}

/// The first bar is what is left of the one that `frame` is in. Chords that share a bar share it evenly, on its beats if they can.
fn laid_out(bars: &[Vec<ChartChord>], frame: i32, beats: &Beats) -> Changes {
    let mut chords = Vec::new();
    let mut start = frame;
    let mut last_bar = frame;
    for bar in bars {
        let end = beats.next_bar(start);
        let count = bar.len() as i32;
        let even = |n: i32| start + (end - start) * n / count;
        let on_beat = |n: i32| if n == 0 { start } else { beats.step(even(n) - 2, 1) };
        let fits =
            (0..count).all(|n| on_beat(n) < if n + 1 == count { end } else { on_beat(n + 1) });
        chords.extend(
            (0..).zip(bar).map(|(n, &chord)| (if fits { on_beat(n) } else { even(n) }, chord)),
        );
        last_bar = std::mem::replace(&mut start, end);
    }
    // Half a beat is left, since a heard change is seldom quite on its beat.
    let covers_to = match chords.len() {
        1 if bars.len() == 1 => beats.beat(beats.nearest(frame), 0.5),
        _ => beats.beat(beats.next_bar(last_bar) - 1, 0.5),
    };
    let last_start = chords.last().map_or(frame, |&(start, _)| start);
    Changes { chords, covers_to: covers_to.max(last_start + 1) }
}

impl NotesView {
    pub(super) fn show_chord_entry(&mut self, ui: &Ui, row: Rect, scene: &Scene) {
        let Some(entry) = &mut self.chords.entry else { return };
        let frame = entry.frame;
        let was_new = entry.is_new;
        let anchor = row.with_min_x(row.x_range().clamp(self.viewport.x(seconds(frame))));
        let popup = Popup::new(Id::unique("chord entry"), ui.ctx().clone(), anchor, ui.layer_id())
            .kind(PopupKind::Popup)
            .align(RectAlign::TOP_START)
            .align_alternatives(&[])
            .close_behavior(PopupCloseBehavior::CloseOnClickOutside)
            .accessible_name("Chord box");
        let spelling = scene.spelling_at(frame);
        let place = self.beats.name(frame);
        let Some(shown) = popup.show(|ui| ask(ui, entry, &place, spelling)) else { return };
        if let Some(bars) = &shown.inner {
            let changes = laid_out(bars, frame, &self.beats);
            scene.store.change(None, |take| take.song.put_chords(&scene.chart, &changes));
            if let Some(&(last, _)) = changes.chords.last() {
                self.put_chord_cursor(last, false);
            }
        }
        if shown.inner.is_some() || shown.response.should_close() && !was_new {
            self.chords.entry = None;
            // A click elsewhere has chosen where the keys go.
            if shown.inner.is_some() || !ui.input(|input| input.pointer.any_click()) {
                ui.memory_mut(|memory| memory.request_focus(chord_lane_id()));
            }
        }
    }
}

fn ask(
    ui: &mut Ui,
    entry: &mut ChordEntry,
    place: &str,
    spelling: Spelling,
) -> Option<Vec<Vec<ChartChord>>> {
    ui.set_width(WIDTH);
    let typed = field(ui, entry, place);
    let (words, colour) = match &entry.error {
        Some(error) => (error.as_str(), ALERT),
        None => ("Type one, or several bars: C G/B | Am7 | F. Or pick a root, then a chord.", DIM),
    };
    ui.label(RichText::new(words).size(SMALL).color(colour));
    typed.or(pick(ui, entry, spelling).map(|chord| vec![vec![chord]]))
}

fn field(ui: &mut Ui, entry: &mut ChordEntry, place: &str) -> Option<Vec<Vec<ChartChord>>> {
    let label = format!("Chord at {place}");
    let mut output = ui
        .horizontal(|ui| {
            ui.label(RichText::new(format!("At {place}")).color(DIM));
            TextEdit::singleline(&mut entry.text)
                .id(Id::unique("chord field"))
                .return_key(None)
                .desired_width(f32::INFINITY)
                .show(ui)
        })
        .inner;
    output.response.widget_info(|| WidgetInfo {
        label: Some(label.clone()),
        ..WidgetInfo::text_edit(true, &entry.text, &entry.text, "")
    });
    if entry.is_new {
        entry.is_new = ui.is_sizing_pass();
        output.response.request_focus();
        output.state.cursor.set_char_range(Some(CCursorRange::select_all(&output.galley)));
        output.state.store(ui.ctx(), output.response.id);
        return None;
    }
    if output.response.changed() {
        entry.error = None;
    }
    if !output.response.has_focus() || !ui.input(|input| input.key_pressed(Key::Enter)) {
        return None;
    }
    parse_bars(&entry.text).map_err(|error| entry.error = Some(error)).ok()
}

fn pick(ui: &mut Ui, entry: &mut ChordEntry, spelling: Spelling) -> Option<ChartChord> {
    let chosen = entry.root.unwrap_or(spelling.tonic());
    ui.spacing_mut().button_padding = Vec2::ZERO;
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        for note in 0..12 {
            let root = spelling.root(ChordName { root: scale::Key::of(note), kind: Chord::Major });
            let is_chosen = note == chosen.note();
            let root = if is_chosen { chosen } else { root };
            let button = Button::selectable(is_chosen, format!("{root:#}"));
            let response = ui.add_sized([CELL.x / 2.0 - 1.0, CELL.y], button);
            response.widget_info(|| {
                WidgetInfo::selected(
                    egui::Role::RadioButton,
                    true,
                    is_chosen,
                    format!("Root {root:#}"),
                )
            });
            if response.clicked() {
                entry.root = Some(root);
            }
        }
    });
    let qualities = QUALITIES[..OFFERED_QUALITIES].iter();
    let chords = qualities
        .map(|quality| Some(ChordSymbol { root: chosen, steps: quality.steps, bass: None }));
    let mut picked = None;
    Grid::new("chords").spacing([2.0, 2.0]).show(ui, |ui| {
        for (n, chord) in (1..).zip(chords.chain([None])) {
            if ui.add_sized(CELL, Button::new(chart_text(chord))).clicked() {
                picked = Some(chord);
            }
            if n % COLUMNS == 0 {
                ui.end_row();
            }
        }
    });
    picked
}
