//! Chords, the sidechain, and two-channel input.

use crate::support::measure::*;
use crate::support::program::{Folder, hz_between};
use crate::support::signals::*;
use crate::support::*;

/// Each chord's start and label, but for a first stretch of none.
fn chords(folder: &Folder, flags: &str) -> Vec<(f32, String)> {
    let text = folder.run(&format!("chords in.wav {flags}"));
    let rows = text.lines().map(|line| line.split(' ').collect::<Vec<_>>());
    rows.map(|row| (row[0].parse().unwrap(), row[2].to_owned()))
        .skip_while(|(_, label)| label == "N")
        .collect()
}

#[test]
fn triads_sevenths_and_suspensions_are_named_also_off_440() {
    let played: [(&[u8], _); 7] = [
        (C_MAJOR, "C:maj"),
        (F_MINOR, "F:min"),
        (&[43, 50, 53, 59, 62, 65], "G:7"),
        (&[45, 55, 57, 60, 64, 67], "A:min7"),
        (&[50, 57, 62, 67], "D:sus4"),
        (&[46, 53, 57, 62, 65, 69], "Bb:maj7"),
        (&[40, 47, 52, 56, 59, 64], "E:maj"),
    ];
    for detune in [0.0, -0.35, 0.4] {
        let folder = Folder::with_input(&strums(&played.map(|(keys, _)| keys), 1.5, detune));
        for (flags, late_s) in [("", 0.12), ("--real-time", 0.45)] {
            let found = chords(&folder, flags);
            let labels: Vec<_> = found.iter().map(|(_, label)| label).collect();
            assert_eq!(labels, played.map(|(_, label)| label), "{detune} {flags}");
            (0u8..)
                .zip(found)
                .for_each(|(n, (start_s, _))| assert_near(start_s, 1.5 * f32::from(n), late_s));
        }
    }
}

#[test]
fn a_chord_holds_through_a_rest_and_a_muted_strum_and_noise_has_none() {
    let played = strums(&[A_MINOR], 1.0, 0.0);
    let folder = Folder::with_input(
        &[&played[..], &silence(2.0), &noise(0.15, 0.2), &silence(0.3), &played].concat(),
    );
    for flags in ["", "--real-time"] {
        assert_eq!(
            chords(&folder, flags).into_iter().map(|(_, label)| label).collect::<Vec<_>>(),
            ["A:min"]
        );
        assert_eq!(chords(&Folder::with_input(&noise(2.0, 0.1)), flags), []);
    }
}

#[test]
fn power_chords_have_no_third_even_overdriven_and_a_triad_after_them_has() {
    let riff = strums(&[&[40, 47, 52], &[48, 55, 60], &[43, 50], &[50, 57, 62]], 1.0, 0.0);
    for (drive, flags) in [(0.1, ""), (8.0, ""), (0.1, "--real-time")] {
        let driven = riff.iter().map(|sample| (drive * sample).tanh() / drive);
        let played: Vec<f32> = driven.chain(strums(&[A_MINOR], 2.0, 0.0)).collect();
        let found = chords(&Folder::with_input(&played), flags);
        // In real time the last chord's root can pass for a third at first, so each is read halfway.
        let halfway = [0.5, 1.5, 2.5, 3.5, 4.5]
            .map(|time_s| &found.iter().rfind(|(start_s, _)| *start_s < time_s).unwrap().1);
        assert_eq!(halfway, ["E:5", "C:5", "G:5", "D:5", "A:min"], "{drive} {flags}");
    }
}

#[test]
fn drums_have_no_chord_though_their_skins_ring() {
    let drum = |modes_hz: [f32; 2], decay_s: f32, rattle: f32| {
        (0..).zip(noise(0.3, rattle)).map(move |(n, rattle)| {
            let time_s = n as f32 / RATE;
            let [low, high] = modes_hz.map(|hz| (std::f32::consts::TAU * hz * time_s).sin());
            (0.3 * low + 0.15 * high + rattle) * (-time_s / decay_s).exp()
        })
    };
    let kick = drum([60.0, 95.0], 0.08, 0.01);
    let snare = drum([203.0, 323.0], 0.05, 0.2);
    let tom = drum([125.0, 199.0], 0.1, 0.01);
    let bar: Vec<f32> = kick.chain(snare.clone()).chain(tom).chain(snare).collect();
    let folder = Folder::with_input(&bar.repeat(4));
    for flags in ["", "--real-time"] {
        assert_eq!(chords(&folder, flags), [], "{flags}");
    }
}

/// A held C, over C major and then F minor.
fn voice_and_guitar() -> [Vec<f32>; 2] {
    [vowel(2.0, AH, |_| 60.2), strums(&[C_MAJOR, F_MINOR], 1.0, 0.0)]
}

