//! Puts the plugins where hosts look for them.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::project::{self, BUNDLES};

/// The user's own folders, which need no administrator, in the order of [`BUNDLES`].
fn folders(system: &str, variable: impl Fn(&str) -> Option<PathBuf>) -> Result<[PathBuf; 2]> {
    let (base, folders) = match system {
        "windows" => ("LOCALAPPDATA", ["Programs/Common/VST3", "Programs/Common/CLAP"]),
        "macos" => ("HOME", ["Library/Audio/Plug-Ins/VST3", "Library/Audio/Plug-Ins/CLAP"]),
        _ => ("HOME", [".vst3", ".clap"]),
    };
    let base = variable(base)
        .with_context(|| format!("cannot find your plugin folders: {base} is not set"))?;
    Ok(folders.map(|folder| base.join(folder)))
}

fn user_folders() -> Result<[PathBuf; 2]> {
    folders(std::env::consts::OS, |name| std::env::var_os(name).map(PathBuf::from))
}

pub fn install() -> Result<()> {
    let folders = user_folders()?;
    let built = project::bundle()?;
    for (name, folder) in BUNDLES.iter().zip(folders) {
        replace(&built.join(name), &folder, name)?;
        println!("Installed {}", folder.join(name).display());
    }
    println!("Rescan the plugins in your DAW to find Descant.");
    Ok(())
}

pub fn uninstall() -> Result<()> {
    for (name, folder) in BUNDLES.iter().zip(user_folders()?) {
        let verb = if project::remove(&folder.join(name))? { "Removed" } else { "There was no" };
        println!("{verb} {}", folder.join(name).display());
    }
    println!("Your presets were left where they are.");
    Ok(())
}

/// Copies first and swaps after, so that a failed copy leaves the earlier version working.
fn replace(bundle: &Path, folder: &Path, name: &str) -> Result<()> {
    fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
    let draft = tempfile::Builder::new().prefix(".descant-").tempdir_in(folder)?;
    project::copy(bundle, &draft.path().join(name))?;
    project::remove(&folder.join(name))?;
    Ok(fs::rename(draft.path().join(name), folder.join(name))?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_system_has_its_own_folders() {
        let found = |system| folders(system, |name| Some(name.into())).unwrap();
        assert_eq!(found("linux"), ["HOME/.vst3", "HOME/.clap"].map(PathBuf::from));
        assert_eq!(found("macos")[0], Path::new("HOME/Library/Audio/Plug-Ins/VST3"));
        assert_eq!(found("windows")[1], Path::new("LOCALAPPDATA/Programs/Common/CLAP"));
        assert!(folders("linux", |_| None).unwrap_err().to_string().contains("HOME is not set"));
    }

    #[test]
    fn a_new_bundle_replaces_the_old_one_and_a_failed_copy_does_not() {
        let scratch = tempfile::tempdir().unwrap();
        let (bundle, folder) = (scratch.path().join("built"), scratch.path().join("plugins"));
        for version in ["old", "new"] {
            project::remove(&bundle).unwrap();
            fs::create_dir_all(bundle.join(version)).unwrap();
            replace(&bundle, &folder, "Descant.vst3").unwrap();
        }
        assert!(replace(&scratch.path().join("missing"), &folder, "Descant.vst3").is_err());
        assert!(
            folder.join("Descant.vst3/new").exists() && !folder.join("Descant.vst3/old").exists()
        );
        assert_eq!(folder.read_dir().unwrap().count(), 1);
    }
}
