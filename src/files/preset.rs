//! Presets: settings as readable TOML, the same for the plugin and the program.

use std::fmt::Write;
use std::sync::Arc;

use anyhow::{Context, Error, Result, anyhow, bail, ensure};
use toml::{Table, Value};

use super::parse_error::{ParseError, quote};
use super::scala;
use crate::choices::suggestion;
use crate::music::tuning::{Tuning, TuningText};
use crate::settings::controls::{Control, Kind};
use crate::settings::patch::Patch;
use crate::settings::{HARMONY_VOICES, Settings};

const VERSION: i64 = 1;

macro_rules! built_in {
    ($($name:literal),+) => { &[$(($name, include_str!(concat!("../../assets/presets/", $name, ".toml")))),+] };
}

/// The name of each, as it is typed, and its text.
pub const BUILT_IN: &[(&str, &str)] = built_in!(
    "transparent",
    "natural",
    "tight",
    "hard-tune",
    "live-stage",
    "doubler",
    "third-above",
    "thirds",
    "triad",
    "barbershop",
    "choir",
    "midi-choir",
    "chord-follower",
    "guitar-follower",
    "band-choir",
    "gospel-choir",
    "cathedral",
    "octave-down",
    "octaves",
    "male-to-female",
    "female-to-male"
);

/// A sound: the settings that a preset file lists, and perhaps a tuning.
#[derive(Default)]
pub struct Preset {
    pub(crate) name: String,
    pub(crate) description: String,
    values: Vec<(Control, f32)>,
    tuning: Option<Arc<Tuning>>,
}

impl Preset {
    /// Reads the text of a preset file.
    pub fn from_text(text: &str) -> Result<Self, ParseError> {
        Self::parse(text.trim_start_matches('\u{feff}')).map_err(ParseError::new)
    }

    /// Its settings. What it does not list is at its default, but the key, the scale and the mode stay as in `song`.
    pub fn settings(&self, song: &Settings) -> Settings {
        self.apply(&Patch::from(*song)).settings
    }

    /// For [`Engine::set_tuning`](crate::Engine::set_tuning).
    pub fn tuning(&self) -> Option<Arc<Tuning>> {
        self.tuning.clone()
    }

    pub(crate) fn parse(text: &str) -> Result<Self> {
        let mut entries = lower_case_keys(parse_table(text)?)?;
        match entries.remove("version") {
            Some(Value::Integer(1..=VERSION)) => {}
            Some(Value::Integer(version)) if version > VERSION => {
                bail!("it is a version {version} preset, and needs a newer Descant")
            }
            _ => bail!("a preset needs the line 'version = {VERSION}'"),
        }
        let mut preset = Self::default();
        for (key, value) in entries {
            let voice = (0..HARMONY_VOICES).find(|&voice| key == section(voice));
            match (key.as_str(), value, voice) {
                ("name", value, _) => preset.name = words(&key, value)?,
                ("description", value, _) => preset.description = words(&key, value)?,
                ("tuning", Value::Table(table), _) => {
                    preset.tuning = Some(Arc::new(tuning(table).context("[tuning]")?))
                }
                (_, Value::Table(table), Some(voice)) => {
                    for (key, value) in lower_case_keys(table)? {
                        preset.values.push(
                            setting(Control::of_voice(voice), &key, value)
                                .with_context(|| format!("[{}]", section(voice)))?,
                        );
                    }
                }
                (_, Value::Table(_), None) => bail!(
                    "unknown section {}: there are [voice1] to [voice8], and [tuning]",
                    quote(&key)
                ),
                (_, value, _) => preset.values.push(setting(Control::main(), &key, value)?),
            }
        }
        Ok(preset)
    }

    /// What it does not list returns to its default, except for what belongs to the song, which stays as in `now`.
    pub(crate) fn apply(&self, now: &Patch) -> Patch {
        let mut settings = Settings::default();
        let kept = Control::main()
            .filter(|control| control.belongs_to_song())
            .map(|control| (control, control.get(&now.settings)));
        for (control, value) in kept.chain(self.values.iter().copied()) {
            control.set(&mut settings, value);
        }
        let names_scale = self.values.iter().any(|(control, _)| control.spec.id == "scale");
        let kept_tuning = if names_scale { None } else { now.tuning.clone() };
        Patch { settings, tuning: self.tuning.clone().or(kept_tuning) }
    }
}

/// A preset's name as it is typed after a flag, such as `hard-tune`.
pub fn as_typed(name: &str) -> String {
    name.trim().to_lowercase().replace([' ', '_'], "-")
}

pub fn built_in_text(name: &str) -> Result<&'static str> {
    let wanted = as_typed(name);
    let found = BUILT_IN.iter().find(|(name, _)| *name == wanted).map(|(_, text)| *text);
    found.with_context(|| {
        format!(
            "there is no preset {} ('descant presets' lists them){}",
            quote(name),
            suggestion(name, BUILT_IN.iter().map(|(name, _)| name.to_string()))
        )
    })
}

