//! The editor with a pretend host and a real engine, for tests and benchmarks.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::{GuiContextInner, ParamPtr, PluginApi, PluginState};

use super::library::PresetLibrary;
use super::param_editor::{EditHistory, ParamEditor};
use super::view::View;
use crate::engine::processor::{Engine, Layout};
use crate::parameters::Parameters;
use crate::settings::Settings;
use crate::telemetry::{Monitor, Telemetry};

#[derive(Default)]
pub struct MockHost {
    /// `(`, `=` and `)` for each gesture's beginning, values and end.
    pub log: Mutex<String>,
    /// Whether it hands no value back, as with the audio stopped.
    pub stalled: AtomicBool,
}

impl MockHost {
    fn note(&self, mark: char) {
        self.log.lock().unwrap().push(mark);
    }
}

impl GuiContextInner for MockHost {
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

pub struct TestHarness {
    pub view: View,
    pub host: Arc<MockHost>,
    pub parameters: Arc<Parameters>,
    pub monitor: Arc<Monitor>,
    engine: Engine,
    telemetry: Telemetry,
}

impl TestHarness {
    pub fn new(settings: Settings) -> Self {
        let (host, parameters, monitor): (Arc<MockHost>, Arc<Parameters>, Arc<Monitor>) =
            Default::default();
        let engine = Engine::new(48_000.0, Layout::Mono, &settings).unwrap();
        let telemetry = Telemetry::new(monitor.clone(), settings.latency(), 48_000.0);
        let mut editor = ParamEditor::new(
            parameters.clone(),
            GuiContext::new(host.clone()),
            EditHistory::default(),
        );
        editor.load(settings.into());
        editor.end_frame(0.0);
        editor.memory = EditHistory::default();
        host.log.lock().unwrap().clear();
        let mut library = PresetLibrary::new(String::new());
        library.folder = None;
        Self {
            view: View::new(editor, library, monitor.clone()),
            host,
            parameters,
            monitor,
            engine,
            telemetry,
        }
    }

    /// Sends 48 kHz audio through the engine.
    pub fn sing(&mut self, samples: &[f32]) {
        self.engine.set(&self.parameters.settings());
        self.engine
            .process_and_report(&mut [&mut samples.to_vec()], |hop| self.telemetry.record(hop));
    }

    pub fn show(&mut self, ui: &mut egui::Ui) {
        self.view.show(ui, ui.ctx().content_rect());
    }
}
