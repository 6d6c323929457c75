//! The latency and the tail, as each format announces them.

use crate::support::host::*;
use crate::support::*;

fn measured_latency(host: &mut Host) -> usize {
    host.block(&[0.0; MAX_BLOCK]);
    host.player().reset();
    let mut click = [0.0; MAX_BLOCK];
    click[0] = 0.5;
    host.block(&click)[0].iter().position(|&x| x > 0.49).unwrap()
}

/// A stale latency puts the track out of time. Announcing an unchanged one makes some hosts restart for ever.
#[test]
fn a_new_mode_costs_one_restart_and_the_latency_is_always_the_reported_one() {
    in_both_formats(|format| {
        let mut host = Host::new(format);
        host.activate(RATE);
        assert_eq!(host.instance.take_requests(), ((format == Format::Vst3).into(), 1));
        host.activate(RATE);
        host.set(&[("Mode", "Studio"), ("Retune", "5")]);
        assert_eq!((measured_latency(&mut host), host.instance.take_requests()), (1024, (0, 0)));

        host.set(&[("Mode", "Live")]);
        // A CLAP keeps its latency until it is activated again, and announces it then.
        let (meanwhile, announced_early) =
            if format == Format::Clap { (1024, 0) } else { (192, 1) };
        for requests in [(1, announced_early), (0, 0)] {
            assert_eq!((measured_latency(&mut host), host.latency()), (meanwhile, meanwhile));
            assert_eq!(host.instance.take_requests(), requests);
        }
        host.activate(RATE);
        assert_eq!((measured_latency(&mut host), host.latency()), (192, 192));
        assert_eq!(host.instance.take_requests(), (0, 1 - announced_early));
    });
}

#[test]
fn a_bounce_keeps_its_latency_and_mode_still_works_after_it() {
    in_both_formats(|format| {
        let mut host = Host::new(format);
        host.activate(RATE);
        host.is_offline = true;
        host.activate(RATE);
        host.take_restarts();
        host.set(&[("Mode", "Live")]);
        (0..10)
            .for_each(|_| assert_eq!((measured_latency(&mut host), host.latency()), (1024, 1024)));
        assert_eq!(host.take_restarts(), 0);

        host.is_offline = false;
        host.activate(RATE);
        assert_eq!(measured_latency(&mut host), 192);
        host.take_restarts();
        host.set(&[("Mode", "Studio")]);
        host.block(&[0.0; 64]);
        assert_eq!(host.take_restarts(), 1);
    });
}

#[test]
fn a_clap_is_not_restarted_for_a_bounce_nor_during_one() {
    let mut clap = Clap::load();
    let mode = clap.params().iter().find(|param| param.name == "Mode").unwrap().id;
    let live = clap.text_to_value(mode, "Live").unwrap();
    clap.select_layout(1, 1, Buses::LeftOut);
    let mut processor = clap.activate(RATE, false);
    for (events_in, restarts_after) in [(&[][..], 0), (&[(0, Event::Param(mode, live))], 1)] {
        clap.set_offline(true);
        processor.process(&mut Block {
            inputs: vec![vec![vec![0.0; 64]]],
            outputs: vec![vec![vec![0.0; 64]]],
            buses: Buses::LeftOut,
            events_in,
            events_out: Vec::new(),
            position: None,
            cycle: None,
            is_in_place: false,
        });
        assert_eq!(clap.take_requests().0, 0);
        clap.set_offline(false);
        assert_eq!(clap.take_requests().0, restarts_after);
    }
    clap.deactivate(processor);
}

#[test]
fn a_change_on_the_audio_thread_is_announced_on_the_main_one() {
    let mut host = Host::new(Format::Vst3);
    host.activate(RATE);
    host.take_restarts();
    host.set(&[("Mode", "Live")]);
    let mut player = host.lend_player();
    std::thread::scope(|scope| drop(scope.spawn(|| player.block(&[0.0; 64]))));
    host.return_player(player);
    assert_eq!(host.take_restarts(), 1);
}

#[test]
fn the_tail_is_known_from_activation() {
    in_both_formats(|format| {
        for (values, tail) in
            [(("Hold", "Off"), 1024), (("Time Drift", "10"), 1504), (("Hold", "On"), u32::MAX)]
        {
            let mut host = Host::new(format);
            host.set(&[values]);
            host.activate(RATE);
            assert_eq!(host.player().tail(), tail);
            host.player().reset();
            assert_eq!(host.player().tail(), tail);
        }
    });
}
