//! What makes harmony voices sound like singers.

use descant::{Layout, Scale, Settings, VoiceSource};

use crate::support::measure::*;
use crate::support::signals::*;
use crate::support::*;

fn third(change: impl FnOnce(&mut Settings)) -> Settings {
    settings(|s| {
        s.scale = Scale::Major;
        s.lead = false;
        s.voices[0].on = true;
        s.voices[0].level_db = 0.0;
        change(s);
    })
}

#[test]
fn a_fixed_distance_ignores_the_scale() {
    let fixed =
        third(|s| (s.voices[0].source, s.voices[0].semitones) = (VoiceSource::Semitones, -5.5));
    assert_near(pitch_near(&render(&buzz(0.4, |_| 64.2), &fixed), 0.3), 58.5, 0.01);
}

#[test]
fn glide_sets_the_time_to_a_new_note() {
    let input = buzz(1.0, |t| if t < 0.3 { 60.0 } else { 67.0 });
    let [quick, slow] =
        [0.0, 400.0].map(|glide_ms| render(&input, &third(|s| s.glide_ms = glide_ms)));
    assert_near(pitch_near(&quick, 0.5), 71.0, 0.05);
    // The distance left is the square of the share of the time left. The glide starts
    // once the new note is recognised, which is up to 40 ms after the step.
    let after = |glided_s: f32| 71.0 - 7.0 * (1.0 - glided_s / 0.4).powi(2);
    let pitch = pitch_near(&slow, 0.5);
    assert!((after(0.16)..after(0.2)).contains(&pitch), "{pitch}");
    assert_near(pitch_near(&slow, 0.8), 71.0, 0.02);
}

#[test]
fn attack_and_release_shape_the_level() {
    let input = buzz(1.6, |_| 60.0);
    let output = render_automated(
        &input,
        &third(|s| (s.attack_ms, s.release_ms) = (400.0, 600.0)),
        |t, s, _| s.voices[0].on = t < 0.816,
    );
    let gain = |time_s: f32| rms(span(&output, time_s - 0.015, time_s + 0.015)) / rms(&input);
    for (time_s, wanted) in [(0.2, 0.25), (0.6, 1.0), (1.1, 0.25), (1.45, 0.0)] {
        assert_near(gain(time_s), wanted, 0.04);
    }
}

#[test]
fn a_voice_inherits_its_share_of_the_vibrato() {
    let input = buzz(1.4, |t| 60.0 + vibrato(0.4, t));
    for percent in [0.0, 50.0, 100.0] {
        let output = render(&input, &third(|s| s.voices[0].vibrato_percent = percent));
        assert_near(
            deviation(&contour(&output, 0.6, 1.33)) / deviation(&contour(&input, 0.6, 1.33)),
            percent / 100.0,
            0.08,
        );
    }
}

#[test]
fn a_voice_inherits_a_scoop_but_not_a_lasting_miss() {
    let input = buzz(1.0, |t| 62.2 - 0.9 * (1.0 - t / 0.25).max(0.0));
    let [plain, scooped] = [0.0, 100.0].map(|percent| {
        render(
            &input,
            &third(|s| (s.voices[0].scoop_percent, s.voices[0].vibrato_percent) = (percent, 0.0)),
        )
    });
    assert_near(pitch_near(&plain, 0.07), 65.0, 0.08);
    assert!(pitch_near(&scooped, 0.07) < 64.75);
    assert_near(pitch_near(&scooped, 0.9), 65.0, 0.03);
}

#[test]
fn drift_makes_a_unison_voice_a_double_and_not_a_comb() {
    let input = buzz(4.0, |_| 57.0);
    let unison = |pitch_drift_cents, time_drift_ms| {
        third(|s| {
            add_harmony(s, &[1]);
            s.lead = true;
            s.pitch_drift_cents = pitch_drift_cents;
            s.time_drift_ms = time_drift_ms;
        })
    };
    // A comb holds each harmonic at its own level. In a double, every one swells and fades.
    let movement = |output: &[f32], k: f32| {
        deviation(
            &span(output, 0.3, 3.9)
                .chunks(2400)
                .map(|part| amplitude(part, k * 220.0) * k / 0.1)
                .collect::<Vec<_>>(),
        )
    };
    let still = render(&input, &unison(0.0, 0.0));
    let double = render(&input, &unison(15.0, 30.0));
    for k in [1.0, 2.0, 3.0, 5.0] {
        let [still, double] = [&still, &double].map(|output| movement(output, k));
        assert!(still < 0.02 && double > 0.3, "harmonic {k}: {still}, {double}");
    }
    assert!(double == render(&input, &unison(15.0, 30.0)), "the drift is seeded");
    let alone = contour(&render(&input, &third(|s| s.pitch_drift_cents = 15.0)), 0.2, 3.8);
    assert!(deviation(&alone) > 0.03 && alone.iter().all(|pitch| (pitch - 60.0).abs() < 0.16));
}

