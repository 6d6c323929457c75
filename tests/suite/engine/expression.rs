//! The finer controls of the lead.

use descant::{Key, NoteRule, Scale, Settings};

use crate::support::measure::*;
use crate::support::signals::*;
use crate::support::*;

fn hard(change: impl FnOnce(&mut Settings)) -> Settings {
    settings(|s| {
        s.retune_ms = 0.0;
        s.vibrato_percent = 0.0;
        change(s);
    })
}

#[test]
fn transition_sets_the_time_between_notes_and_not_the_time_to_retune() {
    let input = buzz(1.0, |t| if t < 0.4 { 60.3 } else { 65.3 });
    for transition_ms in [0.0, 300.0] {
        let output = render(&input, &hard(|s| s.transition_ms = transition_ms));
        let between = contour(&output, 0.3, 0.9)
            .iter()
            .filter(|pitch| !(*pitch - 60.0 < 0.05 || 65.0 - *pitch < 0.05))
            .count();
        assert_near(10.0 * between as f32, 0.9 * transition_ms, 45.0);
        assert_near(pitch_near(&output, 0.08), 60.0, 0.02);
    }
}

#[test]
fn humanize_slows_the_correction_of_held_notes_only() {
    let input = buzz(1.2, |t| 60.3 - 0.45 * ((t - 0.6) / 0.3).clamp(0.0, 1.0));
    let [plain, human] =
        [0.0, 100.0].map(|percent| render(&input, &settings(|s| s.humanize_percent = percent)));
    assert_near(pitch_near(&human, 0.13), pitch_near(&plain, 0.13), 0.005);
    assert_near(pitch_near(&plain, 1.1), 60.0, 0.04);
    assert!(pitch_near(&human, 1.1) < 59.8);
}

#[test]
fn flex_corrects_a_near_miss_and_leaves_a_slide() {
    let flex = hard(|s| (s.flex_percent, s.scale) = (60.0, Scale::Major));
    assert_near(pitch_near(&render(&buzz(0.4, |_| 60.15), &flex), 0.3), 60.0, 0.01);
    let slide = buzz(1.0, |t| 60.0 + 2.0 * t);
    // The slide's start was pulled down. Once let go, the voice runs 5 cents sharp until it is back in the input's phase.
    let output = render(&slide, &flex);
    assert_near(pitch_near(&output, 0.45), 60.9, 0.08);
    assert_near(pitch_near(&output, 0.77), 61.54, 0.05);
    assert_near(pitch_near(&render(&slide, &hard(|s| s.scale = Scale::Major)), 0.42), 60.0, 0.03);
}

#[test]
fn added_vibrato_has_its_depth_rate_and_delay() {
    let added = settings(|s| {
        s.vibrato_depth_cents = 50.0;
        s.vibrato_rate_hz = 4.0;
        s.vibrato_delay_ms = 500.0;
    });
    let output = render(&buzz(2.0, |_| 64.2), &added);
    assert!(deviation(&contour(&output, 0.2, 0.5)) < 0.01);
    let pitches = contour(&output, 0.9, 1.9);
    assert_near(deviation(&pitches) * 2f32.sqrt(), 0.5, 0.03);
    assert_eq!(pitches.windows(2).filter(|pair| pair[0] < 64.0 && pair[1] >= 64.0).count(), 4);
}

fn landing(sung: f32, settings: &Settings) -> f32 {
    pitch_near(&render(&buzz(0.25, |_| sung), settings), 0.2)
}

#[test]
fn a_note_can_be_allowed_removed_or_left_alone() {
    let ruled =
        |note: Key, rule| hard(|s| (s.scale, s.notes[note as usize]) = (Scale::Major, rule));
    assert_near(landing(66.2, &ruled(Key::FSharp, NoteRule::Scale)), 67.0, 0.01);
    assert_near(landing(66.2, &ruled(Key::FSharp, NoteRule::Allow)), 66.0, 0.01);
    assert_near(landing(66.2, &ruled(Key::G, NoteRule::Remove)), 65.0, 0.01);
    assert_near(landing(66.2, &ruled(Key::G, NoteRule::Leave)), 66.2, 0.01);
    assert_near(landing(64.2, &ruled(Key::G, NoteRule::Leave)), 64.0, 0.01);
}

#[test]
fn the_reference_pitch_moves_every_note() {
    for reference_hz in [400.0, 432.0, 480.0] {
        let a = 69.0 + 12.0 * (reference_hz / 440f32).log2();
        assert_near(
            hz(landing(a - 0.3, &hard(|s| s.reference_hz = reference_hz))),
            reference_hz,
            0.2,
        );
    }
}

#[test]
fn each_scale_has_its_notes() {
    let scales = [
        (Scale::Major, "x.x.xx.x.x.x"),
        (Scale::Dorian, "x.xx.x.x.xx."),
        (Scale::Phrygian, "xx.x.x.xx.x."),
        (Scale::Lydian, "x.x.x.xx.x.x"),
        (Scale::Mixolydian, "x.x.xx.x.xx."),
        (Scale::Minor, "x.xx.x.xx.x."),
        (Scale::Locrian, "xx.x.xx.x.x."),
        (Scale::HarmonicMinor, "x.xx.x.xx..x"),
        (Scale::MelodicMinor, "x.xx.x.x.x.x"),
        (Scale::MajorPentatonic, "x.x.x..x.x.."),
        (Scale::MinorPentatonic, "x..x.x.x..x."),
        (Scale::Blues, "x..x.xxx..x."),
        (Scale::WholeTone, "x.x.x.x.x.x."),
        (Scale::Custom, "x......x...."),
    ];
    let input = buzz(3.0, |t| 62.1 + (4.0 * t).floor());
    for (scale, notes) in scales {
        let output = render(
            &input,
            &hard(|s| {
                s.key = Key::D;
                s.scale = scale;
                s.notes[2] = NoteRule::Allow;
                s.notes[9] = if scale == Scale::Custom { NoteRule::Allow } else { NoteRule::Scale };
            }),
        );
        let stays =
            |n: usize| (pitch_near(&output, 0.25 * n as f32 + 0.2) - 62.0 - n as f32).abs() < 0.02;
        assert_eq!(
            (0..12).map(|n| if stays(n) { 'x' } else { '.' }).collect::<String>(),
            notes,
            "{scale}"
        );
    }
    assert_near(landing(60.3, &hard(|s| s.scale = Scale::Custom)), 60.3, 0.01);
}

#[test]
fn formants_follow_the_pitch_part_of_the_way() {
    let output = render(
        &vowel(0.4, AH, |_| 43.0),
        &settings(|s| (s.transpose_semitones, s.formant_follow_percent) = (6.0, 50.0)),
    );
    assert_near(
        formant_hz(span(&output, 0.1, 0.3), hz(49.0), 2400.0, 4000.0),
        2600.0 * 1.189,
        30.0,
    );
}

#[test]
fn gender_moves_each_formant_by_its_own_amount() {
    let male = [478.0, 1266.0, 2542.0];
    let female = [518.0, 1449.0, 3242.0];
    for (from, to, percent) in [(male, female, 100.0), (female, male, -100.0)] {
        let output = render(&vowel(0.6, from, |_| 36.0), &settings(|s| s.gender_percent = percent));
        for wanted_hz in to {
            assert_near(
                formant_hz(span(&output, 0.2, 0.5), hz(36.0), 0.7 * wanted_hz, 1.3 * wanted_hz),
                wanted_hz,
                0.025 * wanted_hz,
            );
        }
    }
}
