//! Undo and redo of the settings.

use crate::project::store::{MAX_UNDO_STEPS, next_step_number};
use crate::settings::controls::Control;
use crate::settings::patch::Patch;

struct SettingsStep {
    number: u64,
    before: Patch,
    after: Patch,
}

#[derive(Default)]
pub struct SettingsHistory {
    done: Vec<SettingsStep>,
    undone: Vec<SettingsStep>,
}

impl SettingsHistory {
    /// With `continues`, the change joins the last step.
    pub fn record(&mut self, before: Patch, after: Patch, continues: bool) {
        if before == after {
            return;
        }
        self.undone.clear();
        let before = self.done.pop_if(|_| continues).map_or(before, |last| last.before);
        self.done.drain(..(self.done.len() + 1).saturating_sub(MAX_UNDO_STEPS));
        self.done.push(SettingsStep { number: next_step_number(), before, after });
    }

    /// The numbers of the steps that undo and redo would take.
    pub fn next_steps(&self) -> [Option<u64>; 2] {
        [&self.done, &self.undone].map(|steps| steps.last().map(|step| step.number))
    }

    pub fn undo(&mut self, now: &Patch) -> Option<Patch> {
        let step = self.undone.push_mut(self.done.pop()?);
        Some(carry_over(now, &step.after, &step.before))
    }

    pub fn redo(&mut self, now: &Patch) -> Option<Patch> {
        let step = self.done.push_mut(self.undone.pop()?);
        Some(carry_over(now, &step.before, &step.after))
    }
}

/// `now`, changed where `to` differs from `from`. What the host has automated since is left alone.
pub fn carry_over(now: &Patch, from: &Patch, to: &Patch) -> Patch {
    let mut patch = now.clone();
    for control in
        Control::all().filter(|control| control.get(&from.settings) != control.get(&to.settings))
    {
        control.set(&mut patch.settings, control.get(&to.settings));
    }
    if from.tuning != to.tuning {
        patch.tuning = to.tuning.clone();
    }
    patch
}
