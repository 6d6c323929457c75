//! `descant render` and `descant demo`.

use descant::{Key, Layout, Scale};
use hound::{SampleFormat, WavSpec};

use crate::support::measure::*;
use crate::support::program::*;
use crate::support::signals::*;
use crate::support::*;

#[test]
fn render_is_the_engine_sample_for_sample() {
    let input = phrase();
    let folder = Folder::with_input(&input);
    for mode in MODES {
        folder.run(&format!("render in.wav out.wav --mode {mode} --key F# --scale minor --transpose -2 --harmony=+3,-4 --harmony-level -9 --harmony-pan=-20,70"));
        let settings = settings(|s| {
            s.mode = mode;
            s.key = Key::FSharp;
            s.scale = Scale::Minor;
            s.transpose_semitones = -2.0;
            add_harmony(s, &[3, -4]);
            for (voice, pan) in s.voices.iter_mut().zip([-20.0, 70.0]) {
                voice.level_db = -9.0;
                voice.pan_percent = pan;
            }
        });
        assert!(
            folder.read_wav("out.wav").1
                == render_layout(RATE, Layout::MonoToStereo, [&input, &input], &settings)
        );
    }
}

#[test]
fn output_keeps_the_length_rate_channels_and_sample_format() {
    let folder = Folder::new();
    let voice = phrase();
    for (bits_per_sample, sample_rate, channels, length) in
        [(8, 8_000, 1, 4001), (16, 44_100, 2, 40_000), (24, 96_000, 1, 33), (32, 192_000, 2, 0)]
    {
        let spec =
            WavSpec { channels, sample_rate, bits_per_sample, sample_format: SampleFormat::Int };
        folder.write_wav_as("in.wav", spec, &vec![&voice[..length]; channels.into()]);
        folder.run("render in.wav out.wav --correction 0");
        assert!(folder.read_wav("out.wav") == folder.read_wav("in.wav"), "{spec:?}");
    }
}

#[test]
fn bad_input_gets_one_line_and_leaves_no_file() {
    let folder = Folder::with_input(&phrase());
    folder.write("words.wav", "These are the lyrics, not the song.");
    folder.write("empty.wav", "");
    folder.write_wav("slow.wav", 4000, &[&[0.0; 9]]);
    for (line, cause) in [
        ("render missing.wav out.wav", "cannot read missing.wav"),
        ("render words.wav out.wav", "words.wav"),
        ("render empty.wav out.wav", "it is empty"),
        ("render . out.wav", "it is a folder"),
        ("render slow.wav out.wav", "4000 Hz is outside"),
        ("render in.wav nowhere/out.wav", "there is no folder nowhere"),
        ("render in.wav ./in.wav", "is also an input"),
        ("render in.wav", "no output"),
        ("render in.wav out.wav --retune 401", "0 to 400 ms"),
        ("render in.wav out.wav --transpose nan", "-24 to 24"),
        ("render in.wav out.wav --key H", "C, C#"),
        ("render in.wav out.wav --harmony=0", "+3 is a third above"),
        ("render in.wav out.wav --harmony=1,2,3,4,5,6,7,8,9", "there are 8 voices"),
        ("render in.wav out.wav --harmony=3,5,8 --harmony-pan=1,2", "2 values for 3 voices"),
        ("pitch missing.wav", "cannot read missing.wav"),
    ] {
        folder.refuses(line, cause);
    }
}

#[test]
fn the_demo_is_off_key_before_and_in_tune_after() {
    let folder = Folder::new();
    let printed = folder.run("demo");
    let cents: Vec<f32> = printed
        .lines()
        .map(|line| line.split_whitespace().nth(1).unwrap().parse().unwrap())
        .collect();
    assert!(cents[0] > 25.0 && cents[1] < 5.0, "{printed}");
    // The third note is a G, about 32 cents flat.
    assert_near(mean(&contour(&folder.samples("demo-before.wav"), 1.5, 2.05)), 66.68, 0.05);
    let after = folder.samples("demo-after.wav");
    assert!(
        amplitude(span(&after, 1.5, 2.05), hz(67.0))
            > 2.0 * amplitude(span(&after, 1.5, 2.05), hz(66.68))
    );
    let chart = String::from_utf8(folder.output("demo").stderr).unwrap();
    let third: Vec<&str> =
        chart.lines().find(|line| line.starts_with("3rd up")).unwrap().split_whitespace().collect();
    // Over C major, a third above that G would be a B.
    assert_eq!(third[2..5], ["E4", "G4", "C5"], "{chart}");
    let level = |pitch| amplitude(span(&after, 1.4, 1.6), hz(pitch));
    assert!(level(72.0) > 3.0 * level(71.0));
    assert_eq!(
        folder.names(),
        ["demo-after-2.wav", "demo-after.wav", "demo-before-2.wav", "demo-before.wav"]
    );
}

#[test]
fn paths_may_have_any_letters() {
    let folder = Folder::new();
    folder.write_wav("Zoë 歌.wav", 48_000, &[&buzz(0.3, |_| 56.7)]);
    folder.run("tune \"Zoë 歌.wav\" --out-dir дубль");
    assert_near(pitch_near(&folder.samples("дубль/Zoë 歌.wav"), 0.2), 57.0, 0.05);
}

#[cfg(windows)]
#[test]
fn wildcards_are_expanded() {
    let folder = Folder::with_input(&silence(0.01));
    folder.write_wav("é.wav", 48_000, &[&silence(0.01)]);
    folder.run("render *.WAV --out-dir out");
    assert!(folder.path("out/in.wav").exists() && folder.path("out/é.wav").exists());
}
