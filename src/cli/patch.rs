//! The flags that make a whole patch: a preset, a tuning, and the settings laid over them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Result;
use clap::Args;

use super::arrange::Schedule;
use super::flags::SettingFlags;
use super::key_hint::KeyHint;
use super::messages::warn;
use crate::files::preset::{Preset, built_in_text};
use crate::files::preset_folder::{OWN_PREFIX, own_file};
use crate::files::scala;
use crate::music::scale::{NoteSet, Scale};
use crate::music::spelling::Spelling;
use crate::settings::patch::Patch;
use crate::settings::{MidiTo, Settings, VoiceSource};

#[derive(Args)]
pub struct PatchFlags {
    /// A built-in preset (see 'descant presets') or a preset file, or user:NAME for one of your own. Other flags override it
    #[arg(long, value_name = "NAME|FILE")]
    preset: Option<PathBuf>,
    /// A Scala tuning, in place of the scale. It starts on the key above middle C
    #[arg(long, value_name = "FILE")]
    scl: Option<PathBuf>,
    /// A Scala keyboard map, which sets the tuning's pitch and its MIDI keys
    #[arg(long, value_name = "FILE")]
    kbm: Option<PathBuf>,
    #[command(flatten)]
    settings: SettingFlags,
}

impl PatchFlags {
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        [&self.preset, &self.scl, &self.kbm].into_iter().flatten().map(PathBuf::as_path)
    }

    /// `start` stands in for a preset if none is named.
    /// With `has_midi`, the notes are given something to play if no setting has done so.
    pub fn build(&self, start: Settings, has_midi: bool) -> Result<Patch> {
        let preset = self.preset.as_deref().map(Preset::find).transpose()?;
        let mut patch = preset.map_or(start.into(), |preset| preset.apply(&Patch::default()));
        if self.scl.is_some() || self.kbm.is_some() {
            patch.tuning = Some(Arc::new(scala::read(
                self.scl.as_deref(),
                self.kbm.as_deref(),
                patch.tuning.as_deref(),
            )?));
        } else if self.settings.has("scale") {
            patch.tuning = None;
        }
        let settings = &mut patch.settings;
        self.settings.choose_voices(settings)?;
        let follows_midi = settings.singing_voices().any(|voice| {
            matches!(settings.source_of(voice), Some(VoiceSource::Midi | VoiceSource::Chord))
        });
        match settings.midi_to {
            MidiTo::Voices if has_midi && !follows_midi => {
                if ["midi_to", "interval", "semitones", "source"]
                    .iter()
                    .any(|id| self.settings.has(id))
                {
                    warn(Some("no voice follows --midi: add --harmony-source midi, or --midi-to lead or chords".into()));
                } else {
                    settings.midi_to = MidiTo::Harmony;
                }
            }
            MidiTo::Chords if !follows_midi => {
                settings.voices[..2].iter_mut().for_each(|voice| voice.on = true)
            }
            _ => {}
        }
        self.settings.shape_voices(settings)?;
        warn(self.shadowed_preset());
        warn(self.useless_key(&patch));
        Ok(patch)
    }

    /// It is needed only if the user has said nothing of a scale.
    pub fn key_hint(&self, patch: &Patch, schedule: &Schedule) -> KeyHint {
        let settings = &patch.settings;
        let has_all_notes =
            settings.targets(patch.tuning.as_deref(), None).notes() == Some(NoteSet::ALL);
        match has_all_notes && !settings.auto_key && !self.settings.has("scale") {
            true => KeyHint::new(settings, schedule),
            false => KeyHint::NotNeeded,
        }
    }

    fn shadowed_preset(&self) -> Option<String> {
        let name = self.preset.as_ref()?.to_str()?;
        let is_shadowed = built_in_text(name).is_ok() && own_file(name).is_some();
        is_shadowed.then(|| {
            format!("using the built-in preset; for your own, give --preset \"{OWN_PREFIX}{name}\"")
        })
    }

    fn useless_key(&self, patch: &Patch) -> Option<String> {
        let Settings { key, scale, auto_key, .. } = patch.settings;
        let ignores_key = scale == Scale::Chromatic && !auto_key && patch.tuning.is_none();
        let key = Spelling::new(key, scale).tonic();
        (ignores_key && self.settings.has("key") && !self.settings.has("scale")).then(|| {
            format!(
                "--key {key} does nothing with all twelve notes: add --scale, as in --scale major"
            )
        })
    }
}
