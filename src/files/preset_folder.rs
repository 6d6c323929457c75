//! Finding presets on disk.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::preset::{Preset, built_in_text};
use super::text::{self, MEGABYTE};

const MAX_BYTES: u64 = 4 * MEGABYTE;

impl Preset {
    /// A built-in preset's name, or a file, or the name of one that the editor saved.
    pub(crate) fn find(name_or_path: &Path) -> Result<Self> {
        let looks_like_file =
            name_or_path.extension().is_some() || name_or_path.components().count() > 1;
        match built_in_text(&name_or_path.to_string_lossy()) {
            Ok(text) => Self::parse(text),
            Err(error) if !looks_like_file && !name_or_path.exists() => {
                let mut own = user_folder().into_iter().flat_map(|folder| files_in(&folder));
                Self::read(
                    &own.find(|path| {
                        name_of(path).eq_ignore_ascii_case(&name_or_path.to_string_lossy())
                    })
                    .ok_or(error)?,
                )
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
