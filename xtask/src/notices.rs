//! The licences of the crates and fonts that are built into Descant, and the credits of its training data.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use cargo_metadata::{CargoOpt, DependencyKind, MetadataCommand, Package};

const TRAINING_CREDITS: &str = include_str!("../../assets/weights/CREDITS.md");

/// The notices for every system, so they list a few crates that any one build lacks.
pub fn text() -> Result<String> {
    let metadata =
        MetadataCommand::new().features(CargoOpt::SomeFeatures(vec!["plugin".into()])).exec()?;
    let graph = metadata.resolve.as_ref().context("no dependency graph")?;
    let root = &metadata.root_package().context("no root package")?.id;
    let mut used = BTreeSet::new();
    let mut pending = vec![root];
    while let Some(id) = pending.pop() {
        let linked = graph[id].deps.iter().filter(|dependency| {
            dependency.dep_kinds.iter().any(|kind| kind.kind == DependencyKind::Normal)
        });
        pending.extend(linked.map(|dependency| &dependency.pkg).filter(|id| used.insert(*id)));
    }

    let mut text = String::from(
        "Descant is built with these crates. The source of each is at its address.\n\n",
    );
    let mut users: BTreeMap<String, Vec<&str>> = BTreeMap::new();
    for package in used.into_iter().map(|id| &metadata[id]) {
        let Package { name, version, license, repository, .. } = package;
        writeln!(
            text,
            "{name} {version}: {} {}",
            license.as_deref().unwrap_or("see below"),
            repository.as_deref().unwrap_or("")
        )?;
        let folder = package.manifest_path.parent().context("a crate with no folder")?;
        for licence in licences_in(folder.as_std_path()) {
            users.entry(licence).or_default().push(name);
        }
    }
    for (licence, names) in users {
        write!(text, "\n{}\nFor {}:\n\n{licence}\n", "=".repeat(80), names.join(", "))?;
    }
    write!(text, "\n{}\n{TRAINING_CREDITS}", "=".repeat(80))?;
    Ok(text)
}

fn licences_in(folder: &Path) -> Vec<String> {
    let files =
        |folder: &Path| folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let is_licence = |path: &Path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_uppercase();
        ["LICEN", "COPYING", "NOTICE"].iter().any(|start| name.starts_with(start))
    };
    let of_fonts = files(&folder.join("fonts"))
        .filter(|path| path.extension().is_some_and(|end| end == "txt"));
    files(folder)
        .filter(|path| is_licence(path))
        .chain(of_fonts)
        .filter_map(|path| fs::read_to_string(path).ok())
        .collect()
}
