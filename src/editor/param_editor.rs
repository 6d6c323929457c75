//! The one way in which the editor reads and changes settings: with gestures for the host, and undo for the user.

use std::sync::Arc;

use nice_plug::context::gui::GuiContext;

use super::history::{SettingsHistory, carry_over};
use crate::choices::AsNumber;
use crate::files::preset::Preset;
use crate::music::chord::ChordName;
use crate::music::scale::Key;
use crate::music::spelling::Spelling;
use crate::parameters::Parameters;
use crate::settings::Settings;
use crate::settings::controls::Control;
use crate::settings::patch::Patch;

/// Turns of the wheel or presses of an arrow key this close together are one step to undo.
const NUDGE_S: f64 = 0.8;

/// An edit that the host has not handed back. With the audio stopped, some hosts never do.
struct Unconfirmed {
    control: Control,
    value: f32,
    stale: f32,
}

/// What outlasts the window.
#[derive(Default)]
pub struct EditHistory {
    pub shows_notes: bool,
    pub history: SettingsHistory,
    /// Whether B is playing, and the side that is not.
    pub on_b: bool,
    other_side: Option<(Patch, SettingsHistory)>,
    /// The song's settings before and after the last preset, which the next one puts back.
    displaced: Option<(Patch, Patch)>,
}

pub struct ParamEditor {
    pub parameters: Arc<Parameters>,
    host: GuiContext,
    /// As it is shown.
    pub patch: Patch,
    /// Of the key in force.
    pub spelling: Spelling,
    pub memory: EditHistory,
    /// A line for the user about something that failed.
    pub message: Option<String>,
    unconfirmed: Vec<Unconfirmed>,
    /// The controls in a gesture, and whether each has been held in this frame.
    held: Vec<(Control, bool)>,
    /// From before the edit that is under way.
    before: Option<Patch>,
    nudged: Option<Control>,
    last_nudge: Option<(Control, f64)>,
}

impl ParamEditor {
    pub fn new(parameters: Arc<Parameters>, host: GuiContext, memory: EditHistory) -> Self {
        Self {
            patch: parameters.patch(),
            spelling: Spelling::default(),
            parameters,
            host,
            memory,
            message: None,
            unconfirmed: Vec::new(),
            held: Vec::new(),
            before: None,
            nudged: None,
            last_nudge: None,
        }
    }

    pub fn begin_frame(&mut self) {
        self.patch = self.parameters.patch();
        let settings = &mut self.patch.settings;
        self.unconfirmed.retain(|edit| {
            edit.control.get(settings) == edit.stale
                || self.held.iter().any(|(held, _)| *held == edit.control)
        });
        for edit in &self.unconfirmed {
            edit.control.set(settings, edit.value);
        }
    }

    /// Ends the gestures that were not kept up. All that one gesture or one frame changed is one step to undo.
    pub fn end_frame(&mut self, time_s: f64) {
        for (control, _) in self.held.extract_if(.., |(_, kept)| !std::mem::take(kept)) {
            self.parameters.param(control).end(&self.host);
        }
        if let Some(before) = self.before.take_if(|_| self.held.is_empty()) {
            let last = std::mem::replace(
                &mut self.last_nudge,
                self.nudged.map(|control| (control, time_s)),
            );
            let continues = last.is_some_and(|(control, last_s)| {
                self.nudged == Some(control) && time_s - last_s < NUDGE_S
            });
            self.memory.history.record(before, self.patch.clone(), continues);
        }
        self.nudged = None;
    }

    pub fn get(&self, control: Control) -> f32 {
        control.get(&self.patch.settings)
    }

    pub fn display(&self, control: Control) -> String {
        self.display_value(control, self.get(control))
    }

    /// As the host shows it, but with notes spelt for their key.
    pub fn display_value(&self, control: Control, value: f32) -> String {
        let Settings { scale, chord: kind, .. } = self.patch.settings;
        let name = match control.spec.id {
            "key" => Spelling::new(Key::from_number(value), scale).tonic(),
            "chord_root" => self.spelling.root(ChordName { root: Key::from_number(value), kind }),
            _ => return control.spec.kind.display(value),
        };
        format!("{name:#}")
    }

    /// Where the value lies along the control's travel, from 0 to 1.
    pub fn position(&self, control: Control) -> f32 {
        self.position_of(control, self.get(control))
    }

    pub fn position_of(&self, control: Control, value: f32) -> f32 {
        self.parameters.param(control).position_of(value)
    }

    pub fn value_at(&self, control: Control, position: f32) -> f32 {
        self.parameters.param(control).value_at(position)
    }

