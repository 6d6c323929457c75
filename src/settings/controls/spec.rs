//! What the table says of one control.

use super::kind::Kind;
use crate::settings::values::Settings;

pub struct Spec {
    /// Stored in projects and presets, so it never changes.
    pub id: &'static str,
    pub name: &'static str,
    pub help: &'static str,
    pub kind: Kind,
    /// Reads the field. The index is the voice, which a main control ignores.
    pub(super) get: fn(&Settings, usize) -> f32,
    /// Writes the field, with no check of its range.
    pub(super) set: fn(&mut Settings, usize, f32),
}
