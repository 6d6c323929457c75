//! Look-ahead's latency, and what must stay in step with the sound.

use descant::{Engine, Layout, MidiTo, Mode};

use crate::support::measure::*;
use crate::support::signals::*;
use crate::support::*;

#[test]
fn the_latency_is_as_reported_at_most_300_ms_and_ignored_in_live() {
    for rate_hz in [8000.0, 44_100.0, 48_000.0, 192_000.0] {
        let mut engine =
            Engine::new(rate_hz, Layout::Mono, &settings(|s| s.look_ahead = true)).unwrap();
        let mut click = vec![0.0; rate_hz as usize / 2];
        click[0] = 0.5;
        engine.process(&mut [&mut click]);
        assert_eq!(click.iter().position(|&x| x != 0.0), Some(engine.latency_samples()));
        assert!((0.29..=0.3).contains(&(engine.latency_samples() as f32 / rate_hz)));
    }
    let [plain, ahead] = [false, true]
        .map(|on| render(&phrase(), &settings(|s| (s.mode, s.look_ahead) = (Mode::Live, on))));
    assert!(plain == ahead);
}

#[test]
fn midi_and_automation_act_on_the_same_sound_as_without_it() {
    let input = buzz(1.2, |_| 57.0);
    let [plain, ahead] = [false, true].map(|look_ahead| {
        let start = settings(|s| (s.look_ahead, s.midi_to) = (look_ahead, MidiTo::Lead));
        let mut played = false;
        render_automated(&input, &start, |t, s, engine| {
            s.output_db = if t > 0.8 { -12.0 } else { 0.0 };
            if t > 0.4 && !std::mem::replace(&mut played, true) {
                engine.midi(&[0x90, 60, 100]);
            }
        })
    });
    assert_near(pitch_near(&ahead, 0.33), 57.0, 0.02);
    assert_near(pitch_near(&ahead, 0.55), 60.0, 0.02);
    // The two cannot null: Studio retunes sooner, to make up for hearing late, and a shifted voice's phase
    // is the sum of all its past pitch. So pitch and level are compared, just before and after each event.
    for time_s in [0.37, 0.42, 0.44, 0.77, 0.79, 0.82] {
        let [plain, ahead] =
            [&plain, &ahead].map(|output| span(output, time_s - 0.015, time_s + 0.015));
        assert_near(pitch_at(RATE, ahead), pitch_at(RATE, plain), 0.2);
        assert_near(db(rms(ahead) / rms(plain)), 0.0, 1.0);
    }
}

#[test]
fn automation_of_an_unshifted_voice_nulls_against_the_same_without_it() {
    let input = buzz(1.2, |_| 57.0);
    let [plain, ahead] = [false, true].map(|look_ahead| {
        let start = settings(|s| (s.look_ahead, s.correction_percent) = (look_ahead, 0.0));
        render_automated(&input, &start, |t, s, _| s.output_db = if t > 0.8 { -12.0 } else { 0.0 })
    });
    assert_near(db(rms(span(&ahead, 1.0, 1.1)) / rms(span(&input, 1.0, 1.1))), -12.0, 0.1);
    let null_db = difference_db(span(&ahead, 0.7, 0.9), span(&plain, 0.7, 0.9));
    assert!(null_db < -30.0, "{null_db} dB");
}

#[test]
fn it_does_not_depend_on_the_block_size_and_never_allocates() {
    let input = phrase();
    let ahead = settings(|s| (s.look_ahead, s.midi_to) = (true, MidiTo::Harmony));
    let [whole, pieces] = [input.len(), 7].map(|size| {
        let mut engine = Engine::new(RATE, Layout::Mono, &ahead).unwrap();
        let mut output = input.clone();
        let allocations = allocator::calls(|| {
            (0..10_000).for_each(|_| engine.midi(&[0xe0, 0, 64]));
            engine.midi(&[0x90, 64, 100]);
            output.chunks_mut(size).for_each(|block| engine.process(&mut [block]));
        });
        assert_eq!(allocations, 0);
        output
    });
    assert!(whole == pieces && peak(&whole) > 0.01);
}

#[test]
fn switching_it_off_does_not_lose_a_waiting_note_off() {
    let start = settings(|s| {
        s.look_ahead = true;
        s.midi_to = MidiTo::Harmony;
        s.lead = false;
    });
    let mut engine = Engine::new(RATE, Layout::Mono, &start).unwrap();
    engine.midi(&[0x90, 64, 100]);
    engine.process(&mut [&mut buzz(0.6, |_| 57.0)]);
    assert!(engine.reading().harmony[0].is_some());
    engine.midi(&[0x80, 64, 0]);
    engine.set(&settings(|s| (s.midi_to, s.lead) = (MidiTo::Harmony, false)));
    engine.process(&mut [&mut buzz(0.6, |_| 57.0)]);
    assert_eq!((engine.reading().harmony[0], engine.latency_samples()), (None, 1024));
}
