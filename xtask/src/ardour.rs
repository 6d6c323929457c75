//! Drives Ardour 7, and checks the pitch of what it recorded and exported.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::bundle;
use crate::project::{self, BUNDLES, run};

const LIBRARIES: &str = "/usr/lib/ardour7";
/// The script transposes a 440 Hz sine down an octave.
const WANTED_HZ: f32 = 220.0;
const TOLERANCE_HZ: f32 = 0.5;

/// `arguments` go to pytest.
pub fn check(arguments: &[&str]) -> Result<()> {
    let bundles = bundle::release()?;
    record_every_layout(&bundles)?;
    export_every_case(arguments)
}

/// What CI does in Ardour, and all else that a user may do after editing a take.
fn export_every_case(arguments: &[&str]) -> Result<()> {
    let venv = project::target()?.join("venv");
    if !venv.join("bin/pip").exists() {
        run(Command::new("python3").args(["-m", "venv"]).arg(&venv))?;
    }
    run(Command::new(venv.join("bin/pip")).args([
        "install",
        "-qr",
        "tests/hosts/requirements.txt",
    ]))?;
    run(Command::new(venv.join("bin/pytest"))
        .args(["-v", "-p", "no:cacheprovider"])
        .args(["tests/hosts/ardour/test_edits.py", "tests/hosts/ardour/every_case.py"])
        .args(arguments))
}

fn record_every_layout(bundles: &Path) -> Result<()> {
    let program = project::program()?;
    let home = tempfile::tempdir()?;
    let session = home.path().join("check");
    // A home of its own keeps Ardour away from the user's settings.
    let ardour = |program: &str| {
        let mut command = Command::new(program);
        command.env("HOME", home.path()).env_remove("XDG_CONFIG_HOME").env_remove("XDG_CACHE_HOME");
        command.env("VST3_PATH", bundles).env("LD_LIBRARY_PATH", LIBRARIES);
        command
    };
    // Ardour ignores a scan that was made in the same second as the plugin.
    std::thread::sleep(std::time::Duration::from_secs(2));
    run(ardour(&format!("{LIBRARIES}/ardour-vst3-scanner"))
        .args(["-q", "-f"])
        .arg(bundles.join(BUNDLES[0])))?;
    run(ardour("ardour7-lua").arg("xtask/src/ardour.lua").arg(&session))?;
    ensure!(session.join("finished").exists(), "the script stopped early");
    for stage in ["studio", "live", "reloaded"] {
        for track in ["mono", "stereo", "buses"] {
            let takes = session.join("interchange/check/audiofiles").read_dir()?.flatten();
            let take = takes
                .map(|entry| entry.path())
                .find(|path| path.to_string_lossy().ends_with(&format!("{stage}-{track}-1.wav")));
            let take =
                take.with_context(|| format!("{stage}, {track}: Ardour recorded no file"))?;
            let hz = median_hz(&program, &take)?;
            ensure!(
                (hz - WANTED_HZ).abs() < TOLERANCE_HZ,
                "{stage}, {track}: {hz} Hz came out, not {WANTED_HZ}"
            );
            println!("{stage}, {track} track: {hz} Hz");
        }
    }
    Ok(())
}

fn median_hz(program: &Path, take: &Path) -> Result<f32> {
    let track = String::from_utf8(Command::new(program).arg("pitch").arg(take).output()?.stdout)?;
    let mut pitches: Vec<f32> =
        track.lines().filter_map(|row| row.split(',').nth(1)?.parse().ok()).collect();
    pitches.sort_by(f32::total_cmp);
    pitches
        .get(pitches.len() / 2)
        .copied()
        .with_context(|| format!("nothing was recorded in {}", take.display()))
}
