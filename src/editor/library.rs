//! Loading and saving presets and tunings, without holding up the window.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context as _, Result, ensure};

use super::dialog::{self, Choose, FileJob};
use super::param_editor::ParamEditor;
use crate::files::output::Output;
use crate::files::preset::{self, Preset};
use crate::files::{preset_folder, scala};
use crate::music::tuning::Tuning;
use crate::settings::patch::Patch;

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
    /// The name of the preset that was last loaded or saved.
    pub name: String,
    loading: FileJob<Loaded>,
}

impl PresetLibrary {
    pub fn new(name: String) -> Self {
        Self { folder: preset_folder::user_folder(), name, loading: FileJob::default() }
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

    /// Loads `preset`, or shows why it could not be read.
    pub fn apply(&mut self, preset: &Result<Preset>, editor: &mut ParamEditor) {
        match preset {
            Ok(preset) => {
                editor.load_preset(preset);
                self.name.clone_from(&preset.name);
            }
            Err(error) => editor.message = Some(format!("{error:#}")),
        }
    }

    pub fn is_busy(&self) -> bool {
        self.loading.is_busy()
    }

    /// Opens the system's file dialog.
    pub fn ask(&mut self, kind: FileKind, editor: &ParamEditor) {
        let (title, extensions): (_, &[&str]) = match kind {
            FileKind::Preset => ("Descant preset", &["toml"]),
            FileKind::Tuning => ("Scala scale or keyboard map", &["scl", "kbm"]),
        };
        self.open(kind, editor, dialog::to_open(title, extensions));
    }

    pub fn open(&mut self, kind: FileKind, editor: &ParamEditor, choose: impl Choose) {
        let base = editor.patch.tuning.clone();
        self.loading.start(choose, move |path| read(kind, &path, base.as_deref()));
    }

    /// Takes up a file once it has been read. A bad one changes nothing.
    pub fn poll(&mut self, editor: &mut ParamEditor, context: &egui::Context) {
        match self.loading.poll(context) {
            Some(Ok(Loaded::Preset(preset))) => self.apply(&Ok(preset), editor),
            Some(Ok(Loaded::Tuning(tuning))) => {
                editor.load(Patch { tuning: Some(Arc::from(tuning)), ..editor.patch.clone() })
            }
            Some(Err(error)) => editor.message = Some(format!("{error:#}")),
            None => {}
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
