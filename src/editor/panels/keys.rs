//! Key and scale, the key that is heard, and the keyboard of twelve notes.

use egui::{Align2, Color32, Rect, Role, Stroke, StrokeKind, Ui, Vec2, pos2, vec2};

use strum::VariantArray;

use crate::choices::AsNumber;
use crate::editor::library::{FileKind, PresetLibrary};
use crate::editor::param_editor::ParamEditor;
use crate::editor::theme::*;
use crate::editor::widgets::behaviour::{describe, interact, operate};
use crate::editor::widgets::button::{Button, CLOSE, Face, switch};
use crate::editor::widgets::selector::selector;
use crate::music::scale::{Key, Scale};
use crate::settings::controls::Control;
use crate::settings::patch::Patch;
use crate::settings::{HARMONY_VOICES, NoteRule, VoiceSource};
use crate::take::context::TuningContext;
use crate::telemetry::PitchHistory;

pub const HEIGHT: f32 = 2.0 * ROW + GAP + 2.0 * PADDING;
/// Where each key's middle is, in widths of a white key. Black keys lie on whole numbers.
const PLACES: [f32; 12] = [0.5, 1.0, 1.5, 2.0, 2.5, 3.5, 4.0, 4.5, 5.0, 5.5, 6.0, 6.5];
const WHITE_KEYS: f32 = 7.0;
const IVORY: Color32 = Color32::from_rgb(0xc9, 0xd0, 0xde);

pub fn show(
    ui: &Ui,
    rect: Rect,
    history: &PitchHistory,
    context: &TuningContext,
    editor: &mut ParamEditor,
    library: &mut PresetLibrary,
) {
    let mut inside = panel(ui, rect);
    let mut left = inside.cut_left((0.42 * inside.width()).max(316.0).round());
    inside.min.x += PADDING - GAP;
    choose_scale(ui, left.cut_top(ROW), editor, library);
    heard_key(ui, left, history, editor);
    keyboard(ui, inside.expand2(Vec2::Y * 3.0), history, context.key_and_scale, editor);
}

fn choose_scale(ui: &Ui, mut row: Rect, editor: &mut ParamEditor, library: &mut PresetLibrary) {
    let before = editor.patch.settings;
    selector(ui, row.cut_left(86.0), Control::named("key"), "Key", editor);
    if editor.patch.settings.key != before.key {
        // All twelve notes are the same in every key, so someone who picks a key wants a scale.
        editor.set(Control::named("auto_key"), 0.0);
        if before.scale == Scale::Chromatic && editor.patch.tuning.is_none() {
            editor.set(Control::named("scale"), Scale::Major.to_number());
        }
    }
    let scala = Button::new(
        Face::Words("Scala…"),
        "Load Scala file",
        "Load a Scala tuning (.scl), or a keyboard map (.kbm) for it",
    );
    if scala.enabled(!library.is_busy()).show(ui, row.cut_right(60.0)).clicked() {
        library.ask(FileKind::Tuning, editor);
    }
    let Some(tuning) = editor.patch.tuning.clone() else {
        return selector(ui, row, Control::named("scale"), "", editor);
    };
    if Button::new(CLOSE, "Remove tuning", "Go back to the scale")
        .show(ui, row.cut_right(ROW))
        .clicked()
    {
        editor.load(Patch { tuning: None, ..editor.patch.clone() });
    }
    text_within(ui.painter(), row, Align2::LEFT_CENTER, &tuning.name, NORMAL, LEAD);
}

fn heard_key(ui: &Ui, mut row: Rect, history: &PitchHistory, editor: &mut ParamEditor) {
    switch(ui, row.cut_left(86.0), Control::named("auto_key"), "Auto key", LEAD, editor);
    let settings = &editor.patch.settings;
    let needs_key = settings.scale == Scale::Chromatic
        && !settings.auto_key
        && editor.patch.tuning.is_none()
        && (0..HARMONY_VOICES).any(|n| {
            settings.source_of(n) == Some(VoiceSource::Interval)
                && !settings.voices[n].interval.is_octave()
        });
    let is_offered = needs_key && history.estimate.is_some();
    let button = Button::new(
        Face::Words("Use"),
        if is_offered { "Use detected key for the harmony" } else { "Use detected key" },
        "Set the key and the scale to what was heard",
    );
    let is_clicked = button
        .enabled(history.estimate.is_some())
        .lit(is_offered, LEAD)
        .show(ui, row.cut_right(60.0))
        .clicked();
    let Some(estimate) = history.estimate else {
        return text_within(
            ui.painter(),
            row,
            Align2::LEFT_CENTER,
            "No key heard yet",
            NORMAL,
            FAINT,
        );
    };
    text_within(
        ui.painter(),
        row,
        Align2::LEFT_CENTER,
        &match is_offered {
            true => format!("Harmonise in {:#}?", estimate.best),
            false => format!("Heard {:#}, {:.0} %", estimate.best, 100.0 * estimate.confidence),
        },
        NORMAL,
        if is_offered { LEAD } else { DIM },
    );
    if is_clicked {
        for (id, value) in [
            ("key", estimate.best.key.to_number()),
            ("scale", estimate.best.scale().to_number()),
            ("auto_key", 0.0),
        ] {
            editor.set(Control::named(id), value);
        }
    }
}

