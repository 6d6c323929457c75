//! Puts the plugins where hosts look for them.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::bundle;
use crate::project::{self, BUNDLES};

/// Whose plugin folders.
#[derive(Clone, Copy, PartialEq)]
pub enum Scope {
    /// These need no administrator.
    User,
    /// Some hosts on Windows look nowhere else.
    System,
}

/// The plugin folders of `system`, in the order of [`BUNDLES`].
fn folders(
    system: &str,
    scope: Scope,
    variable: impl Fn(&str) -> Option<PathBuf>,
) -> Result<[PathBuf; 2]> {
    let (base, folders) = match (system, scope) {
        ("windows", Scope::User) => {
            (Some("LOCALAPPDATA"), ["Programs/Common/VST3", "Programs/Common/CLAP"])
        }
        ("windows", Scope::System) => (Some("COMMONPROGRAMFILES"), ["VST3", "CLAP"]),
        ("macos", _) => (
            (scope == Scope::User).then_some("HOME"),
            ["Library/Audio/Plug-Ins/VST3", "Library/Audio/Plug-Ins/CLAP"],
        ),
        (_, Scope::User) => (Some("HOME"), [".vst3", ".clap"]),
        (_, Scope::System) => (None, ["usr/lib/vst3", "usr/lib/clap"]),
    };
    let find = |name| {
        variable(name)
            .with_context(|| format!("cannot find your plugin folders: {name} is not set"))
    };
    let base = base.map_or(Ok("/".into()), find)?;
    Ok(folders.map(|folder| base.join(folder)))
}

fn folders_here(scope: Scope) -> Result<[PathBuf; 2]> {
    folders(std::env::consts::OS, scope, |name| std::env::var_os(name).map(PathBuf::from))
}

pub fn install(scope: Scope) -> Result<()> {
    let folders = folders_here(scope)?;
    let built = bundle::release()?;
    for (name, folder) in BUNDLES.iter().zip(folders) {
        let advice = if scope == Scope::System { ", which needs an administrator" } else { "" };
        replace(&built.join(name), &folder, name)
            .with_context(|| format!("cannot install into {}{advice}", folder.display()))?;
        println!("Installed {}", folder.join(name).display());
    }
    println!("Rescan the plugins in your DAW to find Descant.");
    if cfg!(windows) && scope == Scope::User {
        println!(
            "If it does not look there, run 'cargo xtask install --system' as an administrator."
        );
    }
    Ok(())
}

pub fn uninstall(scope: Scope) -> Result<()> {
    for (name, folder) in BUNDLES.iter().zip(folders_here(scope)?) {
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
        let found = |system| folders(system, Scope::User, |name| Some(name.into())).unwrap();
        assert_eq!(found("linux"), ["HOME/.vst3", "HOME/.clap"].map(PathBuf::from));
        assert_eq!(found("macos")[0], Path::new("HOME/Library/Audio/Plug-Ins/VST3"));
        assert_eq!(found("windows")[1], Path::new("LOCALAPPDATA/Programs/Common/CLAP"));
        let shared = |system| folders(system, Scope::System, |name| Some(name.into())).unwrap();
        assert_eq!(shared("windows")[0], Path::new("COMMONPROGRAMFILES/VST3"));
        assert_eq!(shared("macos")[1], Path::new("/Library/Audio/Plug-Ins/CLAP"));
        assert!(
            folders("linux", Scope::User, |_| None)
                .unwrap_err()
                .to_string()
                .contains("HOME is not set")
        );
    }

    #[test]
    fn a_new_bundle_replaces_the_old_one_and_a_failed_copy_does_not() {
        let scratch = tempfile::tempdir().unwrap();
        let bundle = scratch.path().join("built");
        let folder = scratch.path().join("plugins");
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
