//! The VST3 side of the test host.
//!
//! Every `unsafe` here calls our own plugin, with pointers that outlive the call, or zeroes a plain C struct.

use std::collections::BTreeMap;
use std::mem::zeroed;
use std::ptr::null_mut;
use std::sync::LazyLock;
use std::sync::atomic::Ordering::Relaxed;

use vst3::Steinberg::Vst::{self, *};
use vst3::Steinberg::*;
use vst3::{ComPtr, ComWrapper, Interface};

use super::vst3_objects::{Context, Events, Lane, Lanes, Stream};
use super::{Block, Buses, Event, Instance, LIBRARY, MAX_BLOCK, Param, Processor, Purpose, STEMS};

static MODULE: LazyLock<libloading::Library> = LazyLock::new(|| unsafe {
    let module = libloading::Library::new(&*LIBRARY).unwrap();
    let entry: &[u8] = if cfg!(windows) {
        b"InitDll"
    } else if cfg!(target_os = "macos") {
        b"bundleEntry"
    } else {
        b"ModuleEntry"
    };
    assert!(module.get::<unsafe extern "system" fn(usize) -> bool>(entry).unwrap()(0));
    module
});

/// Numbers that the VST3 format defines.
const AUDIO: i32 = 0;
const PITCH_BEND: u8 = 129;
const NOTE_ON: u16 = 0;
const NOTE_OFF: u16 = 1;
const DATA: u16 = 2;
const NOTE_EXPRESSION: u16 = 4;
const TUNING: u32 = 2;
const OFFLINE: i32 = 2;
const PLAYING: u32 = 1 << 1;
const LOOPING: u32 = 1 << 2 | 1 << 12;
const MUSICAL_TIME_IS_KNOWN: u32 = 1 << 9 | 1 << 10 | 1 << 11 | 1 << 13;

fn pointer<I: Interface, C: vst3::Class>(object: &ComWrapper<C>) -> *mut I {
    object.as_com_ref::<I>().unwrap().as_ptr()
}

fn text(wide: &[u16]) -> String {
    String::from_utf16_lossy(wide.split(|&unit| unit == 0).next().unwrap())
}

pub struct Vst3 {
    view: Option<ComPtr<IPlugView>>,
    controller: ComPtr<IEditController>,
    processor: ComPtr<IAudioProcessor>,
    component: ComPtr<IComponent>,
    context: ComWrapper<Context>,
}

impl Vst3 {
    pub fn load() -> Self {
        unsafe {
            let get = MODULE
                .get::<unsafe extern "system" fn() -> *mut IPluginFactory>(b"GetPluginFactory");
            let factory = ComPtr::from_raw(get.unwrap()()).unwrap();
            let mut class = zeroed::<PClassInfo>();
            let mut made = null_mut();
            let context = Context::new();
            assert_eq!(factory.getClassInfo(0, &mut class), kResultOk);
            factory.createInstance(class.cid.as_ptr(), IComponent::IID.as_ptr().cast(), &mut made);
            let component: ComPtr<IComponent> = ComPtr::from_raw(made.cast()).unwrap();
            assert_eq!(component.initialize(pointer(&context)), kResultOk);
            let controller: ComPtr<IEditController> = component.cast().unwrap();
            // As Ardour does, though the two are one object.
            assert_eq!(controller.initialize(pointer(&context)), kResultOk);
            controller.setComponentHandler(pointer(&context));
            Self {
                view: None,
                controller,
                processor: component.cast().unwrap(),
                component,
                context,
            }
        }
    }
}

impl Drop for Vst3 {
    fn drop(&mut self) {
        self.close_editor();
        unsafe { self.component.terminate() };
        if !std::thread::panicking() {
            assert!(
                self.context.handlers.lock().unwrap().is_empty(),
                "a handler was left in the run loop"
            );
            assert_eq!(
                self.context.misplaced.load(Relaxed),
                0,
                "calls to the host belong on the main thread"
            );
        }
    }
}

impl Instance for Vst3 {
    fn params(&mut self) -> Vec<Param> {
        let infos = (0..unsafe { self.controller.getParameterCount() }).map(|index| unsafe {
            let mut info = zeroed::<ParameterInfo>();
            self.controller.getParameterInfo(index, &mut info);
            Param { id: info.id, name: text(&info.title), max: 1.0, steps: info.stepCount as u32 }
        });
        infos.filter(|param| !param.name.starts_with("MIDI Ch. ")).collect()
    }

