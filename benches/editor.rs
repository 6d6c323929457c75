//! Layout and tessellation of one frame, with eight voices, live and with a take of twenty minutes:
//! `cargo bench --features internals --bench editor`.

use criterion::{Criterion, criterion_group, criterion_main};
use descant::Settings;
use descant::internals::{TestHarness, demo_phrase, sing};
use egui::{Context, Pos2, RawInput, Rect, vec2};

fn frame(criterion: &mut Criterion) {
    let mut settings = Settings::default();
    settings.voices.iter_mut().for_each(|voice| voice.on = true);
    let mut harness = TestHarness::new(settings);
    harness.sing(&sing(&demo_phrase(), 48_000.0)[..290_000]);
    for (name, scale, shown_s) in
        [("live", 1.0, None), ("live, twice the size", 2.0, None)].into_iter().chain(
            [("20 minutes", 1200.0), ("5 minutes", 300.0), ("90 s", 90.0), ("10 s", 10.0)]
                .map(|(name, shown_s)| (name, 1.0, Some(shown_s))),
        )
    {
        if let Some(shown_s) = shown_s {
            harness.show_long_take(&sing(&demo_phrase(), 48_000.0), shown_s);
        }
        let context = Context::default();
        context.set_pixels_per_point(scale);
        let input = RawInput {
            screen_rect: Some(Rect::from_min_size(Pos2::ZERO, vec2(1120.0, 700.0))),
            ..RawInput::default()
        };
        criterion.bench_function(&format!("editor frame: {name}"), |bencher| {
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
