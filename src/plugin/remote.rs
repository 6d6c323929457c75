//! Pages of eight controls, for hardware with eight knobs.

use nice_plug::prelude::{RemoteControlsContext, RemoteControlsPage, RemoteControlsSection};

use crate::parameters::{HostParam, Parameters};
use crate::settings::HARMONY_VOICES;
use crate::settings::controls::Control;

const PAGES: [(&str, [&str; 8]); 4] = [
    (
        "Tuning",
        ["key", "scale", "correction", "retune", "vibrato", "transition", "humanize", "flex"],
    ),
    (
        "Lead",
        [
            "transpose",
            "formant",
            "gender",
            "formant_follow",
            "vibrato_depth",
            "vibrato_rate",
            "mix",
            "output",
        ],
    ),
    (
        "Harmony",
        [
            "glide",
            "attack",
            "release",
            "pitch_drift",
            "time_drift",
            "consonants",
            "just_intonation",
            "lead",
        ],
    ),
    (
        "Setup",
        [
            "mode",
            "range",
            "auto_key",
            "reference",
            "midi_to",
            "midi_channel",
            "chord_root",
            "chord",
        ],
    ),
];

pub fn add_pages(parameters: &Parameters, context: &mut impl RemoteControlsContext) {
    context.add_section("Descant", |section| {
        let main = PAGES.map(|(name, ids)| (name.to_owned(), ids.map(Control::named).to_vec()));
        let voices = (0..HARMONY_VOICES).map(|voice| {
            (format!("Voice {}", voice + 1), Control::of_voice(voice).take(8).collect())
        });
        for (name, controls) in main.into_iter().chain(voices) {
            section.add_page(name, |page| {
                for control in controls {
                    match parameters.param(control) {
                        HostParam::Float(param, _) => page.add_param(param),
                        HostParam::Int(param) => page.add_param(param),
                        HostParam::Bool(param) => page.add_param(param),
                    }
                }
            });
        }
    });
}
