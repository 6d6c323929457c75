//! The editor with a pretend host and a real engine, for tests and benchmarks.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::{GuiContextInner, ParamPtr, PluginApi, PluginState};

use super::desk::{Desk, Memory};
use super::library::Library;
use super::view::View;
use crate::engine::processor::{Engine, Layout};
use crate::engine::settings::Settings;
use crate::engine::telemetry::Monitor;
use crate::parameters::Parameters;

#[derive(Default)]
pub struct PretendHost {
    /// `(`, `=` and `)` for each gesture's beginning, values and end.
    pub log: Mutex<String>,
    /// Whether it hands no value back, as with the audio stopped.
    pub stalled: AtomicBool,
}

impl PretendHost {
    fn note(&self, mark: char) {
        self.log.lock().unwrap().push(mark);
    }
}

impl GuiContextInner for PretendHost {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Clap
    }

    unsafe fn raw_begin_set_parameter(&self, _: ParamPtr) {
        self.note('(');
    }

    unsafe fn raw_set_parameter_normalized(&self, param: ParamPtr, normalized: f32) {
        self.note('=');
        if !self.stalled.load(Relaxed) {
            // SAFETY: the caller gives a live parameter.
            unsafe { param._internal_set_normalized_value(normalized) };
        }
    }

    unsafe fn raw_end_set_parameter(&self, _: ParamPtr) {
        self.note(')');
    }

    fn get_state(&self) -> PluginState {
        PluginState { version: String::new(), params: BTreeMap::new(), fields: BTreeMap::new() }
    }

    fn set_state(&self, _: PluginState) {}

    fn request_restart(&self) {}
}

pub struct Rig {
    pub view: View,
    pub host: Arc<PretendHost>,
    pub parameters: Arc<Parameters>,
    pub monitor: Arc<Monitor>,
    engine: Engine,
}

impl Rig {
    pub fn new(settings: Settings) -> Self {
        let (host, parameters, monitor): (Arc<PretendHost>, Arc<Parameters>, Arc<Monitor>) =
            Default::default();
        let mut engine = Engine::new(48_000.0, Layout::Mono, &settings).unwrap();
        engine.show_to(monitor.clone());
        let mut desk =
            Desk::new(parameters.clone(), GuiContext::new(host.clone()), Memory::default());
        desk.load(settings.into());
        desk.end_frame(0.0);
        desk.memory = Memory::default();
        host.log.lock().unwrap().clear();
        let mut library = Library::new(String::new());
        library.folder = None;
        Self { view: View::new(desk, library, monitor.clone()), host, parameters, monitor, engine }
    }

    /// Sends 48 kHz audio through the engine.
    pub fn sing(&mut self, samples: &[f32]) {
        self.engine.set(&self.parameters.settings());
        self.engine.process(&mut [&mut samples.to_vec()]);
    }

    pub fn show(&mut self, ui: &mut egui::Ui) {
        self.view.show(ui, ui.ctx().content_rect());
    }
}
