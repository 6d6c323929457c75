//! What a host feels: `cargo bench --features internals --bench load`. Each figure is a ratio of times from this run.

use std::time::Instant;

use descant::internals::{demo_phrase, sing};
use descant::{Engine, EnvelopeMethod, Layout, Mode, Settings};

const BLOCK: usize = 64;
const PASSES: usize = 7;

/// Each block's time as a share of its length. The least of several passes leaves out what other programs took.
fn loads(rate_hz: f32, input: &[f32], settings: &Settings, passes: usize) -> Vec<f64> {
    let mut least = vec![f64::MAX; input.len() / BLOCK];
    for _ in 0..passes {
        let mut engine = Engine::new(rate_hz, Layout::MonoToStereo, settings).unwrap();
        let (mut left, mut right) = ([0.0; BLOCK], [0.0; BLOCK]);
        for (least, block) in least.iter_mut().zip(input.chunks_exact(BLOCK)) {
            left.copy_from_slice(block);
            let start = Instant::now();
            engine.process(&mut [&mut left, &mut right]);
            *least = least.min(start.elapsed().as_secs_f64() * f64::from(rate_hz) / BLOCK as f64);
        }
    }
    least
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The 99.9th percentile, in percent.
fn slowest(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    100.0 * values[values.len() * 999 / 1000]
}

fn main() {
    let [voice, voice_96k] =
        [48_000.0, 96_000.0].map(|rate_hz| sing(&demo_phrase(), rate_hz).repeat(2));
    // From a tenth of the way in, its samples are denormal.
    let faded: Vec<f32> =
        (1..).zip(&voice).map(|(n, x)| x * (1e-3f32.powi(n / 4000)).max(1e-39)).collect();
    for mode in [Mode::Studio, Mode::Live] {
        let mut one = Settings::default();
        one.mode = mode;
        let mut choir = one;
        choir.voices.iter_mut().for_each(|voice| voice.on = true);
        for (name, settings) in [("lead alone", one), ("eight voices", choir)] {
            let singing = loads(48_000.0, &voice, &settings, PASSES);
            let against = |rate_hz, input: &[f32], settings: &Settings| {
                mean(&loads(rate_hz, input, settings, PASSES)) / mean(&singing)
            };
            println!("{mode}, {name}: mean load {:.2} %", 100.0 * mean(&singing));
            println!(
                "  99.9th percentile: {:.1} % of the block; {:.1} % in a single pass",
                slowest(singing.clone()),
                slowest(loads(48_000.0, &voice, &settings, 1))
            );
            println!("  96 kHz: {:.2} times 48 kHz", against(96_000.0, &voice_96k, &settings));
            println!(
                "  silence: {:.2} of singing",
                against(48_000.0, &vec![0.0; voice.len()], &settings)
            );
            println!(
                "  a fade into denormals: {:.2} of singing",
                against(48_000.0, &faded, &settings)
            );
            for envelope in [EnvelopeMethod::True, EnvelopeMethod::Lpc] {
                let mut other = settings;
                other.envelope = envelope;
                println!(
                    "  {envelope} envelope: {:.2} times Direct",
                    against(48_000.0, &voice, &other)
                );
            }
        }
    }
}