    /// Keeps a gesture open for this frame. Call it in every frame of a drag.
    pub fn hold(&mut self, control: Control) {
        match self.held.iter_mut().find(|(held, _)| *held == control) {
            Some((_, kept)) => *kept = true,
            None => {
                self.parameters.param(control).begin(&self.host);
                self.held.push((control, true));
            }
        }
    }

    pub fn set(&mut self, control: Control, value: f32) {
        self.before.get_or_insert_with(|| self.patch.clone());
        self.send(control, value);
    }

    /// Like [`Self::set`], but with no step to undo.
    pub fn switch(&mut self, control: Control, on: bool) {
        self.send(control, on.into());
    }

    /// Like [`Self::set`], for one of a run of small steps.
    pub fn nudge(&mut self, control: Control, value: f32) {
        self.nudged = Some(control);
        self.set(control, value);
    }

    pub fn load(&mut self, patch: Patch) {
        self.before.get_or_insert_with(|| self.patch.clone());
        self.send_all(patch);
    }

    /// A preset may set the mode or the key, but only for as long as it is the one that is loaded.
    pub fn load_preset(&mut self, preset: &Preset) {
        let mut song = self.patch.clone();
        if let Some((before, after)) = self.memory.displaced.take() {
            // What the user has changed since is the song's own again.
            song = carry_over(&before, &after, &song);
        }
        self.load(preset.apply(&song));
        self.memory.displaced = Some((song, self.patch.clone()));
    }

    /// Whether there is anything to undo, and to redo.
    pub fn can_step(&self) -> [bool; 2] {
        let settings = self.memory.history.next_steps();
        let take = self.parameters.project.take.next_steps();
        [0, 1].map(|way| settings[way].or(take[way]).is_some())
    }

    /// The newest change, be it to the settings or to the take.
    pub fn undo(&mut self) {
        if self.parameters.project.take.next_steps()[0] > self.memory.history.next_steps()[0] {
            return self.parameters.project.take.undo();
        }
        let patch = self.memory.history.undo(&self.patch);
        self.restore(patch);
    }

    pub fn redo(&mut self) {
        let [of_take, of_settings] =
            [self.parameters.project.take.next_steps()[1], self.memory.history.next_steps()[1]];
        if of_take.unwrap_or(u64::MAX) < of_settings.unwrap_or(u64::MAX) {
            return self.parameters.project.take.redo();
        }
        let patch = self.memory.history.redo(&self.patch);
        self.restore(patch);
    }

    /// B starts as a copy of A. Each side has its own steps to undo, and neither has a bypass or a mode of its own.
    pub fn switch_side(&mut self) {
        self.memory.on_b ^= true;
        self.memory.displaced = None;
        let this_side = (self.patch.clone(), std::mem::take(&mut self.memory.history));
        if let Some((mut other, history)) = self.memory.other_side.replace(this_side) {
            let Settings { bypass, mode, look_ahead, capture, .. } = self.patch.settings;
            other.settings = Settings { bypass, mode, look_ahead, capture, ..other.settings };
            self.memory.history = history;
            self.restore(Some(other));
        }
    }

    fn restore(&mut self, patch: Option<Patch>) {
        self.last_nudge = None;
        if let Some(patch) = patch {
            self.send_all(patch);
        }
    }

    fn send_all(&mut self, patch: Patch) {
        Control::all().for_each(|control| self.send(control, control.get(&patch.settings)));
        if patch.tuning != self.patch.tuning {
            self.parameters.project.tuning.set(patch.tuning.clone());
            self.patch.tuning = patch.tuning;
        }
    }

    fn send(&mut self, control: Control, value: f32) {
        let position = self.position_of(control, value);
        let value = self.value_at(control, position);
        if value == self.get(control) {
            return;
        }
        let param = self.parameters.param(control);
        let stale = param.value();
        if !self.held.iter().any(|(held, _)| *held == control) {
            param.begin(&self.host);
            self.held.push((control, false));
        }
        param.send(&self.host, position);
        control.set(&mut self.patch.settings, value);
        self.unconfirmed.retain(|edit| edit.control != control);
        self.unconfirmed.push(Unconfirmed { control, value, stale });
        self.parameters.project.plan_for(self.patch.settings);
    }
}

/// A window can be closed in the middle of a drag. The host would go on writing automation.
impl Drop for ParamEditor {
    fn drop(&mut self) {
        self.held.iter().for_each(|(control, _)| self.parameters.param(*control).end(&self.host));
    }
}
