//! State that a newer release saved. What this one cannot read of it goes back into the next save as it came.

use super::stored::{Fields, VERSION_FIELD};

pub struct NewerState {
    /// As they were loaded.
    pub original: Fields,
    /// What this release would have saved of them straight away.
    pub understood: Fields,
}

impl NewerState {
    /// The original fields, but for those that have been changed here since.
    pub fn under(&self, now: &Fields) -> Fields {
        let mut fields = self.original.clone();
        for name in now.keys().chain(self.understood.keys()).filter(|name| *name != VERSION_FIELD) {
            match now.get(name) {
                value if value == self.understood.get(name) => {}
                Some(value) => _ = fields.insert(name.clone(), value.clone()),
                None => _ = fields.remove(name),
            }
        }
        fields
    }
}
