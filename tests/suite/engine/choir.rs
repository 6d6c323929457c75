//! Several singers on each harmony voice.

use descant::{Choir, Layout, Settings};

use crate::support::measure::*;
use crate::support::signals::*;
use crate::support::*;

fn section(choir: Choir) -> Settings {
    settings(|settings| {
        settings.choir = choir;
        settings.lead = false;
        add_harmony(settings, &[1]);
        settings.voices[0].pan_percent = 0.0;
    })
}

/// Twelve phrases, across an octave.
fn song() -> Vec<f32> {
    verses(57.0, 1).chunks(2).flat_map(tune).collect()
}

fn in_stereo(input: &[f32], choir: Choir) -> [Vec<f32>; 2] {
    render_layout(RATE, Layout::MonoToStereo, [input; 2], &section(choir))
}

fn mono_sum([left, right]: &[Vec<f32>; 2]) -> Vec<f32> {
    left.iter().zip(right).map(|(left, right)| 0.5 * (left + right)).collect()
}

#[test]
fn the_level_holds_in_stereo_and_in_the_mono_sum_and_a_render_repeats() {
    let input = song();
    let alone = rms(&in_stereo(&input, Choir::One)[0]);
    for choir in [Choir::Two, Choir::Three, Choir::Four] {
        let sides = in_stereo(&input, choir);
        assert!(difference_db(&sides[0], &sides[1]) > -10.0, "{choir}: the singers stand apart");
        assert_near(db(rms(&sides.concat()) / alone), 0.0, 1.0);
        assert_near(db(rms(&mono_sum(&sides)) / alone), 0.0, 2.0);
        assert!(sides == in_stereo(&input, choir));
    }
}

/// A delayed copy shows as a peak in the autocorrelation of a sound that has no pitch of its own for long.
#[test]
fn the_mono_sum_has_no_comb() {
    let input = harmonics(RATE, 12.0, |t| 57.0 + 7.0 * (0.9 * t).sin(), |_, _| 0.01);
    let mut settings = section(Choir::Four);
    settings.voices[0].source = descant::VoiceSource::Semitones;
    settings.correction_percent = 0.0;
    let output = render(&input, &settings);
    let correlation =
        |lag: usize| output.iter().zip(&output[lag..]).map(|(a, b)| a * b).sum::<f32>();
    let worst = (samples(0.002)..samples(0.04))
        .step_by(3)
        .map(|lag| correlation(lag).abs())
        .fold(0.0, f32::max);
    // The sweep gives about 0.05 by itself, where it turns. Four equal copies would give 0.25.
    assert!(worst / correlation(0) < 0.1, "{}", worst / correlation(0));
}

#[test]
fn a_consonant_is_as_loud_and_as_short_as_one_singers() {
    let input = [tune(&[57.0]), noise(0.08, 0.05), silence(0.3)].concat();
    let [one, four] = [Choir::One, Choir::Four].map(|choir| render(&input, &section(choir)));
    assert!(rms(span(&one, 1.0, 1.1)) > 1e-3);
    assert_near(db(rms(span(&four, 1.0, 1.1)) / rms(span(&one, 1.0, 1.1))), 0.0, 0.5);
    assert!(peak(span(&four, 1.11, 1.3)) < 1e-5);
}

#[test]
fn the_singers_beat_against_each_other_about_the_note() {
    let input = vowel(4.0, AH, |_| 57.0);
    let [one, four] = [Choir::One, Choir::Four].map(|choir| render(&input, &section(choir)));
    let beating = |output: &[f32]| {
        let levels: Vec<f32> =
            span(output, 0.5, 3.5).chunks(2400).map(|part| amplitude(part, 660.0)).collect();
        deviation(&levels) / mean(&levels)
    };
    assert!(beating(&one) < 0.05 && beating(&four) > 0.25);
    let at = |pitch: f32| {
        span(&four, 0.5, 3.5).chunks(4800).map(|part| amplitude(part, 3.0 * hz(pitch))).sum::<f32>()
    };
    assert!(at(57.0) > 2.0 * at(56.5).max(at(57.5)));
}

#[test]
fn with_consonants_at_full_a_choir_has_the_singers_own_words() {
    let input = [vowel(1.0, AH, |t| 55.0 + vibrato(0.2, t)), noise(0.4, 0.03)].concat();
    let balance_db =
        |signal: &[f32]| db(rms(span(signal, 1.15, 1.35)) / rms(span(signal, 0.2, 0.9)));
    for (counts, time_drift_ms, step_db) in [
        (&[3, 5, -4][..], 0.0, 0.0),
        (&[2, 3, 4, 5, 6, 7, -3, -4], 0.0, 0.0),
        (&[2, 3, 4, 5, 6, 7, -3, -4], 45.0, 0.0),
        (&[2, 3, 4, 5, 6, 7, -3, -4], 0.0, -7.0),
    ] {
        let choir = settings(|s| {
            add_harmony(s, counts);
            s.scale = descant::Scale::Major;
            s.lead = false;
            s.consonants_percent = 100.0;
            s.time_drift_ms = time_drift_ms;
            for (n, voice) in s.voices.iter_mut().enumerate() {
                voice.level_db = -9.0 + step_db * n as f32;
            }
        });
        // A delay between samples dulls the top of white noise by over 1 dB.
        assert_near(balance_db(&render(&input, &choir)), balance_db(&input), 1.6);
    }
}
