//! The archive that users download.

use std::env::consts::{ARCH, OS};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use crate::project::{self, APPLE_TARGETS, BUNDLES, run};
use crate::{bundle, notices};

const MANUAL: [&str; 4] = ["README.md", "docs", "LICENSE-MIT", "LICENSE-APACHE"];
const COMPLETIONS: [(&str, &str); 4] = [
    ("bash", "descant.bash"),
    ("zsh", "_descant"),
    ("fish", "descant.fish"),
    ("powershell", "descant.ps1"),
];

pub fn pack() -> Result<()> {
    let (bundles, program, arch) = match OS {
        "macos" => (bundle::release_with("bundle-universal")?, universal_program()?, "universal"),
        _ => (bundle::release()?, project::program()?, ARCH),
    };
    pack_for(OS, arch, &bundles, &program)
}

pub fn pack_for(system: &str, arch: &str, bundles: &Path, program: &Path) -> Result<()> {
    let name = format!("descant-{}-{system}-{arch}", project::version()?);
    let dist = project::target()?.join("dist");
    fs::create_dir_all(&dist)?;
    let draft = tempfile::tempdir_in(&dist)?;
    let folder = draft.path().join(&name);
    fill(&folder, bundles)?;
    project::copy(
        program,
        &folder.join(if system == "windows" { "descant.exe" } else { "descant" }),
    )?;

    // The tar of macOS and Windows writes zip files too.
    let archive = format!("{name}.{}", if system == "linux" { "tar.gz" } else { "zip" });
    let tar = std::env::var_os("SystemRoot")
        .map_or("tar".into(), |root| Path::new(&root).join("System32/tar.exe"));
    let (packer, flags) = if system == OS { (tar, "-acf") } else { ("zip".into(), "-qr") };
    run(Command::new(packer).args([flags, &archive, &name]).current_dir(draft.path()))?;
    fs::rename(draft.path().join(&archive), dist.join(&archive))?;
    println!("Wrote {}", dist.join(archive).display());
    Ok(())
}

fn fill(folder: &Path, bundles: &Path) -> Result<()> {
    fs::create_dir_all(folder.join("completions"))?;
    BUNDLES.iter().try_for_each(|name| project::copy(&bundles.join(name), &folder.join(name)))?;
    MANUAL.iter().try_for_each(|name| project::copy(Path::new(name), &folder.join(name)))?;
    let program = project::program()?;
    for (shell, name) in COMPLETIONS {
        let script = Command::new(&program).args(["completions", shell]).output()?;
        ensure!(script.status.success(), "the program gave no completions for {shell}");
        fs::write(folder.join("completions").join(name), script.stdout)?;
    }
    Ok(fs::write(folder.join("THIRD-PARTY-NOTICES.txt"), notices::text()?)?)
}

fn universal_program() -> Result<PathBuf> {
    let target = project::target()?;
    let mut lipo = Command::new("lipo");
    let universal = target.join("descant-universal");
    for triple in APPLE_TARGETS {
        lipo.arg(project::build_programs(&["--release".into(), format!("--target={triple}")])?);
    }
    run(lipo.args(["-create", "-output"]).arg(&universal))?;
    Ok(universal)
}
