//! Checks saved state before the framework applies it, so that all of it applies or none does.

use nice_plug::plugin::ParamValue;
use nice_plug::prelude::PluginState;

use crate::project::stored::Stored;
use crate::settings::controls::{Control, Kind};

/// Gives missing parameters their defaults. Empties state that is damaged, or from a newer format.
pub fn vet(state: &mut PluginState) {
    if complete(state).is_none() {
        state.params.clear();
        state.fields.clear();
    }
}

fn complete(state: &mut PluginState) -> Option<()> {
    Stored::from_fields(&state.fields)?;
    for control in Control::all() {
        let stored = match state.params.get(&control.id()) {
            Some(ParamValue::F32(value)) => *value,
            Some(ParamValue::I32(value)) => *value as f32,
            Some(ParamValue::Bool(value)) => f32::from(*value),
            Some(ParamValue::String(_)) => return None,
            None => control.default_value(),
        };
        let (min, max) = control.spec.kind.range();
        // The framework's steps can round just past the end of a range.
        let value = Some(stored.clamp(min, max)).filter(|value| (value - stored).abs() < 0.01)?;
        let value = match control.spec.kind {
            Kind::Number { .. } => ParamValue::F32(value),
            Kind::Toggle => ParamValue::Bool(value > 0.5),
            Kind::Choice(_) | Kind::Interval => ParamValue::I32(value as i32),
        };
        state.params.insert(control.id(), value);
    }
    Some(())
}
