//! The two tabbed panels of knobs: the lead's, and the harmony's.

use egui::{Color32, Rect, Ui};

use crate::editor::param_editor::ParamEditor;
use crate::editor::theme::*;
use crate::editor::widgets::button::{switch, tabs};
use crate::editor::widgets::knob::knob;
use crate::editor::widgets::selector::selector;
use crate::settings::VoiceSource;
use crate::settings::controls::{Control, Kind};

pub const HEIGHT: f32 = 190.0;
const WIDEST_KNOB: f32 = 120.0;

/// A control's id, and its label here.
type LabelledControl = (&'static str, &'static str);

struct Page {
    name: &'static str,
    knobs: &'static [LabelledControl],
    /// Rows of switches and selectors, from the bottom up.
    rows: &'static [&'static [LabelledControl]],
}

#[rustfmt::skip]
const LEAD_PAGES: [Page; 4] = [
    Page { name: "Tune", rows: &[&[("lead", "Lead"), ("lead_level", "Level"), ("range", "Range")]],
        knobs: &[("correction", "Correction"), ("retune", "Retune"), ("vibrato", "Vibrato"), ("transpose", "Transpose"), ("mix", "Mix"), ("output", "Output")] },
    Page { name: "Feel", rows: &[&[("reference", "Reference A4"), ("auto_reference", "Auto reference")], &[("note_choice", "Note choice")]],
        knobs: &[("transition", "Transition"), ("humanize", "Humanize"), ("flex", "Flex"), ("gate", "Gate")] },
    Page { name: "Add Vibrato", rows: &[],
        knobs: &[("vibrato_depth", "Depth"), ("vibrato_rate", "Rate"), ("vibrato_delay", "Delay")] },
    Page { name: "Tone", rows: &[&[("envelope", "Envelope")]],
        knobs: &[("formant", "Formant"), ("gender", "Gender"), ("formant_follow", "Follow"), ("clean", "Clean")] },
];

const VOICE_KNOBS: &[LabelledControl] = &[
    ("level", "Level"),
    ("pan", "Pan"),
    ("formant", "Formant"),
    ("vibrato", "Vibrato"),
    ("scoop", "Scoop"),
];

#[rustfmt::skip]
const HARMONY_PAGES: [Page; 4] = [
    Page { name: "Blend", rows: &[&[("backing", "Backing"), ("choir", "Choir"), ("just_intonation", "Just intonation")]],
        knobs: &[("backing_level", "Level"), ("pitch_drift", "Pitch drift"), ("time_drift", "Time drift"), ("consonants", "Consonants")] },
    Page { name: "Motion", rows: &[],
        knobs: &[("glide", "Glide"), ("attack", "Attack"), ("release", "Release")] },
    Page { name: "Band", knobs: &[],
        rows: &[&[("split_outputs", "Split outputs")], &[("input", "Input")], &[("hear_chords", "Hear chords"), ("voice_leading", "Voice leading")]] },
    Page { name: "MIDI", knobs: &[],
        rows: &[&[("chord", "Chord")], &[("chord_root", "Chord root")], &[("midi_channel", "Channel"), ("own_octave", "Own octave")], &[("midi_to", "Notes play")]] },
];

pub fn lead(ui: &Ui, rect: Rect, chosen: &mut usize, editor: &mut ParamEditor) {
    let body = frame(ui, rect, &LEAD_PAGES.map(|page| page.name), chosen, LEAD);
    page(ui, body, &LEAD_PAGES[*chosen], LEAD, editor);
}

/// The first tab is the selected voice.
pub fn harmony(ui: &Ui, rect: Rect, chosen: &mut usize, voice: usize, editor: &mut ParamEditor) {
    let own = format!("Voice {}", voice + 1);
    let names: Vec<&str> =
        [own.as_str()].into_iter().chain(HARMONY_PAGES.map(|page| page.name)).collect();
    let mut body =
        frame(ui, rect, &names, chosen, if *chosen == 0 { VOICES[voice] } else { BACKING });
    if *chosen > 0 {
        return page(ui, body, &HARMONY_PAGES[*chosen - 1], BACKING, editor);
    }
    let mut row = body.cut_bottom(ROW);
    knobs(ui, body, VOICE_KNOBS, |id| Control::of(voice, id), VOICES[voice], editor);
    for (id, label) in [("solo", "S"), ("mute", "M")] {
        switch(ui, row.cut_right(ROW + 4.0), Control::of(voice, id), label, VOICES[voice], editor);
    }
    selector(ui, row.column(0, 2, GAP), Control::of(voice, "source"), "", editor);
    selector(ui, row.column(1, 2, GAP), distance_control(voice, editor), "", editor);
}

/// The one that says how far a voice is from the lead.
pub fn distance_control(voice: usize, editor: &ParamEditor) -> Control {
    let is_fixed = editor.patch.settings.voices[voice].source == VoiceSource::Semitones;
    Control::of(voice, if is_fixed { "semitones" } else { "interval" })
}

fn frame(ui: &Ui, rect: Rect, names: &[&str], chosen: &mut usize, colour: Color32) -> Rect {
    let mut inside = panel(ui, rect);
    inside.min.y -= GAP;
    tabs(ui, inside.cut_top(ROW + 2.0), names, chosen, colour);
    inside
}

fn page(ui: &Ui, mut body: Rect, page: &Page, colour: Color32, editor: &mut ParamEditor) {
    for items in page.rows {
        let row = body.cut_bottom(ROW);
        for (n, (id, label)) in items.iter().enumerate() {
            let control = Control::named(id);
            let cell = row.column(n, items.len(), GAP);
            match control.spec.kind {
                Kind::Toggle => switch(ui, cell, control, label, colour, editor),
                _ => selector(ui, cell, control, label, editor),
            }
        }
    }
    if page.rows.is_empty() {
        body = body.shrink2(egui::Vec2::Y * (ROW + GAP) / 2.0);
    }
    knobs(ui, body, page.knobs, Control::named, colour, editor);
}

fn knobs(
    ui: &Ui,
    rect: Rect,
    items: &[LabelledControl],
    control: impl Fn(&str) -> Control,
    colour: Color32,
    editor: &mut ParamEditor,
) {
    let row = Rect::from_center_size(
        rect.center(),
        egui::vec2(rect.width().min(WIDEST_KNOB * items.len() as f32), rect.height()),
    );
    for (n, (id, label)) in items.iter().enumerate() {
        knob(ui, row.column(n, items.len(), 0.0), control(id), label, colour, editor);
    }
}
