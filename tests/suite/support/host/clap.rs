//! The CLAP side of the test host.

use std::ffi::CString;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::thread::{self, ThreadId};

use clack_extensions::audio_ports_config::PluginAudioPortsConfig;
use clack_extensions::gui::{
    GuiApiType, GuiConfiguration, GuiSize, HostGui, HostGuiImpl, PluginGui, Window,
};
use clack_extensions::latency::{HostLatency, HostLatencyImpl, PluginLatency};
use clack_extensions::params::{ParamInfoBuffer, ParamInfoFlags, PluginParams};
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::state::{HostState, HostStateImpl, PluginState};
use clack_extensions::state_context::{PluginStateContext, StateContextType};
use clack_extensions::tail::{PluginTail, TailLength};
use clack_host::events::event_types::*;
use clack_host::events::spaces::CoreEventSpace;
use clack_host::events::{EventFlags, EventHeader, Match};
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;
use clack_host::utils::{BeatTime, SecondsTime};

use super::{Block, Buses, Event, Instance, LIBRARY, MAX_BLOCK, Param, Processor, Purpose};
use crate::support::allocator;

/// Counts what the plugin asks of its host.
#[derive(Default)]
pub struct Requests {
    restarts: AtomicUsize,
    latency_notices: AtomicUsize,
    is_dirty: AtomicBool,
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

pub struct MainThread<'a>(&'a Requests, ThreadId);

impl<'a> MainThreadHandler<'a> for MainThread<'a> {}

impl HostLatencyImpl for MainThread<'_> {
    fn changed(&self) {
        self.0.latency_notices.fetch_add(1, Relaxed);
    }
}

impl HostStateImpl for MainThread<'_> {
    fn mark_dirty(&self) {
        self.0.is_dirty.fetch_or(thread::current().id() == self.1, Relaxed);
    }
}

pub struct Handlers;

impl HostHandlers for Handlers {
    type Shared<'a> = Requests;
    type MainThread<'a> = MainThread<'a>;
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Requests) {
        builder.register::<HostLatency>().register::<HostGui>().register::<HostState>();
    }
}

pub struct Clap {
    pub plugin: PluginInstance<Handlers>,
    open_gestures: isize,
}

impl Clap {
    pub fn load() -> Self {
        // SAFETY: it is our own plugin.
        Self::from_entry(&unsafe { PluginEntry::load(&*LIBRARY) }.unwrap())
    }

    pub fn linked() -> Self {
        unsafe extern "C" {
            static clap_entry: clack_host::entry::EntryDescriptor;
        }
        // SAFETY: the symbol is the entry that our own plugin exports.
        Self::from_entry(&unsafe { PluginEntry::load_from_raw(&clap_entry, c"descant") }.unwrap())
    }

    fn from_entry(entry: &PluginEntry) -> Self {
        let info = HostInfo::new("Descant's tests", "Descant", "", "1").unwrap();
        let plugin = PluginInstance::new(
            |_| Requests::default(),
            |requests| MainThread(requests, thread::current().id()),
            entry,
            c"descant.descant",
            &info,
        );
        Self { plugin: plugin.unwrap(), open_gestures: 0 }
    }

    pub fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(&mut self) -> E {
        self.plugin.plugin_handle().get_extension().unwrap()
    }

    /// Says whether what follows is a bounce, which a host may do while the plugin is active.
    pub fn set_offline(&mut self, is_offline: bool) {
        let mode = if is_offline { RenderMode::Offline } else { RenderMode::Realtime };
        self.extension::<PluginRender>().set(&self.plugin.plugin_handle(), mode).unwrap();
    }

    fn flush(&mut self, events: &[ParamValueEvent]) {
        let params: PluginParams = self.extension();
        let mut sent = EventBuffer::new();
        if let Some(mut handle) = self.plugin.inactive_plugin_handle() {
            params.flush(&mut handle, &InputEvents::from_buffer(&events), &mut sent.as_output());
        }
        for event in &sent {
            match event.as_core_event() {
                Some(CoreEventSpace::ParamGestureBegin(_)) => self.open_gestures += 1,
                Some(CoreEventSpace::ParamGestureEnd(_)) => self.open_gestures -= 1,
                _ => {}
            }
        }
    }
}

