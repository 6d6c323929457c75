//! The engine as a VST3 and CLAP plugin.

mod events;
mod remote;
mod state;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use nice_plug::prelude::*;
use nice_plug_egui::RepaintNotifier;

use self::events::{NoteOutput, SysEx};
use crate::editor::Window;
use crate::engine::processor::{Engine, Layout, latency_samples};
use crate::parameters::Parameters;
use crate::settings::Latency;
use crate::telemetry::{Monitor, Telemetry};

#[derive(Default)]
pub struct Descant {
    parameters: Arc<Parameters>,
    active: Option<Active>,
    is_upmixing: bool,
    note_output: NoteOutput,
    monitor: Arc<Monitor>,
    repaint: RepaintNotifier,
}

struct Active {
    engine: Engine,
    telemetry: Telemetry,
    /// The mode whose latency the host was told.
    mode: Latency,
    /// The samples that have gone by since a restart was asked for.
    waited: Option<usize>,
    /// After this many, the engine changes mode without one.
    timeout_samples: usize,
}

/// How long a VST3 host is given to restart the plugin.
const RESTART_TIMEOUT_S: f32 = 0.25;

impl Active {
    fn mode_to_use(
        &mut self,
        wanted: Latency,
        samples: usize,
        context: &impl ProcessContext<Descant>,
    ) -> Latency {
        if wanted != self.mode && self.waited.is_none() {
            context.request_restart();
        }
        self.waited =
            (wanted != self.mode).then(|| self.waited.map_or(0, |waited| waited + samples));
        if self.waited.take_if(|waited| *waited >= self.timeout_samples).is_some() {
            self.mode = wanted;
            if context.plugin_api() == PluginApi::Vst3 {
                context.set_latency_samples(
                    latency_samples(wanted, context.transport().sample_rate) as u32,
                );
            }
        }
        self.mode
    }
}

const fn layout(name: &'static str, inputs: u32, outputs: u32) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(inputs),
        main_output_channels: NonZeroU32::new(outputs),
        names: PortNames { layout: Some(name), ..PortNames::const_default() },
        ..AudioIOLayout::const_default()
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
    // No sidechain and no extra outputs: the framework fails when a VST3 host disables them.
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] =
        &[layout("Stereo", 2, 2), layout("Mono", 1, 1), layout("Mono to stereo", 1, 2)];
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;
    const MIDI_OUTPUT: MidiConfig = MidiConfig::Basic;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;

    type Editor = Window;
    type SysExMessage = SysEx;
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.parameters.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Window> {
        Some(Window::new(self.parameters.clone(), self.monitor.clone(), self.repaint.clone()))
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
        let settings = self.parameters.settings();
        // What was on its way to the last engine is older than what this one starts with.
        self.parameters.vowel.receive(|stale| stale);
        self.active = Engine::new(config.sample_rate, layout, &settings).ok().map(|mut engine| {
            engine.set_tuning(self.parameters.tuning.get());
            engine.set_vowel(self.parameters.held_vowel());
            let telemetry =
                Telemetry::new(self.monitor.clone(), settings.latency(), config.sample_rate);
            self.repaint.request_repaint();
            context.set_latency_samples(engine.latency_samples() as u32);
            let timeout_samples = match context.plugin_api() {
                // There is no host to restart it, and none to tell.
                PluginApi::Standalone => 0,
                // Asked for a restart, Ardour only reads the latency again. Unlike CLAP, VST3 lets it change meanwhile.
                PluginApi::Vst3 if config.process_mode != ProcessMode::Offline => {
                    (RESTART_TIMEOUT_S * config.sample_rate) as usize
                }
                _ => usize::MAX,
            };
            Active { engine, telemetry, mode: settings.latency(), waited: None, timeout_samples }
        });
        // A host shows no reason for a failed activation, so the voice is passed through and the editor says why.
        let refused_rate_hz = if self.active.is_some() { 0.0 } else { config.sample_rate };
        self.monitor.refused_rate_hz.store(refused_rate_hz, Relaxed);
        if self.active.is_none() {
            context.set_latency_samples(0);
            self.repaint.request_repaint();
        }
        self.is_upmixing = layout == Layout::MonoToStereo;
        true
    }

    fn reset(&mut self) {
        self.note_output.orphaned = true;
        if let Some(active) = &mut self.active {
            active.engine.reset();
        }
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let Some(active) = &mut self.active else {
            if let ([left, right], true) = (buffer.as_slice(), self.is_upmixing) {
                right.copy_from_slice(left);
            }
            return ProcessStatus::Normal;
        };
        let mut settings = self.parameters.settings();
        settings.set_latency(active.mode_to_use(settings.latency(), buffer.samples(), context));
        active.engine.set(&settings);
        self.parameters.tuning.receive(|tuning| active.engine.set_tuning(tuning));

        self.parameters.vowel.receive(|vowel| {
            active.engine.set_vowel(vowel.as_deref().copied());
            vowel
        });

        // The block is cut at each event, so that notes act at the same sample whatever its size.
        let (length, mut done) = (buffer.samples(), 0);
        loop {
            let event = context.next_event();
            let end = event
                .as_ref()
                .map_or(length, |event| (event.timing() as usize).clamp(done, length));
            let mut channels: [&mut [f32]; 2] = Default::default();
            for (part, channel) in channels.iter_mut().zip(buffer.as_slice()) {
                *part = &mut channel[done..end];
            }
            active.engine.process_and_report(&mut channels, |hop| {
                active.telemetry.record(hop);
                if let Some(vowel) = hop.captured_vowel() {
                    self.parameters.captured.force_push(*vowel);
                }
                let timing = (done + hop.offset - 1) as u32;
                self.note_output.update(hop.decision.note_change, timing, |event| {
                    context.try_send_event(event).is_ok()
                });
            });
            let Some(event) = event else { break };
            events::to_midi(&event, |message| active.engine.midi(message));
            done = end;
        }
        self.repaint.request_repaint_with(self.monitor.changed.swap(false, Relaxed));
        if settings.hold {
            return ProcessStatus::KeepAlive;
        }
        let drift = settings.time_drift_ms / 1000.0 * context.transport().sample_rate;
        ProcessStatus::Tail(active.engine.latency_samples() as u32 + drift as u32)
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
        remote::add_pages(&self.parameters, context);
    }
}

impl Vst3Plugin for Descant {
    const VST3_CLASS_ID: [u8; 16] = *b"DescantVocalTune";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Fx, Vst3SubCategory::PitchShift];
}

/// The body of the standalone's `main`. It is not part of the library's interface.
#[cfg(feature = "standalone")]
pub fn run_standalone() -> std::process::ExitCode {
    u8::from(!nice_export_standalone::<Descant>()).into()
}

nice_export_clap!(Descant);
nice_export_vst3!(Descant);
