//! Presets, built in and from files.

use crate::support::measure::*;
use crate::support::program::*;
use crate::support::signals::*;
use crate::support::*;

#[test]
fn every_listed_preset_renders_and_sounds_different() {
    let folder = Folder::with_input(&phrase());
    let list = folder.run("presets");
    let mut results = Vec::new();
    for name in list.lines().map(|line| line.split(' ').next().unwrap()) {
        folder.write("copy.toml", folder.run(&format!("presets {name}")));
        folder.run(&format!("render in.wav a.wav --preset {name}"));
        folder.run("render in.wav b.wav --preset copy.toml");
        let result = folder.read("a.wav");
        assert!(result == folder.read("b.wav") && !results.contains(&result), "{name}");
        results.push(result);
    }
    assert!(results.len() >= 12);
}

#[test]
fn flags_override_a_preset() {
    let folder = Folder::with_input(&buzz(0.4, |_| 57.2));
    for (flags, wanted) in [("", 69.0), ("--transpose 7", 64.0)] {
        folder.run(&format!("render in.wav out.wav --preset male-to-female {flags}"));
        assert_near(pitch_near(&folder.samples("out.wav"), 0.3), wanted, 0.02);
    }
}

#[test]
fn a_preset_saved_in_format_1_opens_whole() {
    let folder = Folder::with_input(&phrase());
    folder.write("19.scl", super::tunings::equal_steps(19, 1200.0));
    folder
        .run(&format!("render in.wav a.wav --preset \"{}\"", fixture("preset-v1.toml").display()));
    folder.run("render in.wav b.wav --mode live --key F# --retune 80 --gender -40 --scl 19.scl --harmony=-8 --harmony-pan=30 --harmony-level=-3.5");
    assert!(folder.read("a.wav") == folder.read("b.wav"));
}

#[test]
fn a_bad_preset_is_refused_with_the_name_of_what_is_wrong() {
    let folder = Folder::with_input(&silence(0.01));
    for (text, cause) in [
        ("version = 1\nretuen = 5", "unknown key 'retuen'; did you mean 'retune'?"),
        ("version = 1\nretune = 900", "bad value '900' for 'retune': expected 0 to 400 ms"),
        ("version = 1\nscale = \"dorain\"", "did you mean 'dorian'?"),
        ("version = 1\n[voice2]\npan = [1]", "[voice2]: bad value '[1]' for 'pan'"),
        ("version = 1\n[voice9]", "unknown section 'voice9'"),
        ("version = 1\n\nkey = F#", "line 3, 'key = F#'"),
        ("version = 2\nnovelty = 1", "needs a newer Descant"),
        ("retune = 5", "version = 1"),
    ] {
        folder.write("bad.toml", text);
        folder.refuses("render in.wav out.wav --preset bad.toml", cause);
    }
    folder.refuses("render in.wav out.wav --preset chior", "did you mean 'choir'?");
    folder.refuses("render in.wav out.wav --preset missing.toml", "cannot read missing.toml");
}

#[cfg(target_os = "linux")]
#[test]
fn a_users_preset_with_a_built_in_name_can_be_reached() {
    let folder = Folder::with_input(&buzz(0.4, |_| 57.0));
    std::fs::create_dir_all(folder.path("descant/presets")).unwrap();
    folder.write("descant/presets/Hard Tune.toml", "version = 1\ntranspose = 3");
    let run =
        |line: &str| folder.command(line).env("XDG_CONFIG_HOME", folder.path("")).output().unwrap();
    assert!(String::from_utf8_lossy(&run("presets").stdout).contains("user:Hard Tune"));
    for (name, pitch, warns) in [("hard-tune", 57.0, true), ("user:hard-tune", 60.0, false)] {
        let output = run(&format!("render in.wav out.wav --preset {name}"));
        assert_eq!(String::from_utf8_lossy(&output.stderr).contains("user:hard-tune"), warns);
        assert_near(pitch_near(&folder.samples("out.wav"), 0.3), pitch, 0.02);
    }
}

#[test]
fn a_key_with_no_scale_is_warned_of() {
    let folder = Folder::with_input(&silence(0.01));
    for (flags, warns) in
        [("--key A", true), ("--key A --scale minor", false), ("--key auto", false)]
    {
        let output = folder.output(&format!("render in.wav out.wav {flags}"));
        assert_eq!(
            String::from_utf8_lossy(&output.stderr).contains("add --scale"),
            warns,
            "{flags}"
        );
    }
}