fn keyboard(
    ui: &Ui,
    rect: Rect,
    history: &PitchHistory,
    (key, scale): (Key, Scale),
    editor: &mut ParamEditor,
) {
    if editor.patch.tuning.is_some() {
        ui.painter().rect_filled(rect, ROUNDING, SCREEN);
        return text_within(
            ui.painter(),
            rect,
            Align2::CENTER_CENTER,
            "The tuning chooses the notes",
            NORMAL,
            FAINT,
        );
    }
    let width = rect.width() / WHITE_KEYS;
    // White keys first, so that the black ones lie on top and take the click.
    for is_black in [false, true] {
        for (&note, place) in
            Key::VARIANTS.iter().zip(PLACES).filter(|(_, place)| (place.fract() == 0.0) == is_black)
        {
            let size = if is_black {
                vec2(0.7 * width, 0.55 * rect.height())
            } else {
                vec2(width - 2.0, rect.height())
            };
            let face = Rect::from_min_size(
                pos2(rect.min.x + place * width - size.x / 2.0, rect.min.y),
                size,
            );
            let in_scale = scale.notes(key).contains(note as i32);
            let lamp = Lamp {
                target: history
                    .now()
                    .note
                    .is_some_and(|target| Key::of(target.round() as i32) == note),
                held: history.held.contains(note as i32),
            };
            piano_key(ui, face, PianoKey { note, is_black, in_scale, lamp }, editor);
        }
    }
}

#[derive(Clone, Copy)]
struct Lamp {
    /// The lead is being tuned to this note.
    target: bool,
    /// A MIDI key of this note is down.
    held: bool,
}

struct PianoKey {
    note: Key,
    is_black: bool,
    in_scale: bool,
    lamp: Lamp,
}

fn piano_key(
    ui: &Ui,
    rect: Rect,
    PianoKey { note, is_black, in_scale, lamp }: PianoKey,
    editor: &mut ParamEditor,
) {
    let control = Control::of_note(note);
    let by_scale = if in_scale { NoteRule::Allow } else { NoteRule::Remove };
    let state = |editor: &ParamEditor| match NoteRule::from_number(editor.get(control)) {
        NoteRule::Scale => by_scale,
        rule => rule,
    };
    let response = interact(ui, rect, control);
    if response.clicked() {
        let next = match (state(editor), in_scale) {
            (NoteRule::Leave, _) => NoteRule::Scale,
            (NoteRule::Allow, true) => NoteRule::Remove,
            (NoteRule::Remove, false) => NoteRule::Allow,
            _ => NoteRule::Leave,
        };
        editor.set(control, next.to_number());
    }
    operate(ui, &response, control, editor);
    describe(ui, &response, control, &control.name(), Role::Button, editor);

    let painter = ui.painter();
    let state = state(editor);
    let (fill, ink) = match (state == NoteRule::Remove, is_black) {
        _ if lamp.target => (LEAD, BACKDROP),
        (true, true) => (BACKDROP, FAINT),
        (true, false) => (RAISED, FAINT),
        (false, true) => (Color32::from_rgb(0x4a, 0x54, 0x6b), TEXT),
        (false, false) => (IVORY, BACKDROP),
    };
    let fill = if response.hovered() { fill.lerp_to_gamma(LEAD, 0.25) } else { fill };
    painter.rect(
        rect,
        4.0,
        fill,
        Stroke::new(if is_black { 2.0 } else { 0.0 }, PANEL),
        StrokeKind::Outside,
    );
    let name = text(
        painter,
        rect.center_bottom() - Vec2::Y * 2.0,
        Align2::CENTER_BOTTOM,
        format!("{:#}", editor.spelling.name(note as i32)),
        SMALL,
        ink,
    );
    let mark = Rect::from_center_size(
        name.center_top() - Vec2::Y * if is_black { 9.0 } else { 6.0 },
        Vec2::ZERO,
    );
    match state {
        NoteRule::Remove => Face::Icon(&[&[(-0.5, -0.5), (0.5, 0.5)], &[(-0.5, 0.5), (0.5, -0.5)]])
            .paint(painter, mark, ink),
        NoteRule::Leave => {
            Face::Icon(&[&[(-1.0, 0.3), (-0.5, -0.35), (0.0, 0.0), (0.5, 0.35), (1.0, -0.3)]])
                .paint(painter, mark, ink)
        }
        _ if lamp.target => {
            painter.circle_filled(mark.center(), 2.5, ink);
        }
        _ => {}
    }
    if lamp.held {
        painter.rect_stroke(rect, 4.0, Stroke::new(2.5, VOICES[0]), StrokeKind::Inside);
    }
}
