//! Latency, block sizes, rates and the rules of the audio thread.

use descant::{BuildError, Engine, Layout, Mode, Settings};

use super::automation::KNOBS;
use crate::support::measure::*;
use crate::support::signals::*;
use crate::support::*;

const RATES: [f32; 8] =
    [8_000.0, 11_025.0, 17_000.0, 22_050.0, 44_100.0, 48_000.0, 96_000.0, 192_000.0];

fn busy(mode: Mode) -> Settings {
    settings(|s| {
        s.mode = mode;
        s.formant_semitones = 1.0;
        add_harmony(s, &[3, -4]);
    })
}

/// A host shifts the track by the reported latency, so any path with another delay comes out of time.
#[test]
fn dry_lead_and_bypass_all_have_the_reported_latency() {
    for (mode, limit_s) in [(Mode::Studio, 0.02134), (Mode::Live, 0.004)] {
        for rate_hz in RATES {
            for (mix, bypass) in [(100.0, false), (0.0, false), (100.0, true)] {
                let mut engine = Engine::new(
                    rate_hz,
                    Layout::Mono,
                    &settings(|s| {
                        s.mode = mode;
                        s.mix_percent = mix;
                        s.bypass = bypass;
                    }),
                )
                .unwrap();
                let mut signal = vec![0.0; 6000];
                signal[100] = 0.5;
                engine.process(&mut [&mut signal]);
                assert_eq!(
                    signal.iter().position(|&x| x > 0.49),
                    Some(100 + engine.latency_samples())
                );
                assert!(engine.latency_samples() as f32 <= limit_s * rate_hz + 1e-3);
            }
        }
    }
}

/// A shifted voice that comes later than the dry one is heard as a slap.
#[test]
fn a_shifted_voice_swells_in_time_with_the_input() {
    let swell = |n: usize| 0.05 + (-((n as f32 / RATE - 0.3) / 0.03).powi(2)).exp();
    let input: Vec<f32> =
        buzz(0.6, |_| 69.0).iter().enumerate().map(|(n, x)| x * swell(n)).collect();
    let middle_s = |x: &[f32]| {
        x.iter().enumerate().map(|(n, x)| n as f32 / RATE * x * x).sum::<f32>()
            / x.iter().map(|x| x * x).sum::<f32>()
    };
    for mode in MODES {
        assert_near(
            middle_s(&render(&input, &settings(|s| (s.mode, s.transpose_semitones) = (mode, 4.0)))),
            middle_s(&input),
            0.0005,
        );
    }
}

#[test]
fn every_rate_tunes_the_lowest_and_the_highest_voices() {
    for mode in MODES {
        for rate_hz in RATES {
            for pitch in [33.3, 57.3, 81.3] {
                let output = render_at(
                    rate_hz,
                    &harmonics(rate_hz, 0.4, |_| pitch, |k, _| 0.1 / (k * k) as f32),
                    &settings(|s| s.mode = mode),
                );
                let found = pitch_at(
                    rate_hz,
                    &output[(0.28 * rate_hz) as usize..(0.33 * rate_hz) as usize],
                );
                assert!(
                    (found - pitch.round()).abs() < 0.05,
                    "{mode} at {rate_hz} Hz: {pitch} became {found}"
                );
            }
        }
    }
}

#[test]
fn a_rate_out_of_range_is_refused() {
    assert_eq!(
        Engine::new(7_999.0, Layout::Mono, &Settings::default()).err(),
        Some(BuildError::SampleRate(7_999.0))
    );
    assert!(Engine::new(f32::NAN, Layout::Mono, &Settings::default()).is_err());
}

/// A bounce must sound like playback, though the host cuts it into other blocks.
/// One engine does every size, so this also proves that a reset forgets everything.
#[test]
fn the_size_of_the_blocks_makes_no_difference() {
    let mut dice = Dice(3);
    for mode in MODES {
        let mut engine = Engine::new(RATE, Layout::MonoToStereo, &busy(mode)).unwrap();
        let outputs = [Some(4096), Some(1), Some(7), Some(64), None].map(|size| {
            let mut left = phrase();
            let mut right = phrase();
            let mut done = 0;
            left.truncate(40_000);
            while done < left.len() {
                let end = left.len().min(done + size.unwrap_or_else(|| dice.below(900)));
                engine.process(&mut [&mut left[done..end], &mut right[done..end]]);
                done = end;
            }
            engine.reset();
            (left, right)
        });
        assert!(outputs[0].0 != outputs[0].1 && outputs.iter().all(|output| *output == outputs[0]));
    }
}

#[test]
fn processing_resetting_and_changing_settings_never_allocate() {
    assert!(
        allocator::calls(|| drop(std::hint::black_box(vec![0; 9]))) > 0,
        "the counter must count"
    );
    let mut dice = Dice(5);
    for (rate_hz, layout) in
        [(8_000.0, Layout::Mono), (48_000.0, Layout::Stereo), (192_000.0, Layout::MonoToStereo)]
    {
        let mut settings = settings(|s| add_harmony(s, &[3, 5, 8, 15, -3, -5, -8, -15]));
        let mut engine = Engine::new(rate_hz, layout, &settings).unwrap();
        let mut left = buzz_at(rate_hz, 2.0, |t| 33.0 + 28.0 * t);
        let mut right = left.clone();
        let calls = allocator::calls(|| {
            for (n, (left, right)) in left
                .chunks_mut(rate_hz as usize / 100)
                .zip(right.chunks_mut(rate_hz as usize / 100))
                .enumerate()
            {
                KNOBS[n % KNOBS.len()].1(&mut settings, dice.unit());
                engine.set(&settings);
                engine.midi(&[0x90, 40 + n as u8 % 40, 99]);
                engine.process(&mut [left, right]);
                if n % 70 == 69 {
                    engine.reset();
                }
            }
        });
        assert_eq!(calls, 0);
    }
}

#[test]
fn an_engine_takes_under_nine_megabytes() {
    let bytes = allocator::held_bytes(|| {
        Box::new(Engine::new(192_000.0, Layout::Stereo, &Settings::default()))
    });
    // It takes 8.4 MB. This is the largest engine: the highest rate, with every buffer of every voice made up front.
    assert!((100_000..9_000_000).contains(&bytes), "{bytes}");
}
