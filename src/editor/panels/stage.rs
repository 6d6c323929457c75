//! The harmony voices: a chip for each, and a stage on which to place those that sing.

use egui::{
    Align2, Color32, CursorIcon, Id, Pos2, Rect, Role, Sense, Stroke, StrokeKind, Ui, Vec2,
    WidgetInfo, pos2,
};

use crate::dsp::math::lerp;
use crate::editor::param_editor::ParamEditor;
use crate::editor::theme::*;
use crate::editor::widgets::behaviour::{describe, drag, interact, operate};
use crate::editor::widgets::button::{plate, switch};
use crate::records::Accompaniment;
use crate::settings::controls::Control;
use crate::settings::{HARMONY_VOICES, Settings, VoiceSource};
use crate::telemetry::PitchHistory;

const CHIPS_IN_A_ROW: usize = 4;
const DOT_RADIUS: f32 = 12.0;

pub fn show(
    ui: &Ui,
    rect: Rect,
    history: &PitchHistory,
    selected: &mut usize,
    editor: &mut ParamEditor,
) {
    let mut inside = panel(ui, rect);
    let title = inside.cut_top(ROW - GAP).translate(Vec2::Y * -2.0).expand2(Vec2::Y * 3.0);
    switch(
        ui,
        title.column(CHIPS_IN_A_ROW - 1, CHIPS_IN_A_ROW, GAP / 2.0),
        Control::named("hold"),
        "Hold",
        BACKING,
        editor,
    );
    heading(ui, title, "HARMONY");
    accompaniment(ui, title.shrink2(Vec2::X * 0.24 * title.width()), history.band, editor);
    for first in (0..HARMONY_VOICES).step_by(CHIPS_IN_A_ROW) {
        let row = inside.cut_top(ROW);
        inside.min.y -= GAP / 2.0;
        for n in 0..CHIPS_IN_A_ROW {
            chip(ui, row.column(n, CHIPS_IN_A_ROW, GAP / 2.0), first + n, selected, editor);
        }
    }
    inside.min.y += GAP / 2.0;
    let floor = inside.shrink2(Vec2::new(DOT_RADIUS + 18.0, DOT_RADIUS + 14.0));
    backdrop(ui, inside, floor, editor);
    let mut singing: Vec<usize> = editor.patch.settings.singing_voices().collect();
    singing.sort_by_key(|voice| voice == selected);
    if singing.is_empty() {
        text(
            ui.painter(),
            floor.center(),
            Align2::CENTER_CENTER,
            "Click a voice above to add it",
            NORMAL,
            DIM,
        );
    }
    for voice in singing {
        dot(ui, floor, voice, history.now().harmony[voice].is_some(), selected, editor);
    }
}

/// What is heard on the sidechain.
fn accompaniment(ui: &Ui, rect: Rect, band: Accompaniment, editor: &ParamEditor) {
    let settings = &editor.patch.settings;
    let spelling = band.key.map_or(editor.spelling, |key| key.best.into());
    let (words, colour) = match band.chord {
        _ if !band.is_sounding && settings.hear_chords => ("The sidechain is silent".into(), ALERT),
        Some(chord) if band.is_sounding => {
            let chord = spelling.chord_symbol(chord);
            (format!("The band plays {chord}"), if settings.hear_chords { TEXT } else { FAINT })
        }
        None if band.is_sounding => ("No chord heard".into(), FAINT),
        _ => return,
    };
    ui.interact(rect, Id::unique("band"), Sense::hover())
        .widget_info(|| WidgetInfo::labeled(Role::Status, true, &words));
    text_within(ui.painter(), rect, Align2::CENTER_CENTER, &words, NORMAL, colour);
}

fn role_of(settings: &Settings, voice: usize) -> String {
    let own = &settings.voices[voice];
    match settings.source_of(voice).unwrap_or(own.source) {
        VoiceSource::Interval => {
            own.interval.to_string().replace("Octave", "8ve").replace("2 octaves", "15th")
        }
        VoiceSource::Semitones => format!("{:+} st", own.semitones),
        source => source.to_string(),
    }
}

/// A click switches a voice on and selects it. A click on the selected voice switches it off.
pub fn chip(ui: &Ui, rect: Rect, voice: usize, selected: &mut usize, editor: &mut ParamEditor) {
    let control = Control::of(voice, "on");
    let colour = VOICES[voice];
    let response = interact(ui, rect, control);
    if response.clicked() {
        let was_selected = std::mem::replace(selected, voice) == voice;
        editor.set(control, if was_selected { 1.0 - editor.get(control) } else { 1.0 });
    }
    operate(ui, &response, control, editor);
    describe(ui, &response, control, &control.name(), Role::CheckBox, editor);
    plate(ui, &response);
    let painter = ui.painter();
    let on = editor.patch.settings.source_of(voice).is_some();
    if *selected == voice {
        painter.rect_stroke(rect, ROUNDING, Stroke::new(1.0, colour), StrokeKind::Inside);
    }
    let badge = pos2(rect.min.x + 13.0, rect.center().y);
    painter.circle(
        badge,
        7.5,
        if on { colour } else { Color32::TRANSPARENT },
        Stroke::new(1.0, colour.gamma_multiply(if on { 1.0 } else { 0.55 })),
    );
    text(
        painter,
        badge,
        Align2::CENTER_CENTER,
        voice + 1,
        SMALL - 0.5,
        if on { BACKDROP } else { DIM },
    );
    text_within(
        painter,
        rect.with_min_x(badge.x + 12.0),
        Align2::LEFT_CENTER,
        &role_of(&editor.patch.settings, voice),
        SMALL + 0.5,
        if on { TEXT } else { DIM },
    );
}

