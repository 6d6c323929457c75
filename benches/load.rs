//! What a host feels while the editor is open: `cargo bench --features internals --bench load`. Each figure is a ratio of times from this run.

use std::time::Instant;

use descant::internals::{WatchedEngine, demo_phrase, sing};
use descant::{Choir, EnvelopeMethod, Mode, Settings};

const BLOCK: usize = 64;
const PASSES: usize = 7;

/// Each block's time as a share of its length. The least of several passes leaves out what other programs took.
fn loads(rate_hz: f32, input: &[f32], settings: &Settings, passes: usize) -> Vec<f64> {
    let mut least = vec![f64::MAX; input.len() / BLOCK];
    let band = triads(rate_hz, input.len());
    for _ in 0..passes {
        let mut engine = WatchedEngine::new(rate_hz, settings);
        let (mut left, mut right) = ([0.0; BLOCK], [0.0; BLOCK]);
        for ((least, block), band) in
            least.iter_mut().zip(input.chunks_exact(BLOCK)).zip(band.chunks(BLOCK))
        {
            left.copy_from_slice(block);
            let sidechain = if settings.hear_chords { band } else { &[] };
            let start = Instant::now();
            engine.process(&mut [&mut left, &mut right], sidechain);
            *least = least.min(start.elapsed().as_secs_f64() * f64::from(rate_hz) / BLOCK as f64);
        }
    }
    least
}

/// A new major chord every second.
fn triads(rate_hz: f32, length: usize) -> Vec<f32> {
    let sample = |time_s: f32| {
        let root_hz = 110.0 * (time_s.floor() * 5.0 % 12.0 / 12.0).exp2();
        [1.0, 1.26, 1.5].map(|ratio| 0.1 * ((ratio * root_hz * time_s).fract() - 0.5)).iter().sum()
    };
    (0..length).map(|n| sample(n as f32 / rate_hz)).collect()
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
        let mut all = one;
        all.voices.iter_mut().for_each(|voice| voice.on = true);
        (all.choir, all.hear_chords, all.auto_key, all.time_drift_ms) =
            (Choir::Four, true, true, 15.0);
        for (name, settings) in [("lead alone", one), ("a choir of 32, and the sidechain", all)] {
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
