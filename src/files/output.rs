//! Writing a file so that it appears whole or not at all.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use anyhow::{Context, Result, ensure};
use tempfile::TempPath;

const BUFFER_BYTES: usize = 1 << 16;

/// The drafts that are not yet in place. They are deleted when they are dropped from here.
static DRAFTS: Mutex<Vec<TempPath>> = Mutex::new(Vec::new());

/// Whether `path` stands for standard input or output.
pub fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

/// Deletes every draft and ends the program. The lock is held to the end, so no file is put in place meanwhile.
pub fn abandon_and_exit(code: i32) -> ! {
    let mut drafts = DRAFTS.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
    drafts.clear();
    std::process::exit(code)
}

/// A draft beside its destination, which [`Output::commit`] renames. Dropped, it leaves nothing behind.
pub struct Output {
    file: BufWriter<File>,
    path: PathBuf,
    /// `None` for a pipe or a device, which gets a copy at the end.
    draft: Option<Draft>,
}

struct Draft(PathBuf);

impl Draft {
    fn take(&self) -> Option<TempPath> {
        let mut drafts = DRAFTS.lock().ok()?;
        let index = drafts.iter().position(|draft| **draft == *self.0)?;
        Some(drafts.swap_remove(index))
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        self.take();
    }
}

impl Output {
    pub fn create(path: &Path) -> Result<Self> {
        Self::start(path).with_context(|| cannot_write(path))
    }

    fn start(path: &Path) -> Result<Self> {
        let existing = fs::metadata(path).ok();
        ensure!(!existing.as_ref().is_some_and(fs::Metadata::is_dir), "it is a folder");
        let buffered = |file| BufWriter::with_capacity(BUFFER_BYTES, file);
        if is_standard_stream(path) || existing.as_ref().is_some_and(|found| !found.is_file()) {
            return Ok(Self {
                file: buffered(tempfile::tempfile()?),
                path: path.into(),
                draft: None,
            });
        }
        ensure!(
            !existing.as_ref().is_some_and(|found| found.permissions().readonly()),
            "it is read-only"
        );
        // A link is written through, not replaced.
        let path = if path.is_symlink() { fs::canonicalize(path)? } else { path.into() };
        let folder = folder_of(&path);
        ensure!(folder.is_dir(), "there is no folder {}", folder.display());
        let (file, draft) = tempfile::Builder::new()
            .prefix(".descant-")
            .suffix(".part")
            .make_in(folder, |draft| File::create_new(draft))?
            .into_parts();
        if let Some(existing) = existing {
            file.set_permissions(existing.permissions())?;
        }
        let name = Draft(draft.to_path_buf());
        DRAFTS.lock().unwrap_or_else(|poisoned| poisoned.into_inner()).push(draft);
        Ok(Self { file: buffered(file), path, draft: Some(name) })
    }

    /// A nameless file on the same disk as the draft. The system's own folder for them may be small, or in memory.
    pub fn scratch(&self) -> Result<File> {
        let file = match self.draft {
            Some(_) => tempfile::tempfile_in(folder_of(&self.path)),
            None => tempfile::tempfile(),
        };
        file.with_context(|| cannot_write(&self.path))
    }

    pub fn file(&mut self) -> &mut BufWriter<File> {
        &mut self.file
    }

    /// Runs `write` on the draft, naming the file in any error.
    pub fn write_with(
        &mut self,
        write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    ) -> Result<()> {
        write(&mut self.file).with_context(|| cannot_write(&self.path))
    }

    pub fn commit(self) -> Result<()> {
        let context = cannot_write(&self.path);
        self.put_in_place().context(context)
    }

    fn put_in_place(self) -> Result<()> {
        let mut file = self.file.into_inner().map_err(io::IntoInnerError::into_error)?;
        if let Some(draft) = self.draft {
            file.sync_data()?;
            drop(file);
            return Ok(draft
                .take()
                .context("interrupted")?
                .persist(&self.path)
                .map_err(|failed| failed.error)?);
        }
        file.rewind()?;
        let mut target: Box<dyn Write> = match is_standard_stream(&self.path) {
            true => Box::new(io::stdout().lock()),
            false => Box::new(File::options().write(true).open(&self.path)?),
        };
        io::copy(&mut file, &mut target)?;
        Ok(target.flush()?)
    }
}

fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", path.display())
}

/// Refuses an output that is one of the `inputs` under any name, or that is named twice.
pub fn ensure_distinct(
    inputs: &[&Path],
    outputs: impl IntoIterator<Item = impl AsRef<Path>>,
) -> Result<()> {
    let mut seen = HashSet::new();
    for output in outputs {
        let output = output.as_ref();
        let is_file = |path: &Path| !is_standard_stream(path) && path.is_file();
        let is_input = is_file(output)
            && inputs.iter().any(|input| {
                is_file(input) && same_file::is_same_file(input, output).unwrap_or(false)
            });
        ensure!(
            !is_input,
            "{} is also an input: choose another name for the output",
            output.display()
        );
        let place = fs::canonicalize(output).unwrap_or_else(|_| {
            let folder = folder_of(output);
            fs::canonicalize(folder)
                .unwrap_or(folder.into())
                .join(output.file_name().unwrap_or_default())
        });
        ensure!(seen.insert(place), "two outputs would both be written to {}", output.display());
    }
    Ok(())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A folder for outputs. Those that had to be made are removed again if nothing is put in them.
pub struct NewFolder(Vec<PathBuf>);

impl NewFolder {
    pub fn create(path: &Path) -> Result<Self> {
        let made = Self(
            path.ancestors().take_while(|folder| !folder.exists()).map(PathBuf::from).collect(),
        );
        fs::create_dir_all(path)
            .with_context(|| format!("cannot make the folder {}", path.display()))?;
        Ok(made)
    }
}

impl Drop for NewFolder {
    fn drop(&mut self) {
        for folder in &self.0 {
            // This fails, as it should, on a folder that holds something.
            let _ = fs::remove_dir(folder);
        }
    }
}
