//! Loading and saving presets and tunings, without holding up the window.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use anyhow::{Context as _, Result, bail, ensure};

use super::param_editor::ParamEditor;
use crate::files::output::Output;
use crate::files::preset::{self, Preset};
use crate::files::{preset_folder, scala};
use crate::music::tuning::Tuning;
use crate::settings::patch::Patch;

/// A dialog that returns sooner than this was never shown.
const QUICKEST_ANSWER: Duration = Duration::from_millis(200);
const POLL: Duration = Duration::from_millis(50);

#[derive(Clone, Copy)]
pub enum FileKind {
    Preset,
    Tuning,
}

enum Loaded {
    Preset(Preset),
    Tuning(Box<Tuning>),
}

pub struct PresetLibrary {
    /// The user's own presets.
    pub folder: Option<PathBuf>,
    /// Of the preset that was last loaded or saved.
    pub name: String,
    loading: Option<JoinHandle<Result<Option<Loaded>>>>,
}

impl PresetLibrary {
    pub fn new(name: String) -> Self {
        Self { folder: preset_folder::user_folder(), name, loading: None }
    }

    /// Built in, and then the user's own. Each has its name, and may turn out to be damaged.
    pub fn presets(&self) -> Vec<(String, Result<Preset>)> {
        let built_in =
            preset::BUILT_IN.iter().map(|(name, text)| (name.to_string(), Preset::parse(text)));
        let own = self
            .folder
            .iter()
            .flat_map(|folder| preset_folder::files_in(folder))
            .map(|path| (preset_folder::name_of(&path), Preset::read(&path)));
        built_in
            .chain(own)
            .map(|(name, preset)| {
                (preset.as_ref().map_or(name, |preset| preset.name.clone()), preset)
            })
            .collect()
    }

    pub fn take(&mut self, preset: &Result<Preset>, editor: &mut ParamEditor) {
        match preset {
            Ok(preset) => {
                editor.load_preset(preset);
                self.name.clone_from(&preset.name);
            }
            Err(error) => editor.message = Some(format!("{error:#}")),
        }
    }

    pub fn is_busy(&self) -> bool {
        self.loading.is_some()
    }

    /// Opens the system's file dialog.
    pub fn ask(&mut self, kind: FileKind, editor: &ParamEditor) {
        let (title, extensions): (_, &[&str]) = match kind {
            FileKind::Preset => ("Descant preset", &["toml", "TOML"]),
            FileKind::Tuning => ("Scala scale or keyboard map", &["scl", "SCL", "kbm", "KBM"]),
        };
        // Made here, because macOS wants its dialogs from the window's thread, and awaited on another.
        let answer = rfd::AsyncFileDialog::new()
            .set_title(format!("Open a {title}"))
            .add_filter(title, extensions)
            .pick_file();
        self.open(kind, editor, || {
            let asked = Instant::now();
            match pollster::block_on(answer) {
                None if asked.elapsed() < QUICKEST_ANSWER => {
                    bail!("no file dialog could be opened: install xdg-desktop-portal or zenity")
                }
                file => Ok(file.map(|file| file.path().into())),
            }
        });
    }

    /// Reads, on another thread, the file that `choose` names.
    pub fn open(
        &mut self,
        kind: FileKind,
        editor: &ParamEditor,
        choose: impl FnOnce() -> Result<Option<PathBuf>> + Send + 'static,
    ) {
        let base = editor.patch.tuning.clone();
        self.loading = Some(std::thread::spawn(move || {
            choose()?.map(|path| read(kind, &path, base.as_deref())).transpose()
        }));
    }

    /// Takes up a file once it has been read. A bad one changes nothing.
    pub fn poll(&mut self, editor: &mut ParamEditor, context: &egui::Context) {
        match self
            .loading
            .take_if(|thread| thread.is_finished())
            .and_then(|thread| thread.join().ok())
        {
            Some(Ok(Some(Loaded::Preset(preset)))) => self.take(&Ok(preset), editor),
            Some(Ok(Some(Loaded::Tuning(tuning)))) => {
                editor.load(Patch { tuning: Some(Arc::from(tuning)), ..editor.patch.clone() })
            }
            Some(Err(error)) => editor.message = Some(format!("{error:#}")),
            None if self.is_busy() => context.request_repaint_after(POLL),
            _ => {}
        }
    }

    /// `false`, with nothing written, if the name is taken and may not be replaced.
    pub fn save(
        &mut self,
        name: &str,
        patch: &Patch,
        with_song: bool,
        replace: bool,
    ) -> Result<bool> {
        let name = name.trim();
        ensure!(!name.is_empty(), "give the preset a name");
        ensure!(
            !name.starts_with('.')
                && !name.contains(['/', '\\', ':', '*', '?', '"', '<', '>', '|']),
            "a name cannot start with a dot, or hold any of / \\ : * ? \" < > |"
        );
        let folder = self.folder.as_ref().context("there is no home folder to keep presets in")?;
        let path = folder.join(format!("{name}.toml"));
        if path.exists() && !replace {
            return Ok(false);
        }
        std::fs::create_dir_all(folder)
            .with_context(|| format!("cannot make the folder {}", folder.display()))?;
        let mut output = Output::create(&path)?;
        output.write_with(|file| {
            file.write_all(preset::to_text(name, patch, with_song).as_bytes())
        })?;
        output.commit()?;
        self.name = name.into();
        Ok(true)
    }
}

fn read(kind: FileKind, path: &Path, base: Option<&Tuning>) -> Result<Loaded> {
    let is_map = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("kbm"));
    Ok(match kind {
        FileKind::Preset => Loaded::Preset(Preset::read(path)?),
        FileKind::Tuning => Loaded::Tuning(Box::new(scala::read(
            (!is_map).then_some(path),
            is_map.then_some(path),
            base,
        )?)),
    })
}
