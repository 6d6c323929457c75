//! The sidechain and the outputs for each voice.

use crate::support::host::*;
use crate::support::measure::*;
use crate::support::signals::*;
use crate::support::*;

fn trio(format: Format, buses: Buses) -> Host {
    let mut host = Host::new(format);
    host.set(&[("Scale", "Major"), ("Voice 1 On", "On"), ("Voice 3 On", "On")]);
    host.select_layout(1, 2);
    host.buses = buses;
    host.activate(RATE);
    host
}

#[test]
fn the_main_pair_sounds_the_same_however_the_other_buses_are_disabled() {
    let input = buzz(0.4, |_| 59.7);
    let wanted = trio(Format::Clap, Buses::On).render(&input);
    assert!(difference_db(&wanted[0], &input) > -10.0);
    in_both_formats(|format| {
        for buses in [Buses::On, Buses::LeftOut, Buses::NoChannels, Buses::NullChannels] {
            assert!(trio(format, buses).render(&input) == wanted, "{buses:?}");
        }
    });
}

#[test]
fn each_voice_has_an_output_and_together_they_are_the_mix() {
    in_both_formats(|format| {
        let mut host = trio(format, Buses::On);
        let mut mix = Vec::new();
        let mut stems = vec![Vec::new(); STEMS];
        for block in buzz(0.5, |_| 59.7).chunks(333) {
            mix.extend(&host.block(block)[1]);
            stems.iter_mut().zip(&host.player().stems).for_each(|(stem, bus)| stem.extend(&bus[1]));
        }
        let sum: Vec<f32> =
            (0..mix.len()).map(|n| stems.iter().map(|stem: &Vec<f32>| stem[n]).sum()).collect();
        assert!(difference_db(&sum, &mix) < -120.0 && peak(&stems[2]) == 0.0);
        for (stem, pitch) in [(0, 60.0), (1, 64.0), (3, 55.0)] {
            assert_near(pitch_near(&stems[stem], 0.4), pitch, 0.02);
        }
    });
}

#[test]
fn split_outputs_leaves_the_lead_alone_on_the_main_pair() {
    in_both_formats(|format| {
        let mut host = trio(format, Buses::On);
        host.set(&[("Split Outputs", "On")]);
        host.render(&buzz(0.3, |_| 59.7));
        let main = host.block(&buzz(0.05, |_| 59.7));
        assert!(main == host.player().stems[0] && peak(&host.player().stems[1][1]) > 0.01);
    });
}

#[test]
fn the_sidechains_chord_leads_the_harmony_until_keys_are_held() {
    in_both_formats(|format| {
        for (buses, keys, wanted) in [
            (Buses::On, &[][..], 65.0),
            (Buses::On, &[48, 51, 55], 63.0),
            (Buses::LeftOut, &[], 64.0),
        ] {
            let mut host = Host::new(format);
            host.set(&[
                ("Scale", "Major"),
                ("Voice 1 On", "On"),
                ("Lead", "Off"),
                ("Hear Chords", "On"),
                ("MIDI To", "Chords"),
            ]);
            host.buses = buses;
            host.activate(RATE);
            host.player().sidechain = strums(&[F_MINOR], 1.0, 0.0).into();
            keys.iter().for_each(|&key| host.send(Event::NoteOn { key, id: None }));
            assert_near(pitch_near(&host.render(&buzz(1.0, |_| 60.0))[0], 0.8), wanted, 0.05);
        }
    });
}

/// The commonest set-up: the second output then has the same memory as the sidechain's first channel.
#[test]
fn a_mono_voice_with_stereo_harmonies_hears_the_sidechain_in_a_host_that_works_in_place() {
    let [apart, in_place] = [false, true].map(|is_in_place| {
        let mut host = trio(Format::Vst3, Buses::On);
        host.set(&[("Hear Chords", "On"), ("Lead", "Off"), ("Voice 3 On", "Off")]);
        host.player().is_in_place = is_in_place;
        host.player().is_sidechain_mono = true;
        host.player().sidechain = strums(&[F_MINOR], 1.0, 0.0).into();
        host.render(&buzz(1.0, |_| 60.0))
    });
    assert_near(pitch_near(&in_place[0], 0.8), 65.0, 0.05);
    assert!(in_place == apart);
}

#[test]
fn a_captured_take_keeps_its_chords_when_the_sidechain_is_gone() {
    in_both_formats(|format| {
        let mut host = Host::new(format);
        let voice = tune(&[60.0; 4]);
        host.set(&[
            ("Scale", "Major"),
            ("Voice 1 On", "On"),
            ("Lead", "Off"),
            ("Hear Chords", "On"),
            ("Capture", "On"),
        ]);
        host.activate(RATE);
        host.player().sidechain = strums(&[C_MAJOR, F_MINOR], 1.0, 0.0).into();
        host.player().position = Some(0);
        host.render(&voice);
        host.set(&[("Capture", "Off")]);
        host.render(&silence(0.1));
        let mut reopened = Host::new(format);
        assert!(reopened.load(&host.save()));
        reopened.activate(RATE);
        reopened.player().position = Some(0);
        let output = reopened.render(&voice).swap_remove(0);
        assert_eq!([0.8, 1.25].map(|time_s| pitch_near(&output, time_s).round()), [64.0, 65.0]);
    });
}

#[test]
fn listening_and_a_choir_allocate_nothing() {
    let mut host = Host::linked();
    host.set(&[
        ("MIDI To", "Harmony"),
        ("Voice 1 On", "On"),
        ("Hear Chords", "On"),
        ("Auto Key", "On"),
        ("Choir", "4"),
    ]);
    host.select_layout(2, 2);
    host.activate(RATE);
    host.player().sidechain = strums(&[C_MAJOR, F_MINOR], 0.5, 0.0).into();
    host.send(Event::NoteOn { key: 64, id: None });
    for block in phrase().chunks(256) {
        host.block(block);
        assert_eq!(host.player().allocations, 0);
    }
}

#[test]
fn a_host_may_hand_over_other_channels_than_it_agreed_on() {
    in_both_formats(|format| {
        let mut host = Host::new(format);
        host.activate(RATE);
        host.player().channels = (2, 2);
        assert_near(pitch_near(&host.render(&buzz(0.4, |_| 59.7))[0], 0.3), 60.0, 0.02);
        host.select_layout(2, 2);
        host.activate(RATE);
        host.player().channels = (2, 1);
        assert!(host.block(&[0.5; 64])[0].iter().all(|sample| sample.abs() <= 0.5));
    });
}
