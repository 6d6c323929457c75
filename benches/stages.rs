//! The cost of one hop in each stage of the engine: `cargo bench --features internals --bench stages`.

use std::hint::black_box;

use criterion::{Criterion, criterion_group, criterion_main};
use descant::internals::*;
use descant::{Engine, Layout, Mode, Settings};

const RATE_HZ: f32 = 48_000.0;
const HISTORY: usize = 5760;

fn lulu(criterion: &mut Criterion) {
    let values = &sing(&demo_phrase(), RATE_HZ)[24_000..28_096];
    let (mut lulu, mut smooth) = (Lulu::new(values.len(), 256), values.to_vec());
    // Linear time shows as the same cost at every order above 1.
    for order in [1, 4, 256] {
        criterion.bench_function(&format!("lulu/order {order}"), |bencher| {
            bencher.iter(|| {
                smooth.copy_from_slice(values);
                lulu.ul(&mut smooth, order);
            });
        });
    }
}

fn stages(criterion: &mut Criterion) {
    let voice = sing(&demo_phrase(), RATE_HZ);
    for mode in [Mode::Studio, Mode::Live] {
        let mut group = criterion.benchmark_group(mode.to_string());
        let timing = Timing::of(mode, RATE_HZ);
        let mut settings = Settings::default();
        settings.mode = mode;

        let (mut tracker, mut inputs) =
            (Tracker::new(RATE_HZ), voice.windows(HISTORY).step_by(timing.hop).cycle());
        group.bench_function("track", |bencher| {
            bencher.iter(|| tracker.analyse(inputs.next().unwrap(), timing, &(55.0..=2093.0)))
        });

        let mut notes = Decider::default();
        group.bench_function("choose notes", |bencher| {
            bencher.iter(|| {
                notes.decide(
                    black_box(Pitch {
                        hz: Some(257.0),
                        confidence: 1.0,
                        periodicity: 1.0,
                        level_db: -20.0,
                    }),
                    &[],
                    &settings,
                    timing.hop_s(),
                )
            })
        });

        let (mut fft, input) = (FrameGeometry::transforms(RATE_HZ), &voice[..30_000]);
        let mut source = AnalysedFrame::new(&fft);
        group.bench_function("analyse a frame", |bencher| {
            bencher.iter(|| source.analyse(input, 257.0, timing, &mut fft))
        });
        source.analyse(input, 257.0, timing, &mut fft);
        let mut envelope = Envelope::default();
        group.bench_function("envelope", |bencher| {
            bencher.iter(|| envelope.measure(&source.spectrum, &source.geometry))
        });

        let (mut map, mut track, shift) =
            (HarmonicMap::default(), VoicePhase::default(), Shift { ratio: 1.26, ..Shift::NONE });
        group.bench_function("plan a shift", |bencher| {
            bencher.iter(|| map.plan(&source, &shift, &mut track, timing))
        });
        map.plan(&source, &shift, &mut track, timing);
        let (mut shifter, mut segment) = (Shifter::new(&fft), vec![0.0; 2 * timing.hop]);
        group.bench_function("shift", |bencher| {
            bencher.iter(|| {
                shifter.render(
                    &map,
                    &source.spectrum,
                    &source.geometry,
                    1.0,
                    &mut fft,
                    &mut segment,
                )
            })
        });

        let mut engine = Engine::new(RATE_HZ, Layout::Mono, &settings).unwrap();
        let (mut hops, mut block) = (voice.chunks_exact(timing.hop).cycle(), vec![0.0; timing.hop]);
        group.bench_function("whole hop", |bencher| {
            bencher.iter(|| {
                block.copy_from_slice(hops.next().unwrap());
                engine.process(&mut [&mut block]);
            });
        });
    }
}

criterion_group!(benches, lulu, stages);
criterion_main!(benches);
