//! A CLAP host that loads the built plugin.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::ffi::CString;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use clack_extensions::audio_ports_config::PluginAudioPortsConfig;
use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::latency::{HostLatency, HostLatencyImpl, PluginLatency};
use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clack_extensions::state::PluginState;
use clack_host::events::event_types::{MidiEvent, ParamValueEvent};
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;

pub const MAX_BLOCK: usize = 4096;

/// Counts what the plugin asks of its host.
#[derive(Default)]
pub struct Requests {
    restarts: AtomicUsize,
    latency_notices: AtomicUsize,
}

impl SharedHandler<'_> for Requests {
    fn request_restart(&self) {
        self.restarts.fetch_add(1, Relaxed);
    }

    fn request_process(&self) {}

    fn request_callback(&self) {}
}

impl HostGuiImpl for Requests {
    fn resize_hints_changed(&self) {}

    fn request_resize(&self, _: GuiSize) -> Result<(), HostError> {
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn closed(&self, _: bool) {}
}

pub struct MainThread<'a>(&'a Requests);

impl<'a> MainThreadHandler<'a> for MainThread<'a> {}

impl HostLatencyImpl for MainThread<'_> {
    fn changed(&self) {
        self.0.latency_notices.fetch_add(1, Relaxed);
    }
}

pub struct Handlers;

impl HostHandlers for Handlers {
    type Shared<'a> = Requests;
    type MainThread<'a> = MainThread<'a>;
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Requests) {
        builder.register::<HostLatency>().register::<HostGui>();
    }
}

pub struct Param {
    pub id: ClapId,
    pub name: String,
    pub max: f64,
    pub stepped: bool,
}

/// The audio thread's side of the plugin.
pub struct Player {
    processor: StartedPluginAudioProcessor<Handlers>,
    channels: (usize, usize),
    /// Go in with the next block.
    pub events_in: EventBuffer,
    /// What the last block gave.
    pub events_out: EventBuffer,
    /// By the plugin, in its last call. Only [`Host::linked`] can see them.
    pub allocations: usize,
}

impl Player {
    /// One block, with the same input in every channel.
    pub fn block(&mut self, input: &[f32]) -> Vec<Vec<f32>> {
        let (mut inputs, mut outputs) =
            (vec![input.to_vec(); self.channels.0], vec![vec![0.0; input.len()]; self.channels.1]);
        let (mut input_ports, mut output_ports) =
            (AudioPorts::with_capacity(2, 1), AudioPorts::with_capacity(2, 1));
        let channels =
            AudioPortBufferType::f32_input_only(inputs.iter_mut().map(InputChannel::variable));
        let audio_in = input_ports.with_input_buffers([AudioPortBuffer { latency: 0, channels }]);
        let channels =
            AudioPortBufferType::f32_output_only(outputs.iter_mut().map(Vec::as_mut_slice));
        let mut audio_out =
            output_ports.with_output_buffers([AudioPortBuffer { latency: 0, channels }]);
        self.events_out.clear();
        self.allocations = super::allocator::calls(|| {
            self.processor
                .process(
                    &audio_in,
                    &mut audio_out,
                    &self.events_in.as_input(),
                    &mut self.events_out.as_output(),
                    None,
                    None,
                )
                .unwrap();
        });
        self.events_in.clear();
        outputs
    }

    pub fn reset(&mut self) {
        self.allocations = super::allocator::calls(|| self.processor.reset());
    }
}

pub struct Host {
    player: Option<Player>,
    pub instance: PluginInstance<Handlers>,
    pub params: Vec<Param>,
    channels: (usize, usize),
}

impl Host {
    /// Loads the shared library that Cargo built beside this test.
    pub fn new() -> Self {
        let library = std::env::current_exe()
            .unwrap()
            .with_file_name(format!("{DLL_PREFIX}descant{DLL_SUFFIX}"));
        // SAFETY: it is our own plugin.
        Self::from_entry(&unsafe { PluginEntry::load(library) }.unwrap())
    }