impl Instance for Clap {
    fn params(&mut self) -> Vec<Param> {
        let params: PluginParams = self.extension();
        let handle = self.plugin.plugin_handle();
        let mut buffer = ParamInfoBuffer::new();
        let param = |index| {
            let info = params.get_info(&handle, index, &mut buffer).unwrap();
            let steps = if info.flags.contains(ParamInfoFlags::IS_STEPPED) {
                info.max_value as u32
            } else {
                0
            };
            Param {
                id: info.id.get(),
                name: String::from_utf8_lossy(info.name).into(),
                max: info.max_value,
                steps,
            }
        };
        (0..params.count(&handle)).map(param).collect()
    }

    fn select_layout(&mut self, inputs: usize, outputs: usize, _: Buses) {
        let index = [(2, 2), (1, 1), (1, 2)].iter().position(|&layout| layout == (inputs, outputs));
        let configs: PluginAudioPortsConfig = self.extension();
        configs.select(&self.plugin.plugin_handle(), ClapId::new(index.unwrap() as u32)).unwrap();
    }

    fn activate(&mut self, rate_hz: f32, is_offline: bool) -> Box<dyn Processor> {
        self.set_offline(is_offline);
        let config = PluginAudioConfiguration {
            sample_rate: rate_hz.into(),
            min_frames_count: 1,
            max_frames_count: MAX_BLOCK as u32,
        };
        let started = self.plugin.activate(|_, _| (), config).unwrap().start_processing().unwrap();
        Box::new(Started { started, tail: self.extension(), rate_hz: rate_hz.into() })
    }

    fn deactivate(&mut self, processor: Box<dyn Processor>) {
        self.plugin.deactivate(
            processor.into_any().downcast::<Started>().unwrap().started.stop_processing(),
        );
    }

    fn latency(&mut self) -> usize {
        self.extension::<PluginLatency>().get(&self.plugin.plugin_handle()) as usize
    }

    fn take_requests(&mut self) -> (usize, usize) {
        self.plugin.access_shared_handler(|requests| {
            (requests.restarts.swap(0, Relaxed), requests.latency_notices.swap(0, Relaxed))
        })
    }

    fn open_gestures(&mut self) -> isize {
        self.flush(&[]);
        self.open_gestures
    }

    fn text_to_value(&mut self, id: u32, text: &str) -> Option<f64> {
        self.extension::<PluginParams>().text_to_value(
            &self.plugin.plugin_handle(),
            ClapId::new(id),
            &CString::new(text).unwrap(),
        )
    }

    fn value_to_text(&mut self, id: u32, value: f64) -> String {
        let params: PluginParams = self.extension();
        let mut buffer = [0; 128];
        let text =
            params.value_to_text(&self.plugin.plugin_handle(), ClapId::new(id), value, &mut buffer);
        String::from_utf8_lossy(text.unwrap()).into()
    }

    fn value(&mut self, id: u32) -> f64 {
        self.extension::<PluginParams>()
            .get_value(&self.plugin.plugin_handle(), ClapId::new(id))
            .unwrap()
    }

    fn set_value(&mut self, id: u32, value: f64) {
        self.flush(&[ParamValueEvent::new(0, ClapId::new(id), Pckn::match_all(), value)]);
    }

    fn idle(&mut self) {
        self.flush(&[]);
        self.plugin.call_on_main_thread_callback();
    }

    fn take_dirty(&mut self) -> bool {
        self.idle();
        self.plugin.access_shared_handler(|requests| requests.is_dirty.swap(false, Relaxed))
    }

    fn save(&mut self, purpose: Purpose) -> Vec<u8> {
        let mut bytes = Vec::new();
        let saved = match context_type(purpose) {
            Some(context) => self.extension::<PluginStateContext>().save(
                &self.plugin.plugin_handle(),
                &mut bytes,
                context,
            ),
            None => self.extension::<PluginState>().save(&self.plugin.plugin_handle(), &mut bytes),
        };
        saved.unwrap();
        bytes
    }

