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
        let (mut host, mut mix, mut stems) =
            (trio(format, Buses::On), Vec::new(), vec![Vec::new(); STEMS]);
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
