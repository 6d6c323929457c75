//! The plugin, as the framework sees it.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use nice_plug::prelude::*;
#[cfg(patched_framework)]
use nice_plug::wrapper::DirtyMarker;
use nice_plug_egui::RepaintNotifier;

use super::active::{Active, Surroundings};
use super::events::{NoteOutput, SysEx};
use super::host_state::HostState;
use super::{buses, remote, state};
use crate::editor::Window;
use crate::engine::processor::Layout;
use crate::parameters::Parameters;
use crate::project::worker::Worker;

pub struct Descant {
    /// `None` at a sample rate that the engine refuses.
    active: Option<Box<Active>>,
    surroundings: Surroundings,
    is_upmixing: bool,
    repaint: RepaintNotifier,
    #[cfg_attr(not(patched_framework), expect(dead_code))]
    dirty_marker: DirtyMarker,
    _worker: Worker,
}

/// Only the patched framework can tell the host that the project has changed.
#[cfg(not(patched_framework))]
#[derive(Clone, Default)]
struct DirtyMarker {}

#[cfg(not(patched_framework))]
impl DirtyMarker {
    fn mark(&self) {}
}

impl Default for Descant {
    fn default() -> Self {
        let (parameters, links) = Parameters::new();
        let repaint = RepaintNotifier::default();
        let dirty_marker = DirtyMarker::default();
        let work = {
            let parameters = parameters.clone();
            let repaint = repaint.clone();
            let dirty_marker = dirty_marker.clone();
            move || {
                repaint.request_repaint_with(parameters.work());
                if parameters.project.take_changed() {
                    dirty_marker.mark();
                }
            }
        };
        Self {
            active: None,
            surroundings: Surroundings {
                parameters,
                links,
                telemetry: Box::default(),
                note_output: NoteOutput::default(),
                is_block_offline: false,
            },
            is_upmixing: false,
            repaint,
            dirty_marker,
            _worker: Worker::start(work),
        }
    }
}

impl Descant {
    fn tail(&self) -> ProcessStatus {
        self.active.as_ref().map_or(ProcessStatus::Normal, |active| active.tail())
    }
}

impl Plugin for Descant {
    const NAME: &'static str = "Descant";
    const VENDOR: &'static str = "Descant";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    /// On loading a project, Ardour sends every controller of every channel in one block.
    const INPUT_EVENT_CAPACITY: usize = 8192;
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = buses::LAYOUTS;
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;
    const MIDI_OUTPUT: MidiConfig = MidiConfig::Basic;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;

    type Editor = Window;
    type SysExMessage = SysEx;
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        Arc::new(HostState(self.surroundings.parameters.clone()))
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Window> {
        let Surroundings { parameters, telemetry, .. } = &self.surroundings;
        Some(Window::new(parameters.clone(), telemetry.monitor.clone(), self.repaint.clone()))
    }

    fn filter_state(state: &mut PluginState) {
        state::vet(state);
    }

    fn activate(
        &mut self,
        io: &AudioIOLayout,
        config: &BufferConfig,
        context: &mut impl ActivateContext<Self>,
    ) -> bool {
        let layout = match [io.main_input_channels, io.main_output_channels]
            .map(|count| count.map_or(0, u32::from))
        {
            [1, 1] => Layout::Mono,
            [1, 2] => Layout::MonoToStereo,
            _ => Layout::Stereo,
        };
        // Ardour activates on its audio thread. So nothing here locks, and an engine that fits is used again.
        self.active = Active::fitting(self.active.take(), layout, config.sample_rate).ok();
        if let Some(active) = &mut self.active {
            active.start(config, &mut self.surroundings);
        }
        context.set_latency_samples(
            self.active.as_ref().map_or(0, |active| active.engine.latency_samples() as u32),
        );
        // A host shows no reason for a failed activation, so the voice is passed through and the editor says why.
        let refused_rate_hz = if self.active.is_some() { 0.0 } else { config.sample_rate };
        self.surroundings.telemetry.monitor.refused_rate_hz.store(refused_rate_hz, Relaxed);
        self.repaint.request_repaint();
        self.is_upmixing = layout == Layout::MonoToStereo;
        true
    }

    fn deactivate(&mut self) {
        self.surroundings.links.capture.end();
        self.surroundings.links.capture.set_playing(false);
    }

    fn reset(&mut self) {
        self.surroundings.note_output.orphaned = true;
        self.surroundings.links.capture.end();
        if let Some(active) = &mut self.active {
            active.reset();
        }
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        match (&mut self.active, buffer.as_slice()) {
            (Some(active), _) => active.process(buffer, aux, &mut self.surroundings, context),
            (None, [left, right]) if self.is_upmixing => right.copy_from_slice(left),
            (None, _) => {}
        }
        self.repaint
            .request_repaint_with(self.surroundings.telemetry.monitor.changed.swap(false, Relaxed));
        self.tail()
    }
}

impl ClapPlugin for Descant {
    const CLAP_ID: &'static str = "descant.descant";
    const CLAP_DESCRIPTION: Option<&'static str> = Some("Vocal pitch correction and harmony");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = &[
        ClapFeature::AudioEffect,
        ClapFeature::PitchCorrection,
        ClapFeature::PitchShifter,
        ClapFeature::Mono,
        ClapFeature::Stereo,
    ];

    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        remote::add_pages(&self.surroundings.parameters, context);
    }

    #[cfg(patched_framework)]
    fn clap_tail(&self) -> ProcessStatus {
        self.tail()
    }

    #[cfg(patched_framework)]
    fn clap_dirty_marker(&self) -> DirtyMarker {
        self.dirty_marker.clone()
    }
}

impl Vst3Plugin for Descant {
    const VST3_CLASS_ID: [u8; 16] = *b"DescantVocalTune";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Fx, Vst3SubCategory::PitchShift];

    #[cfg(patched_framework)]
    fn vst3_tail(&self) -> ProcessStatus {
        self.tail()
    }

    #[cfg(patched_framework)]
    fn vst3_set_block_offline(&mut self, is_offline: bool) {
        self.surroundings.is_block_offline = is_offline;
    }

    #[cfg(patched_framework)]
    fn vst3_dirty_marker(&self) -> DirtyMarker {
        self.dirty_marker.clone()
    }
}

/// The body of the standalone's `main`. It is not part of the library's interface.
#[cfg(feature = "standalone")]
pub fn run_standalone() -> std::process::ExitCode {
    u8::from(!nice_export_standalone::<Descant>()).into()
}

nice_export_clap!(Descant);
// Unpatched, a VST3 can abort its host: see patches/README.md.
#[cfg(patched_framework)]
nice_export_vst3!(Descant);