/// The sound of `patch` as a preset, and if `with_song`, its key, scale, tuning and mode too.
pub fn to_text(name: &str, patch: &Patch, with_song: bool) -> String {
    let mut text = format!("version = {VERSION}\nname = {}\n\n", Value::from(name));
    let mut voice = None;
    let is_saved = |control: &Control| {
        control.spec.id != "bypass"
            && !control.needs_host()
            && (with_song || !control.belongs_to_song())
    };
    for control in Control::all().filter(is_saved) {
        if control.voice != voice
            && let Some(next) = control.voice
        {
            voice = control.voice;
            text += &format!("\n[{}]\n", section(next));
        }
        let kind = control.spec.kind;
        let value = control.get(&patch.settings);
        let _ = match kind {
            Kind::Toggle => writeln!(text, "{} = {}", control.spec.id, value > 0.0),
            Kind::Choice(_) => writeln!(text, "{} = \"{}\"", control.spec.id, kind.spell(value)),
            _ => writeln!(text, "{} = {}", control.spec.id, kind.spell(value)),
        };
    }
    if with_song && let Some(tuning) = &patch.tuning {
        let TuningText { scl, kbm } = &tuning.text;
        text += &format!("\n[tuning]\nscl = {}\n", Value::from(scl.as_str()));
        if let Some(kbm) = kbm {
            text += &format!("kbm = {}\n", Value::from(kbm.as_str()));
        }
    }
    text
}

fn section(voice: usize) -> String {
    format!("voice{}", voice + 1)
}

fn parse_table(text: &str) -> Result<Table> {
    // TOML knows only lower-case `true` and `false`. People type them in any case.
    let lines = text.lines().map(|line| {
        match line.split_once('=').map(|(key, value)| (key, value.trim().to_lowercase())) {
            Some((key, value)) if value.starts_with("true") || value.starts_with("false") => {
                format!("{key}= {value}\n")
            }
            _ => format!("{line}\n"),
        }
    });
    let text: String = lines.collect();
    text.parse().map_err(|error: toml::de::Error| {
        let number = text
            .bytes()
            .take(error.span().map_or(0, |span| span.start))
            .filter(|&byte| byte == b'\n')
            .count();
        anyhow!(
            "line {}, {}: {}",
            number + 1,
            quote(text.lines().nth(number).unwrap_or("").trim()),
            error.message().replace('\n', "; ")
        )
    })
}

fn lower_case_keys(table: Table) -> Result<Table> {
    let mut lowered = Table::new();
    for (key, value) in table {
        ensure!(
            lowered.insert(key.to_lowercase().replace('-', "_"), value).is_none(),
            "{} is given twice",
            quote(&key)
        );
    }
    Ok(lowered)
}

fn words(key: &str, value: Value) -> Result<String> {
    value.as_str().map(String::from).with_context(|| format!("'{key}' must be text in quotes"))
}

fn setting(
    controls: impl Iterator<Item = Control> + Clone,
    key: &str,
    value: Value,
) -> Result<(Control, f32)> {
    let Some(control) = controls.clone().find(|control| control.spec.id == key) else {
        bail!(
            "unknown key {}{}",
            quote(key),
            suggestion(key, controls.map(|control| control.spec.id.into()))
        );
    };
    let typed = value.as_str().map_or_else(|| value.to_string(), String::from);
    let number = control
        .spec
        .kind
        .parse(&typed)
        .map_err(Error::msg)
        .with_context(|| format!("bad value {} for '{key}'", quote(&typed)))?;
    Ok((control, number))
}

fn tuning(table: Table) -> Result<Tuning> {
    let mut table = lower_case_keys(table)?;
    let [scl, kbm] =
        ["scl", "kbm"].map(|key| table.remove(key).map(|value| words(key, value)).transpose());
    if let Some(key) = table.keys().next() {
        bail!("unknown key {}: there are 'scl' and 'kbm'", quote(key));
    }
    scala::parse(TuningText { scl: scl?.context("'scl' is missing")?, kbm: kbm? })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::math::lerp;
    use crate::dsp::random::Random;
    use crate::music::scale::Key;

    #[test]
    fn every_setting_and_the_tuning_survive_being_saved() {
        let mut random = Random::new(1);
        for _ in 0..20 {
            let text = TuningText {
                scl: "\"Fifths\" '''\\\n1\n3/2\n".into(),
                kbm: Some("0\n0\n127\n60\n69\n432\n0".into()),
            };
            let mut patch =
                Patch { tuning: Some(Arc::new(scala::parse(text).unwrap())), ..Patch::default() };
            for control in Control::all()
                .filter(|control| control.spec.id != "bypass" && !control.needs_host())
            {
                let (min, max) = control.spec.kind.range();
                control.set(&mut patch.settings, lerp(min, max, random.unit()));
            }
            let preset = Preset::parse(&to_text("Mine \"too\"", &patch, true)).unwrap();
            assert_eq!(
                (preset.apply(&Patch::default()), preset.name.as_str()),
                (patch, "Mine \"too\"")
            );
        }
    }

    #[test]
    fn a_preset_keeps_the_key_of_the_song_and_resets_the_sound() {
        let now = Patch {
            settings: Settings { key: Key::F, transpose_semitones: 3.0, ..Settings::default() },
            ..Patch::default()
        };
        let settings =
            Preset::parse(built_in_text("Hard Tune").unwrap()).unwrap().apply(&now).settings;
        assert_eq!(
            (settings.key, settings.transpose_semitones, settings.retune_ms),
            (Key::F, 0.0, 0.0)
        );
    }

    #[test]
    fn every_file_in_assets_is_built_in() {
        let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("assets/presets");
        assert_eq!(folder.read_dir().unwrap().count(), BUILT_IN.len());
    }
}
