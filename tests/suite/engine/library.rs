//! What the library offers beside the stream: readings, presets, tunings and whole buffers.

use std::sync::Arc;

use descant::{Engine, Key, Layout, Preset, Scale, Tuning};

use crate::support::{MODES, RATE, add_harmony, render_layout, settings};

fn sawtooth(hz: f32, samples: usize) -> Vec<f32> {
    let harmonics =
        |phase: f32| (1..12u8).map(|k| (f32::from(k) * phase).sin() / f32::from(k)).sum::<f32>();
    (0..samples)
        .map(|n| 0.1 * harmonics(std::f32::consts::TAU * (n as f32 * hz / RATE).fract()))
        .collect()
}

#[test]
fn a_reading_gives_the_sung_pitch_and_each_voice_and_nothing_in_silence() {
    let thirds = settings(|settings| {
        settings.scale = Scale::Major;
        add_harmony(settings, &[3]);
    });
    let mut engine = Engine::new(RATE, Layout::Mono, &thirds).unwrap();
    engine.process(&mut [&mut sawtooth(216.2, 24_000)]);
    let reading = engine.reading();
    let found = [reading.sung, reading.note, reading.lead, reading.harmony[0]];
    for (found, wanted) in found.into_iter().zip([56.7, 57.0, 57.0, 60.0]) {
        assert!((found.unwrap() - wanted).abs() < 0.03, "{reading:?}");
    }
    assert_eq!(reading.harmony[1], None);
    engine.process(&mut [&mut [0.0; 9600]]);
    assert_eq!(engine.reading(), Default::default());
}

#[test]
fn a_whole_buffer_is_the_stream_without_its_latency() {
    for (mode, length) in MODES.into_iter().flat_map(|mode| [0, 100, 9001].map(|n| (mode, n))) {
        let settings = settings(|settings| {
            settings.mode = mode;
            add_harmony(settings, &[3]);
        });
        let mut left = sawtooth(216.2, length);
        let mut right = vec![0.0; length];
        let streamed = render_layout(RATE, Layout::MonoToStereo, [&left, &right], &settings);
        let mut engine = Engine::new(RATE, Layout::MonoToStereo, &settings).unwrap();
        engine.process(&mut [&mut [0.3; 77], &mut [0.0; 77]]);
        engine.process_whole(&mut [&mut left, &mut right]);
        assert!([left, right] == streamed, "{mode}, {length} samples");
    }
}

#[test]
fn a_preset_and_a_tuning_load_from_text_and_bad_ones_say_why() {
    let preset = Preset::from_text("version = 1\nretune = 0\n").unwrap();
    let loaded = preset.settings(&settings(|song| (song.key, song.mix_percent) = (Key::D, 5.0)));
    assert_eq!((loaded.retune_ms, loaded.key, loaded.mix_percent), (0.0, Key::D, 100.0));

    let mut engine = Engine::new(RATE, Layout::Mono, &settings(|_| {})).unwrap();
    engine.set_tuning(Some(Arc::new(Tuning::from_scala("Third\n2\n5/4\n2/1\n", None).unwrap())));
    engine.process(&mut [&mut sawtooth(329.6, 24_000)]);
    assert!((engine.reading().lead.unwrap() - 63.863).abs() < 0.02);

    let error = Preset::from_text("version = 1\nretun = 0\n").err().unwrap();
    assert!(error.to_string().contains("did you mean 'retune'"), "{error}");
    let error = Tuning::from_scala("Third\n2\nfive\n", None).unwrap_err();
    assert!(error.to_string().contains("line 3"), "{error}");
}
