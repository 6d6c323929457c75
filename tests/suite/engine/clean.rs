//! Faults of a shifted voice that an average hides: thumps, pitched breath, lost pulses and bursts of hiss.

use std::f32::consts::{PI, TAU};

use descant::{Mode, Scale};

use crate::support::measure::*;
use crate::support::signals::*;
use crate::support::*;

/// Pulses through resonators, each a frequency and a bandwidth in Hz. As in a real vowel, each harmonic has its own phase.
fn resonant(seconds: f32, formants: &[(f32, f32)], pitch: impl Fn(f32) -> f32) -> Vec<f32> {
    let mut voice = harmonics(RATE, seconds, pitch, |_, _| 1.0);
    for (hz, bandwidth_hz) in formants {
        let radius = f64::from(-PI * bandwidth_hz / RATE).exp();
        let feedback = [2.0 * radius * f64::from(TAU * hz / RATE).cos(), -radius * radius];
        let mut last = [0.0; 2];
        for sample in &mut voice {
            last = [f64::from(*sample) + feedback[0] * last[0] + feedback[1] * last[1], last[0]];
            *sample = last[0] as f32;
        }
    }
    let gain = 0.05 / rms(&voice);
    voice.iter().map(|sample| gain * sample).collect()
}

const OPEN_VOWEL: [(f32, f32); 3] = [(700.0, 90.0), (1200.0, 110.0), (2600.0, 160.0)];

fn with_breath(voice: &[f32]) -> Vec<f32> {
    let breath = noise(voice.len() as f32 / RATE, 0.003);
    voice.iter().zip(breath).map(|(voice, breath)| voice + breath).collect()
}

fn transposed(input: &[f32], mode: Mode, semitones: f32) -> Vec<f32> {
    let shift = settings(|s| {
        s.mode = mode;
        s.correction_percent = 0.0;
        s.transpose_semitones = semitones;
    });
    render(input, &shift)
}

/// The loudest moment midway between the low harmonics of a held note, against the note.
fn thump_db(signal: &[f32], hz: f32) -> f32 {
    let frames = span(signal, 0.3, 1.4).windows(samples(8.0 / hz)).step_by(samples(0.005));
    let between = |frame| [1.5, 2.5, 3.5].map(|place| amplitude(frame, place * hz) / rms(frame));
    db(frames.flat_map(between).fold(0.0, f32::max))
}

/// The mean power at these frequencies, in frames of 0.1 s.
fn power_at(signal: &[f32], frequencies_hz: impl Iterator<Item = f32>) -> f32 {
    let powers = |hz| signal.chunks_exact(4800).map(move |frame| amplitude(frame, hz).powi(2));
    mean(&frequencies_hz.flat_map(powers).collect::<Vec<_>>())
}

#[test]
fn a_straight_harmony_over_vibrato_does_not_thump() {
    let input = resonant(1.5, &OPEN_VOWEL, |t| 60.0 + vibrato(0.3, t));
    for mode in MODES {
        for (count, note) in [(3, 64.0), (5, 67.0), (-4, 55.0)] {
            let voice = settings(|s| {
                s.mode = mode;
                s.scale = Scale::Major;
                s.lead = false;
                add_harmony(s, &[count]);
                s.voices[0].vibrato_percent = 0.0;
            });
            let thump = thump_db(&render(&input, &voice), hz(note));
            assert!(thump < -36.0, "{mode}, {count}: {thump} dB");
        }
    }
}

#[test]
fn an_octave_up_does_not_thump_as_the_second_harmonic_swells_and_fades() {
    let sample = |n: usize| {
        let time_s = n as f32 / RATE;
        let phase = TAU * (hz(60.0) * time_s).fract();
        let second = 0.04 * (1.0 + 0.5 * (TAU * 2.0 * time_s).sin()) * (2.0 * phase + 4.5).sin();
        let rest: f32 = (3..12u8).map(f32::from).map(|k| 0.06 / k * (k * phase).sin()).sum();
        0.1 * phase.sin() + second + rest
    };
    let input: Vec<f32> = (0..samples(1.5)).map(sample).collect();
    for mode in MODES {
        let thump = thump_db(&transposed(&input, mode, 12.0), hz(72.0));
        assert!(thump < -37.0, "{mode}: {thump} dB");
    }
}

#[test]
fn breath_takes_on_no_pitch_an_octave_up() {
    let input = with_breath(&resonant(1.0, &OPEN_VOWEL, |_| 57.0));
    for mode in MODES {
        let output = transposed(&input, mode, 12.0);
        let [on, between] = [0.0, 0.5].map(|place| {
            power_at(span(&output, 0.25, 0.95), (19..30u8).map(|k| 440.0 * (f32::from(k) + place)))
        });
        // Breath that is cut to bands round the harmonics gives under 0.05.
        assert!((0.4..2.5).contains(&(between / on)), "{mode}: {}", between / on);
    }
}

#[test]
fn a_sopranos_strong_harmonics_are_not_taken_for_the_breath_beside_them() {
    let hollow = |k: usize, _| if k % 2 == 1 || k == 2 { 0.05 } else { 0.0005 };
    let input = with_breath(&harmonics(RATE, 1.5, |_| 77.0, hollow));
    for mode in MODES {
        let thump = thump_db(&transposed(&input, mode, 12.0), hz(89.0));
        assert!(thump < -30.0, "{mode}: {thump} dB");
    }
}

#[test]
fn a_low_voice_keeps_its_pulse_in_the_vowel_after_a_hum() {
    let hum = resonant(0.6, &[(170.0, 30.0), (260.0, 40.0)], |_| 45.0);
    let vowel = resonant(0.6, &[(300.0, 50.0), (2200.0, 100.0), (3000.0, 150.0)], |_| 45.0);
    let opening = |n: usize| ((n as f32 / RATE - 0.06) / 0.03).clamp(0.0, 1.0);
    let input: Vec<f32> =
        (0..hum.len()).map(|n| hum[n] + opening(n) * (vowel[n] - hum[n])).collect();
    // How deeply the power of the high harmonics rises and falls at the pitch.
    let pulse_depth = |signal: &[f32], pitch: f32| {
        let high = span(signal, 0.2, 0.4).windows(3).map(|x| x[0] - 2.0 * x[1] + x[2]);
        let power: Vec<f32> = high.map(|sample| sample * sample).collect();
        amplitude(&power, hz(pitch)) / mean(&power)
    };
    for mode in MODES {
        let kept = pulse_depth(&transposed(&input, mode, 4.0), 49.0) / pulse_depth(&input, 45.0);
        assert!(kept > 0.82, "{mode}: {kept}");
    }
}

#[test]
fn the_breath_keeps_its_level_while_the_new_harmonics_miss_a_formant() {
    let formants = [(650.0, 40.0), (1500.0, 110.0), (2600.0, 160.0)];
    let input = with_breath(&resonant(1.5, &formants, |t| 62.0 + 4.0 * t));
    let air = |part: &[f32]| power_at(part, (0..160u8).map(|n| 8000.0 + 37.0 * f32::from(n)));
    for mode in MODES {
        let output = transposed(&input, mode, 7.0);
        for from_s in [0.2, 0.6, 1.0] {
            let [before, after] = [&input, &output].map(|x| air(span(x, from_s, from_s + 0.4)));
            assert_near(db((after / before).sqrt()), 0.0, 1.8);
        }
    }
}
