//! Everything that a project or a preset keeps.

use std::sync::Arc;

use super::values::Settings;
use crate::music::tuning::Tuning;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Patch {
    pub settings: Settings,
    /// Takes the place of the scale and the twelve notes.
    pub tuning: Option<Arc<Tuning>>,
}

impl From<Settings> for Patch {
    fn from(settings: Settings) -> Self {
        Self { settings, ..Self::default() }
    }
}
