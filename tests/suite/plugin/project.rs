//! What a host's project needs: to know that it has changed, and presets that leave its take alone.

use std::time::Duration;

use serde_json::Value;

use crate::support::host::*;
use crate::support::signals::*;
use crate::support::*;

/// Several of the worker's rounds.
const SETTLING: Duration = Duration::from_millis(300);

/// With its transport stopped again, and no editor.
fn with_a_take(format: Format, sung: &[f32]) -> Host {
    let mut host = Host::new(format);
    host.set(&[("Capture", "On")]);
    host.activate(RATE);
    host.player().position = Some(0);
    host.render(&tune(sung));
    host.set(&[("Capture", "Off")]);
    host.player().position = None;
    host.render(&silence(0.1));
    host
}

fn take_of(host: &mut Host) -> Value {
    host.save_json()["fields"]["take"].clone()
}

#[test]
fn a_capture_marks_the_project_as_changed_and_opening_it_does_not() {
    in_both_formats(|format| {
        let mut host = with_a_take(format, &[60.3, 62.2]);
        host.until_dirty();
        let mut reopened = Host::new(format);
        assert!(reopened.load(&host.save()));
        reopened.activate(RATE);
        reopened.render(&silence(0.1));
        std::thread::sleep(SETTLING);
        assert!(!reopened.instance.take_dirty());
    });
}

#[test]
fn a_preset_holds_no_take_and_leaves_the_one_that_is_there() {
    in_both_formats(|format| {
        let mut source = with_a_take(format, &[55.1, 57.2]);
        source.set(&[("Transpose", "3")]);
        source.block(&[0.0]);
        let preset = source.instance.save(Purpose::Preset);
        let mut empty = Host::new(format);
        assert!(empty.load(&preset));
        assert!(take_of(&mut empty).is_null());

        // A preset from an older version holds a take, and a host may not say what it loads.
        for (state, purpose) in [
            (&preset, Purpose::Preset),
            (&source.save(), Purpose::Preset),
            (&preset, Purpose::Unsaid),
        ] {
            let mut host = with_a_take(format, &[60.3, 62.2]);
            let take = take_of(&mut host);
            assert!(host.instance.load(state, purpose));
            assert_eq!(host.shown("Transpose"), source.shown("Transpose"));
            assert!(take.is_string() && take_of(&mut host) == take, "{purpose:?}");
        }
    });
}

#[test]
fn a_duplicate_or_a_project_brings_its_own_take() {
    in_both_formats(|format| {
        for purpose in [Purpose::Duplicate, Purpose::Project, Purpose::Unsaid] {
            let mut source = with_a_take(format, &[55.1, 57.2]);
            let mut host = with_a_take(format, &[60.3, 62.2]);
            assert!(host.instance.load(&source.instance.save(purpose), purpose));
            assert!(take_of(&mut host).is_string() && take_of(&mut host) == take_of(&mut source));
        }
        let mut host = with_a_take(format, &[60.3, 62.2]);
        assert!(host.instance.load(&Host::new(format).save(), Purpose::Project));
        assert!(take_of(&mut host).is_null());
    });
}

/// Steinberg's validator checks this of Bypass.
#[test]
fn a_vst3s_controller_shows_a_value_at_once_and_the_sound_waits_for_the_block() {
    let mut host = Host::new(Format::Vst3);
    host.activate(RATE);
    let bypass = host.id("Bypass");
    host.instance.set_value(bypass, 1.0);
    assert_eq!(host.shown("Bypass"), "On");
    host.block(&[0.0; 64]);
    assert_eq!(host.shown("Bypass"), "Off", "no block has brought the value");
}