#[test]
fn time_drift_gives_each_voice_its_own_lag() {
    let mut click = silence(0.1);
    click[0] = 0.5;
    let lags = [0, 1, 2].map(|voice| {
        let output = render(
            &click,
            &settings(|s| {
                s.lead = false;
                s.time_drift_ms = 40.0;
                s.voices[voice].on = true;
            }),
        );
        output.iter().position(|&x| x == peak(&output)).unwrap()
    });
    assert!(
        lags.iter().all(|lag| (100..=samples(0.04)).contains(lag))
            && lags[0] != lags[1]
            && lags[1] != lags[2],
        "{lags:?}"
    );
}

#[test]
fn up_to_half_way_the_consonants_do_not_pile_up_however_many_sing() {
    let hiss = noise(0.3, 0.1);
    for (percent, voices) in [(0.0, 1), (50.0, 1), (50.0, 8), (100.0, 1)] {
        let backing = third(|s| {
            s.consonants_percent = percent;
            s.voices[..voices]
                .iter_mut()
                .for_each(|voice| (voice.on, voice.level_db) = (true, 0.0));
        });
        assert_near(rms(&render(&hiss, &backing)) / rms(&hiss), percent / 100.0, 0.01);
    }
}

#[test]
fn just_intonation_makes_a_third_pure_against_the_lead() {
    for (sung, correction_percent, lead, ratio) in
        [(60.2, 100.0, 60.0, 1.25f32), (60.2, 0.0, 60.2, 1.25), (62.0, 100.0, 62.0, 1.2)]
    {
        let output = render(
            &buzz(0.5, |_| sung),
            &third(|s| (s.just_intonation, s.correction_percent) = (true, correction_percent)),
        );
        assert_near(pitch_near(&output, 0.4) - lead, 12.0 * ratio.log2(), 0.01);
    }
}

#[test]
fn eight_voices_do_not_clip_a_lead_that_peaks_at_minus_6_db() {
    let sine = harmonics(RATE, 1.0, |_| 69.0, |k, _| f32::from(k == 1));
    for (voice, mode) in
        [sine, phrase(), buzz(1.0, |_| 48.0)].into_iter().zip(MODES.into_iter().cycle())
    {
        let scale = 0.501 / peak(&voice);
        let input: Vec<f32> = voice.iter().map(|x| x * scale).collect();
        let choir = settings(|s| {
            s.mode = mode;
            s.voices.iter_mut().for_each(|voice| voice.on = true);
        });
        for channel in render_layout(RATE, Layout::MonoToStereo, [&input, &input], &choir) {
            assert!((0.55..1.0).contains(&peak(&channel)), "{}", peak(&channel));
        }
    }
}

#[test]
fn up_to_full_scale_the_backing_ducks_and_the_lead_does_not() {
    let voice = vowel(0.6, AH, |_| 57.0);
    let choir = settings(|s| {
        s.voices.iter_mut().for_each(|voice| (voice.on, voice.level_db) = (true, 0.0))
    });
    let backing = |level: f32| {
        let input: Vec<f32> = voice.iter().map(|x| x * level / peak(&voice)).collect();
        let mix = render(&input, &choir);
        let lead = render(&input, &Settings::default());
        // The ceiling is full scale, or twice the input's peak if that is higher.
        assert!(peak(&mix) <= (2.0 * level).max(1.0), "{} at {level}", peak(&mix));
        rms(&mix.iter().zip(lead).map(|(mix, lead)| mix - lead).collect::<Vec<_>>()) / level
    };
    let unducked = backing(0.01);
    assert_near(db(backing(0.1) / unducked), 0.0, 0.1);
    for level in [0.5, 0.7, 0.9, 1.0] {
        assert!((-20.0..-1.0).contains(&db(backing(level) / unducked)), "{level}");
    }
}

#[test]
fn mute_and_solo_choose_what_is_heard() {
    let input = buzz(0.4, |_| 60.0);
    let heard = |change: fn(&mut Settings)| {
        let output = render(
            &input,
            &third(|s| {
                s.lead = true;
                s.voices[1].on = true;
                change(s);
            }),
        );
        [60.0, 64.0, 67.0].map(|pitch| amplitude(span(&output, 0.1, 0.3), hz(pitch)) > 0.01)
    };
    assert_eq!(heard(|s| s.voices[0].mute = true), [true, false, true]);
    assert_eq!(heard(|s| s.voices[0].solo = true), [false, true, false]);
    assert_eq!(heard(|s| s.voices[5].solo = true), [true; 3]);
}

#[test]
fn the_backing_has_one_switch_and_one_level_and_the_lead_a_level() {
    let input = buzz(0.4, |_| 60.0);
    let levels_db = |change: fn(&mut Settings)| {
        let mut triad = third(|s| (s.lead, s.voices[1].on) = (true, true));
        change(&mut triad);
        let output = render(&input, &triad);
        [60.0, 64.0, 67.0].map(|pitch| db(amplitude(span(&output, 0.1, 0.3), hz(pitch))))
    };
    let plain = levels_db(|_| {});
    let changed = levels_db(|s| (s.lead_level_db, s.backing_level_db) = (3.0, -8.0));
    for (n, wanted_db) in [3.0, -8.0, -8.0].into_iter().enumerate() {
        assert_near(changed[n] - plain[n], wanted_db, 0.1);
    }
    let off = third(|s| (s.lead, s.backing, s.voices[0].solo) = (true, false, true));
    assert!(render(&phrase(), &off) == render(&phrase(), &settings(|s| s.scale = Scale::Major)));
}
