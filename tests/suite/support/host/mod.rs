//! A host that loads the built plugin in either format, and keeps one parameter automated while it plays.

mod clap;
mod vst3;
mod vst3_objects;

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::io::Write;
use std::ops::Range;
use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

pub use self::clap::Clap;
use self::vst3::Vst3;

pub const MAX_BLOCK: usize = 4096;
/// The lead, and the eight voices.
pub const STEMS: usize = 9;
/// The parameter that is kept moving. It changes no sound while voice 8 is off.
const AUTOMATED: &str = "Voice 8 Scoop";

/// What both bundles hold, built against the patched framework. `DESCANT_PLUGIN` names another.
static LIBRARY: LazyLock<PathBuf> =
    LazyLock::new(|| std::env::var_os("DESCANT_PLUGIN").map_or_else(build_library, PathBuf::from));

fn build_library() -> PathBuf {
    let mut cargo = Command::new(env!("CARGO"));
    // Cargo describes this package to its tests. Build scripts would take that for a change, and run again.
    for (name, _) in std::env::vars()
        .filter(|(name, _)| name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_"))
    {
        cargo.env_remove(name);
    }
    cargo.args(["xtask", "library"]).args((!cfg!(debug_assertions)).then_some("--release"));
    // The test runner hides what `eprintln!` prints, but not this, nor what cargo prints.
    let notice = "Building the plugin for the host tests (`cargo xtask library`). The first time takes minutes.\n";
    std::io::stderr().write_all(notice.as_bytes()).unwrap();
    let status = cargo.current_dir(env!("CARGO_MANIFEST_DIR")).status().unwrap();
    assert!(status.success(), "`cargo xtask library` failed: its messages are above");
    std::env::current_exe()
        .unwrap()
        .with_file_name(format!("{DLL_PREFIX}descant_plugin{DLL_SUFFIX}"))
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Clap,
    Vst3,
}

pub fn in_both_formats(mut test: impl FnMut(Format)) {
    for format in [Format::Clap, Format::Vst3] {
        println!("{format:?}");
        test(format);
    }
}

pub struct Param {
    pub id: u32,
    pub name: String,
    pub max: f64,
    /// 0 for a continuous parameter.
    pub steps: u32,
}

/// Notes are on the first channel. `None` is a wildcard, or no id.
#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    Param(u32, f64),
    Midi([u8; 3]),
    SysEx(Vec<u8>),
    NoteOn {
        key: u8,
        id: Option<u32>,
    },
    NoteOff {
        key: Option<u8>,
        id: Option<u32>,
    },
    /// CLAP only.
    Choke {
        id: u32,
    },
    Tuning {
        id: u32,
        semitones: f64,
    },
}

/// What a host does with the buses that are not the main pair.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Buses {
    On,
    /// Switched off, and missing from each block.
    LeftOut,
    /// Switched off, and in each block with no channels.
    NoChannels,
    /// Switched off, and in each block with null pointers for channels.
    NullChannels,
}

/// What a host says that it saves or loads state for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Purpose {
    Unsaid,
    Project,
    Duplicate,
    Preset,
}

/// One call's worth of everything.
pub struct Block<'a> {
    /// The channels of each bus, the main one first.
    pub inputs: Vec<Vec<Vec<f32>>>,
    pub outputs: Vec<Vec<Vec<f32>>>,
    pub buses: Buses,
    pub events_in: &'a [(u32, Event)],
    pub events_out: Vec<(u32, Event)>,
    /// In samples. `None` while the transport is stopped.
    pub position: Option<i64>,
    /// The loop, in samples. It may wrap within the block.
    pub cycle: Option<Range<i64>>,
    /// Whether each input channel, the sidechain's too, has the same memory as the output of that number.
    pub is_in_place: bool,
}

/// The audio thread's side of one format.
pub trait Processor: Send {
    /// Returns how often the plugin allocated. Only [`Host::linked`] can see that.
    fn process(&mut self, block: &mut Block) -> usize;
    /// Resets the plugin, as a host does between a stop and a start. Returns how often it allocated.
    fn reset(&mut self) -> usize;
    fn tail(&mut self) -> u32;
    fn into_any(self: Box<Self>) -> Box<dyn std::any::Any>;
}

