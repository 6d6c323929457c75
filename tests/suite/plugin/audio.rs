//! Both built plugins, in a host.

use clack_extensions::remote_controls::{PluginRemoteControls, RemoteControlsPageBuffer};

use crate::support::host::*;
use crate::support::measure::*;
use crate::support::program::Folder;
use crate::support::signals::*;
use crate::support::*;

#[test]
fn a_flat_note_comes_out_in_tune_in_every_layout() {
    in_both_formats(|format| {
        for (inputs, outputs) in [(1, 1), (1, 2), (2, 2)] {
            let mut host = Host::new(format);
            host.select_layout(inputs, outputs);
            host.activate(RATE);
            for channel in host.render(&buzz(0.5, |_| 56.65)) {
                assert_near(pitch_near(&channel, 0.4), 57.0, 0.01);
            }
        }
    });
}

/// An export, which may run offline and at another rate, must have the correction that playback had.
#[test]
fn the_plugin_equals_render_also_after_a_change_of_rate() {
    in_both_formats(|format| {
        let input = phrase();
        let folder = Folder::new();
        let mut host = Host::new(format);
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
    });
}

#[test]
fn every_parameter_reads_back_the_text_that_it_shows() {
    in_both_formats(|format| {
        let mut host = Host::new(format);
        assert_eq!(
            ["Retune", "Transpose", "Voice 1 Interval", "Voice 1 Pan"].map(|name| host.shown(name)),
            ["15 ms", "0.00 st", "3rd up", "40 L"]
        );
        for index in 0..host.params.len() {
            let id = host.params[index].id;
            let max = host.params[index].max;
            for step in 0..=20 {
                let text = host.instance.value_to_text(id, max * f64::from(step) / 20.0);
                let value = host.instance.text_to_value(id, &text).unwrap();
                assert_eq!(host.instance.value_to_text(id, value), text);
            }
        }
    });
}

#[test]
fn a_thread_that_used_the_plugin_can_end_after_it_is_unloaded() {
    in_both_formats(|format| {
        for _ in 0..5 {
            let thread = std::thread::spawn(move || {
                let mut host = Host::new(format);
                host.activate(RATE);
                host.latency()
            });
            assert_eq!(thread.join().unwrap(), 1024);
        }
    });
}

#[test]
fn at_a_rate_out_of_range_the_voice_passes_through() {
    in_both_formats(|format| {
        let mut host = Host::new(format);
        let input = phrase();
        host.select_layout(1, 2);
        host.activate(RATE);
        host.activate(384_000.0);
        assert!(host.render(&input) == [input.clone(), input]);
    });
}

/// Ardour activates a plugin on its audio thread, whose stack is 128 kB.
#[test]
fn activating_and_singing_fit_in_a_small_stack() {
    in_both_formats(|format| {
        let work = move || {
            let mut host = Host::new(format);
            host.set(&[
                ("Voice 1 On", "On"),
                ("Hold", "On"),
                ("Envelope", "LPC"),
                ("Auto Key", "On"),
            ]);
            host.activate(RATE);
            host.player().reset();
            host.render(&phrase()).swap_remove(0)
        };
        let output =
            std::thread::Builder::new().stack_size(96 << 10).spawn(work).unwrap().join().unwrap();
        assert!(output == work() && output != phrase());
    });
}

#[test]
fn removing_an_instance_just_after_an_automated_block_leaves_the_others_working() {
    in_both_formats(|format| {
        let mut staying = Host::new(format);
        staying.activate(RATE);
        for _ in 0..60 {
            let mut host = Host::new(format);
            host.activate(8000.0);
            for _ in 0..20 {
                host.block(&[0.0; 8]);
            }
        }
        assert_near(pitch_near(&staying.render(&buzz(0.5, |_| 56.65))[0], 0.4), 57.0, 0.01);
    });
}

#[test]
fn remote_control_pages_start_with_the_tuning() {
    let mut clap = Clap::load();
    let key = Host::new(Format::Clap).id("Key");
    let pages: PluginRemoteControls = clap.extension();
    let handle = clap.plugin.plugin_handle();
    let mut buffer = RemoteControlsPageBuffer::new();
    assert_eq!(pages.count(&handle), 12);
    assert_eq!(pages.get(&handle, 0, &mut buffer).unwrap().param_ids[0].unwrap().get(), key);
}
