//! The host's parameters, one for each control, and what else a project keeps.

mod host_param;

use std::collections::BTreeMap;
use std::sync::Arc;

use nice_plug::prelude::*;

pub use self::host_param::HostParam;
use crate::project::stored::Loaded;
use crate::project::{AudioLinks, Project};
use crate::settings::Settings;
use crate::settings::controls::Control;
use crate::settings::patch::Patch;

pub struct Parameters {
    params: Box<[(Control, HostParam)]>,
    pub project: Project,
}

impl Parameters {
    pub fn new() -> (Arc<Self>, Box<AudioLinks>) {
        let params = Control::all().map(|control| (control, HostParam::new(control))).collect();
        let (project, links) = Project::new();
        (Arc::new(Self { params, project }), links)
    }

    pub fn param(&self, control: Control) -> &HostParam {
        let found = self.params.iter().find(|(known, _)| *known == control);
        found.map_or_else(|| unreachable!("every control has a parameter"), |(_, param)| param)
    }

    /// Takes a lock, so it is not for the audio thread.
    pub fn patch(&self) -> Patch {
        Patch { settings: self.settings(), tuning: self.project.tuning.get() }
    }

    /// The worker's job. Returns whether there is anything new to show.
    pub fn work(&self) -> bool {
        self.project.work(|| self.settings())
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
        self.project.save(self.settings())
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        if let Some(loaded) = Loaded::from_fields(fields) {
            self.project.load(loaded, self.settings());
        }
    }
}
