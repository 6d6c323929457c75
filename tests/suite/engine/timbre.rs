//! The envelope methods, and Clean.

use descant::EnvelopeMethod;

use crate::support::measure::*;
use crate::support::signals::*;
use crate::support::*;

#[test]
fn every_envelope_method_keeps_the_formants_of_a_shifted_vowel() {
    let voice = vowel(0.6, AH, |_| 45.0);
    for mode in MODES {
        let outputs =
            [EnvelopeMethod::Direct, EnvelopeMethod::True, EnvelopeMethod::Lpc].map(|envelope| {
                let output = render(
                    &voice,
                    &settings(|s| {
                        s.mode = mode;
                        s.envelope = envelope;
                        s.transpose_semitones = 5.0;
                    }),
                );
                let errors: Vec<f32> = (3..25)
                    .map(|k| k as f32 * hz(50.0))
                    .map(|hz| db(amplitude(span(&output, 0.2, 0.5), hz) / tract(AH, hz)))
                    .collect();
                assert!(deviation(&errors) < 2.0, "{envelope}: {errors:?}");
                output
            });
        assert!(outputs[0] != outputs[1] && outputs[1] != outputs[2]);
    }
}

#[test]
fn the_true_envelope_spares_the_fundamental() {
    // A fundamental far under its neighbours, which a shift up would otherwise raise to their level.
    let voice = harmonics(RATE, 0.6, |_| 57.0, |k, _| if k == 1 { 0.01 } else { 0.1 / k as f32 });
    let [direct, spared] = [EnvelopeMethod::Direct, EnvelopeMethod::True].map(|envelope| {
        let output =
            render(&voice, &settings(|s| (s.envelope, s.transpose_semitones) = (envelope, 9.0)));
        db(amplitude(span(&output, 0.2, 0.5), hz(66.0)) / 0.01)
    });
    assert!(spared.abs() < direct - 6.0, "{direct} {spared}");
}

#[test]
fn clean_turns_down_what_lies_between_the_harmonics() {
    let voice = buzz(0.8, |_| 57.0);
    let hum = harmonics(RATE, 0.8, |_| 45.0, |k, _| if k == 9 { 0.003 } else { 0.0 });
    let input: Vec<f32> = voice.iter().zip(hum).map(|(a, b)| a + b).collect();
    for mode in MODES {
        let [none, half, full] = [0.0, 50.0, 100.0].map(|percent| {
            let output = render(
                &input,
                &settings(|s| {
                    s.mode = mode;
                    s.correction_percent = 0.0;
                    s.clean_percent = percent;
                }),
            );
            let middle = span(&output, 0.3, 0.7);
            // Against the input as it stands, so any added latency would show.
            assert!(difference_db(middle, span(&voice, 0.3, 0.7)) < -24.0);
            db(amplitude(middle, 990.0) / 0.003)
        });
        assert!(none.abs() < 0.1 && half < -3.0 && full < -15.0, "{none} {half} {full}");
    }
}
