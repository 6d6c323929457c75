//! What people type, and the text and MIDI files that they have.

use crate::support::measure::*;
use crate::support::program::*;
use crate::support::signals::*;
use crate::support::*;

#[test]
fn a_key_can_be_spelled_in_several_ways() {
    let folder = Folder::with_input(&buzz(0.4, |_| 60.2));
    for key in ["F#", "f♯", "Gb", "G♭", "F sharp"] {
        folder.run(&format!("render in.wav out.wav --scale major --key \"{key}\""));
        assert_near(pitch_near(&folder.samples("out.wav"), 0.3), 61.0, 0.02);
    }
}

#[test]
fn a_mistyped_name_gets_a_suggestion() {
    let folder = Folder::with_input(&phrase());
    folder.refuses("render in.wav out.wav --retuen 20", "--retune");
    folder.refuses("render in.wav out.wav --scale dorain", "orian");
    folder.refuses("render in.wav out.wav --preset hard-tuen", "ard");
    folder.refuses("rendr in.wav out.wav", "render");
}

#[test]
fn completions_know_the_commands_and_flags() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        let script = Folder::new().run(&format!("completions {shell}"));
        assert!(
            script.contains("stretch") && script.contains("out-dir") && script.contains("retune")
        );
    }
}

#[test]
#[ignore = "needs ../shared"]
fn shared_midi_files_play_their_notes() {
    let files = shared("formats/midi");
    let folder = Folder::with_input(&buzz(4.0, |_| 57.0));
    for name in ["c-major-scale", "running-status-metaevent", "smpte-offset", "vlq-4-byte"] {
        let path = files.join(format!("jazzsoft_test-{name}.mid"));
        folder.run(&format!("render in.wav out.wav --midi-to lead --midi \"{}\"", path.display()));
        let output = folder.samples("out.wav");
        for (n, key) in [60.0, 62.0, 64.0, 65.0, 67.0, 69.0, 71.0, 72.0].into_iter().enumerate() {
            assert_near(pitch_near(&output, 0.5 * n as f32 + 0.4), key, 0.02);
        }
    }
    for entry in files.read_dir().unwrap() {
        folder
            .run(&format!("render in.wav out.wav --midi \"{}\"", entry.unwrap().path().display()));
    }
}

#[test]
#[ignore = "needs ../shared"]
fn shared_tunings_give_their_notes() {
    let files = shared("formats/scala");
    let folder = Folder::new();
    let flag = |name: &str| {
        format!(
            "--{} \"{}\"",
            &name[name.len() - 3..],
            files.join(format!("surge_{name}")).display()
        )
    };
    for (names, wanted) in [
        (&["12-intune-dosle.scl"][..], 62.0),
        (&["12-intune-nodesc.scl"], 62.0),
        (&["31edo.scl"], 60.0 + 12.0 * 4.0 / 31.0),
        (&["ED3-17.scl"], 60.0 + 19.0196 * 3.0 / 17.0),
        (&["6-exact.scl"], 64.9804),
        (&["12-intune.scl", "mapping-a442-7-to-12.kbm"], 69.0785),
    ] {
        folder.write_wav("in.wav", 48_000, &[&buzz(0.4, |_| wanted + 0.13)]);
        folder.run(&format!(
            "render in.wav out.wav {}",
            names.iter().map(|name| flag(name)).collect::<Vec<_>>().join(" ")
        ));
        assert_near(pitch_near(&folder.samples("out.wav"), 0.3), wanted, 0.01);
    }
    for entry in files.read_dir().unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        folder.run(&format!("render in.wav out.wav {}", flag(name.trim_start_matches("surge_"))));
    }
}

#[test]
fn the_help_has_tuning_and_harmony_first() {
    let help = Folder::new().run("--help");
    let places = [
        "Tuning and harmony:",
        "  tune ",
        "  render ",
        "Listening:",
        "  chords ",
        "Other commands:",
        "  morph ",
    ];
    assert!(places.map(|words| help.find(words).unwrap()).is_sorted(), "{help}");
}
