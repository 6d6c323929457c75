//! Saving and reopening a project.

use crate::support::host::*;
use crate::support::measure::*;
use crate::support::signals::*;
use crate::support::*;

/// Hosts load a project before activation or after it, and no setting may be lost either way.
#[test]
fn random_settings_give_the_same_audio_when_loaded_before_or_after_activation() {
    in_both_formats(|format| {
        let input = phrase();
        for seed in 1..=4 {
            let mut first = Host::new(format);
            let mut dice = Dice(seed);
            (0..first.params.len()).for_each(|index| first.randomise(index, &mut dice));
            first.set(&[("Bypass", "Off"), ("Lead", "On")]);
            first.activate(RATE);
            let state = first.save();
            let wanted = first.render(&input);
            assert!(wanted[0] != input);

            let mut before = Host::new(format);
            assert!(before.load(&state));
            before.activate(RATE);
            assert!(before.render(&input) == wanted, "seed {seed}");

            let mut after = Host::new(format);
            after.activate(RATE);
            after.take_restarts();
            assert!(after.load(&state));
            if after.shown("Mode") == "Live" || after.shown("Look-ahead") == "On" {
                after.block(&[0.0]);
                assert_eq!(after.take_restarts(), 1);
                after.activate(RATE);
            }
            assert!(after.render(&input) == wanted, "seed {seed}");
        }
    });
}

/// The saved mode must set the latency at activation, though the editor has never been opened.
#[test]
fn a_project_saved_in_format_1_opens_whole_with_its_latency() {
    in_both_formats(|format| {
        let mut host = Host::new(format);
        let saved = std::fs::read_to_string(fixture("state-v1.json")).unwrap();
        assert!(host.load_json(&saved));
        host.activate(RATE);
        assert_eq!(host.latency(), 192);
        assert_eq!(
            ["Key", "Scale", "Retune", "Voice 2 Interval"].map(|name| host.shown(name)),
            ["F#", "Minor", "80 ms", "Octave down"]
        );
        let saved: serde_json::Value = serde_json::from_str(&saved).unwrap();
        let now = host.save_json();
        for part in ["params", "fields"] {
            for (id, value) in saved[part].as_object().unwrap() {
                assert!(now[part][id] == *value || id == "format_version", "{id}");
            }
        }
    });
}

/// A project must reopen in its tuning on a machine that lacks the Scala file.
#[test]
fn a_tuning_is_kept_in_the_state_and_leaves_with_it() {
    in_both_formats(|format| {
        let mut first = Host::new(format);
        let mut second = Host::new(format);
        let voice = buzz(0.4, |_| 62.4);
        let plain = first.save();
        let fields = serde_json::json!({ "format_version": "1", "tuning_scl": "Five equal steps\n1\n240.0\n" });
        assert!(
            first.load_json(&serde_json::json!({ "params": {}, "fields": fields }).to_string())
        );
        second.activate(RATE);
        for (state, wanted) in [(first.save(), 62.4), (plain, 62.0)] {
            assert!(second.load(&state));
            assert_near(pitch_near(&second.render(&voice)[0], 0.3), wanted, 0.01);
        }
    });
}

#[test]
fn what_is_no_state_at_all_changes_nothing() {
    in_both_formats(|format| {
        let mut host = Host::new(format);
        let good = std::fs::read_to_string(fixture("state-v1.json")).unwrap();
        host.set(&[("Key", "D"), ("Transpose", "3")]);
        host.activate(RATE);
        let before = host.save();
        for json in ["", "{}", r#"{"params":{},"fields":{}}"#, &good[..good.len() / 2]] {
            host.load_json(json);
            assert!(host.save() == before, "{json}");
        }
        for bytes in [&[][..], &[1, 2, 3], &[0xff; 64], b"This is some other program's state"] {
            assert!(!host.load(bytes) && host.save() == before);
        }
        assert_near(pitch_near(&host.render(&buzz(0.4, |_| 57.0))[0], 0.3), 60.0, 0.01);
    });
}

