//! Reading the training folder, and writing weights into the project.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use descant::internals::{AudioReader, Output};

/// The files in `folder` with one of `extensions`, by name.
pub fn files(folder: &Path, extensions: &[&str]) -> Result<Vec<PathBuf>> {
    let entries = folder.read_dir().with_context(|| format!("cannot read {}", folder.display()))?;
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.retain(|path| {
        path.extension().is_some_and(|end| extensions.iter().any(|known| end == *known))
    });
    paths.sort();
    ensure!(!paths.is_empty(), "{} has no {} files", folder.display(), extensions.join(" or "));
    Ok(paths)
}

pub fn recordings(folder: &Path) -> Result<Vec<PathBuf>> {
    files(folder, &["flac", "ogg", "wav"])
}

/// The first channel, and its rate in Hz.
pub fn read_audio(path: &Path) -> Result<(Vec<f32>, f32)> {
    let (mut reader, mut block, mut samples) =
        (AudioReader::open(path, Some(1))?, Default::default(), Vec::new());
    while reader.next_block(&mut block)? {
        samples.extend(&block[0]);
    }
    Ok((samples, reader.spec.rate_hz as f32))
}

/// Replaces `assets/weights/NAME.bin`.
pub fn write_weights(name: &str, weights: &[f32]) -> Result<()> {
    ensure!(weights.iter().all(|weight| weight.is_finite()), "the fit of {name} diverged");
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../assets/weights/{name}.bin"));
    let bytes: Vec<u8> = weights.iter().flat_map(|weight| weight.to_le_bytes()).collect();
    let mut output = Output::create(&path)?;
    output.write_with(|file| file.write_all(&bytes))?;
    output.commit()?;
    println!("Wrote assets/weights/{name}.bin: {} numbers", weights.len());
    Ok(())
}