    /// The same plugin linked into this test, so that it uses the counting allocator.
    pub fn linked() -> Self {
        unsafe extern "C" {
            static clap_entry: clack_host::entry::EntryDescriptor;
        }
        // SAFETY: the symbol is the entry that our own plugin exports.
        Self::from_entry(&unsafe { PluginEntry::load_from_raw(&clap_entry, c"descant") }.unwrap())
    }

    fn from_entry(entry: &PluginEntry) -> Self {
        let info = HostInfo::new("Descant's tests", "Descant", "", "1").unwrap();
        let instance = PluginInstance::new(
            |_| Requests::default(),
            |requests| MainThread(requests),
            entry,
            c"descant.descant",
            &info,
        )
        .unwrap();
        let mut host = Self { player: None, instance, params: Vec::new(), channels: (2, 2) };
        let params: PluginParams = host.extension();
        let (handle, mut buffer) = (host.instance.plugin_handle(), ParamInfoBuffer::new());
        for index in 0..params.count(&handle) {
            let info = params.get_info(&handle, index, &mut buffer).unwrap();
            let stepped = info.flags.contains(clack_extensions::params::ParamInfoFlags::IS_STEPPED);
            host.params.push(Param {
                id: info.id,
                name: String::from_utf8_lossy(info.name).into(),
                max: info.max_value,
                stepped,
            });
        }
        host.select_layout(1, 1);
        host
    }

    pub fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(&mut self) -> E {
        self.instance.plugin_handle().get_extension().unwrap()
    }

    pub fn select_layout(&mut self, inputs: usize, outputs: usize) {
        let index = [(2, 2), (1, 1), (1, 2)]
            .iter()
            .position(|&layout| layout == (inputs, outputs))
            .unwrap();
        self.extension::<PluginAudioPortsConfig>()
            .select(&self.instance.plugin_handle(), ClapId::new(index as u32))
            .unwrap();
        self.channels = (inputs, outputs);
    }

    /// The framework asks for one more restart to announce a new latency. A host grants it.
    pub fn activate(&mut self, rate_hz: f32) {
        self.activate_once(rate_hz);
        if self.take_restarts() > 0 {
            self.activate_once(rate_hz);
        }
        assert_eq!(self.take_restarts(), 0, "the plugin must not keep the host restarting");
    }

    fn activate_once(&mut self, rate_hz: f32) {
        self.deactivate();
        self.take_restarts();
        let config = PluginAudioConfiguration {
            sample_rate: rate_hz.into(),
            min_frames_count: 1,
            max_frames_count: MAX_BLOCK as u32,
        };
        let processor =
            self.instance.activate(|_, _| (), config).unwrap().start_processing().unwrap();
        self.player = Some(Player {
            processor,
            channels: self.channels,
            events_in: EventBuffer::new(),
            events_out: EventBuffer::with_capacity(1024),
            allocations: 0,
        });
        self.instance.call_on_main_thread_callback();
    }

    pub fn deactivate(&mut self) {
        if let Some(player) = self.player.take() {
            self.instance.deactivate(player.processor.stop_processing());
        }
    }

    pub fn player(&mut self) -> &mut Player {
        self.player.as_mut().unwrap()
    }

    pub fn lend_player(&mut self) -> Player {
        self.player.take().unwrap()
    }

    pub fn return_player(&mut self, player: Player) {
        self.player = Some(player);
    }

    pub fn latency(&mut self) -> usize {
        self.extension::<PluginLatency>().get(&self.instance.plugin_handle()) as usize
    }

    /// How many were asked for since the last call.
    pub fn take_restarts(&self) -> usize {
        self.instance.access_shared_handler(|requests| requests.restarts.swap(0, Relaxed))
    }

    pub fn latency_notices(&self) -> usize {
        self.instance.access_shared_handler(|requests| requests.latency_notices.load(Relaxed))
    }

