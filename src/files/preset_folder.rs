//! Finding presets on disk.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::parse_error::quote;
use super::preset::{Preset, as_typed, built_in_text};
use super::text::{self, MEGABYTE};

const MAX_BYTES: u64 = 4 * MEGABYTE;

/// Before a name, it passes over a built-in preset for the user's own.
pub const OWN_PREFIX: &str = "user:";

impl Preset {
    /// A built-in preset's name, or a file, or the name of one that the editor saved.
    pub(crate) fn find(name_or_path: &Path) -> Result<Self> {
        let name = name_or_path.to_string_lossy();
        if let Some(name) = name.strip_prefix(OWN_PREFIX) {
            let missing =
                || format!("you have no preset {} ('descant presets' lists them)", quote(name));
            return Self::read(&own_file(name).with_context(missing)?);
        }
        let looks_like_file =
            name_or_path.extension().is_some() || name_or_path.components().count() > 1;
        match built_in_text(&name) {
            Ok(text) => Self::parse(text),
            Err(error) if !looks_like_file && !name_or_path.exists() => {
                Self::read(&own_file(&name).ok_or(error)?)
            }
            Err(_) => Self::read(name_or_path),
        }
    }

    pub(crate) fn read(path: &Path) -> Result<Self> {
        let mut preset = Self::parse(&text::read(path, MAX_BYTES)?)
            .with_context(|| path.display().to_string())?;
        if preset.name.is_empty() {
            preset.name = name_of(path);
        }
        Ok(preset)
    }
}

/// Where the editor saves presets.
pub fn user_folder() -> Option<PathBuf> {
    Some(dirs::config_dir()?.join("descant").join("presets"))
}

/// The user's own preset of this name, however its words are joined.
pub fn own_file(name: &str) -> Option<PathBuf> {
    let files = files_in(&user_folder()?);
    let exact = files.iter().find(|path| name_of(path).eq_ignore_ascii_case(name));
    exact.or(files.iter().find(|path| as_typed(&name_of(path)) == as_typed(name))).cloned()
}

/// The preset files in `folder`, by name.
pub fn files_in(folder: &Path) -> Vec<PathBuf> {
    let files = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let mut files: Vec<_> = files
        .filter(|path| {
            path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
        })
        .collect();
    files.sort_by_key(|path| name_of(path).to_lowercase());
    files
}

pub fn name_of(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into()
}
