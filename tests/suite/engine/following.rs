//! Following a singer from note to note: runs, trills, scoops and consonants, in Live, Studio and Mix.

use descant::{MidiTo, Scale, Settings};

use crate::support::measure::*;
use crate::support::signals::*;
use crate::support::*;

const RUN: [f32; 12] = [60.0, 62.0, 64.0, 65.0, 67.0, 69.0, 71.0, 72.0, 71.0, 67.0, 64.0, 60.0];

/// Each mode, in C major.
fn in_c_major(change: impl Fn(&mut Settings)) -> [Settings; 3] {
    in_each_mode(|s| {
        s.scale = Scale::Major;
        change(s);
    })
}

fn third(s: &mut Settings) {
    s.lead = false;
    add_harmony(s, &[3]);
}

#[test]
fn each_note_of_a_run_lands_whether_it_was_sung_exactly_or_not() {
    for (miss, length_s) in [(0.0, 0.16), (0.3, 0.16), (0.3, 0.125)] {
        let sung: Vec<f32> = RUN
            .iter()
            .zip([1.0, -1.0, -1.0].iter().cycle())
            .map(|(note, side)| note + side * miss)
            .collect();
        let input = buzz(12.0 * length_s, |t| melody(&sung, length_s, 0.05, t));
        for settings in in_c_major(|_| {}) {
            let output = render(&input, &settings);
            let misses: Vec<f32> = (0..12)
                .map(|n| (pitch_near(&output, (n as f32 + 0.6) * length_s) - RUN[n]).abs())
                .collect();
            assert!(mean(&misses) < 0.03 + 0.3 * miss, "{}, {miss}: {misses:?}", settings.mode);
        }
    }
}

#[test]
fn a_trill_stays_on_its_two_notes() {
    const NOTE_S: f32 = 1.0 / 12.0;
    let meant = [67.0, 69.0].repeat(10);
    for (miss, slide_s) in [(0.0, 0.04), (0.3, 0.04), (-0.3, 0.04), (0.3, 0.08), (-0.3, 0.08)] {
        let input = buzz(1.6, |t| melody(&meant, NOTE_S, slide_s, t) + miss);
        for settings in in_c_major(|_| {}) {
            let output = render(&input, &settings);
            // From 0.67 s on, when the trill has been recognised.
            let misses: Vec<f32> = (8..18)
                .map(|n| (pitch_near(&output, (n as f32 + 0.5) * NOTE_S) - meant[n]).abs())
                .collect();
            // Meant changes note at other moments of a sharp trill, and one note then misses by 25 cents.
            assert!(
                mean(&misses) < 0.15 && peak(&misses) < 0.3,
                "{}, {miss} off, slides of {slide_s} s: {misses:?}",
                mode_name(&settings)
            );
        }
    }
}

#[test]
fn a_scoop_is_not_taken_for_vibrato() {
    let input = buzz(0.6, |t| 62.0 - 1.0 * (1.0 - t / 0.12).max(0.0).powi(2));
    for settings in in_c_major(|s| s.vibrato_percent = 200.0) {
        let pitches = contour(&render(&input, &settings), 0.15, 0.55);
        assert!(pitches.iter().all(|pitch| (pitch - 62.0).abs() < 0.1), "{pitches:?}");
    }
}

#[test]
fn a_slow_correction_outlasts_consonants_and_a_plosive() {
    let mut thump = buzz(0.03, |_| 40.0);
    thump.extend(noise(0.02, 0.02));
    for gap in [noise(0.05, 0.02), silence(0.12), thump] {
        let input = [buzz(1.0, |_| 63.6), gap.clone(), buzz(0.2, |_| 63.6)].concat();
        for settings in in_c_major(|s| s.retune_ms = 200.0) {
            assert_near(
                pitch_near(&render(&input, &settings), 1.08 + gap.len() as f32 / RATE),
                64.0,
                0.07,
            );
        }
    }
}

#[test]
fn harmony_goes_straight_to_its_next_note() {
    for (from, to, slide_s, wanted) in [
        (60.0, 62.0, 0.08, [64.0, 65.0]),
        (60.0, 67.0, 0.1, [64.0, 71.0]),
        (69.0, 62.0, 0.08, [72.0, 65.0]),
    ] {
        let input = buzz(1.0, |t| melody(&[from, to], 0.5, slide_s, t));
        for settings in in_c_major(third) {
            let mut engine = descant::Engine::new(RATE, descant::Layout::Mono, &settings).unwrap();
            let mut notes = Vec::new();
            let mut pitches = Vec::new();
            for block in input.clone().chunks_mut(96) {
                engine.process(&mut [block]);
                notes.extend(engine.reading().note);
                pitches.extend(engine.reading().harmony[0]);
            }
            notes.dedup();
            assert_eq!(notes, [from, to], "{}", settings.mode);
            let [low, high] = [f32::min, f32::max].map(|pick| pick(wanted[0], wanted[1]));
            // A voice shares some of the singer's movement. In Mix that takes it 0.201 past the end of a fifth.
            let most = if settings.look_ahead { 0.25 } else { 0.2 };
            assert!(
                pitches.iter().all(|pitch| (low - most..high + most).contains(pitch)),
                "{pitches:?}"
            );
        }
    }
}

#[test]
fn under_the_gate_nothing_is_tuned_or_harmonised() {
    let loud = buzz(0.5, |_| 60.3);
    let input: Vec<f32> = loud.iter().copied().chain(loud.iter().map(|x| 0.2 * x)).collect();
    for mut settings in in_c_major(|s| add_harmony(s, &[3])) {
        assert!(
            difference_db(span(&render(&input, &settings), 0.75, 0.95), span(&input, 0.75, 0.95))
                > -6.0
        );
        settings.gate_db = -27.0;
        let output = render(&input, &settings);
        assert!(amplitude(span(&output, 0.2, 0.4), hz(64.0)) > 0.02);
        assert!(difference_db(span(&output, 0.75, 0.95), span(&input, 0.75, 0.95)) < -100.0);
    }
}

#[test]
fn own_octave_takes_the_played_note_where_the_singer_is() {
    for (own_octave, wanted) in [(false, 71.0), (true, 47.0)] {
        let settings = settings(|s| (s.midi_to, s.own_octave) = (MidiTo::Lead, own_octave));
        let output = render_automated(&buzz(0.5, |_| 49.0), &settings, |t, _, engine| {
            if t == 0.0 {
                engine.midi(&[0x90, 71, 100]);
            }
        });
        assert_near(pitch_near(&output, 0.4), wanted, 0.02);
    }
}

#[test]
fn a_slow_scoop_from_the_semitone_below_is_not_held_on_that_note() {
    let input = vowel(1.0, AH, |t| 59.82 - 1.7 * (-t / 0.045).exp2());
    for mode in MODES {
        let output =
            render(&input, &settings(|s| (s.mode, s.scale) = (mode, descant::Scale::Major)));
        assert_near(pitch_near(&output, 0.45), 60.0, 0.1);
    }
}

#[test]
fn a_semitone_step_that_falls_short_is_followed_with_vibrato_or_without() {
    // E, and then an F that is 30 cents flat. Their thirds are a tone apart.
    for depth in [0.0, 0.3, 0.7] {
        let input = buzz(2.2, |t| melody(&[64.2, 64.7], 1.0, 0.09, t) + vibrato(depth, t));
        for mut settings in in_c_major(third) {
            settings.vibrato_percent = 0.0;
            for pitch in contour(&render(&input, &settings), 1.3, 2.1) {
                assert_near(pitch, 69.0, 0.15);
            }
        }
    }
}
