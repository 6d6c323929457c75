//! Layout and tessellation of one frame, with eight voices in the graph: `cargo bench --features internals --bench editor`.

use criterion::{Criterion, criterion_group, criterion_main};
use descant::Settings;
use descant::internals::{TestHarness, demo_phrase, sing};
use egui::{Context, Pos2, RawInput, Rect, vec2};

fn frame(criterion: &mut Criterion) {
    let mut settings = Settings::default();
    settings.voices.iter_mut().for_each(|voice| voice.on = true);
    let mut harness = TestHarness::new(settings);
    harness.sing(&sing(&demo_phrase(), 48_000.0)[..290_000]);
    for scale in [1.0, 2.0] {
        let context = Context::default();
        context.set_pixels_per_point(scale);
        let input = RawInput {
            screen_rect: Some(Rect::from_min_size(Pos2::ZERO, vec2(1120.0, 700.0))),
            ..RawInput::default()
        };
        criterion.bench_function(&format!("editor frame at {scale} times"), |bencher| {
            bencher.iter(|| {
                let mut output = context.run_ui(input.clone(), |ui| harness.show(ui));
                output.textures_delta.clear();
                context.tessellate(output.shapes, scale)
            });
        });
    }
}

criterion_group!(benches, frame);
criterion_main!(benches);
