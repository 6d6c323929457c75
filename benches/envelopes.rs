//! The speed of the true envelope against the plain iteration, and each method's error on known vowels:
//! `cargo bench --features internals --bench envelopes`.

use std::f32::consts::TAU;
use std::hint::black_box;
use std::time::Instant;

use descant::internals::*;
use descant::{EnvelopeMethod, Mode};

const RATE_HZ: f32 = 48_000.0;
const DB_PER_OCTAVE: f32 = 6.0206;
/// The formants of "ah", "ee" and "oo".
const VOWELS: [[f32; 3]; 3] =
    [[700.0, 1200.0, 2600.0], [300.0, 2200.0, 2900.0], [330.0, 850.0, 2400.0]];
/// Errors are taken from the fundamental up to here.
const TOP_HZ: f32 = 5000.0;
const RUNS: u32 = 300;

/// Three resonators, over a floor such as breath leaves.
fn tract(formants: [f32; 3], hz: f32) -> f32 {
    let resonance = |centre: f32| {
        1.0 / (1.0 - (hz / centre).powi(2)).hypot(hz * (80.0 + 0.04 * centre) / (centre * centre))
    };
    formants.map(resonance).iter().product::<f32>() + 0.01
}

fn analyse(formants: [f32; 3], hz: f32, envelope: EnvelopeMethod) -> AnalysedFrame {
    let sample = |n: usize| {
        let harmonics = (1..(20_000.0 / hz) as usize).map(|k| k as f32 * hz);
        harmonics
            .map(|hz| 0.01 * tract(formants, hz) * (TAU * (hz * n as f32 / RATE_HZ).fract()).sin())
            .sum()
    };
    let mut fft = FrameGeometry::transforms(RATE_HZ);
    let mut source = AnalysedFrame::new(&fft);
    source.options.envelope = envelope;
    source.analyse(
        &(0..6000).map(sample).collect::<Vec<f32>>(),
        hz,
        Timing::of(Mode::Studio, RATE_HZ),
        &mut fft,
    );
    source
}

/// The standard deviation: a constant gain is no error.
fn spread(values: &[f32]) -> f32 {
    let mean = values.iter().sum::<f32>() / values.len() as f32;
    (values.iter().map(|value| (value - mean).powi(2)).sum::<f32>() / values.len() as f32).sqrt()
}

fn error_db(formants: [f32; 3], hz: f32, method: EnvelopeMethod) -> f32 {
    let envelope = analyse(formants, hz, method).envelope;
    let places = (4..(4.0 * TOP_HZ / hz) as usize).map(|quarter| quarter as f32 / 4.0);
    let errors = places.map(|place| {
        envelope.at(std::array::from_fn(|_| place))[0] - tract(formants, place * hz).log2()
    });
    DB_PER_OCTAVE * spread(&errors.collect::<Vec<f32>>())
}

fn seconds(mut work: impl FnMut()) -> f64 {
    let start = Instant::now();
    (0..RUNS).for_each(|_| work());
    start.elapsed().as_secs_f64()
}

/// How many times faster than every bin and unit steps, and the RMS difference in dB.
fn against_plain(formants: [f32; 3], hz: f32) -> (f64, f32) {
    let (mut source, mut fft) =
        (analyse(formants, hz, EnvelopeMethod::Direct), FrameGeometry::transforms(RATE_HZ));
    let mut models = EnvelopeModels::default();
    let fast_s = seconds(|| {
        models.fit(
            EnvelopeMethod::True,
            black_box(&source.spectrum),
            &source.geometry,
            &mut fft,
            &mut source.envelope,
        )
    });

    fft.fit(source.geometry.fft_size);
    let (bins, floor) = (fft.size() / 2 + 1, 1e-10 * source.envelope.total_energy);
    let (mut plain, mut curve) = (TrueEnvelope::new(bins), vec![0.0; bins]);
    let effort = Effort { step_control: false, max_iterations: 1000 };
    let plain_s = seconds(|| {
        let levels = (0..bins).map(|bin| {
            0.5 * black_box(&source.spectrum).at(bin as f32).norm_sqr().max(floor).log2()
        });
        plain.fit(&levels.collect::<Vec<f32>>(), 0.5 * RATE_HZ / hz, effort, &mut fft, &mut curve);
    });
    let bins =
        source.geometry.spacing as usize + 1..(TOP_HZ / hz * source.geometry.spacing) as usize;
    let differences: Vec<f32> = bins
        .map(|bin| {
            source.envelope.at(std::array::from_fn(|_| bin as f32 / source.geometry.spacing))[0]
                - curve[bin]
        })
        .collect();
    let rms = (differences.iter().map(|x| x * x).sum::<f32>() / differences.len() as f32).sqrt();
    (plain_s / fast_s, DB_PER_OCTAVE * rms)
}

fn main() {
    for (singer, hz) in [("tenor", 165.0), ("soprano", 523.0)] {
        let results = VOWELS.map(|formants| against_plain(formants, hz));
        let gain = results.iter().map(|(gain, _)| gain).sum::<f64>() / 3.0;
        let worst_db = results.iter().map(|(_, db)| *db).fold(0.0, f32::max);
        println!(
            "true envelope, {singer}: {gain:.1} times as fast as plain, {worst_db:.1} dB RMS from it at worst"
        );
    }
    for method in [EnvelopeMethod::Direct, EnvelopeMethod::True, EnvelopeMethod::Lpc] {
        let [low, high] = [110.0, 440.0].map(|hz| {
            VOWELS.map(|formants| error_db(formants, hz, method)).iter().sum::<f32>() / 3.0
        });
        println!("{method}: error {low:.2} dB at 110 Hz, {high:.2} dB at 440 Hz");
    }
}