    fn select_layout(&mut self, inputs: usize, outputs: usize, buses: Buses) {
        let others =
            if buses == Buses::NoChannels { SpeakerArr::kEmpty } else { SpeakerArr::kStereo };
        let [mut inputs, mut outputs] = [(inputs, 1), (outputs, STEMS)].map(|(channels, more)| {
            [vec![[SpeakerArr::kMono, SpeakerArr::kStereo][channels - 1]], vec![others; more]]
                .concat()
        });
        unsafe {
            let arranged = self.processor.setBusArrangements(
                inputs.as_mut_ptr(),
                2,
                outputs.as_mut_ptr(),
                1 + STEMS as i32,
            );
            assert_eq!(arranged, kResultOk);
            for direction in 0..2 {
                for bus in 0..self.component.getBusCount(AUDIO, direction) {
                    let is_on = bus == 0 || buses == Buses::On;
                    assert_eq!(
                        self.component.activateBus(AUDIO, direction, bus, is_on.into()),
                        kResultOk
                    );
                }
            }
        }
    }

    fn activate(&mut self, rate_hz: f32, is_offline: bool) -> Box<dyn Processor> {
        let mut setup = ProcessSetup {
            processMode: if is_offline { OFFLINE } else { 0 },
            symbolicSampleSize: 0,
            maxSamplesPerBlock: MAX_BLOCK as i32,
            sampleRate: rate_hz.into(),
        };
        unsafe {
            assert_eq!(self.processor.setupProcessing(&mut setup), kResultOk);
            assert_eq!(self.component.setActive(1), kResultOk);
            assert_eq!(self.processor.setProcessing(1), kResultOk);
        }
        self.context.edits.lock().unwrap().clear();
        let processor = self.processor.clone();
        let context = self.context.clone();
        Box::new(Started { processor, mapping: self.controller.cast().unwrap(), context, setup })
    }

    fn deactivate(&mut self, _: Box<dyn Processor>) {
        unsafe {
            self.processor.setProcessing(0);
            self.component.setActive(0);
        }
    }

    fn latency(&mut self) -> usize {
        unsafe { self.processor.getLatencySamples() as usize }
    }

    /// VST3 has one call that both asks for a restart and announces a latency.
    fn take_requests(&mut self) -> (usize, usize) {
        self.idle();
        let count = self.context.restarts.swap(0, Relaxed);
        (count, count)
    }

    fn open_gestures(&mut self) -> isize {
        self.idle();
        self.context.open_gestures.load(Relaxed)
    }

    fn text_to_value(&mut self, id: u32, text: &str) -> Option<f64> {
        let mut wide: Vec<u16> = text.encode_utf16().chain([0]).collect();
        let mut value = 0.0;
        (unsafe { self.controller.getParamValueByString(id, wide.as_mut_ptr(), &mut value) }
            == kResultOk)
            .then_some(value)
    }

    /// With the unit, as a host shows it.
    fn value_to_text(&mut self, id: u32, value: f64) -> String {
        let mut wide = [0; 128];
        let mut info = unsafe { zeroed::<ParameterInfo>() };
        unsafe {
            assert_eq!(self.controller.getParamStringByValue(id, value, &mut wide), kResultOk);
            assert!(
                (0..).any(|index| self.controller.getParameterInfo(index, &mut info) != kResultOk
                    || info.id == id)
            );
        }
        text(&wide) + &text(&info.units)
    }

    fn value(&mut self, id: u32) -> f64 {
        unsafe { self.controller.getParamNormalized(id) }
    }

    fn set_value(&mut self, id: u32, value: f64) {
        assert_eq!(unsafe { self.controller.setParamNormalized(id, value) }, kResultOk);
    }

    fn idle(&mut self) {
        #[cfg(windows)]
        (0..8).take_while(|_| crate::support::screen::serve_message()).for_each(drop);
        self.context.run_loop_once();
    }

    fn take_dirty(&mut self) -> bool {
        self.idle();
        self.context.is_dirty.swap(false, Relaxed)
    }

    fn save(&mut self, purpose: Purpose) -> Vec<u8> {
        let stream = Stream::new(&[], purpose);
        assert_eq!(unsafe { self.component.getState(pointer(&stream)) }, kResultOk);
        stream.bytes.take().into_inner()
    }

    fn load(&mut self, bytes: &[u8], purpose: Purpose) -> bool {
        let stream = Stream::new(bytes, purpose);
        unsafe { self.component.setState(pointer(&stream)) == kResultOk }
    }

    fn state_of(&self, json: &str) -> Vec<u8> {
        json.into()
    }

