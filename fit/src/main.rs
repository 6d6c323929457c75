//! Makes the weights of the engine's networks, from a folder of training data and from synthetic signals.

mod adam;
mod centre;
mod chords;
mod data;
#[cfg(test)]
mod finite_differences;
mod follower;
mod grid_search;
mod meant;
mod note_finder;
mod parts;
mod phrases;
mod tracker;

use std::path::Path;

use anyhow::{Result, bail, ensure};

type Fit = fn(&Path) -> Result<()>;

/// In order. Each uses the built-in weights of those before it, so `cargo xtask fit` builds again between them.
const MODELS: &[(&str, Fit)] = &[
    ("tracker", tracker::fit),
    ("chords", chords::fit),
    ("centre", centre::fit),
    ("note_finder", note_finder::fit),
    ("tunes", meant::count_steps),
    ("meant", meant::fit),
    ("follower", follower::fit),
    ("report", centre::report),
    ("parts", parts::fit),
];

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let names: Vec<&str> = MODELS.iter().map(|(name, _)| *name).collect();
    let Some((folder, chosen)) = arguments.split_first() else {
        bail!("usage: cargo xtask fit FOLDER [{}]", names.join(" | "));
    };
    ensure!(Path::new(folder).is_dir(), "there is no folder {folder}");
    if let Some(unknown) = chosen.iter().find(|name| !names.contains(&name.as_str())) {
        bail!("there is no model '{unknown}': there are {}", names.join(", "));
    }
    for (name, fit) in MODELS {
        if chosen.is_empty() || chosen.iter().any(|chosen| chosen == name) {
            fit(Path::new(folder))?;
        }
    }
    Ok(())
}