    fn load(&mut self, mut bytes: &[u8], purpose: Purpose) -> bool {
        let loaded = match context_type(purpose) {
            Some(context) => self.extension::<PluginStateContext>().load(
                &self.plugin.plugin_handle(),
                &mut bytes,
                context,
            ),
            None => self.extension::<PluginState>().load(&self.plugin.plugin_handle(), &mut bytes),
        };
        loaded.is_ok()
    }

    fn state_of(&self, json: &str) -> Vec<u8> {
        [&(json.len() as u64).to_le_bytes(), json.as_bytes()].concat()
    }

    fn open_editor(&mut self, window: usize, scale: f32) {
        let gui: PluginGui = self.extension();
        let api_type = GuiApiType::default_for_current_platform().unwrap();
        let plugin = self.plugin.plugin_handle();
        gui.create(&plugin, GuiConfiguration { api_type, is_floating: false }).unwrap();
        gui.set_scale(&plugin, scale.into()).unwrap();
        // SAFETY: the window outlives the editor, which is closed first.
        unsafe { gui.set_parent(&plugin, Window::from_generic_ptr(api_type, window as _)) }
            .unwrap();
        // A host may be slow to show it, and the editor asks for a frame meanwhile.
        std::thread::sleep(std::time::Duration::from_millis(100));
        gui.show(&plugin).unwrap();
    }

    fn close_editor(&mut self) {
        self.extension::<PluginGui>().destroy(&self.plugin.plugin_handle());
    }

    fn editor_size(&mut self) -> [u32; 2] {
        let size = self.extension::<PluginGui>().get_size(&self.plugin.plugin_handle()).unwrap();
        [size.width, size.height]
    }

    fn resize_editor(&mut self, [width, height]: [u32; 2]) {
        self.extension::<PluginGui>()
            .set_size(&self.plugin.plugin_handle(), GuiSize { width, height })
            .unwrap();
    }
}

fn context_type(purpose: Purpose) -> Option<StateContextType> {
    match purpose {
        Purpose::Unsaid => None,
        Purpose::Project => Some(StateContextType::ForProject),
        Purpose::Duplicate => Some(StateContextType::ForDuplicate),
        Purpose::Preset => Some(StateContextType::ForPreset),
    }
}

struct Started {
    started: StartedPluginAudioProcessor<Handlers>,
    tail: PluginTail,
    rate_hz: f64,
}

impl Processor for Started {
    fn process(&mut self, block: &mut Block) -> usize {
        let samples = block.inputs[0][0].len();
        // CLAP has one way to leave a bus out.
        let count = if block.buses == Buses::On { usize::MAX } else { 1 };
        let mut input_ports = AudioPorts::with_capacity(4, 2);
        let mut output_ports = AudioPorts::with_capacity(20, 10);
        let audio_in =
            input_ports.with_input_buffers(block.inputs.iter_mut().take(count).map(|bus| {
                AudioPortBuffer {
                    latency: 0,
                    channels: AudioPortBufferType::f32_input_only(
                        bus.iter_mut().map(InputChannel::variable),
                    ),
                }
            }));
        let mut audio_out =
            output_ports.with_output_buffers(block.outputs.iter_mut().take(count).map(|bus| {
                AudioPortBuffer {
                    latency: 0,
                    channels: AudioPortBufferType::f32_output_only(
                        bus.iter_mut().map(Vec::as_mut_slice),
                    ),
                }
            }));
        let mut events_in = EventBuffer::new();
        let mut events_out = EventBuffer::with_capacity(1024);
        block.events_in.iter().for_each(|(time, event)| push(*time, event, &mut events_in));
        if let Some((position, cycle)) = block.position.zip(block.cycle.as_ref())
            && (1..samples as i64).contains(&(cycle.end - position))
        {
            events_in.push(&transport(
                (cycle.end - position) as u32,
                Some(cycle.start as f64 / self.rate_hz),
            ));
            events_in.sort();
        }
        let transport = transport(0, block.position.map(|position| position as f64 / self.rate_hz));
        let allocations = allocator::calls(|| {
            let events_in = &events_in.as_input();
            let events_out = &mut events_out.as_output();
            self.started
                .process(&audio_in, &mut audio_out, events_in, events_out, None, Some(&transport))
                .unwrap();
        });
        for event in &events_out {
            let key = |key: Match<u16>| key.into_specific().unwrap() as u8;
            let note = match event.as_core_event() {
                Some(CoreEventSpace::NoteOn(note)) => {
                    Event::NoteOn { key: key(note.key()), id: None }
                }
                Some(CoreEventSpace::NoteOff(note)) => {
                    Event::NoteOff { key: Some(key(note.key())), id: None }
                }
                _ => continue,
            };
            block.events_out.push((event.header().time(), note));
        }
        allocations
    }

