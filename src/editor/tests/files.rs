use std::sync::mpsc;

use super::user::User;
use crate::editor::library::FileKind;
use crate::music::scale::Key;
use crate::settings::{Latency, Settings};

#[test]
fn presets_are_browsed_without_losing_the_key() {
    let mut user = User::with(Settings { key: Key::E, ..Settings::default() });
    user.choose("Presets", "Hard Tune");
    assert_eq!((user.settings().vibrato_percent, user.settings().key), (0.0, Key::E));
    user.click("Previous preset");
    assert_eq!(user.settings().vibrato_percent, 50.0);
    user.click("Undo");
    assert_eq!(user.settings().vibrato_percent, 0.0);
}

#[test]
fn browsing_past_live_stage_puts_the_mode_back() {
    let mut user = User::with(Settings { look_ahead: true, ..Settings::default() });
    user.choose("Presets", "Live Stage");
    assert_eq!(user.settings().latency(), Latency::Live);
    user.type_into("Key", "A");
    user.click("Next preset");
    assert_eq!((user.settings().latency(), user.settings().key), (Latency::Mix, Key::A));
}

#[test]
fn a_preset_holds_the_song_only_if_asked() {
    let mut user = User::with(Settings { key: Key::E, ..Settings::default() });
    let folder = tempfile::tempdir().unwrap();
    user.harness().view.library.folder = Some(folder.path().into());
    open(&mut user, FileKind::Tuning, "Fifths\n1\n3/2\n");
    for (name, with_song) in [("Sound", false), ("Song", true)] {
        user.click("Save preset");
        if with_song {
            user.click("Also save the key, scale, tuning and mode");
        }
        user.enter(name);
        let text = std::fs::read_to_string(folder.path().join(format!("{name}.toml"))).unwrap();
        assert_eq!(["key =", "mode =", "[tuning]"].map(|part| text.contains(part)), [with_song; 3]);
    }
    user.type_into("Key", "A");
    user.choose("Presets", "Sound");
    assert!(
        user.settings().key == Key::A && user.harness().parameters.project.tuning.get().is_some()
    );
}

#[test]
fn saving_never_overwrites_unasked() {
    let mut user = User::new();
    let folder = tempfile::tempdir().unwrap();
    let saved = || std::fs::read_to_string(folder.path().join("new/Mine.toml")).unwrap();
    user.harness().view.library.folder = Some(folder.path().join("new"));
    for retune in ["33", "44"] {
        user.type_into("Retune", retune);
        user.click("Save preset");
        user.enter("Mine");
        assert!(saved().contains("retune = 33\n"));
    }
    user.enter("Mine");
    assert!(user.sees("already have") && saved().contains("retune = 33\n"));
    user.click("Replace it");
    assert!(saved().contains("retune = 44\n"));

    user.type_into("Retune", "55");
    user.choose("Presets", "Mine");
    assert_eq!(user.settings().retune_ms, 44.0);
    user.click("Save preset");
    user.enter("../outside");
    assert!(user.sees("a name cannot"));
}

/// The window goes on working while the dialog is open, and then gets a file holding `text`.
fn open(user: &mut User, kind: FileKind, text: &str) {
    let file = tempfile::NamedTempFile::new().unwrap();
    let (answer, dialog) = mpsc::channel();
    std::fs::write(&file, text).unwrap();
    let view = &mut user.harness().view;
    view.library.open(kind, &view.editor, move || Ok(dialog.recv().ok()));
    user.click("Feel tab");
    assert!(user.sees("Humanize") && user.harness().view.library.is_busy());
    answer.send(file.path().into()).unwrap();
    while user.harness().view.library.is_busy() {
        user.0.step();
    }
    user.0.run_steps(3);
}

#[test]
fn a_tuning_is_loaded_and_removed() {
    let mut user = User::new();
    open(&mut user, FileKind::Tuning, "Fifths\n1\n3/2\n");
    assert_eq!(user.harness().parameters.project.tuning.get().unwrap().name, "Fifths");
    user.click("Remove tuning");
    assert!(user.harness().parameters.project.tuning.get().is_none());
}

#[test]
fn a_bad_file_shows_its_message_and_changes_nothing() {
    for (kind, text, cause) in [
        (FileKind::Tuning, "Bad\n1\nfifth\n", "line 3"),
        (FileKind::Preset, "version = 1\nmix = 5\nretune = -1", "'retune'"),
    ] {
        let mut user = User::new();
        open(&mut user, kind, text);
        assert!(
            user.sees(cause) && user.harness().parameters.patch() == Settings::default().into()
        );
        user.click("Close");
        assert!(!user.sees(cause));
    }
}
