//! The host's parameters, one for each control, and what else a project keeps.

mod host_param;

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use nice_plug::prelude::*;

pub use self::host_param::HostParam;
use crate::analysis::vowel::Vowel;
use crate::decide::song_estimate::SongEstimate;
use crate::music::tuning::Tuning;
use crate::project::handoff::{Handoff, Learned};
use crate::project::stored::{EditorState, Stored};
use crate::project::take_store::TakeStore;
use crate::settings::Settings;
use crate::settings::controls::Control;
use crate::settings::patch::Patch;

pub struct Parameters {
    params: Box<[(Control, HostParam)]>,
    pub tuning: Handoff<Tuning>,
    /// What Hold has captured.
    pub vowel: Learned<Vowel>,
    pub heard: Learned<SongEstimate>,
    pub take: TakeStore,
    editor_state: Mutex<EditorState>,
}

impl Default for Parameters {
    fn default() -> Self {
        Self {
            params: Control::all().map(|control| (control, HostParam::new(control))).collect(),
            tuning: Handoff::default(),
            vowel: Learned::default(),
            heard: Learned::default(),
            take: TakeStore::default(),
            editor_state: Mutex::default(),
        }
    }
}

impl Parameters {
    pub fn param(&self, control: Control) -> &HostParam {
        let found = self.params.iter().find(|(known, _)| *known == control);
        found.map_or_else(|| unreachable!("every control has a parameter"), |(_, param)| param)
    }

    /// Takes a lock, so it is not for the audio thread.
    pub fn patch(&self) -> Patch {
        Patch { settings: self.settings(), tuning: self.tuning.get() }
    }

    pub fn editor_state(&self) -> EditorState {
        self.change_editor_state(|editor_state| editor_state.clone())
    }

    pub fn change_editor_state<T>(&self, change: impl FnOnce(&mut EditorState) -> T) -> T {
        change(&mut self.editor_state.lock().unwrap_or_else(PoisonError::into_inner))
    }

    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        for (control, param) in &self.params {
            control.set(&mut settings, param.value());
        }
        settings
    }
}

// SAFETY: the pointers are into `params`, a boxed slice that is never changed and lives as long as `self`.
unsafe impl Params for Parameters {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let group = |control: &Control| {
            control.voice.map_or(String::new(), |voice| format!("Voice {}", voice + 1))
        };
        self.params
            .iter()
            .map(|(control, param)| (control.id(), param.as_ptr(), group(control)))
            .collect()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        Stored {
            tuning: self.tuning.get(),
            editor_state: self.editor_state(),
            vowel: self.vowel.get(),
            heard: self.heard.get(),
            take: self.take.to_save(),
        }
        .to_fields()
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        if let Some(stored) = Stored::from_fields(fields) {
            self.tuning.set(stored.tuning);
            self.vowel.set(stored.vowel);
            self.heard.set(stored.heard);
            self.take.load(stored.take);
            self.change_editor_state(|editor_state| *editor_state = stored.editor_state);
        }
    }
}
