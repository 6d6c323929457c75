//! Input that no singer makes.

use crate::support::measure::*;
use crate::support::signals::*;
use crate::support::*;

type Fault = fn(f32) -> f32;

#[test]
fn output_stays_finite_and_is_normal_within_100_ms_of_wild_input() {
    let clean = vowel(1.2, AH, |_| 57.3);
    let faults: [(&str, Fault); 4] = [
        ("NaN", |_| f32::NAN),
        ("infinity", |x| x * f32::INFINITY),
        ("DC", |x| x + 1.0),
        ("+40 dB", |x| x * 100.0),
    ];
    for mode in MODES {
        let settings = settings(|s| (s.mode, s.transpose_semitones) = (mode, 3.0));
        let normal = rms(span(&render(&clean, &settings), 0.7, 0.8));
        for (name, fault) in faults {
            let mut input = clean.clone();
            input[samples(0.3)..samples(0.6)].iter_mut().for_each(|x| *x = fault(*x));
            let output = render(&input, &settings);
            assert!(output.iter().all(|x| x.is_finite()), "{mode}, {name}");
            let pitches = contour(&output, 0.715, 1.1);
            assert!(
                pitches.iter().all(|pitch| (pitch - 60.0).abs() < 0.1),
                "{mode}, {name}: {pitches:?}"
            );
            assert_near(db(rms(span(&output, 0.7, 0.8)) / normal), 0.0, 0.3);
        }
    }
}

#[test]
fn the_largest_numbers_give_finite_output() {
    let input: Vec<f32> = phrase().iter().map(|x| x * f32::MAX).collect();
    for mode in MODES {
        let output = render(&input, &settings(|s| (s.mode, s.voices[0].on) = (mode, true)));
        assert!(output.iter().all(|x| x.is_finite()) && peak(&output) > 1.0);
    }
}

#[test]
fn a_voice_on_a_steady_offset_is_still_tuned() {
    let input: Vec<f32> = buzz(0.5, |_| 57.3).iter().map(|x| x + 0.5).collect();
    for mode in MODES {
        assert_near(pitch_near(&render(&input, &settings(|s| s.mode = mode)), 0.4), 57.0, 0.02);
    }
}

/// Denormal numbers raise the load in near-silence. The `load` benchmark shows the cost; this shows that none are left.
#[test]
fn a_fade_into_denormals_ends_in_true_silence() {
    let input: Vec<f32> = buzz(1.0, |_| 57.3)
        .iter()
        .enumerate()
        .map(|(n, x)| x * (-(n as f32) / 330.0).exp2())
        .collect();
    assert!(input.iter().any(|x| x.is_subnormal()));
    for mode in MODES {
        let output = render(&input, &settings(|s| (s.mode, s.voices[0].on) = (mode, true)));
        assert!(!output.iter().any(|x| x.is_subnormal()));
        assert_eq!(peak(span(&output, 0.4, 1.0)), 0.0);
    }
}
