use std::sync::atomic::Ordering::Relaxed;

use super::user::User;
use crate::editor::harness::TestHarness;
use crate::music::scale::{Key, Scale};
use crate::offline::singer::{demo_phrase, sing};
use crate::settings::Settings;
use crate::telemetry::PitchHistory;

fn phrase() -> Vec<f32> {
    sing(&demo_phrase(), 48_000.0)
}

#[test]
fn it_says_when_there_is_no_signal_and_reads_the_note_when_there_is() {
    let mut user = User::new();
    assert!(user.sees("No signal") && user.sees("Tuner: no note") && user.sees("Latency 21.3 ms"));
    user.harness().sing(&phrase()[..96_000]);
    user.0.run_steps(2);
    assert!(!user.sees("No signal") && user.sees("Tuner: G4, -"));
}

#[test]
fn the_detected_key_can_be_taken() {
    let mut user = User::with(Settings { key: Key::B, ..Settings::default() });
    user.harness().sing(&phrase());
    user.0.run_steps(2);
    user.click("Use detected key");
    assert_eq!((user.settings().key, user.settings().scale), (Key::C, Scale::Major));
}

#[test]
fn the_clip_light_stays_on_until_it_is_clicked() {
    let mut user = User::new();
    user.harness().sing(&[[1.5; 1].as_slice(), &[0.0; 4000]].concat());
    user.0.run();
    user.click("In meter, clipped");
    assert!(!user.sees("In meter, clipped") && user.sees("Out meter, clipped"));
}

#[test]
fn the_graph_can_be_paused() {
    let mut user = User::new();
    for paused in [true, false] {
        user.click("Pause graph");
        assert_eq!(user.sees("Paused"), paused);
    }
}

#[test]
fn nothing_is_repainted_while_nothing_moves() {
    let mut user = User::new();
    user.harness().sing(&phrase());
    assert!(user.harness().monitor.changed.load(Relaxed));
    user.harness().sing(&[0.0; 48_000]);
    user.0.run_steps(200);
    user.harness().monitor.changed.store(false, Relaxed);
    user.harness().sing(&[0.0; 48_000]);
    user.0.step();
    assert!(!user.harness().monitor.changed.load(Relaxed));
    assert!(
        user.0
            .output()
            .viewport_output
            .values()
            .all(|viewport| viewport.repaint_delay == std::time::Duration::MAX)
    );
}

#[test]
fn a_slow_editor_draws_the_same_track_as_a_quick_one() {
    let [quick, slow] = [480, 200_000].map(|block| {
        let mut harness = TestHarness::new(Settings::default());
        let mut history = PitchHistory::default();
        for samples in phrase().chunks(block) {
            harness.sing(samples);
            harness.monitor.picture.read_new(|new| history.clone_from(new));
        }
        history.track().copied().collect::<Vec<_>>()
    });
    assert!(quick == slow && slow.iter().filter(|point| point.lead.is_some()).count() > 550);
}

#[test]
fn a_closed_editor_is_sent_nothing() {
    let mut harness = TestHarness::new(Settings::default());
    let mut history = PitchHistory::default();
    harness.monitor.watchers.store(0, Relaxed);
    harness.sing(&phrase());
    harness.monitor.picture.read_new(|new| history.clone_from(new));
    assert!(
        history.now().sung.is_none()
            && harness.monitor.frame.read_new(|_| ()).is_none()
            && harness.monitor.input_peak.load(Relaxed) == 0.0
    );
}

#[test]
fn a_rate_that_the_engine_cannot_use_is_explained() {
    let mut user = User::new();
    user.harness().monitor.refused_rate_hz.store(384_000.0, std::sync::atomic::Ordering::Relaxed);
    user.0.run_steps(3);
    assert!(user.sees("384000 Hz is outside"));
}

#[test]
fn the_band_is_shown_and_its_key_is_offered_for_the_harmony() {
    let mut settings = Settings { hear_chords: true, ..Settings::default() };
    settings.voices[0].on = true;
    let mut user = User::with(settings);
    user.0.run_steps(2);
    user.harness().sing(&[0.0; 4800]);
    user.0.run_steps(2);
    assert!(user.sees("The sidechain is silent"));
    for chord in [[50.0, 54.0, 57.0], [55.0, 59.0, 62.0], [57.0, 61.0, 64.0], [50.0, 54.0, 57.0]] {
        let wave = |n: u16, pitch: f32| {
            (std::f32::consts::TAU * crate::music::pitch_to_hz(pitch) * f32::from(n) / 48_000.0)
                .sin()
        };
        let organ: Vec<f32> =
            (0..48_000).map(|n| chord.iter().map(|&pitch| 0.1 * wave(n, pitch)).sum()).collect();
        user.harness().sing_with(&[0.0; 48_000], &organ);
        user.0.run_steps(2);
    }
    assert!(user.sees("The band plays D"));
    user.click("Use detected key for the harmony");
    assert_eq!(format!("{} {}", user.settings().key, user.settings().scale), "D Major");
}
