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
            let (mut first, mut dice) = (Host::new(format), Dice(seed));
            (0..first.params.len()).for_each(|index| first.randomise(index, &mut dice));
            first.set(&[("Bypass", "Off"), ("Lead", "On")]);
            first.activate(RATE);
            let (state, wanted) = (first.save(), first.render(&input));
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
        let (mut host, saved) =
            (Host::new(format), std::fs::read_to_string(fixture("state-v1.json")).unwrap());
        assert!(host.load_json(&saved));
        host.activate(RATE);
        assert_eq!(host.latency(), 192);
        assert_eq!(
            ["Key", "Scale", "Retune", "Voice 2 Interval"].map(|name| host.shown(name)),
            ["F#", "Minor", "80 ms", "Octave down"]
        );
        let (saved, now): (serde_json::Value, _) =
            (serde_json::from_str(&saved).unwrap(), host.save_json());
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
        let (mut first, mut second, voice) =
            (Host::new(format), Host::new(format), buzz(0.4, |_| 62.4));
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
fn damaged_empty_or_newer_state_changes_nothing() {
    in_both_formats(|format| {
        let (mut host, good) =
            (Host::new(format), std::fs::read_to_string(fixture("state-v1.json")).unwrap());
        let edited = |edit: fn(&mut serde_json::Value)| {
            let mut state = serde_json::from_str(&good).unwrap();
            edit(&mut state);
            state.to_string()
        };
        host.set(&[("Key", "D"), ("Transpose", "3")]);
        host.activate(RATE);
        let before = host.save();
        for json in [
            String::new(),
            "{}".into(),
            good[..good.len() / 2].into(),
            edited(|state| state["fields"]["format_version"] = "4".into()),
            edited(|state| state["fields"]["tuning_scl"] = "Damaged\n3\n100.0\n".into()),
            edited(|state| state["fields"]["held_vowel"] = "220 1 x".into()),
            edited(|state| state["params"]["scale"]["i32"] = 9999.into()),
        ] {
            host.load_json(&json);
            assert!(host.save() == before, "{json}");
        }
        for bytes in [&[][..], &[1, 2, 3], &[0xff; 64], b"This is some other program's state"] {
            assert!(!host.load(bytes) && host.save() == before);
        }
        assert_near(pitch_near(&host.render(&buzz(0.4, |_| 57.0))[0], 0.3), 60.0, 0.01);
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
fn the_heard_key_outlasts_a_stop_and_is_saved_so_that_a_bounce_equals_playback() {
    let notes = verses(62.0, 1);
    let song = buzz(0.3 * notes.len() as f32, |t| melody(&notes, 0.3, 0.03, t));
    // Nearer to F than to F#, which D major has.
    let doubtful = [buzz(0.5, |_| 65.3), silence(0.1)].concat();
    in_both_formats(|format| {
        let (mut playing, mut bouncing) = (Host::new(format), Host::new(format));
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
