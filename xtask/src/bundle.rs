//! Builds the VST3 and CLAP bundles.

use std::path::PathBuf;

use anyhow::Result;

use crate::project::{APPLE_TARGETS, BUNDLES, build_programs, cargo, copy, target};
use crate::{macos, patched};

/// Builds both plugins and the program, and returns the folder that holds them.
pub fn release() -> Result<PathBuf> {
    release_with("bundle")
}

pub fn release_with(command: &str) -> Result<PathBuf> {
    run_bundler(command, &["--release"])?;
    Ok(target()?.join("bundled"))
}

/// `command` is `bundle` or `bundle-universal`, and `arguments` are those of `cargo build`.
pub fn run_bundler(command: &str, arguments: &[&str]) -> Result<()> {
    let arguments: Vec<String> = arguments.iter().map(|&word| word.into()).collect();
    let is_universal = command == "bundle-universal";
    let target = target()?;
    let builds = if is_universal {
        APPLE_TARGETS
            .map(|triple| [&arguments[..], &[format!("--target={triple}")]].concat())
            .into()
    } else {
        vec![arguments.clone()]
    };
    for arguments in builds {
        patched::build(cargo(), &target, &arguments)?;
        // The bundler takes along the program that is named as its library is.
        let program = build_programs(&arguments)?;
        let name = patched::PACKAGE.replace('-', "_");
        let extension = program.extension().unwrap_or_default();
        copy(&program, &program.with_file_name(name).with_extension(extension))?;
    }
    nice_plug_xtask::bundle(&target, patched::PACKAGE, &arguments, is_universal)?;
    BUNDLES.iter().try_for_each(|name| macos::describe(&target.join("bundled").join(name)))
}
