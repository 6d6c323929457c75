//! MIDI into and out of the built CLAP, and its remote controls.

use clack_extensions::remote_controls::{PluginRemoteControls, RemoteControlsPageBuffer};
use clack_host::events::event_types::{NoteOffEvent, NoteOnEvent};
use clack_host::events::spaces::CoreEventSpace;
use clack_host::prelude::*;

use crate::support::host::Host;
use crate::support::measure::*;
use crate::support::signals::*;
use crate::support::*;

/// Field fault 11.
#[test]
fn notes_and_bends_change_the_pitch_that_comes_out() {
    let voice = buzz(0.4, |_| 57.0);
    for values in [&[("MIDI To", "Lead")][..], &[("MIDI To", "Harmony"), ("Lead", "Off")]] {
        let mut host = Host::new();
        host.set(values);
        host.activate(RATE);
        host.player().events_in.push(&NoteOnEvent::new(0, Pckn::new(0u16, 0u16, 64u16, 7u32), 0.8));
        assert_near(pitch_near(&host.render(&voice)[0], 0.3), 64.0, 0.01);
        host.midi([0xe0, 0, 0x20]);
        assert_near(pitch_near(&host.render(&voice)[0], 0.3), 63.0, 0.01);
        host.player().events_in.push(&NoteOffEvent::new(0, Pckn::match_all(), 0.0));
        let after = pitch_near(&host.render(&voice)[0], 0.3);
        assert!(after.is_nan() || (after - 57.0).abs() < 0.01, "a wildcard ends the note");
    }
}

#[test]
fn a_note_acts_at_the_same_sample_whatever_the_block_size() {
    let voice = buzz(0.25, |_| 57.0);
    let outputs = [100, 4000].map(|size| {
        let mut host = Host::new();
        host.set(&[("MIDI To", "Lead")]);
        host.activate(RATE);
        let blocks = voice.chunks(size).enumerate().flat_map(|(n, block)| {
            if n == 6050 / size {
                host.player().events_in.push(&NoteOnEvent::new(
                    (6050 % size) as u32,
                    Pckn::new(0u16, 0u16, 64u16, 7u32),
                    0.8,
                ));
            }
            host.block(block).swap_remove(0)
        });
        blocks.collect::<Vec<f32>>()
    });
    assert!(outputs[0] == outputs[1] && pitch_near(&outputs[0], 0.23) > 63.0);
}

/// The time in the output, the key, and whether it starts, of each note event.
fn notes_out(host: &mut Host, input: &[f32]) -> Vec<(f32, u16, bool)> {
    let mut events = Vec::new();
    for (n, block) in input.chunks(480).enumerate() {
        host.block(block);
        for event in &host.player().events_out {
            let time_s = (480 * n as u32 + event.header().time()) as f32 / RATE;
            match event.as_core_event() {
                Some(CoreEventSpace::NoteOn(note)) => {
                    events.push((time_s, note.key().into_specific().unwrap(), true))
                }
                Some(CoreEventSpace::NoteOff(note)) => {
                    events.push((time_s, note.key().into_specific().unwrap(), false))
                }
                _ => {}
            }
        }
    }
    events
}

/// Field fault 9.
#[test]
fn the_notes_of_the_lead_go_out_paired_and_in_time_with_the_sound() {
    let mut host = Host::new();
    host.set(&[("Scale", "Major")]);
    host.activate(RATE);
    let events = notes_out(
        &mut host,
        &[silence(0.2), buzz(0.8, |t| if t < 0.4 { 60.3 } else { 63.3 }), silence(0.2)].concat(),
    );
    assert_eq!(
        events.iter().map(|event| (event.1, event.2)).collect::<Vec<_>>(),
        [(60, true), (60, false), (64, true), (64, false)]
    );
    for (event, sung_s) in events.iter().zip([0.2, 0.6, 0.6, 1.0]) {
        assert_near(event.0, sung_s + 1024.0 / RATE + 0.03, 0.04);
    }

    assert_eq!(notes_out(&mut host, &buzz(0.2, |_| 57.0)).len(), 1);
    host.player().reset();
    assert!(
        matches!(notes_out(&mut host, &silence(0.1))[..], [(_, 57, false)]),
        "a reset ends the note"
    );
}

#[test]
fn notes_sent_out_keep_sixteenths_and_repeats() {
    let (voice, keys) = run_and_repeats();
    for (mode, look_ahead) in [("Live", "Off"), ("Studio", "Off"), ("Studio", "On")] {
        let mut host = Host::new();
        host.set(&[("Mode", mode), ("Look-ahead", look_ahead)]);
        host.activate(RATE);
        let events = notes_out(&mut host, &[voice.clone(), silence(0.4)].concat());
        let started: Vec<u8> =
            events.iter().filter(|event| event.2).map(|event| event.1 as u8).collect();
        assert_eq!(started, keys, "{mode}, {look_ahead}");
    }
}

#[test]
fn remote_control_pages_start_with_the_tuning() {
    let mut host = Host::new();
    let (pages, key): (PluginRemoteControls, _) = (host.extension(), host.id("Key"));
    let (handle, mut buffer) = (host.instance.plugin_handle(), RemoteControlsPageBuffer::new());
    assert_eq!(pages.count(&handle), 12);
    assert_eq!(pages.get(&handle, 0, &mut buffer).unwrap().param_ids[0], Some(key));
}