#[test]
fn a_third_steps_off_a_clash_and_a_chord_voice_takes_the_chord() {
    let [voice, guitar] = voice_and_guitar();
    let folder = Folder::with_input(&voice);
    let halved: Vec<f32> = guitar.iter().step_by(2).copied().collect();
    folder.write_wav("band.wav", 24_000, &[&halved, &halved]);
    for command in ["render", "render --mode live", "render --look-ahead", "tune"] {
        for (flags, wanted) in [
            ("--harmony=+3", [64.0, 64.0]),
            ("--harmony=+3 --hear-chords", [64.0, 65.0]),
            ("--harmony=+8 --hear-chords", [72.0, 72.0]),
            ("--harmony=+5 --harmony-source chord --hear-chords", [67.0, 68.0]),
        ] {
            folder.run(&format!(
                "{command} in.wav out.wav --sidechain band.wav --scale major --no-lead {flags}"
            ));
            let output = folder.samples("out.wav");
            assert_eq!(
                [0.8, 1.8].map(|time_s| pitch_near(&output, time_s).round()),
                wanted,
                "{command} {flags}"
            );
        }
    }
    folder.refuses("render in.wav x.wav --hear-chords --sidechain none.wav", "none.wav");
}

#[test]
fn one_side_is_the_voice_and_the_other_the_instrument() {
    let folder = Folder::new();
    let [voice, guitar] = voice_and_guitar();
    for (sides, side) in [([&voice[..], &guitar], "left"), ([&guitar[..], &voice], "right")] {
        folder.write_wav("in.wav", 48_000, &sides);
        for command in ["render", "tune"] {
            for (input, wanted) in [(side.into(), 64.0), (format!("voice-{side}"), 65.0)] {
                folder.run(&format!("{command} in.wav out.wav --input {input} --scale major --harmony=+3 --no-lead --hear-chords"));
                assert_near(pitch_near(&folder.samples("out.wav"), 1.8), wanted, 0.1);
            }
            folder.run(&format!("{command} in.wav out.wav --input {side} --correction 0"));
            assert!(
                folder
                    .read_wav("out.wav")
                    .1
                    .iter()
                    .all(|output| difference_db(output, &voice) < -100.0)
            );
        }
    }
}

#[test]
fn the_key_and_the_reference_are_the_bands_before_the_first_word() {
    // In C major and 30 cents flat, the first note is nearest to an E. Chromatic at 440 Hz, it is a D sharp.
    let folder = Folder::with_input(&[silence(6.0), vowel(0.5, AH, |_| 63.1)].concat());
    folder.write_wav(
        "band.wav",
        48_000,
        &[&strums(&[C_MAJOR, F_MAJOR, G_MAJOR, A_MINOR, F_MAJOR, G_MAJOR, C_MAJOR], 1.0, -0.3)],
    );
    for command in ["render", "tune"] {
        folder.run(&format!(
            "{command} in.wav out.wav --sidechain band.wav --key auto --reference auto"
        ));
        assert_near(pitch_near(&folder.samples("out.wav"), 6.3), 63.7, 0.05);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn shared_guitar_chords_are_followed() {
    let path = shared("voices/chords/spliced_guitar_room_a.flac");
    let spans = |text: &str| -> Vec<(f32, f32, String)> {
        let rows = text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>());
        rows.map(|row| (row[0].parse().unwrap(), row[1].parse().unwrap(), row[2].into())).collect()
    };
    let written = spans(&std::fs::read_to_string(path.with_extension("chords.lab")).unwrap());
    let heard = spans(&Folder::new().run(&format!("chords --real-time \"{}\"", path.display())));
    let right = written.iter().filter(|(start_s, end_s, label)| {
        let late_s = start_s + 0.7 * (end_s - start_s);
        heard.iter().any(|(from_s, to_s, name)| {
            (from_s..to_s).contains(&&late_s) && name.starts_with(label)
        })
    });
    assert!(right.count() * 10 >= written.len() * 8);
}

#[test]
fn given_chords_steer_a_third_and_a_chord_voice_with_no_band() {
    let folder = Folder::with_input(&voice_and_guitar()[0]);
    folder.write("song.txt", "0 C\n0:01 Fm6/A♭\n");
    for command in ["render", "render --mode live", "tune"] {
        for source in ["interval", "chord"] {
            let flags = format!("--harmony=+3 --harmony-source {source} --chords song.txt");
            folder.run(&format!("{command} in.wav out.wav --scale major --no-lead {flags}"));
            let track = folder.track("out.wav");
            for (from_s, wanted_hz) in [(0.5, 329.6), (1.5, 349.2)] {
                let heard_hz = hz_between(&track, from_s, from_s + 0.3);
                assert_near(heard_hz[heard_hz.len() / 2], wanted_hz, 3.0);
            }
        }
    }
    let list = folder.run("notes in.wav --scale major --harmony=+3 --chords song.txt");
    assert!(list.contains("voice1 64.00 then 65.00 at 1.00"), "{list}");
}

#[test]
fn a_bad_list_of_chords_is_refused_with_its_line_and_none_is_overwritten() {
    let folder = Folder::with_input(&voice_and_guitar()[0]);
    folder.write("song.txt", "0 1 C\n1 2 Hm\n");
    for command in ["render in.wav out.wav", "tune in.wav out.wav", "notes in.wav"] {
        folder.refuses(&format!("{command} --chords song.txt"), "song.txt: line 2: 'Hm' is not");
    }
    folder.write("song.txt", "0 1 C\n");
    folder.refuses("notes in.wav --harmony=+3 --chords song.txt --export song.txt", "song.txt");
}