/// Height on the stage, from 0 to 1, for a position along the Level control. The useful levels get most of the room.
fn height_of(position: f32) -> f32 {
    position.powi(3)
}

fn place(floor: Rect, pan: f32, level: f32) -> Pos2 {
    pos2(lerp(floor.min.x, floor.max.x, pan), lerp(floor.max.y, floor.min.y, height_of(level)))
}

fn place_of(floor: Rect, voice: usize, editor: &ParamEditor) -> Pos2 {
    place(
        floor,
        editor.position(Control::of(voice, "pan")),
        editor.position(Control::of(voice, "level")),
    )
}

fn backdrop(ui: &Ui, rect: Rect, floor: Rect, editor: &ParamEditor) {
    let painter = ui.painter();
    painter.rect_filled(rect, ROUNDING, SCREEN);
    for level_db in [0.0, -6.0, -12.0, -24.0] {
        let y = place(floor, 0.0, editor.position_of(Control::of(0, "level"), level_db)).y;
        painter.hline(floor.x_range(), y, Stroke::new(1.0, RULE));
        text(
            painter,
            pos2(rect.max.x - 5.0, y),
            Align2::RIGHT_CENTER,
            level_db,
            SMALL - 1.5,
            FAINT,
        );
    }
    for (pan, name) in [(0.0, "L"), (0.25, ""), (0.5, "C"), (0.75, ""), (1.0, "R")] {
        let x = place(floor, pan, 0.0).x;
        painter.vline(x, floor.y_range(), Stroke::new(1.0, RULE));
        text(painter, pos2(x, rect.max.y - 4.0), Align2::CENTER_BOTTOM, name, SMALL, FAINT);
    }
    text(
        painter,
        pos2(rect.max.x - 5.0, floor.min.y),
        Align2::RIGHT_CENTER,
        "dB",
        SMALL - 1.5,
        FAINT,
    );
    if editor.patch.settings.lead {
        let level_db = editor.patch.settings.lead_level_db;
        let at = place(floor, 0.5, editor.position_of(Control::of(0, "level"), level_db));
        painter.circle(at, DOT_RADIUS - 2.0, SCREEN, Stroke::new(1.5, LEAD));
        text(painter, at, Align2::CENTER_CENTER, "L", SMALL, LEAD);
    }
}

fn dot(
    ui: &Ui,
    floor: Rect,
    voice: usize,
    sounding: bool,
    selected: &mut usize,
    editor: &mut ParamEditor,
) {
    let pan = Control::of(voice, "pan");
    let level = Control::of(voice, "level");

    let response = ui.interact(
        Rect::from_center_size(place_of(floor, voice, editor), Vec2::splat(2.0 * DOT_RADIUS)),
        Id::unique(("dot", voice)),
        Sense::click_and_drag(),
    );
    let response = response.on_hover_cursor(CursorIcon::Grab);
    if response.clicked() || response.dragged() {
        *selected = voice;
    }
    let moved = response.drag_delta() / floor.size();
    let position = editor.position(level);
    drag(ui, &response, pan, moved.x, editor);
    drag(ui, &response, level, (height_of(position) - moved.y).max(0.0).cbrt() - position, editor);
    if response.double_clicked() {
        editor.set(pan, pan.default_value());
    }
    operate(ui, &response, level, editor);
    describe(
        ui,
        &response,
        level,
        &format!("Voice {} on the stage", voice + 1),
        Role::Slider,
        editor,
    );

    let painter = ui.painter();
    let at = place_of(floor, voice, editor);
    let colour = VOICES[voice];
    let own = editor.patch.settings.voices[voice];
    if sounding {
        painter.circle_filled(at, DOT_RADIUS + 9.0, colour.gamma_multiply(0.08));
        painter.circle_filled(at, DOT_RADIUS + 4.5, colour.gamma_multiply(0.2));
    }
    painter.circle(
        at,
        DOT_RADIUS,
        if own.mute { SCREEN } else { colour },
        Stroke::new(1.5, if *selected == voice { TEXT } else { colour }),
    );
    text(
        painter,
        at,
        Align2::CENTER_CENTER,
        voice + 1,
        NORMAL,
        if own.mute { colour } else { BACKDROP },
    );
    let room =
        Rect::from_center_size(at + Vec2::Y * DOT_RADIUS, Vec2::new(104.0, 5.0 * DOT_RADIUS));
    let mut others = editor.patch.settings.singing_voices().filter(|&other| other != voice);
    if response.hovered() || !others.any(|other| room.contains(place_of(floor, other, editor))) {
        caption(ui, floor, at, voice, &editor.patch.settings);
    }
}

/// Says under a voice's dot, which is `at`, what that voice sings.
fn caption(ui: &Ui, floor: Rect, at: Pos2, voice: usize, settings: &Settings) {
    let own = &settings.voices[voice];
    let caption = if own.mute {
        "Muted".into()
    } else if own.solo {
        "Solo".into()
    } else {
        role_of(settings, voice)
    };
    let below = Rect::from_center_size(
        pos2(at.x.clamp(floor.min.x + 4.0, floor.max.x - 4.0), at.y + DOT_RADIUS + 9.0),
        Vec2::new(60.0, SMALL),
    );
    text_within(ui.painter(), below, Align2::CENTER_CENTER, &caption, SMALL - 1.0, DIM);
}
