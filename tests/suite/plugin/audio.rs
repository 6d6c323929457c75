//! The built CLAP, in a host.

use crate::support::host::Host;
use crate::support::measure::*;
use crate::support::program::Folder;
use crate::support::signals::*;
use crate::support::*;

#[test]
fn a_flat_note_comes_out_in_tune_in_every_layout() {
    for (inputs, outputs) in [(1, 1), (1, 2), (2, 2)] {
        let mut host = Host::new();
        host.select_layout(inputs, outputs);
        host.activate(RATE);
        for channel in host.render(&buzz(0.5, |_| 56.65)) {
            assert_near(pitch_near(&channel, 0.4), 57.0, 0.01);
        }
    }
}

/// Field fault 19.
#[test]
fn the_plugin_equals_render_also_after_a_change_of_rate() {
    let (input, folder, mut host) = (phrase(), Folder::new(), Host::new());
    host.select_layout(1, 2);
    host.set(&[
        ("Key", "D"),
        ("Scale", "Major"),
        ("Retune", "37 ms"),
        ("Formant", "1.2"),
        ("Voice 1 On", "On"),
        ("Voice 1 Level", "-4.3 dB"),
    ]);
    for (mode, rate_hz) in [("Studio", 48_000), ("Studio", 44_100), ("Live", 96_000)] {
        host.deactivate();
        host.set(&[("Mode", mode)]);
        host.activate(rate_hz as f32);
        folder.write_wav("in.wav", rate_hz, &[&input]);
        folder.run(&format!("render in.wav out.wav --mode {mode} --key D --scale major --retune 37 --formant 1.2 --harmony +3 --harmony-level -4.3"));
        assert!(host.render(&input) == folder.read_wav("out.wav").1, "{mode} at {rate_hz} Hz");
    }
}

fn measured_latency(host: &mut Host) -> usize {
    host.player().reset();
    let mut click = [0.0; 4096];
    click[0] = 0.5;
    host.block(&click)[0].iter().position(|&x| x > 0.49).unwrap()
}

/// Field faults 13 and 16.
#[test]
fn a_new_mode_asks_once_for_a_restart_and_keeps_the_old_latency_until_then() {
    let mut host = Host::new();
    host.activate(RATE);
    let notices = host.latency_notices();
    host.activate(RATE);
    host.set(&[("Mode", "Studio"), ("Retune", "5")]);
    assert_eq!(
        (measured_latency(&mut host), host.take_restarts(), host.latency_notices()),
        (1024, 0, notices)
    );

    host.set(&[("Mode", "Live")]);
    for restarts in [1, 0, 0] {
        assert_eq!(
            (measured_latency(&mut host), host.latency(), host.take_restarts()),
            (1024, 1024, restarts)
        );
    }
    host.activate(RATE);
    assert_eq!((measured_latency(&mut host), host.latency()), (192, 192));
    assert_eq!((host.take_restarts(), host.latency_notices()), (0, notices + 1));
}

#[test]
fn every_parameter_reads_back_the_text_that_it_shows() {
    let mut host = Host::new();
    assert_eq!(
        ["Retune", "Transpose", "Voice 1 Interval", "Voice 1 Pan"].map(|name| host.shown(name)),
        ["15 ms", "0.00 st", "3rd up", "40 L"]
    );
    for index in 0..host.params.len() {
        let (id, max) = (host.params[index].id, host.params[index].max);
        for step in 0..=20 {
            let text = host.value_to_text(id, max * f64::from(step) / 20.0);
            let value = host.text_to_value(id, &text).unwrap();
            assert_eq!(host.value_to_text(id, value), text);
        }
    }
}

#[test]
fn a_thread_that_used_the_plugin_can_end_after_it_is_unloaded() {
    for _ in 0..5 {
        let thread = std::thread::spawn(|| {
            let mut host = Host::new();
            host.activate(RATE);
            host.latency()
        });
        assert_eq!(thread.join().unwrap(), 1024);
    }
}

#[test]
fn at_a_rate_out_of_range_the_voice_passes_through() {
    let (mut host, input) = (Host::new(), phrase());
    host.select_layout(1, 2);
    host.activate(RATE);
    host.activate(384_000.0);
    assert!(host.render(&input) == [input.clone(), input]);
}

/// Ardour does this on its audio thread, which has 128 kB.
#[test]
fn activating_and_singing_fit_in_a_small_stack() {
    let work = || {
        let mut host = Host::new();
        host.set(&[("Voice 1 On", "On"), ("Hold", "On"), ("Envelope", "LPC"), ("Auto Key", "On")]);
        host.activate(RATE);
        host.player().reset();
        host.render(&phrase()).swap_remove(0)
    };
    let output =
        std::thread::Builder::new().stack_size(96 << 10).spawn(work).unwrap().join().unwrap();
    assert!(output == work() && output != phrase());
}
