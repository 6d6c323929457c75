//! Runs that are too long, or need too much, for `cargo test`.

use std::path::Path;
use std::process::Command;

use anyhow::Result;

use crate::project::{self, run};

/// The built plugin's editor in a real window, with the demo phrase going through it.
pub fn screenshot() -> Result<()> {
    run(&mut photograph("the_demo_phrase_is_drawn", "docs/editor.png"))
}

/// The Notes view, on a mono 48 kHz WAV in a major key.
pub fn notes_screenshot(take: &Path, key: &str) -> Result<()> {
    run(photograph("a_take_is_captured_and_edited", "docs/notes.png")
        .env("DESCANT_SCREENSHOT_TAKE", take)
        .env("DESCANT_SCREENSHOT_KEY", key))
}

fn photograph(test: &str, path: &str) -> Command {
    let mut command = Command::new("xvfb-run");
    command
        .args(["--auto-servernum", "--server-args=-screen 0 2400x1500x24 -noreset"])
        .args(["cargo", "test", "--test", "suite", "--", "--ignored", test])
        .env("DESCANT_SCREENSHOT_PATH", project::root().join(path))
        .env("DESCANT_SCREENSHOT_SCALE", "1.5");
    command
}

/// The soak test, on the optimised plugin, with an hour of audio.
pub fn soak() -> Result<()> {
    run(project::cargo()
        .args(["test", "--release", "--test", "suite", "plugin::soak"])
        .env("DESCANT_SOAK_S", "3600"))
}

/// Each step is built anew, because it runs on the weights that the one before has made.
pub fn fit(folder: &Path, chosen: &[&str]) -> Result<()> {
    let steps = if chosen.is_empty() {
        &[
            "tracker",
            "chords",
            "centre",
            "note_finder",
            "tunes",
            "meant",
            "follower",
            "report",
            "parts",
        ]
    } else {
        chosen
    };
    steps.iter().try_for_each(|step| {
        run(project::cargo()
            .args(["run", "--release", "--package", "descant-fit", "--"])
            .arg(folder)
            .arg(step))
    })
}