    pub fn id(&self, name: &str) -> ClapId {
        self.params
            .iter()
            .find(|param| param.name == name)
            .unwrap_or_else(|| panic!("no parameter {name}"))
            .id
    }

    pub fn text_to_value(&mut self, id: ClapId, text: &str) -> Option<f64> {
        self.extension::<PluginParams>().text_to_value(
            &self.instance.plugin_handle(),
            id,
            &CString::new(text).unwrap(),
        )
    }

    pub fn value_to_text(&mut self, id: ClapId, value: f64) -> String {
        let mut buffer = [0; 128];
        let text = self
            .extension::<PluginParams>()
            .value_to_text(&self.instance.plugin_handle(), id, value, &mut buffer)
            .unwrap();
        String::from_utf8_lossy(text).into()
    }

    /// What the host shows for a parameter now.
    pub fn shown(&mut self, name: &str) -> String {
        let id = self.id(name);
        let value =
            self.extension::<PluginParams>().get_value(&self.instance.plugin_handle(), id).unwrap();
        self.value_to_text(id, value)
    }

    /// Types a value for each named parameter.
    pub fn set(&mut self, values: &[(&str, &str)]) {
        for (name, text) in values {
            let id = self.id(name);
            let value =
                self.text_to_value(id, text).unwrap_or_else(|| panic!("{name} refuses {text}"));
            self.set_value(id, value);
        }
    }

    /// At once if the plugin is inactive, and else with the next block.
    pub fn set_value(&mut self, id: ClapId, value: f64) {
        let event = ParamValueEvent::new(0, id, Pckn::match_all(), value);
        match &mut self.player {
            Some(player) => player.events_in.push(&event),
            None => self.flush_with(&[event]),
        }
    }

    /// Lets an inactive plugin take up what its editor changed.
    pub fn flush(&mut self) {
        self.flush_with(&[]);
    }

    fn flush_with(&mut self, events: &[ParamValueEvent]) {
        let params: PluginParams = self.extension();
        if let Some(mut handle) = self.instance.inactive_plugin_handle() {
            params.flush(
                &mut handle,
                &InputEvents::from_buffer(&events),
                &mut EventBuffer::new().as_output(),
            );
        }
    }

    pub fn randomise(&mut self, index: usize, dice: &mut super::Dice) {
        let Param { id, max, stepped, .. } = self.params[index];
        let value = f64::from(dice.unit()) * max;
        self.set_value(id, if stepped { value.round() } else { value });
    }

    /// Arrives with the next block.
    pub fn midi(&mut self, message: [u8; 3]) {
        self.player().events_in.push(&MidiEvent::new(0, 0, message));
    }

    pub fn save(&mut self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.extension::<PluginState>().save(&self.instance.plugin_handle(), &mut bytes).unwrap();
        bytes
    }

    pub fn load(&mut self, mut bytes: &[u8]) -> bool {
        self.extension::<PluginState>().load(&self.instance.plugin_handle(), &mut bytes).is_ok()
    }

    /// Loads JSON, which the framework stores after its length.
    pub fn load_json(&mut self, json: &str) -> bool {
        self.load(&[&(json.len() as u64).to_le_bytes(), json.as_bytes()].concat())
    }

    pub fn block(&mut self, input: &[f32]) -> Vec<Vec<f32>> {
        self.player().block(input)
    }

    /// All of `input`, with the reported latency taken out.
    pub fn render(&mut self, input: &[f32]) -> Vec<Vec<f32>> {
        let latency = self.latency();
        let blocks: Vec<_> = [input, &vec![0.0; latency]]
            .concat()
            .chunks(500)
            .map(|block| self.block(block))
            .collect();
        (0..self.channels.1)
            .map(|channel| {
                blocks.iter().flat_map(|block| &block[channel]).skip(latency).copied().collect()
            })
            .collect()
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        self.deactivate();
    }
}