fn with_a_take() -> serde_json::Value {
    serde_json::from_str(&std::fs::read_to_string(fixture("state-v2.json")).unwrap()).unwrap()
}

#[test]
fn state_with_one_bad_field_loads_the_rest() {
    let damages: [fn(&mut serde_json::Value); 5] = [
        |state| state["fields"]["format_version"] = "two".into(),
        |state| state["fields"]["tuning_scl"] = "Damaged\n3\n100.0\n".into(),
        |state| state["fields"]["held_vowel"] = "220 1 x".into(),
        |state| state["fields"]["take_chords"] = "1 2".into(),
        |state| state["params"]["scale"]["i32"] = 9999.into(),
    ];
    in_both_formats(|format| {
        for damage in damages {
            let mut state = with_a_take();
            state["params"]["key"]["i32"] = 2.into();
            damage(&mut state);
            let mut host = Host::new(format);
            assert!(host.load_json(&state.to_string()));
            assert_eq!(host.shown("Key"), "D");
            assert_eq!(host.save_json()["fields"]["take"], state["fields"]["take"]);
        }
    });
}

#[test]
fn state_from_a_newer_release_is_kept_whole_through_the_next_save() {
    in_both_formats(|format| {
        let mut newer = with_a_take();
        newer["fields"]["format_version"] = "99".into();
        newer["fields"]["lyrics"] = "la la".into();
        newer["params"]["shimmer"] = serde_json::json!({ "f32": 0.25 });
        let mut state = newer.clone();
        for _ in 0..2 {
            let mut host = Host::new(format);
            assert!(host.load_json(&state.to_string()));
            state = host.save_json();
        }
        for (name, value) in newer["fields"].as_object().unwrap() {
            assert_eq!(state["fields"][name], *value, "{name}");
        }
        assert_eq!(state["fields"]["unknown_params"], r#"{"shimmer":{"f32":0.25}}"#);
    });
}

#[test]
fn a_parameter_that_the_state_lacks_takes_its_default() {
    in_both_formats(|format| {
        let mut host = Host::new(format);
        let default = host.shown("Transpose");
        host.set(&[("Transpose", "3")]);
        assert!(host.load_json(r#"{"params":{"key":{"i32":2}},"fields":{"format_version":"1"}}"#));
        assert_eq!([host.shown("Key"), host.shown("Transpose")], ["D".into(), default]);
    });
}

#[test]
fn an_older_project_keeps_the_nearest_notes_and_the_plain_harmony() {
    in_both_formats(|format| {
        let mut host = Host::new(format);
        assert_eq!([host.shown("Note Choice"), host.shown("Voice Leading")], ["Meant", "On"]);
        assert!(host.load_json(r#"{"params":{},"fields":{"format_version":"2"}}"#));
        assert_eq!([host.shown("Note Choice"), host.shown("Voice Leading")], ["Nearest", "Off"]);
    });
}

#[test]
fn the_heard_key_outlasts_a_stop_and_is_saved_so_that_a_bounce_equals_playback() {
    let notes = verses(62.0, 1);
    let song = buzz(0.3 * notes.len() as f32, |t| melody(&notes, 0.3, 0.03, t));
    // Nearer to F than to F#, which D major has.
    let doubtful = [buzz(0.5, |_| 65.3), silence(0.1)].concat();
    in_both_formats(|format| {
        let mut playing = Host::new(format);
        let mut bouncing = Host::new(format);
        playing.set(&[("Auto Key", "On")]);
        playing.activate(RATE);
        playing.render(&song);
        playing.player().reset();
        assert!(bouncing.load(&playing.save()));
        bouncing.is_offline = true;
        bouncing.activate(RATE);
        let played = playing.render(&doubtful);
        assert_near(pitch_near(&played[0], 0.4), 66.0, 0.03);
        assert!(bouncing.render(&doubtful) == played);
    });
}
