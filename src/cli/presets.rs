//! `descant presets`.

use std::io::{self, Write};

use anyhow::Result;
use clap::Args;

use crate::files::preset::{BUILT_IN, Preset, built_in_text};

/// List the built-in presets, or print one as a start for your own
#[derive(Args)]
pub struct Presets {
    /// The preset to print
    name: Option<String>,
}

impl Presets {
    pub fn run(self) -> Result<()> {
        let mut out = io::stdout().lock();
        if let Some(name) = self.name {
            return Ok(write!(out, "{}", built_in_text(&name)?)?);
        }
        for (name, text) in BUILT_IN {
            writeln!(out, "{name:16}{}", Preset::parse(text)?.description)?;
        }
        Ok(())
    }
}