    fn reset(&mut self) -> usize {
        allocator::calls(|| self.started.reset())
    }

    fn tail(&mut self) -> u32 {
        match self.tail.get(&self.started.plugin_handle()) {
            TailLength::Finite(samples) => samples,
            TailLength::Infinite => u32::MAX,
        }
    }

    fn into_any(self: Box<Self>) -> Box<dyn std::any::Any> {
        self
    }
}

fn push(time: u32, event: &Event, buffer: &mut EventBuffer) {
    let notes = |key: Option<u8>, id: Option<u32>| {
        let channel = key.map_or(Match::All, |_| Match::Specific(0u16));
        Pckn::new(
            0u16,
            channel,
            key.map_or(Match::All, |key| Match::Specific(u16::from(key))),
            id.map_or(Match::All, Match::Specific),
        )
    };
    match *event {
        Event::Param(id, value) => {
            buffer.push(&ParamValueEvent::new(time, ClapId::new(id), Pckn::match_all(), value))
        }
        Event::Midi(bytes) => buffer.push(&MidiEvent::new(time, 0, bytes)),
        // SAFETY: the bytes outlive the call that reads them.
        Event::SysEx(ref bytes) => buffer.push(&unsafe { MidiSysExEvent::new(time, 0, bytes) }),
        Event::NoteOn { key, id } => {
            buffer.push(&NoteOnEvent::new(time, notes(Some(key), id), 0.8))
        }
        Event::NoteOff { key, id } => buffer.push(&NoteOffEvent::new(time, notes(key, id), 0.0)),
        Event::Choke { id } => buffer.push(&NoteChokeEvent::new(time, notes(None, Some(id)))),
        Event::Tuning { id, semitones } => buffer.push(&NoteExpressionEvent::new(
            time,
            notes(None, Some(id)),
            NoteExpressionType::Tuning,
            semitones,
        )),
    }
}

/// At 120 beats a minute, in four.
fn transport(time: u32, position_s: Option<f64>) -> TransportEvent {
    let known = TransportFlags::HAS_SECONDS_TIMELINE
        | TransportFlags::HAS_BEATS_TIMELINE
        | TransportFlags::HAS_TEMPO
        | TransportFlags::HAS_TIME_SIGNATURE;
    let time_s = position_s.unwrap_or(0.0);
    let no_beats = BeatTime::from_int(0);
    let no_seconds = SecondsTime::from_int(0);
    TransportEvent {
        header: EventHeader::new_core(time, EventFlags::empty()),
        flags: position_s.map_or(known, |_| known | TransportFlags::IS_PLAYING),
        song_pos_beats: BeatTime::from_float(2.0 * time_s),
        song_pos_seconds: SecondsTime::from_float(time_s),
        tempo: 120.0,
        tempo_inc: 0.0,
        loop_start_beats: no_beats,
        loop_end_beats: no_beats,
        loop_start_seconds: no_seconds,
        loop_end_seconds: no_seconds,
        bar_start: BeatTime::from_float(4.0 * (time_s / 2.0).floor()),
        bar_number: (time_s / 2.0) as i32,
        time_signature_numerator: 4,
        time_signature_denominator: 4,
    }
}
