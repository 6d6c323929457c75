//! Where the project's files are, and how to build them.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::{macos, patched};

pub const APPLE_TARGETS: [&str; 2] = ["x86_64-apple-darwin", "aarch64-apple-darwin"];
pub const BUNDLES: [&str; 2] = ["Descant.vst3", "Descant.clap"];

pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

pub fn target() -> Result<PathBuf> {
    Ok(cargo_metadata::MetadataCommand::new().no_deps().exec()?.target_directory.into())
}

pub fn run(command: &mut Command) -> Result<()> {
    let name = command.get_program().to_string_lossy().into_owned();
    let status =
        command.status().with_context(|| format!("cannot run {name}; is it installed?"))?;
    ensure!(status.success(), "{name} failed ({status})");
    Ok(())
}

pub fn cargo() -> Command {
    Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()))
}

/// Builds both plugins, and returns the folder that holds them.
pub fn bundle() -> Result<PathBuf> {
    bundle_with("bundle")
}

pub fn bundle_with(command: &str) -> Result<PathBuf> {
    run_bundler(command, &["--release"])?;
    Ok(target()?.join("bundled"))
}

/// `command` is `bundle` or `bundle-universal`, and `arguments` are those of `cargo build`.
pub fn run_bundler(command: &str, arguments: &[&str]) -> Result<()> {
    let arguments: Vec<String> = arguments.iter().map(|&word| word.into()).collect();
    let (is_universal, target) = (command == "bundle-universal", target()?);
    if is_universal {
        for triple in APPLE_TARGETS {
            patched::build(
                cargo(),
                &target,
                &[&arguments[..], &[format!("--target={triple}")]].concat(),
            )?;
        }
    } else {
        patched::build(cargo(), &target, &arguments)?;
    }
    nice_plug_xtask::bundle(&target, patched::PACKAGE, &arguments, is_universal)?;
    BUNDLES.iter().try_for_each(|name| macos::describe(&target.join("bundled").join(name)))
}

pub fn version() -> Result<String> {
    let metadata = cargo_metadata::MetadataCommand::new().no_deps().exec()?;
    Ok(metadata.root_package().context("no root package")?.version.to_string())
}

/// Builds the program, and returns its path.
pub fn program() -> Result<PathBuf> {
    run(cargo().args(["build", "--release", "--bin", "descant"]))?;
    Ok(target()?.join(format!("release/descant{}", std::env::consts::EXE_SUFFIX)))
}

/// A bundle is a file on some systems and a folder on others.
pub fn copy(from: &Path, to: &Path) -> Result<()> {
    if !from.is_dir() {
        return fs::copy(from, to)
            .map(drop)
            .with_context(|| format!("cannot copy {} to {}", from.display(), to.display()));
    }
    fs::create_dir_all(to)?;
    from.read_dir()?.try_for_each(|entry| {
        let name = entry?.file_name();
        copy(&from.join(&name), &to.join(&name))
    })
}

/// Whether there was anything to remove.
pub fn remove(path: &Path) -> Result<bool> {
    let Ok(found) = path.symlink_metadata() else { return Ok(false) };
    let removed = if found.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) };
    removed
        .map(|()| true)
        .with_context(|| format!("cannot remove {}; is a DAW using it?", path.display()))
}
