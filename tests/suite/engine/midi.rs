//! MIDI notes, measured by the sound that comes out.

use descant::{Chord, Key, Layout, MidiTo, Scale, Settings, VoiceSource};

use crate::support::measure::*;
use crate::support::signals::*;
use crate::support::*;

/// Sings a steady A3, a little sharp, as a sine so that each voice is one line in the spectrum.
fn play(seconds: f32, settings: &Settings, messages: &[(f32, [u8; 3])]) -> Vec<f32> {
    let mut messages = messages.iter().peekable();
    render_automated(
        &harmonics(RATE, seconds, |_| 57.05, |k, _| if k == 1 { 0.1 } else { 0.0 }),
        settings,
        |t, _, engine| {
            while let Some((_, message)) = messages.next_if(|(at_s, _)| *at_s <= t) {
                engine.midi(message);
            }
        },
    )
}

fn choir() -> Settings {
    settings(|s| (s.midi_to, s.lead) = (MidiTo::Harmony, false))
}

/// The keys that sound in the 0.3 s from `from_s`.
fn sounding(output: &[f32], from_s: f32) -> Vec<u8> {
    (48..84)
        .filter(|&key| amplitude(span(output, from_s, from_s + 0.3), hz(key.into())) > 0.012)
        .collect()
}

const fn on(key: u8) -> [u8; 3] {
    [0x90, key, 127]
}

const fn off(key: u8) -> [u8; 3] {
    [0x80, key, 0]
}

#[test]
fn the_newest_held_note_is_the_target_of_the_lead() {
    let messages =
        [(0.2, on(60)), (0.4, on(64)), (0.6, off(64)), (0.8, [0xe0, 0, 0x60]), (1.0, off(60))];
    let output = play(1.3, &settings(|s| s.midi_to = MidiTo::Lead), &messages);
    for (n, wanted) in [57.0, 60.0, 64.0, 60.0, 61.0, 57.0].into_iter().enumerate() {
        assert_near(pitch_near(&output, 0.2 * n as f32 + 0.15), wanted, 0.02);
    }
}

#[test]
fn eight_held_notes_are_sung_and_a_ninth_waits_for_a_voice() {
    let keys = [50, 53, 55, 60, 62, 64, 67, 71, 74];
    let messages: Vec<_> = keys.iter().map(|&key| (0.0, on(key))).chain([(0.5, off(55))]).collect();
    let output = play(1.0, &choir(), &messages);
    assert_eq!(sounding(&output, 0.1), keys[..8]);
    assert_eq!(sounding(&output, 0.65), [50, 53, 60, 62, 64, 67, 71, 74]);
}

#[test]
fn a_held_note_keeps_its_voice_while_others_come_and_go() {
    let mut only_second = choir();
    only_second.voices[1].solo = true;
    let output = play(
        1.5,
        &only_second,
        &[
            (0.0, on(60)),
            (0.0, on(64)),
            (0.4, off(60)),
            (0.6, on(52)),
            (0.7, on(65)),
            (0.9, off(52)),
            (1.0, on(72)),
        ],
    );
    contour(&output, 0.1, 1.4).into_iter().for_each(|pitch| assert_near(pitch, 64.0, 0.05));
}

#[test]
fn velocity_pedal_bend_and_all_notes_off_work() {
    let messages = [
        (0.0, [0x90, 64, 127]),
        (0.3, [0x90, 64, 32]),
        (0.6, [0xb0, 64, 127]),
        (0.6, off(64)),
        (0.6, off(64)),
        (0.9, [0xe0, 0, 0]),
        (1.2, [0xb0, 64, 0]),
        (1.5, on(64)),
        (1.8, [0xb0, 123, 0]),
    ];
    let output = play(2.1, &choir(), &messages);
    let level = |step: usize| {
        rms(span(&output, 0.3 * step as f32 + 0.15, 0.3 * step as f32 + 0.25))
            / rms(span(&output, 0.15, 0.25))
    };
    for (step, wanted) in [1.0, 0.25, 0.25, 0.25, 0.0, 1.0, 0.0].into_iter().enumerate() {
        assert_near(level(step), wanted, 0.02);
    }
    assert_near(pitch_near(&output, 0.8), 64.0, 0.01);
    assert_near(pitch_near(&output, 1.1), 62.0, 0.01);
}