/// The main thread's side of one format.
pub trait Instance {
    fn params(&mut self) -> Vec<Param>;
    fn select_layout(&mut self, inputs: usize, outputs: usize, buses: Buses);
    fn activate(&mut self, rate_hz: f32, is_offline: bool) -> Box<dyn Processor>;
    fn deactivate(&mut self, processor: Box<dyn Processor>);
    fn latency(&mut self) -> usize;
    /// How many restarts were asked for since the last call, and how many new latencies were announced.
    fn take_requests(&mut self) -> (usize, usize);
    /// The gestures that the editor has begun and not ended.
    fn open_gestures(&mut self) -> isize;
    fn text_to_value(&mut self, id: u32, text: &str) -> Option<f64>;
    fn value_to_text(&mut self, id: u32, value: f64) -> String;
    fn value(&mut self, id: u32) -> f64;
    /// Sets a parameter of a plugin that is not active.
    fn set_value(&mut self, id: u32, value: f64);
    /// The chores of a host's main thread.
    fn idle(&mut self);
    /// Whether the plugin has marked the project as changed since the last call.
    fn take_dirty(&mut self) -> bool;
    fn save(&mut self, purpose: Purpose) -> Vec<u8>;
    fn load(&mut self, bytes: &[u8], purpose: Purpose) -> bool;
    /// What the framework stores for this JSON.
    fn state_of(&self, json: &str) -> Vec<u8>;
    fn open_editor(&mut self, window: usize, scale: f32);
    fn close_editor(&mut self);
    /// The editor's width and height, in pixels.
    fn editor_size(&mut self) -> [u32; 2];
    fn resize_editor(&mut self, size: [u32; 2]);
}

pub struct Player {
    processor: Box<dyn Processor>,
    /// The channels of the main input and of the main output.
    pub channels: (usize, usize),
    buses: Buses,
    automated: Option<(u32, usize)>,
    /// The events that go in with the next block, each at its sample.
    pub events_in: Vec<(u32, Event)>,
    /// The events that the last block gave.
    pub events_out: Vec<(u32, Event)>,
    pub stems: Vec<Vec<Vec<f32>>>,
    /// The sidechain's samples, which are used up as blocks go by.
    pub sidechain: std::collections::VecDeque<f32>,
    pub is_sidechain_mono: bool,
    /// The transport's position in samples, which moves on with each block. `None` is a stopped transport.
    pub position: Option<i64>,
    /// As in [`Block`].
    pub cycle: Option<Range<i64>>,
    /// As in [`Block`]. Only the VST3 host does it.
    pub is_in_place: bool,
    /// How often the plugin allocated in its last call.
    pub allocations: usize,
}

impl Player {
    /// One block, with the same input in every channel.
    pub fn block(&mut self, input: &[f32]) -> Vec<Vec<f32>> {
        if let Some((id, count)) = &mut self.automated {
            *count += 1;
            self.events_in.push((0, Event::Param(*id, (*count % 10) as f64 / 10.0)));
        }
        self.events_in.sort_by_key(|(time, _)| *time);
        let sidechain: Vec<f32> =
            input.iter().map(|_| self.sidechain.pop_front().unwrap_or(0.0)).collect();
        // What a host leaves in an output is not silence.
        let stale = |channels| vec![vec![0.25; input.len()]; channels];
        let mut block = Block {
            inputs: vec![
                vec![input.to_vec(); self.channels.0],
                vec![sidechain; 2 - usize::from(self.is_sidechain_mono)],
            ],
            outputs: [self.channels.1].into_iter().chain([2; STEMS]).map(stale).collect(),
            buses: self.buses,
            events_in: &self.events_in,
            events_out: Vec::new(),
            position: self.position,
            cycle: self.cycle.clone(),
            is_in_place: self.is_in_place,
        };
        self.allocations = self.processor.process(&mut block);
        self.stems = block.outputs.split_off(1);
        self.events_out = block.events_out;
        let main = block.outputs.remove(0);
        self.events_in.clear();
        self.position =
            self.position.map(|position| match (position + input.len() as i64, &self.cycle) {
                (next, Some(cycle)) if position < cycle.end && next >= cycle.end => {
                    next - cycle.end + cycle.start
                }
                (next, _) => next,
            });
        main
    }

    pub fn reset(&mut self) {
        self.allocations = self.processor.reset();
    }

    pub fn tail(&mut self) -> u32 {
        self.processor.tail()
    }
}

pub struct Host {
    player: Option<Player>,
    pub instance: Box<dyn Instance>,
    pub params: Vec<Param>,
    channels: (usize, usize),
    /// How the other buses are set up at the next activation.
    pub buses: Buses,
    /// Whether the next activation is for a bounce.
    pub is_offline: bool,
    /// Whether [`AUTOMATED`] keeps moving after the next activation.
    pub automates: bool,
}

