pub mod allocator;
pub mod host;
pub mod measure;
pub mod program;
#[cfg(any(target_os = "linux", windows))]
pub mod screen;
pub mod signals;
pub mod singer;

use std::path::{Path, PathBuf};

use descant::{Engine, Interval, Layout, Mode, Settings};

pub const RATE: f32 = 48_000.0;
pub const MODES: [Mode; 2] = [Mode::Studio, Mode::Live];

/// The default settings, changed by `change`.
pub fn settings(change: impl FnOnce(&mut Settings)) -> Settings {
    let mut settings = Settings::default();
    change(&mut settings);
    settings
}

/// The default settings in Live, in Studio and in Mix, each changed by `change`.
pub fn in_each_mode(change: impl Fn(&mut Settings)) -> [Settings; 3] {
    [(Mode::Live, false), (Mode::Studio, false), (Mode::Studio, true)].map(|(mode, look_ahead)| {
        settings(|s| {
            s.mode = mode;
            s.look_ahead = look_ahead;
            change(s);
        })
    })
}

pub fn mode_name(settings: &Settings) -> String {
    if settings.look_ahead { "Mix".into() } else { settings.mode.to_string() }
}

/// Switches on one voice for each interval.
pub fn add_harmony(settings: &mut Settings, counts: &[i8]) {
    for (voice, &count) in settings.voices.iter_mut().zip(counts) {
        voice.on = true;
        voice.interval = Interval::new(count).unwrap();
    }
}

/// Mono in and out at 48 kHz, with the latency taken out.
pub fn render(input: &[f32], settings: &Settings) -> Vec<f32> {
    render_at(RATE, input, settings)
}

pub fn render_at(rate_hz: f32, input: &[f32], settings: &Settings) -> Vec<f32> {
    let [output, _] = render_layout(rate_hz, Layout::Mono, [input, input], settings);
    output
}

pub fn render_layout(
    rate_hz: f32,
    layout: Layout,
    input: [&[f32]; 2],
    settings: &Settings,
) -> [Vec<f32>; 2] {
    let mut engine = Engine::new(rate_hz, layout, settings).unwrap();
    let latency = engine.latency_samples();
    let [mut left, mut right] = input.map(|channel| [channel, &vec![0.0; latency]].concat());
    engine.process(&mut [&mut left, &mut right]);
    [left.split_off(latency), right.split_off(latency)]
}

/// Like [`render`], with `automate` called before every 2 ms with the time in seconds.
pub fn render_automated(
    input: &[f32],
    start: &Settings,
    mut automate: impl FnMut(f32, &mut Settings, &mut Engine),
) -> Vec<f32> {
    let mut settings = *start;
    let mut engine = Engine::new(RATE, Layout::Mono, start).unwrap();
    let latency = engine.latency_samples();
    let mut output = [input, &vec![0.0; latency]].concat();
    for (n, block) in output.chunks_mut(96).enumerate() {
        automate(n as f32 * 96.0 / RATE, &mut settings, &mut engine);
        engine.set(&settings);
        engine.process(&mut [block]);
    }
    output.split_off(latency)
}

/// Other people's recordings and files, which lie beside the project and not in it.
///
/// A test that calls this is marked `#[ignore = "needs ../shared"]`, and its name starts with `shared_`.
/// `.ci/run` runs those wherever the folder is there.
pub fn shared(path: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared").join(path);
    assert!(path.exists(), "{} is missing", path.display());
    path
}

pub fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

/// Seeded numbers (xorshift).
pub struct Dice(pub u64);

impl Dice {
    pub fn unit(&mut self) -> f32 {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0.wrapping_mul(0x2545_f491_4f6c_dd1d) >> 40) as f32 / (1 << 24) as f32
    }

    pub fn between(&mut self, low: f32, high: f32) -> f32 {
        low + (high - low) * self.unit()
    }

    pub fn below(&mut self, count: usize) -> usize {
        (self.unit() * count as f32) as usize
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}
