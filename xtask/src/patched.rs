//! Builds the plugin against patched copies of the framework's crates. patches/README.md says what each patch mends.
//!
//! Cargo would write the patches into `Cargo.lock`. So the same source is built as another package, under `target`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use cargo_metadata::{CargoOpt, MetadataCommand};
use toml::{Table, Value};

use crate::project::{self, run};

/// build.rs and bundler.toml know it by this name.
pub const PACKAGE: &str = "descant-plugin";

/// `arguments` go to `cargo build`, and `target` is its folder.
pub fn build(mut cargo: Command, target: &Path, arguments: &[String]) -> Result<()> {
    let is_debug =
        !arguments.iter().any(|word| word == "--release" || word.starts_with("--profile"));
    let root = project::root();
    let folder = target.join("patched");
    let mut manifest = manifest(&root, is_debug)?;
    manifest.insert("patch".into(), table([("crates-io", patch_crates(&root, &folder)?.into())]));
    write_if_changed(&folder.join("Cargo.toml"), manifest.to_string().as_bytes())?;
    // Cargo watches for the script beside the manifest, and builds anew each time if it is not there.
    write_if_changed(&folder.join("build.rs"), &fs::read(root.join("build.rs"))?)?;
    fs::copy(root.join("Cargo.lock"), folder.join("Cargo.lock"))?;
    cargo.args(["build", "--features", "plugin"]).args(arguments);
    if !is_debug {
        cargo.arg("--no-default-features");
    }
    run(cargo.arg("--target-dir").arg(target).arg("--manifest-path").arg(folder.join("Cargo.toml")))
}

fn table<const N: usize>(entries: [(&str, Value); N]) -> Value {
    Table::from_iter(entries.map(|(key, value)| (key.to_owned(), value))).into()
}

fn text(path: &Path) -> Value {
    path.to_string_lossy().as_ref().into()
}

/// The project's own manifest, for the plugin's library alone.
fn manifest(root: &Path, is_debug: bool) -> Result<Table> {
    let mut manifest: Table = fs::read_to_string(root.join("Cargo.toml"))?.parse()?;
    let package = &manifest["package"];
    let package = table([
        ("name", PACKAGE.into()),
        ("version", package["version"].clone()),
        ("edition", package["edition"].clone()),
    ]);
    let library = [("path", text(&root.join("src/lib.rs"))), ("crate-type", vec!["cdylib"].into())];
    manifest.retain(|key, _| !["bin", "bench"].contains(&key));
    manifest.extend(
        [("package", package), ("lib", table(library)), ("workspace", table([]))]
            .map(|(key, value)| (key.into(), value)),
    );
    if let Some(packages) = manifest["profile"]["release"]["package"].as_table_mut()
        && let Some(profile) = packages.remove("descant")
    {
        packages.insert(PACKAGE.into(), profile);
    }
    move_test_dependencies(&mut manifest, is_debug);
    if let Some(Value::Table(targets)) = manifest.get_mut("target") {
        for target in targets.iter_mut().filter_map(|(_, target)| target.as_table_mut()) {
            move_test_dependencies(target, is_debug);
        }
    }
    Ok(manifest)
}

/// A debug build keeps the tests' dependencies, so that its features resolve as those of `cargo test` do, and the two share built crates.
fn move_test_dependencies(section: &mut Table, keeps: bool) {
    if let Some(Value::Table(mut for_tests)) = section.remove("dev-dependencies")
        && keeps
        && let Value::Table(dependencies) = section.entry("dependencies").or_insert(table([]))
    {
        for_tests.remove("descant");
        // One that the plugin needs too must stay optional.
        for_tests.retain(|name, _| !dependencies.contains_key(name));
        dependencies.extend(for_tests);
    }
}

/// Returns the entries of a `[patch]` table.
fn patch_crates(root: &Path, folder: &Path) -> Result<Table> {
    let packages = MetadataCommand::new().features(CargoOpt::AllFeatures).exec()?.packages;
    let mut entries = Table::new();
    for entry in root.join("patches").read_dir()? {
        let path = entry?.path();
        let Some(name) = path.file_name().and_then(|name| name.to_str()?.strip_suffix(".patch"))
        else {
            continue;
        };
        let package = packages
            .iter()
            .find(|package| format!("{}-{}", package.name, package.version) == name)
            .with_context(|| format!("Cargo.lock no longer has {name}: renew its patch"))?;
        let source = package.manifest_path.parent().context("a crate with no folder")?;
        let patch = fs::read_to_string(&path)?;
        let copy = folder.join(name);
        // Cargo goes by the times of files, so a copy that is up to date is left alone.
        if fs::read_to_string(copy.join(".applied")).ok().as_ref() != Some(&patch) {
            project::remove(&copy)?;
            project::copy(source.as_std_path(), &copy)?;
            apply(&patch, &copy).with_context(|| format!("cannot apply {name}.patch"))?;
            fs::write(copy.join(".applied"), patch)?;
        }
        entries.insert(package.name.to_string(), table([("path", text(&copy))]));
    }
    Ok(entries)
}

fn apply(patch: &str, folder: &Path) -> Result<()> {
    for part in patch.split("--- a/").skip(1) {
        let file: PathBuf = folder.join(part.lines().next().unwrap_or_default());
        let old = fs::read_to_string(&file)?;
        let new = diffy::apply(&old, &diffy::Patch::from_str(&format!("--- a/{part}"))?);
        fs::write(&file, new.with_context(|| file.display().to_string())?)?;
    }
    Ok(())
}

fn write_if_changed(path: &Path, bytes: &[u8]) -> Result<()> {
    if fs::read(path).ok().as_deref() != Some(bytes) {
        fs::write(path, bytes)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_patch_that_does_not_fit_is_an_error() {
        let folder = tempfile::tempdir().unwrap();
        let patch = "--- a/x\n+++ b/x\n@@ -1 +1 @@\n-old\n+new\n";
        fs::write(folder.path().join("x"), "old\n").unwrap();
        apply(patch, folder.path()).unwrap();
        assert_eq!(fs::read_to_string(folder.path().join("x")).unwrap(), "new\n");
        assert!(apply(patch, folder.path()).is_err());
    }
}
