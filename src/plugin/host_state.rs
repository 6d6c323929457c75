//! Saves and loads state by what the host says it is for, so that a preset leaves the take alone.

use std::sync::Arc;

use nice_plug::prelude::*;
#[cfg(patched_framework)]
use nice_plug::wrapper::is_preset;

use crate::parameters::Parameters;
use crate::project::stored::{self, Fields, Loaded};

/// The parameters, as the framework saves and loads them.
pub struct HostState(pub Arc<Parameters>);

/// Only the patched framework passes on what the host says.
#[cfg(not(patched_framework))]
fn is_preset() -> Option<bool> {
    None
}

impl HostState {
    fn load_preset(&self, fields: &Fields) {
        if let Some(loaded) = Loaded::from_fields(&stored::preset_part(fields.clone())) {
            self.0.project.load_preset(loaded, self.0.settings());
        }
    }

    /// It may be a preset, or the host's undo, or another project. So it never destroys the take.
    fn load_unknown(&self, fields: &Fields) {
        let store = &self.0.project.take;
        if store.get().take.notes.is_empty() || stored::has_take(fields) {
            store.keep_undo_through(|| self.0.deserialize_fields(fields));
        } else {
            self.load_preset(fields);
        }
    }
}

// SAFETY: the pointers are those of the `Parameters`, which this keeps alive.
unsafe impl Params for HostState {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        self.0.param_map()
    }

    fn serialize_fields(&self) -> Fields {
        let fields = self.0.serialize_fields();
        if is_preset() == Some(true) { stored::preset_part(fields) } else { fields }
    }

    fn deserialize_fields(&self, fields: &Fields) {
        match is_preset() {
            Some(true) => self.load_preset(fields),
            Some(false) => self.0.deserialize_fields(fields),
            None => self.load_unknown(fields),
        }
    }
}