    fn open_editor(&mut self, window: usize, scale: f32) {
        let kind = if cfg!(windows) { kPlatformTypeHWND } else { kPlatformTypeX11EmbedWindowID };
        unsafe {
            let view = self
                .view
                .insert(ComPtr::from_raw(self.controller.createView(ViewType::kEditor)).unwrap());
            view.setFrame(pointer(&self.context));
            assert_eq!(view.attached(window as _, kind), kResultOk);
            view.cast::<IPlugViewContentScaleSupport>().unwrap().setContentScaleFactor(scale);
        }
    }

    fn close_editor(&mut self) {
        if let Some(view) = self.view.take() {
            unsafe {
                view.removed();
                view.setFrame(null_mut());
            }
        }
    }

    fn editor_size(&mut self) -> [u32; 2] {
        let mut size = ViewRect { left: 0, top: 0, right: 0, bottom: 0 };
        assert_eq!(unsafe { self.view.as_ref().unwrap().getSize(&mut size) }, kResultOk);
        [size.right as u32, size.bottom as u32]
    }

    fn resize_editor(&mut self, [width, height]: [u32; 2]) {
        let mut size = ViewRect { left: 0, top: 0, right: width as i32, bottom: height as i32 };
        assert_eq!(unsafe { self.view.as_ref().unwrap().onSize(&mut size) }, kResultOk);
    }
}

struct Started {
    processor: ComPtr<IAudioProcessor>,
    mapping: ComPtr<IMidiMapping>,
    context: ComWrapper<Context>,
    setup: ProcessSetup,
}

impl Started {
    /// Controllers travel as parameters, each in a lane of its own.
    fn sort(&self, events: &[(u32, Event)]) -> (Lanes, Events) {
        let mut lanes = BTreeMap::<u32, Vec<_>>::new();
        let mut notes = Vec::new();
        for (id, value) in self.context.edits.lock().unwrap().drain(..) {
            lanes.entry(id).or_default().push((0, value));
        }
        let mapped = |status: u8, controller: u8| {
            let mut id = 0;
            unsafe {
                self.mapping.getMidiControllerAssignment(
                    0,
                    (status & 15).into(),
                    controller.into(),
                    &mut id,
                )
            };
            id
        };
        for (time, event) in events {
            let (id, value) = match *event {
                Event::Param(id, value) => (id, value),
                Event::Midi([status @ 0xb0..0xc0, controller, value]) => {
                    (mapped(status, controller), f64::from(value) / 127.0)
                }
                Event::Midi([status @ 0xe0..0xf0, fine, coarse]) => (
                    mapped(status, PITCH_BEND),
                    (f64::from(coarse) * 128.0 + f64::from(fine)) / 16383.0,
                ),
                _ => {
                    notes.extend(note_event(*time, event));
                    continue;
                }
            };
            lanes.entry(id).or_default().push((*time as i32, value));
        }
        (
            Lanes(
                lanes.into_iter().map(|(id, points)| ComWrapper::new(Lane(id, points))).collect(),
            ),
            Events(notes.into()),
        )
    }

    /// At 120 beats a minute, in four.
    fn transport(&self, block: &Block) -> ProcessContext {
        let Block { position, cycle, .. } = block;
        let beats_at = |sample: i64| 2.0 * sample as f64 / self.setup.sampleRate;
        let beats = beats_at(position.unwrap_or(0));
        ProcessContext {
            state: MUSICAL_TIME_IS_KNOWN
                | position.map_or(0, |_| PLAYING)
                | cycle.as_ref().map_or(0, |_| LOOPING),
            cycleStartMusic: cycle.as_ref().map_or(0.0, |cycle| beats_at(cycle.start)),
            cycleEndMusic: cycle.as_ref().map_or(0.0, |cycle| beats_at(cycle.end)),
            sampleRate: self.setup.sampleRate,
            projectTimeSamples: position.unwrap_or(0),
            projectTimeMusic: beats,
            barPositionMusic: 4.0 * (beats / 4.0).floor(),
            tempo: 120.0,
            timeSigNumerator: 4,
            timeSigDenominator: 4,
            ..unsafe { zeroed() }
        }
    }
}

