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
        let take = store.get().take;
        let lacks_notes = !take.notes.is_empty() && !stored::has_take(fields);
        let lacks_chords = take.song.has_given_chords() && !stored::has_song(fields);
        if !lacks_notes && !lacks_chords {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::contour::frame::SungFrame;
    use crate::take::TakeNote;
    use crate::take::curve::Curve;

    /// With one step to undo.
    fn with_a_note(pitch: f32) -> HostState {
        let state = HostState(Parameters::new().0);
        let note = TakeNote::unedited(Curve::new(100, vec![SungFrame::new(pitch, -20.0); 50]));
        state.0.project.take.change(None, |take| take.notes.push(note.into()));
        state
    }

    #[test]
    fn a_preset_leaves_the_undo_alone() {
        let state = with_a_note(60.0);
        let store = &state.0.project.take;
        let steps = store.next_steps();
        state.load_preset(&with_a_note(64.0).serialize_fields());
        assert!(steps[0].is_some() && store.next_steps() == steps);
    }

    #[test]
    fn a_take_that_the_host_replaces_with_no_word_of_why_comes_back_with_undo() {
        let state = with_a_note(60.0);
        let store = &state.0.project.take;
        let before = store.get().take;
        state.load_unknown(&with_a_note(64.0).serialize_fields());
        assert!(store.get().take != before);
        store.undo();
        assert!(store.get().take == before);
        store.undo();
        assert!(store.get().take.notes.is_empty());
    }
}