impl Host {
    pub fn new(format: Format) -> Self {
        Self::of(match format {
            Format::Clap => Box::new(Clap::load()),
            Format::Vst3 => Box::new(Vst3::load()),
        })
    }

    /// The CLAP that is linked into this test, so that it uses the counting allocator. Its framework is not patched.
    pub fn linked() -> Self {
        Self::of(Box::new(Clap::linked()))
    }

    fn of(mut instance: Box<dyn Instance>) -> Self {
        let params = instance.params();
        Self {
            player: None,
            instance,
            params,
            channels: (1, 1),
            buses: Buses::On,
            is_offline: false,
            automates: true,
        }
    }

    pub fn select_layout(&mut self, inputs: usize, outputs: usize) {
        self.channels = (inputs, outputs);
    }

    pub fn activate(&mut self, rate_hz: f32) {
        self.deactivate();
        self.instance.select_layout(self.channels.0, self.channels.1, self.buses);
        self.player = Some(Player {
            processor: self.instance.activate(rate_hz, self.is_offline),
            channels: self.channels,
            buses: self.buses,
            automated: self.automates.then(|| (self.id(AUTOMATED), 0)),
            events_in: Vec::new(),
            events_out: Vec::new(),
            stems: Vec::new(),
            sidechain: Default::default(),
            is_sidechain_mono: false,
            position: None,
            cycle: None,
            is_in_place: false,
            allocations: 0,
        });
        self.instance.idle();
    }

    pub fn deactivate(&mut self) {
        if let Some(player) = self.player.take() {
            self.instance.deactivate(player.processor);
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
        self.instance.latency()
    }

    /// How many restarts were asked for since the last call.
    pub fn take_restarts(&mut self) -> usize {
        self.instance.take_requests().0
    }

    pub fn id(&self, name: &str) -> u32 {
        self.params
            .iter()
            .find(|param| param.name == name)
            .unwrap_or_else(|| panic!("no parameter {name}"))
            .id
    }

    /// What the host shows for a parameter now.
    pub fn shown(&mut self, name: &str) -> String {
        let id = self.id(name);
        let value = self.instance.value(id);
        self.instance.value_to_text(id, value)
    }

    /// Types a value for each named parameter.
    pub fn set(&mut self, values: &[(&str, &str)]) {
        for (name, text) in values {
            let id = self.id(name);
            let value = self
                .instance
                .text_to_value(id, text)
                .unwrap_or_else(|| panic!("{name} refuses {text}"));
            self.set_value(id, value);
        }
    }

    /// Sets a parameter: at once if the plugin is inactive, and otherwise with the next block.
    pub fn set_value(&mut self, id: u32, value: f64) {
        match &mut self.player {
            Some(player) => player.events_in.push((0, Event::Param(id, value))),
            None => self.instance.set_value(id, value),
        }
    }

    pub fn randomise(&mut self, index: usize, dice: &mut super::Dice) {
        let Param { id, max, steps, .. } = self.params[index];
        let share = f64::from(dice.unit());
        let steps = f64::from(steps);
        self.set_value(
            id,
            if steps > 0.0 { (share * steps).round() * max / steps } else { share * max },
        );
    }

    /// The event arrives with the next block.
    pub fn send(&mut self, event: Event) {
        self.player().events_in.push((0, event));
    }

    pub fn midi(&mut self, message: [u8; 3]) {
        self.send(Event::Midi(message));
    }

    pub fn save(&mut self) -> Vec<u8> {
        self.instance.save(Purpose::Unsaid)
    }

    pub fn load(&mut self, bytes: &[u8]) -> bool {
        self.instance.load(bytes, Purpose::Unsaid)
    }

    /// Waits for the plugin's worker to mark the project as changed.
    pub fn until_dirty(&mut self) {
        let start = Instant::now();
        while !self.instance.take_dirty() {
            assert!(
                start.elapsed() < Duration::from_secs(60),
                "the project was not marked as changed"
            );
            std::thread::sleep(Duration::from_millis(10));
        }
    }

    pub fn save_json(&mut self) -> serde_json::Value {
        serde_json::from_slice(&self.save()[self.instance.state_of("").len()..]).unwrap()
    }

    pub fn load_json(&mut self, json: &str) -> bool {
        self.load(&self.instance.state_of(json))
    }

    pub fn block(&mut self, input: &[f32]) -> Vec<Vec<f32>> {
        self.player().block(input)
    }

    /// Plays all of `input`, and returns the output with the reported latency taken out.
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
