//! Harmony voices that follow the scale.

use descant::{Layout, Scale, Settings};

use crate::support::measure::*;
use crate::support::signals::*;
use crate::support::*;

fn backing(counts: &[i8]) -> Settings {
    settings(|s| {
        s.scale = Scale::Major;
        s.lead = false;
        add_harmony(s, counts);
    })
}

#[test]
fn a_voice_sings_its_interval_in_the_scale() {
    let input = buzz(0.8, |t| if t < 0.4 { 60.2 } else { 63.8 });
    for (count, over_c, over_e) in
        [(3, 64.0, 67.0), (-3, 57.0, 60.0), (1, 60.0, 64.0), (15, 84.0, 88.0), (-15, 36.0, 40.0)]
    {
        let output = render(&input, &backing(&[count]));
        assert_near(pitch_at(RATE, span(&output, 0.25, 0.35)), over_c, 0.03);
        assert_near(pitch_at(RATE, span(&output, 0.65, 0.75)), over_e, 0.03);
    }
}

#[test]
fn eight_voices_sing_at_once() {
    let output = render(
        &harmonics(RATE, 0.6, |_| 60.0, |k, _| if k == 1 { 0.1 } else { 0.0 }),
        &backing(&[2, 3, 4, 5, 6, 7, -2, -3]),
    );
    for pitch in [62.0, 64.0, 65.0, 67.0, 69.0, 71.0, 59.0, 57.0] {
        assert_near(db(amplitude(span(&output, 0.1, 0.5), hz(pitch)) / 0.1), -9.0, 1.0);
    }
}

#[test]
fn harmony_holds_its_note_through_vibrato() {
    // The vibrato on this sharp E reaches F, whose third is a whole tone higher.
    let input = buzz(2.0, |t| 64.25 + vibrato(0.8, t));
    for mode in MODES {
        let mut settings = backing(&[3]);
        settings.mode = mode;
        settings.vibrato_percent = 0.0;
        assert!(
            contour(&render(&input, &settings), 0.2, 1.9)
                .iter()
                .all(|pitch| (pitch - 67.0).abs() < 0.1)
        );
    }
}

#[test]
fn a_voice_has_its_own_level_pan_and_formant() {
    let input = vowel(0.4, AH, |_| 45.0);
    let mut settings = backing(&[3]);
    let voice = &mut settings.voices[0];
    voice.level_db = -12.0;
    voice.pan_percent = 100.0;
    voice.formant_semitones = 3.0;
    let [left, right] = render_layout(RATE, Layout::MonoToStereo, [&input, &input], &settings);
    assert_eq!(peak(&left), 0.0);
    assert_near(db(rms(span(&right, 0.1, 0.3)) / rms(&input)), -12.0 + 3.0, 0.3);
    assert_near(formant_hz(span(&right, 0.1, 0.3), hz(48.0), 2200.0, 4000.0), 2600.0 * 1.189, 40.0);
}