#[test]
fn the_channel_filter_hears_one_channel() {
    let mut third_channel = choir();
    third_channel.midi_channel = Some(3);
    assert_eq!(
        sounding(&play(0.5, &third_channel, &[(0.0, on(60)), (0.0, [0x92, 64, 100])]), 0.1),
        [64]
    );
}

#[test]
fn only_a_voice_whose_source_is_midi_takes_a_note() {
    let mixed = settings(|s| {
        s.lead = false;
        s.scale = Scale::Major;
        add_harmony(s, &[3, 5]);
        s.voices[1].source = VoiceSource::Midi;
    });
    assert_eq!(sounding(&play(0.5, &mixed, &[(0.0, on(67)), (0.0, on(71))]), 0.1), [60, 67]);
}

fn chord_voices(counts: &[i8]) -> Settings {
    settings(|s| {
        s.midi_to = MidiTo::Chords;
        s.lead = false;
        s.scale = Scale::Major;
        add_harmony(s, counts);
    })
}

#[test]
fn voices_take_the_chord_tones_nearest_their_intervals() {
    let mut voices = chord_voices(&[3, 5, -4]);
    let f_major = [41, 45, 48].map(|key| (0.5, on(key)));
    let lifted = [41, 45, 48].map(|key| (1.0 + f32::from(key - 41) / 100.0, off(key)));
    let output = play(1.6, &voices, &[f_major, lifted].concat());
    assert_eq!(sounding(&output, 0.1), [52, 60, 64], "with no chord, the scale");
    assert_eq!(sounding(&output, 0.65), [53, 60, 65]);
    assert_eq!(sounding(&output, 1.25), [53, 60, 65], "the chord outlasts its keys");

    voices.chord = Chord::Major;
    voices.chord_root = Key::D;
    assert_eq!(sounding(&play(0.5, &voices, &[]), 0.1), [50, 62, 66]);
}

#[test]
fn notes_30_ms_apart_make_one_chord_with_no_jump_between() {
    let a_minor = [45, 48, 52].map(|key| (0.0, on(key)));
    let lifted = [45, 48, 52].map(|key| (0.38, off(key)));
    let d_major = [(0.4, on(42)), (0.43, on(45)), (0.46, on(50))];
    let pitches =
        contour(&play(0.9, &chord_voices(&[3]), &[a_minor, lifted, d_major].concat()), 0.2, 0.8);
    assert!(
        pitches.windows(2).all(|pair| pair[1] > pair[0] - 0.03)
            && pitches.iter().all(|pitch| (59.95..62.05).contains(pitch)),
        "{pitches:?}"
    );
    assert_near(pitches[pitches.len() - 1], 62.0, 0.02);
}

/// Notes that are released or repeated under the pedal tend to stick.
#[test]
fn after_random_notes_and_pedals_are_let_go_every_voice_is_silent() {
    for seed in 1..=6 {
        let mut dice = Dice(seed);
        let mut messages: Vec<_> = (0..300)
            .map(|n| {
                let channel = dice.below(3) as u8;
                let key = 50 + dice.below(12) as u8;
                let message = [
                    [0x90, key, 90],
                    [0x90, key, 90],
                    [0x80, key, 0],
                    [0x90, key, 0],
                    [0xb0, 64, 127],
                    [0xb0, 64, 0],
                ][dice.below(6)];
                (n as f32 * 0.002, [message[0] | channel, message[1], message[2]])
            })
            .collect();
        let ons = messages.iter().filter(|(_, message)| message[2] == 90);
        let offs: Vec<_> = ons.map(|(_, message)| [message[0], message[1], 0]).collect();
        let pedals = (0..3).map(|channel| [0xb0 | channel, 64, 0]);
        messages.extend(offs.into_iter().chain(pedals).map(|message| (0.6, message)));
        let output = play(1.0, &choir(), &messages);
        assert!(
            rms(span(&output, 0.2, 0.5)) > 0.01 && peak(span(&output, 0.75, 1.0)) == 0.0,
            "seed {seed}"
        );
    }
}

#[test]
fn the_lowest_and_highest_keys_give_bounded_sound() {
    let mut engine = descant::Engine::new(RATE, Layout::Mono, &choir()).unwrap();
    [on(0), on(127), [0xb0, 100, 0], [0xb0, 101, 0], [0xb0, 6, 127], [0xe0, 127, 127]]
        .iter()
        .for_each(|message| engine.midi(message));
    let mut signal = phrase();
    engine.process(&mut [&mut signal]);
    assert!(signal.iter().all(|x| x.abs() < 1.0));
}
