//! Mends saved parameters before the framework applies them, so that a bad one costs only itself.

use std::collections::BTreeMap;

use nice_plug::plugin::ParamValue;
use nice_plug::prelude::PluginState;

use crate::choices::AsNumber;
use crate::project::stored::{DAMAGED_CONTROLS_FIELD, WAS_ARMED_FIELD, is_newer};
use crate::settings::NoteChoice;
use crate::settings::controls::{Control, Kind};

/// The framework saves only the parameters that it knows, so a newer release's wait in this field.
const UNKNOWN_PARAMS_FIELD: &str = "unknown_params";
/// The framework's steps can round this far past the end of a range.
const ROUNDING: f32 = 0.01;

/// Gives missing and damaged parameters their defaults, and switches Capture off. Empty state is left empty.
pub fn vet(state: &mut PluginState) {
    if state.params.is_empty() && state.fields.is_empty() {
        return;
    }
    let waiting =
        state.fields.remove(UNKNOWN_PARAMS_FIELD).and_then(|text| serde_json::from_str(&text).ok());
    let mut stored: BTreeMap<String, ParamValue> = waiting.unwrap_or_default();
    stored.append(&mut state.params);
    let mut damaged = Vec::new();
    for control in Control::all() {
        let mut value = match stored.remove(&control.id()).map(|value| in_range(control, &value)) {
            Some(Some(value)) => value,
            Some(None) => {
                damaged.push(control.name());
                control.default_value()
            }
            None => when_missing(control),
        };
        // Or the first playback would capture whatever lies on the track.
        if control.spec.id == "capture" && std::mem::take(&mut value) > 0.5 {
            state.fields.insert(WAS_ARMED_FIELD.into(), String::new());
        }
        state.params.insert(control.id(), to_param(control, value));
    }
    if !damaged.is_empty() {
        state.fields.insert(DAMAGED_CONTROLS_FIELD.into(), damaged.join("; "));
    }
    if is_newer(&state.fields) && !stored.is_empty() {
        state.fields.insert(
            UNKNOWN_PARAMS_FIELD.into(),
            serde_json::to_string(&stored).unwrap_or_default(),
        );
    }
}

/// State from before a control was added must sound as it did.
fn when_missing(control: Control) -> f32 {
    match control.spec.id {
        "note_choice" => NoteChoice::Nearest.to_number(),
        "voice_leading" => 0.0,
        _ => control.default_value(),
    }
}

fn in_range(control: Control, stored: &ParamValue) -> Option<f32> {
    let stored = match *stored {
        ParamValue::F32(value) => value,
        ParamValue::I32(value) => value as f32,
        ParamValue::Bool(value) => f32::from(value),
        ParamValue::String(_) => return None,
    };
    let (min, max) = control.spec.kind.range();
    (min - ROUNDING..=max + ROUNDING).contains(&stored).then(|| stored.clamp(min, max))
}

fn to_param(control: Control, value: f32) -> ParamValue {
    match control.spec.kind {
        Kind::Number { .. } => ParamValue::F32(value),
        Kind::Toggle => ParamValue::Bool(value > 0.5),
        Kind::Choice(_) | Kind::Interval => ParamValue::I32(value as i32),
    }
}
