//! MIDI into and out of both built plugins.

use crate::support::host::*;
use crate::support::measure::*;
use crate::support::signals::*;
use crate::support::*;

/// An editor can show MIDI that the sound ignores, so this measures the audio.
#[test]
fn notes_and_bends_change_the_pitch_that_comes_out() {
    in_both_formats(|format| {
        let voice = buzz(0.4, |_| 57.0);
        for values in [&[("MIDI To", "Lead")][..], &[("MIDI To", "Harmony"), ("Lead", "Off")]] {
            let mut host = Host::new(format);
            host.set(values);
            host.activate(RATE);
            host.send(Event::NoteOn { key: 64, id: Some(7) });
            assert_near(pitch_near(&host.render(&voice)[0], 0.3), 64.0, 0.01);
            host.midi([0xe0, 0, 0x20]);
            assert_near(pitch_near(&host.render(&voice)[0], 0.3), 63.0, 0.01);
            host.send(Event::NoteOff { key: None, id: None });
            let after = pitch_near(&host.render(&voice)[0], 0.3);
            assert!(after.is_nan() || (after - 57.0).abs() < 0.01, "a wildcard ends the note");
        }
    });
}

#[test]
fn a_note_acts_at_the_same_sample_whatever_the_block_size() {
    in_both_formats(|format| {
        let voice = buzz(0.25, |_| 57.0);
        let outputs = [100, 4000].map(|size| {
            let mut host = Host::new(format);
            host.set(&[("MIDI To", "Lead")]);
            host.activate(RATE);
            let blocks = voice.chunks(size).enumerate().flat_map(|(n, block)| {
                if n == 6050 / size {
                    host.player()
                        .events_in
                        .push(((6050 % size) as u32, Event::NoteOn { key: 64, id: Some(7) }));
                }
                host.block(block).swap_remove(0)
            });
            blocks.collect::<Vec<f32>>()
        });
        assert!(outputs[0] == outputs[1] && pitch_near(&outputs[0], 0.23) > 63.0);
    });
}

/// The time in the output, the key, and whether it starts, of each note event.
fn notes_out(host: &mut Host, input: &[f32]) -> Vec<(f32, u8, bool)> {
    let mut events = Vec::new();
    for (n, block) in input.chunks(480).enumerate() {
        host.block(block);
        for (time, event) in &host.player().events_out {
            let time_s = (480 * n as u32 + time) as f32 / RATE;
            events.push(match *event {
                Event::NoteOn { key, .. } => (time_s, key, true),
                Event::NoteOff { key: Some(key), .. } => (time_s, key, false),
                _ => unreachable!("only notes are sent"),
            });
        }
    }
    events
}

/// A synth that doubles the lead needs every note ended, and none early or late.
#[test]
fn the_notes_of_the_lead_go_out_paired_and_in_time_with_the_sound() {
    in_both_formats(|format| {
        let mut host = Host::new(format);
        host.set(&[("Scale", "Major")]);
        host.activate(RATE);
        // The second note is plainly E. At 63.3, a singer who is 30 cents sharp could mean D.
        let events = notes_out(
            &mut host,
            &[silence(0.2), buzz(0.8, |t| if t < 0.4 { 60.3 } else { 63.7 }), silence(0.2)]
                .concat(),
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
    });
}

#[test]
fn notes_sent_out_keep_sixteenths_and_repeats() {
    in_both_formats(|format| {
        let (voice, keys) = run_and_repeats();
        for (mode, look_ahead) in [("Live", "Off"), ("Studio", "Off"), ("Studio", "On")] {
            let mut host = Host::new(format);
            host.set(&[("Mode", mode), ("Look-ahead", look_ahead)]);
            host.activate(RATE);
            let events = notes_out(&mut host, &[voice.clone(), silence(0.4)].concat());
            let started: Vec<u8> =
                events.iter().filter(|event| event.2).map(|event| event.1).collect();
            assert_eq!(started, keys, "{mode}, {look_ahead}");
        }
    });
}

#[test]
fn a_note_that_was_sent_ends_at_bypass_and_at_a_stop() {
    let endings: [fn(&mut Host); 2] =
        [|host| host.set(&[("Bypass", "On")]), |host| host.player().position = None];
    in_both_formats(|format| {
        for end in endings {
            let mut host = Host::new(format);
            let voice = buzz(0.6, |_| 57.0);
            host.activate(RATE);
            host.player().position = Some(0);
            assert_eq!(notes_out(&mut host, span(&voice, 0.0, 0.3)).len(), 1);
            end(&mut host);
            assert!(matches!(notes_out(&mut host, span(&voice, 0.3, 0.6))[..], [(_, 57, false)]));
        }
    });
}

fn playing_the_lead(format: Format) -> Host {
    let mut host = Host::new(format);
    host.set(&[("MIDI To", "Lead")]);
    host.activate(RATE);
    host
}

/// The pitch that a sung A3 becomes after `events`.
fn lead_after(host: &mut Host, events: &[Event]) -> f32 {
    events.iter().for_each(|event| host.send(event.clone()));
    pitch_near(&host.render(&buzz(0.3, |_| 57.0))[0], 0.25)
}

#[test]
fn two_notes_on_one_key_are_told_apart_and_tuned_apart() {
    in_both_formats(|format| {
        let host = &mut playing_the_lead(format);
        let on = |id| Event::NoteOn { key: 64, id };
        let off = |id| Event::NoteOff { key: Some(64), id };
        assert_near(lead_after(host, &[on(None), on(None), off(None)]), 64.0, 0.01);
        assert_near(lead_after(host, &[off(None)]), 57.0, 0.01);
        let tuned = |id, semitones| Event::Tuning { id, semitones };
        assert_near(
            lead_after(host, &[on(Some(1)), on(Some(2)), tuned(1, -1.5), tuned(2, 0.5)]),
            64.5,
            0.01,
        );
        assert_near(lead_after(host, &[off(Some(2))]), 62.5, 0.01);
    });
}

#[test]
fn a_choke_ends_a_note_that_the_pedal_holds() {
    let host = &mut playing_the_lead(Format::Clap);
    let played = [
        Event::Midi([0xb0, 64, 127]),
        Event::NoteOn { key: 64, id: Some(1) },
        Event::NoteOff { key: None, id: Some(1) },
    ];
    assert_near(lead_after(host, &played), 64.0, 0.01);
    assert_near(lead_after(host, &[Event::Choke { id: 1 }]), 57.0, 0.01);
}

#[test]
fn a_bend_range_and_a_tuning_outlast_a_stop_and_a_new_activation() {
    in_both_formats(|format| {
        let host = &mut playing_the_lead(format);
        // As sequencers send it: in one block, and closed by the null number.
        [(101, 0), (100, 0), (6, 12), (38, 0), (101, 127), (100, 127)]
            .into_iter()
            .for_each(|(controller, value)| host.midi([0xb0, controller, value]));
        host.send(Event::SysEx(vec![0xf0, 0x7e, 0x7f, 8, 8, 3, 0x7f, 0x7f, 114]));
        host.send(Event::SysEx([&[64; 11][..], &[0xf7]].concat()));
        let bent = [Event::Midi([0x90, 60, 100]), Event::Midi([0xe0, 0, 0x60])];
        assert_near(lead_after(host, &bent), 66.5, 0.01);
        host.player().reset();
        assert_near(lead_after(host, &bent), 66.5, 0.01);
        host.activate(RATE);
        assert_near(lead_after(host, &bent[..1]), 60.5, 0.01);
    });
}
