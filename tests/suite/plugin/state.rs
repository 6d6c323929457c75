//! Saving and reopening a project.

use crate::support::host::Host;
use crate::support::measure::*;
use crate::support::signals::*;
use crate::support::*;

/// Field fault 20.
#[test]
fn random_settings_give_the_same_audio_when_loaded_before_or_after_activation() {
    let input = phrase();
    for seed in 1..=4 {
        let (mut first, mut dice) = (Host::new(), Dice(seed));
        (0..first.params.len()).for_each(|index| first.randomise(index, &mut dice));
        first.set(&[("Bypass", "Off"), ("Lead", "On")]);
        first.activate(RATE);
        let (state, wanted) = (first.save(), first.render(&input));
        assert!(wanted[0] != input);

        let mut before = Host::new();
        assert!(before.load(&state));
        before.activate(RATE);
        assert!(before.render(&input) == wanted, "seed {seed}");

        let mut after = Host::new();
        after.activate(RATE);
        assert!(after.load(&state));
        if after.shown("Mode") == "Live" || after.shown("Look-ahead") == "On" {
            after.block(&[0.0]);
            assert_eq!(after.take_restarts(), 1);
            after.activate(RATE);
        }
        assert!(after.render(&input) == wanted, "seed {seed}");
    }
}

/// Field fault 15.
#[test]
fn a_project_saved_in_format_1_opens_whole_with_its_latency() {
    let (mut host, saved) =
        (Host::new(), std::fs::read_to_string(fixture("state-v1.json")).unwrap());
    assert!(host.load_json(&saved));
    host.activate(RATE);
    assert_eq!(host.latency(), 192);
    assert_eq!(
        ["Key", "Scale", "Retune", "Voice 2 Interval"].map(|name| host.shown(name)),
        ["F#", "Minor", "80 ms", "Octave down"]
    );
    let [saved, now]: [serde_json::Value; 2] =
        [saved.as_bytes(), &host.save()[8..]].map(|json| serde_json::from_slice(json).unwrap());
    for part in ["params", "fields"] {
        for (id, value) in saved[part].as_object().unwrap() {
            assert_eq!(now[part][id], *value, "{id}");
        }
    }
}

/// Field fault 10.
#[test]
fn a_tuning_is_kept_in_the_state_and_leaves_with_it() {
    let (mut first, mut second, voice) = (Host::new(), Host::new(), buzz(0.4, |_| 62.4));
    let plain = first.save();
    let fields =
        serde_json::json!({ "format_version": "1", "tuning_scl": "Five equal steps\n1\n240.0\n" });
    assert!(first.load_json(&serde_json::json!({ "params": {}, "fields": fields }).to_string()));
    second.activate(RATE);
    for (state, wanted) in [(first.save(), 62.4), (plain, 62.0)] {
        assert!(second.load(&state));
        assert_near(pitch_near(&second.render(&voice)[0], 0.3), wanted, 0.01);
    }
}

#[test]
fn damaged_empty_or_newer_state_changes_nothing() {
    let (mut host, good) =
        (Host::new(), std::fs::read_to_string(fixture("state-v1.json")).unwrap());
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
        edited(|state| state["fields"]["format_version"] = "2".into()),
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
}

#[test]
fn a_parameter_that_the_state_lacks_takes_its_default() {
    let mut host = Host::new();
    let default = host.shown("Transpose");
    host.set(&[("Transpose", "3")]);
    assert!(host.load_json(r#"{"params":{"key":{"i32":2}},"fields":{"format_version":"1"}}"#));
    assert_eq!([host.shown("Key"), host.shown("Transpose")], ["D".into(), default]);
}
