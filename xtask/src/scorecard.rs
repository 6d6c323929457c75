//! Runs benches/scorecard on a folder of recordings.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::project::{self, run};

/// The suites that need no annotations and no recording of noise.
const PLAIN_SUITES: [&str; 10] = [
    "ideal", "real", "clean", "formant", "hard", "natural", "harmony", "stretch", "honesty",
    "speed",
];

pub fn measure(folder: &Path, arguments: &[&str]) -> Result<()> {
    ensure!(folder.is_dir(), "there is no folder {}", folder.display());
    let program = project::program()?;
    let mut command = Command::new("benches/scorecard/run");
    if folder.join("singing").is_dir() {
        command.env("VOICES", folder.canonicalize()?);
    } else {
        command.env("VOICES", collect(folder, &program)?);
        if !arguments.iter().any(|argument| PLAIN_SUITES.contains(argument)) {
            command.args(PLAIN_SUITES);
        }
    }
    run(command.env("DESCANT", program).args(arguments))
}

/// Makes a collection of mono FLAC files. Its name follows their content, because the peers' results are kept by path.
fn collect(folder: &Path, program: &Path) -> Result<PathBuf> {
    let mut files: Vec<PathBuf> =
        folder.read_dir()?.map(|entry| Ok(entry?.path())).collect::<Result<_>>()?;
    files.retain(|path| path.is_file());
    files.sort();
    let mut hasher = DefaultHasher::new();
    for path in &files {
        (path, fs::read(path)?).hash(&mut hasher);
    }
    let collection = project::target()?.join(format!("voices/{:x}", hasher.finish()));
    fs::create_dir_all(collection.join("singing"))?;
    for path in files {
        let mut name = path.file_name().context("a file with no name")?.to_owned();
        name.push(".flac");
        let mut convert = Command::new(program);
        convert
            .args(["render", "--bypass", "--channel=1"])
            .arg(&path)
            .arg(collection.join("singing").join(name));
        if run(&mut convert).is_err() {
            eprintln!("Leaving out {}", path.display());
        }
    }
    Ok(collection)
}
