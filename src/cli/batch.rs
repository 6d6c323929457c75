//! One input and its output, or many inputs and a folder.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

use anyhow::{Result, bail, ensure};
use clap::Args;

use super::input::{ChannelFlag, InputFile};
use super::messages::say;
use super::target::{AudioTarget, BitsFlag};
use crate::files::audio::is_flac;
use crate::files::output::{NewFolder, ensure_distinct, is_standard_stream};

pub fn usage(command: &str) -> String {
    format!(
        "descant {command} [OPTIONS] <IN> <OUT>\n       descant {command} [OPTIONS] <IN>... --out-dir <DIR>"
    )
}

#[derive(Args)]
pub struct Batch {
    /// IN and OUT: the recording of one voice, and the .wav or .flac file to write. Either may be -.
    /// With --out-dir they are all inputs
    #[arg(value_name = "FILE", required = true)]
    paths: Vec<PathBuf>,
    /// Process every file, several at a time, into this folder. FLAC stays FLAC, and the rest become WAV
    #[arg(long, value_name = "DIR")]
    out_dir: Option<PathBuf>,
    #[command(flatten)]
    channel: ChannelFlag,
    #[command(flatten)]
    bits: BitsFlag,
}

impl Batch {
    pub fn run(&self, job: impl Fn(&InputFile, &AudioTarget) -> Result<()> + Sync) -> Result<()> {
        let job = |path: &PathBuf, out: &PathBuf| {
            job(
                &InputFile { path: path.clone(), channel: self.channel },
                &AudioTarget { out: out.clone(), bits: self.bits },
            )
        };
        match (&self.out_dir, &self.paths[..]) {
            (Some(folder), _) => self.run_all(folder, job),
            (None, [path, out]) => job(path, out),
            (None, [_]) => bail!("no output was named: give IN and OUT, or --out-dir DIR"),
            (None, paths) => bail!(
                "{} files were named: give IN and OUT, or several inputs and --out-dir DIR",
                paths.len()
            ),
        }
    }

    fn run_all(
        &self,
        folder: &Path,
        job: impl Fn(&PathBuf, &PathBuf) -> Result<()> + Sync,
    ) -> Result<()> {
        let inputs: Vec<&Path> = self.paths.iter().map(PathBuf::as_path).collect();
        ensure!(
            !inputs.iter().any(|path| is_standard_stream(path)),
            "standard input has no name to give its output in --out-dir"
        );
        let outputs: Vec<PathBuf> = inputs
            .iter()
            .map(|path| {
                let mut name = path.file_stem().unwrap_or_default().to_owned();
                name.push(if is_flac(path) { ".flac" } else { ".wav" });
                folder.join(name)
            })
            .collect();
        let _folder = NewFolder::create(folder)?;
        ensure_distinct(&inputs, &outputs)?;

        let next = AtomicUsize::new(0);
        let failed = AtomicUsize::new(0);
        let work = || {
            let indices = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
            for index in indices.take_while(|&index| index < outputs.len()) {
                if let Err(error) = job(&self.paths[index], &outputs[index]) {
                    say(&format!("error: {error:#}"));
                    failed.fetch_add(1, Relaxed);
                }
            }
        };
        let workers = thread::available_parallelism().map_or(1, usize::from).min(outputs.len());
        thread::scope(|scope| {
            for _ in 0..workers {
                scope.spawn(work);
            }
        });
        let failed = failed.into_inner();
        ensure!(failed == 0, "{failed} of {} files failed", outputs.len());
        Ok(())
    }
}
