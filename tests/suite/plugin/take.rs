//! Capturing and following a take in both built plugins, with a moving transport.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::support::host::*;
use crate::support::measure::*;
use crate::support::signals::*;
use crate::support::*;

const SUNG: [f32; 4] = [60.3, 62.2, 63.8, 67.2];
const START_S: f32 = 30.0;

/// Plays 48 kHz audio from `start_s`, at that rate or at twice it.
fn play(host: &mut Host, start_s: f32, input: &[f32], times: usize) -> Vec<f32> {
    host.player().position = Some((samples(start_s) * times) as i64);
    let input: Vec<f32> = input
        .windows(2)
        .flat_map(|pair| [pair[0], 0.5 * (pair[0] + pair[1])].into_iter().take(times))
        .collect();
    let output = host.render(&input).swap_remove(0);
    host.player().position = None;
    host.render(&silence(0.05));
    output.into_iter().step_by(times).collect()
}

fn capture(host: &mut Host, start_s: f32, input: &[f32]) {
    host.set(&[("Capture", "On")]);
    play(host, start_s, input, 1);
    host.set(&[("Capture", "Off")]);
    host.block(&[0.0]);
}

/// Gives the second note another target, in the layout that the manual describes.
fn edited(host: &mut Host, target: f32) -> String {
    let mut state = host.save_json();
    let mut bytes = STANDARD.decode(state["fields"]["take"].as_str().unwrap()).unwrap();
    let end_of = |start: usize| {
        start + 9 + 3 * u32::from_le_bytes(bytes[start + 4..start + 8].try_into().unwrap()) as usize
    };
    let second = end_of(0);
    let third = end_of(second);
    let numbers = [target].into_iter().chain([f32::NAN; 8]).chain([100.0, 70.0, 100.0, 0.0, 0.0]);
    bytes.splice(third..third, numbers.flat_map(f32::to_le_bytes).chain([0]));
    bytes[second + 8] = 3;
    state["fields"]["take"] = STANDARD.encode(bytes).into();
    state.to_string()
}

fn with_an_edit(format: Format) -> Host {
    let mut host = Host::new(format);
    host.activate(RATE);
    capture(&mut host, START_S, &tune(&SUNG));
    let state = edited(&mut host, 65.0);
    assert!(host.load_json(&state));
    host
}

#[test]
fn an_edited_note_is_bounced_after_a_reload_at_another_rate_in_every_mode() {
    in_both_formats(|format| {
        let state = with_an_edit(format).save();
        for values in [("Mode", "Live"), ("Mode", "Studio"), ("Look-ahead", "On")] {
            let mut host = Host::new(format);
            assert!(host.load(&state));
            host.set(&[values]);
            host.is_offline = true;
            host.activate(2.0 * RATE);
            assert_eq!(
                centres(&play(&mut host, START_S, &tune(&SUNG), 2), 4),
                [60.0, 65.0, 64.0, 67.0],
                "{values:?}"
            );
        }
    });
}

#[test]
fn what_was_not_captured_or_was_sung_again_is_tuned_automatically() {
    in_both_formats(|format| {
        let mut host = with_an_edit(format);
        for (start_s, semitones) in [(5.0, -0.15), (START_S, -0.4), (START_S + 0.09, 0.15)] {
            let sung = tune(&SUNG.map(|pitch| pitch + semitones));
            assert_eq!(
                centres(&play(&mut host, start_s, &sung, 1), 2)[1],
                62.0,
                "{start_s} s, {semitones}"
            );
        }
        assert_eq!(centres(&play(&mut host, START_S, &tune(&SUNG), 1), 2)[1], 65.0);
    });
}

#[test]
fn a_nudged_clip_has_its_edits_at_once_and_one_that_was_moved_far_after_one_playback() {
    in_both_formats(|format| {
        let state = with_an_edit(format).save();
        for (moved_s, first_time) in [(0.01, 65.0), (0.033, 65.0), (-0.5, 65.0), (60.0, 62.0)] {
            let mut host = Host::new(format);
            assert!(host.load(&state));
            host.activate(RATE);
            for wanted in [first_time, 65.0] {
                assert_eq!(
                    centres(&play(&mut host, START_S + moved_s, &tune(&SUNG), 1), 2)[1],
                    wanted,
                    "{moved_s} s"
                );
                // Saving waits for the worker.
                host.save();
            }
        }
    });
}

#[test]
fn a_project_never_reopens_armed_and_capturing_a_muted_clip_deletes_nothing() {
    in_both_formats(|format| {
        let mut host = with_an_edit(format);
        let before = host.save_json()["fields"]["take"].clone();
        host.set(&[("Capture", "On")]);
        play(&mut host, START_S, &silence(2.0), 1);
        let mut reopened = Host::new(format);
        assert!(reopened.load(&host.save()));
        assert_eq!([host.shown("Capture"), reopened.shown("Capture")], ["On", "Off"]);
        assert_eq!(reopened.save_json()["fields"]["take"], before);
    });
}

#[test]
fn loops_and_recapturing_a_part_keep_the_edits_elsewhere() {
    in_both_formats(|format| {
        let mut host = with_an_edit(format);
        let whole = tune(&SUNG);
        let again = tune(&[SUNG[0], SUNG[1], 58.2, 55.3]);
        host.set(&[("Capture", "On")]);
        for _ in 0..3 {
            host.player().position = Some(samples(START_S + 0.4) as i64);
            span(&whole, 0.4, 1.2).chunks(700).for_each(|block| drop(host.block(block)));
        }
        capture(&mut host, START_S + 1.0, span(&again, 1.0, 2.2));
        let state = host.save_json();
        assert_eq!(centres(&play(&mut host, START_S, &again, 1), 4), [60.0, 65.0, 58.0, 55.0]);

        capture(&mut host, START_S, &tune(&[SUNG[0], 57.1, 58.2, 55.3]));
        assert!(host.save_json()["fields"]["take"] != state["fields"]["take"]);
        for (wanted, why) in
            [(62.0, "the edit went with its note"), (65.0, "it came back with its singing")]
        {
            assert_eq!(centres(&play(&mut host, START_S, &again, 1), 2)[1], wanted, "{why}");
            host.save();
        }
    });
}

#[test]
fn projects_saved_in_formats_2_and_3_open_whole() {
    in_both_formats(|format| {
        for name in ["state-v2.json", "state-v3.json"] {
            let mut host = Host::new(format);
            let saved = std::fs::read_to_string(fixture(name)).unwrap();
            assert!(host.load_json(&saved));
            let saved: serde_json::Value = serde_json::from_str(&saved).unwrap();
            let now = host.save_json();
            for (field, value) in saved["fields"].as_object().unwrap() {
                assert!(
                    now["fields"][field] == *value || field == "format_version",
                    "{name}: {field}"
                );
            }
            host.activate(RATE);
            assert_eq!(
                centres(&play(&mut host, START_S, &tune(&SUNG), 1), 4),
                [60.0, 65.0, 64.0, 67.0]
            );
        }
    });
}

#[test]
fn capturing_and_following_allocate_nothing_on_the_audio_thread() {
    let mut host = Host::linked();
    assert!(host.load(&with_an_edit(Format::Clap).save()));
    host.set(&[("Capture", "On"), ("Voice 1 On", "On")]);
    host.activate(RATE);
    host.player().position = Some(samples(START_S) as i64);
    for (n, block) in tune(&SUNG).repeat(2).chunks(512).enumerate() {
        host.block(block);
        assert_eq!(host.player().allocations, 0);
        if n % 50 == 0 {
            let state = host.save();
            assert!(host.load(&state));
        }
    }
}
