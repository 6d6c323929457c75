//! `descant presets`.

use std::io::{self, Write};

use anyhow::Result;
use clap::Args;

use crate::files::preset::{BUILT_IN, Preset, built_in_text};
use crate::files::preset_folder::{OWN_PREFIX, files_in, name_of, user_folder};

/// List the presets, or print a built-in one as a start for your own
#[derive(Args)]
pub struct ListPresets {
    /// The preset to print
    name: Option<String>,
}

impl ListPresets {
    pub fn run(self) -> Result<()> {
        let mut out = io::stdout().lock();
        if let Some(name) = self.name {
            return Ok(write!(out, "{}", built_in_text(&name)?)?);
        }
        for (name, text) in BUILT_IN {
            writeln!(out, "{name:16}{}", Preset::parse(text)?.description)?;
        }
        for path in user_folder().iter().flat_map(|folder| files_in(folder)) {
            let name = name_of(&path);
            let prefix = if built_in_text(&name).is_ok() { OWN_PREFIX } else { "" };
            writeln!(out, "{:15} {}", format!("{prefix}{name}"), path.display())?;
        }
        Ok(())
    }
}
