//! The editor with a pretend host and a real engine, for tests and benchmarks.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::{GuiContextInner, ParamPtr, PluginApi, PluginState};

use super::library::PresetLibrary;
use super::param_editor::{EditHistory, ParamEditor};
use super::view::View;
use crate::engine::hop::Hop;
use crate::engine::processor::{Engine, Layout};
use crate::parameters::Parameters;
use crate::project::AudioLinks;
use crate::settings::Settings;
use crate::settings::controls::Control;
use crate::take::{Take, TakeNote};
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
    links: Box<AudioLinks>,
}

impl TestHarness {
    pub fn new(settings: Settings) -> Self {
        let host = Arc::<MockHost>::default();
        let (parameters, links) = Parameters::new();
        let engine = Engine::new(48_000.0, Layout::Mono, &settings).unwrap();
        let telemetry = Telemetry::default();
        telemetry.show_latency(engine.latency_samples(), 48_000.0);
        let monitor = telemetry.monitor.clone();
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
            links,
        }
    }

    /// Sends 48 kHz audio through the engine.
    pub fn sing(&mut self, samples: &[f32]) {
        self.sing_with(samples, &[]);
    }

    pub fn sing_with(&mut self, samples: &[f32], sidechain: &[f32]) {
        self.engine.set(&self.parameters.settings());
        let record = |hop: &Hop| self.telemetry.record(hop);
        self.engine.process_with_sidechain(&mut [&mut samples.to_vec()], [sidechain; 2], record);
    }

    /// Plays it from `start_s` on the timeline, as the plugin would, and stops.
    pub fn play(&mut self, start_s: f64, samples: &[f32]) -> Vec<f32> {
        self.parameters.work();
        self.engine.set(&self.parameters.settings());
        self.engine.restart();
        self.links.take.give(|planned| self.engine.set_take(planned));
        self.engine.locate(Some(start_s));
        let mut output = [samples, &vec![0.0; self.engine.latency_samples()]].concat();
        for block in output.chunks_mut(48_000) {
            self.engine.process_and_report(&mut [block], |hop| {
                self.telemetry.record(hop);
                self.links.capture.hear(hop.to_capture(), hop.settings.capture);
            });
            self.parameters.work();
        }
        self.links.capture.end();
        self.parameters.work();
        output.split_off(self.engine.latency_samples())
    }

    /// Shows the first `shown_s` of a take that has `samples` over and over, for twenty minutes.
    pub fn show_long_take(&mut self, samples: &[f32], shown_s: f64) {
        const FRAMES: i32 = 120_000;
        self.parameters.project.take.change(None, |take| *take = Take::default());
        self.view.editor.switch(Control::named("capture"), true);
        self.play(0.0, samples);
        self.view.editor.switch(Control::named("capture"), false);
        self.parameters.project.take.change(None, |take| {
            let length = take.notes.last().map_or(FRAMES, |note| note.span().end);
            let moved = |by: i32, note: &TakeNote| Arc::new(note.moved_by(by));
            take.notes = (0..FRAMES / length)
                .flat_map(|n| take.notes.iter().map(move |note| moved(n * length, note)))
                .collect();
        });
        self.view.editor.memory.shows_notes = true;
        self.view.notes.viewport.hold();
        self.view.notes.viewport.times_s = 0.0..shown_s;
    }

    pub fn show(&mut self, ui: &mut egui::Ui) {
        // As the worker would, between two frames.
        self.parameters.work();
        let window = ui.ctx().content_rect();
        self.view.show(ui, window);
    }
}
