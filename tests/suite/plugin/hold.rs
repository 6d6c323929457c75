//! Hold, in both built plugins.

use crate::support::host::*;
use crate::support::measure::*;
use crate::support::signals::*;
use crate::support::*;

/// Switches Hold on during an "ah" on A3.
fn holding(format: Format, values: &[(&str, &str)]) -> Host {
    let mut host = Host::new(format);
    let voice = vowel(0.8, AH, |_| 57.0);
    host.set(values);
    host.activate(RATE);
    voice.chunks(480).enumerate().for_each(|(n, block)| {
        if n == 30 {
            host.set(&[("Hold", "On")]);
        }
        host.block(block);
    });
    host
}

#[test]
fn the_harmony_goes_on_in_silence_until_hold_is_let_go() {
    in_both_formats(|format| {
        let mut host = holding(format, &[("Scale", "Major"), ("Voice 1 On", "On")]);
        let held = host.render(&silence(2.0)).swap_remove(0);
        assert_near(pitch_near(&held, 1.9), 60.0, 0.03);
        host.set(&[("Hold", "Off")]);
        assert!(peak(span(&host.render(&silence(1.0))[0], 0.8, 1.0)) < 1e-5);
    });
}

#[test]
fn midi_plays_the_held_vowel_after_the_project_is_reopened_at_another_rate() {
    in_both_formats(|format| {
        let state = holding(format, &[("MIDI To", "Harmony")]).save();
        let mut host = Host::new(format);
        assert!(host.load(&state));
        host.activate(96_000.0);
        host.midi([0x90, 50, 100]);
        let played: Vec<f32> = host.render(&silence(1.2))[0].iter().copied().step_by(2).collect();
        assert_near(pitch_near(&played, 0.4), 50.0, 0.03);
        assert_near(formant_hz(span(&played, 0.2, 0.5), hz(50.0), 400.0, 950.0), AH[0], 60.0);
    });
}

#[test]
fn a_held_vowel_has_breath_between_its_harmonics() {
    let mut host = holding(Format::Clap, &[("Voice 1 On", "On"), ("Voice 1 Interval", "Unison")]);
    let held = host.render(&silence(2.0)).swap_remove(0);
    let level = |harmonic: f32| {
        let parts = span(&held, 0.5, 2.0).chunks(4800);
        rms(&parts.map(|part| amplitude(part, 220.0 * harmonic)).collect::<Vec<_>>())
    };
    assert_near(db(level(12.5) / level(12.0)), -32.0, 10.0);
}