fn note_event(time: u32, event: &Event) -> Option<Vst::Event> {
    let number = |id: Option<u32>| id.map_or(-1, |id| id as i32);
    let on = |channel: u8, key: u8, velocity, id| {
        let channel = channel.into();
        let pitch = key.into();
        (
            NOTE_ON,
            Event__type0 {
                noteOn: NoteOnEvent {
                    channel,
                    pitch,
                    tuning: 0.0,
                    velocity,
                    length: 0,
                    noteId: number(id),
                },
            },
        )
    };
    let off = |channel: u8, key: Option<u8>, id| {
        let (channel, pitch) = key.map_or((-1, -1), |key| (channel.into(), key.into()));
        (
            NOTE_OFF,
            Event__type0 {
                noteOff: NoteOffEvent {
                    channel,
                    pitch,
                    velocity: 0.0,
                    noteId: number(id),
                    tuning: 0.0,
                },
            },
        )
    };
    let (kind, fields) = match *event {
        Event::NoteOn { key, id } => on(0, key, 0.8, id),
        Event::NoteOff { key, id } => off(0, key, id),
        Event::Midi([status @ 0x90..0xa0, key, velocity @ 1..=127]) => {
            on(status & 15, key, f32::from(velocity) / 127.0, None)
        }
        Event::Midi([status @ 0x80..0xa0, key, _]) => off(status & 15, Some(key), None),
        Event::SysEx(ref bytes) => (
            DATA,
            Event__type0 {
                data: DataEvent { size: bytes.len() as u32, r#type: 0, bytes: bytes.as_ptr() },
            },
        ),
        Event::Tuning { id, semitones } => {
            let tuning = NoteExpressionValueEvent {
                typeId: TUNING,
                noteId: id as i32,
                value: 0.5 + semitones / 240.0,
            };
            (NOTE_EXPRESSION, Event__type0 { noteExpressionValue: tuning })
        }
        _ => return None,
    };
    Some(Vst::Event {
        sampleOffset: time as i32,
        r#type: kind,
        __field0: fields,
        ..unsafe { zeroed() }
    })
}

impl Processor for Started {
    fn process(&mut self, block: &mut Block) -> usize {
        let samples = block.inputs[0][0].len();
        let buses = block.buses;
        let mut pointers = [&mut block.inputs, &mut block.outputs].map(|side| {
            let channels = |(n, bus): (usize, &mut Vec<Vec<f32>>)| match buses {
                _ if n == 0 || buses == Buses::On => {
                    Some(bus.iter_mut().map(|channel| channel.as_mut_ptr()).collect())
                }
                Buses::NullChannels => Some(vec![null_mut(); 2]),
                Buses::NoChannels => Some(Vec::new()),
                _ => None,
            };
            side.iter_mut().enumerate().filter_map(channels).collect::<Vec<_>>()
        });
        if block.is_in_place {
            let [inputs, outputs] = &mut pointers;
            for (input, output) in inputs.iter_mut().flatten().zip(outputs.iter().flatten()) {
                unsafe { output.copy_from(*input, samples) };
                *input = *output;
            }
        }
        let [mut inputs, mut outputs] = pointers.each_mut().map(|side| {
            let buffers = |bus: &mut Vec<*mut f32>| AudioBusBuffers {
                numChannels: bus.len() as i32,
                silenceFlags: 0,
                __field0: AudioBusBuffers__type0 {
                    channelBuffers32: if bus.is_empty() { null_mut() } else { bus.as_mut_ptr() },
                },
            };
            side.iter_mut().map(buffers).collect::<Vec<_>>()
        });
        let (lanes, notes) = self.sort(block.events_in);
        let lanes = ComWrapper::new(lanes);
        let notes = ComWrapper::new(notes);
        let sent = ComWrapper::new(Events(Default::default()));
        let mut transport = self.transport(block);
        let mut data = ProcessData {
            processMode: self.setup.processMode,
            symbolicSampleSize: 0,
            numSamples: samples as i32,
            numInputs: inputs.len() as i32,
            numOutputs: outputs.len() as i32,
            inputs: inputs.as_mut_ptr(),
            outputs: outputs.as_mut_ptr(),
            inputParameterChanges: pointer(&lanes),
            outputParameterChanges: null_mut(),
            inputEvents: pointer(&notes),
            outputEvents: pointer(&sent),
            processContext: &mut transport,
        };
        assert_eq!(unsafe { self.processor.process(&mut data) }, kResultOk);
        for event in sent.0.take() {
            let note = match event.r#type {
                NOTE_ON => {
                    Event::NoteOn { key: unsafe { event.__field0.noteOn.pitch } as u8, id: None }
                }
                _ => Event::NoteOff {
                    key: Some(unsafe { event.__field0.noteOff.pitch } as u8),
                    id: None,
                },
            };
            block.events_out.push((event.sampleOffset as u32, note));
        }
        0
    }

    fn reset(&mut self) -> usize {
        [0, 1].into_iter().for_each(|state| {
            assert_eq!(unsafe { self.processor.setProcessing(state) }, kResultOk)
        });
        0
    }

    fn tail(&mut self) -> u32 {
        unsafe { self.processor.getTailSamples() }
    }

    fn into_any(self: Box<Self>) -> Box<dyn std::any::Any> {
        self
    }
}
