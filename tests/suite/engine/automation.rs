//! Settings change while the voice sings.

use descant::{
    Chord, EnvelopeMethod, Interval, Key, MidiTo, Mode, NoteRule, Scale, Settings, VoiceRange,
    VoiceSource,
};

use crate::support::measure::*;
use crate::support::signals::*;
use crate::support::*;

/// Sets one control from a position between 0 and 1.
type Knob = fn(&mut Settings, f32);

pub const KNOBS: &[(&str, Knob)] = &[
    ("mode", |s, x| s.mode = if x > 0.5 { Mode::Live } else { Mode::Studio }),
    ("range", |s, x| s.range = if x > 0.5 { VoiceRange::Tenor } else { VoiceRange::Auto }),
    ("key", |s, x| s.key = if x > 0.5 { Key::FSharp } else { Key::C }),
    ("scale", |s, x| s.scale = if x > 0.5 { Scale::Minor } else { Scale::Major }),
    ("correction", |s, x| s.correction_percent = 100.0 * x),
    ("retune", |s, x| s.retune_ms = 400.0 * x),
    ("vibrato", |s, x| s.vibrato_percent = 200.0 * x),
    ("transpose", |s, x| s.transpose_semitones = 24.0 * x - 12.0),
    ("formant", |s, x| s.formant_semitones = 12.0 * x - 12.0),
    ("lead", |s, x| s.lead = x > 0.5),
    ("lead level", |s, x| s.lead_level_db = -60.0 * x),
    ("backing", |s, x| s.backing = x > 0.5),
    ("backing level", |s, x| s.backing_level_db = -60.0 * x),
    ("mix", |s, x| s.mix_percent = 100.0 * x),
    ("output", |s, x| s.output_db = -36.0 * x),
    ("bypass", |s, x| s.bypass = x > 0.5),
    ("auto key", |s, x| s.auto_key = x > 0.5),
    ("reference", |s, x| s.reference_hz = 400.0 + 80.0 * x),
    ("auto reference", |s, x| s.auto_reference = x > 0.5),
    ("note", |s, x| s.notes[9] = if x > 0.5 { NoteRule::Remove } else { NoteRule::Leave }),
    ("transition", |s, x| s.transition_ms = 400.0 * x),
    ("humanize", |s, x| s.humanize_percent = 100.0 * x),
    ("flex", |s, x| s.flex_percent = 100.0 * x),
    ("added vibrato", |s, x| {
        s.vibrato_depth_cents = 100.0 * x;
        s.vibrato_rate_hz = 10.0 - 9.0 * x;
        s.vibrato_delay_ms = 0.0;
    }),
    ("formant follow", |s, x| s.formant_follow_percent = 100.0 * x),
    ("gender", |s, x| s.gender_percent = -100.0 * x),
    ("envelope", |s, x| {
        s.envelope = if x > 0.5 { EnvelopeMethod::True } else { EnvelopeMethod::Lpc }
    }),
    ("clean", |s, x| s.clean_percent = 100.0 * x),
    ("hold", |s, x| s.hold = x > 0.5),
    ("attack and release", |s, x| {
        s.attack_ms = 0.0;
        s.release_ms = 0.0;
        s.glide_ms = 0.0;
        s.voices[1].on = x > 0.5;
    }),
    ("pitch drift", |s, x| s.pitch_drift_cents = 50.0 * x),
    ("time drift", |s, x| s.time_drift_ms = 50.0 * x),
    ("consonants", |s, x| s.consonants_percent = 100.0 * x),
    ("just intonation", |s, x| s.just_intonation = x > 0.5),
    ("chord", |s, x| {
        s.midi_to = MidiTo::Chords;
        s.chord = if x > 0.5 { Chord::Major } else { Chord::Augmented };
    }),
    ("midi to", |s, x| s.midi_to = if x > 0.5 { MidiTo::Harmony } else { MidiTo::Lead }),
    ("voice source", |s, x| {
        s.voices[0].source = if x > 0.5 { VoiceSource::Semitones } else { VoiceSource::Interval }
    }),
    ("voice vibrato", |s, x| {
        s.voices[0].vibrato_percent = 100.0 * x;
        s.voices[0].scoop_percent = 100.0 * x;
    }),
    ("voice mute", |s, x| s.voices[0].mute = x > 0.5),
    ("voice solo", |s, x| s.voices[0].solo = x > 0.5),
    ("voice on", |s, x| s.voices[1].on = x > 0.5),
    ("voice interval", |s, x| {
        s.voices[0].interval = Interval::new(if x > 0.5 { -8 } else { 5 }).unwrap()
    }),
    ("voice level", |s, x| s.voices[0].level_db = -60.0 * x),
    ("voice pan", |s, x| s.voices[0].pan_percent = 200.0 * x - 100.0),
    ("voice formant", |s, x| s.voices[0].formant_semitones = -12.0 * x),
];

/// Shifters often click when their ratio changes.
#[test]
fn steps_and_sweeps_of_every_setting_are_free_of_clicks() {
    let input = buzz(1.0, |t| 57.3 + vibrato(0.2, t));
    let cut = [span(&input, 0.0, 0.501), &silence(0.1)].concat();
    assert!(click_db(&cut, rms(&input)) > -45.0, "the measure must hear a real click");
    for mode in MODES {
        let start = settings(|s| {
            s.mode = mode;
            s.scale = Scale::Major;
            s.voices[0].on = true;
        });
        for (name, knob) in KNOBS {
            let output = render_automated(&input, &start, |t, s, _| {
                knob(s, if t < 0.6 { (t / 0.151).floor() % 2.0 } else { (1.0 - t).max(0.0) / 0.4 })
            });
            let click = click_db(span(&output, 0.1, 0.95), rms(&input));
            assert!(click < -70.0, "{mode}, {name}: {click} dB");
        }
    }
}

/// Shifters often crackle or dip where the shift changes sign, which correction does all the time.
#[test]
fn a_shift_that_wobbles_through_zero_keeps_its_level() {
    let input = buzz(1.5, |_| 55.35);
    for mode in MODES {
        let start = settings(|s| (s.mode, s.correction_percent) = (mode, 0.0));
        let output = render_automated(&input, &start, |t, s, _| {
            s.transpose_semitones = (5.0 * (20.0 * t).sin()).round() / 100.0
        });
        assert!(click_db(span(&output, 0.1, 1.4), rms(&input)) < -70.0);
        // Four periods at a time.
        for part in span(&output, 0.1, 1.4).chunks_exact(960) {
            assert_near(db(rms(part) / rms(&input)), 0.0, 0.5);
        }
    }
}

#[test]
fn a_new_mode_brings_its_latency_and_goes_on_tuning() {
    let mut latency = 0;
    let output = render_automated(&buzz(0.8, |_| 57.3), &Settings::default(), |t, s, engine| {
        s.mode = if t > 0.3 { Mode::Live } else { Mode::Studio };
        latency = engine.latency_samples();
    });
    assert_eq!(latency, 192);
    assert_near(pitch_near(&output, 0.6), 57.0, 0.01);
}
