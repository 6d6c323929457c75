//! Finds a control, and reads and writes its value.

use super::spec::Spec;
use super::table::{MAIN, PER_VOICE};
use crate::music::scale::Key;
use crate::settings::values::{HARMONY_VOICES, Settings};

/// One number in [`Settings`].
#[derive(Clone, Copy)]
pub struct Control {
    pub spec: &'static Spec,
    /// Counted from 0. `None` for the controls in [`MAIN`].
    pub voice: Option<usize>,
}

impl Control {
    pub fn main() -> impl Iterator<Item = Self> + Clone {
        MAIN.iter().map(|spec| Self { spec, voice: None })
    }

    pub fn of_voice(voice: usize) -> impl Iterator<Item = Self> + Clone {
        PER_VOICE.iter().map(move |spec| Self { spec, voice: Some(voice) })
    }

    pub fn all() -> impl Iterator<Item = Self> + Clone {
        Self::main().chain((0..HARMONY_VOICES).flat_map(Self::of_voice))
    }

    /// A main control, by an `id` that the table has.
    pub fn named(id: &str) -> Self {
        Self::main()
            .find(|control| control.spec.id == id)
            .unwrap_or_else(|| unreachable!("no control {id}"))
    }

    /// A voice's control, by an `id` that the table has.
    pub fn of(voice: usize, id: &str) -> Self {
        Self::of_voice(voice)
            .find(|control| control.spec.id == id)
            .unwrap_or_else(|| unreachable!("no control {id}"))
    }

    pub fn of_note(note: Key) -> Self {
        Self::named(&format!("note_{}", note.to_string().to_lowercase().replace('#', "_sharp")))
    }

    pub fn is_note(self) -> bool {
        self.spec.id.starts_with("note_") && self.spec.id != "note_choice"
    }

    /// Whether it describes the song and the session, and not the sound. Presets leave these alone unless they list them.
    pub fn belongs_to_song(self) -> bool {
        self.is_note()
            || matches!(
                self.spec.id,
                "mode"
                    | "look_ahead"
                    | "gate"
                    | "range"
                    | "key"
                    | "scale"
                    | "auto_key"
                    | "note_choice"
                    | "voice_leading"
                    | "reference"
                    | "auto_reference"
                    | "chord"
                    | "chord_root"
                    | "midi_channel"
                    | "hold"
                    | "capture"
                    | "split_outputs"
                    | "input"
                    | "bypass"
            )
    }

    /// Whether it is about a host's timeline or buses. Such a control has no flag, and presets are saved without it.
    pub fn needs_host(self) -> bool {
        matches!(self.spec.id, "capture" | "split_outputs")
    }

    /// The parameter's id, such as `retune` or `voice1_level`.
    pub fn id(self) -> String {
        match self.voice {
            Some(voice) => format!("voice{}_{}", voice + 1, self.spec.id),
            None => self.spec.id.into(),
        }
    }

    pub fn name(self) -> String {
        match self.voice {
            Some(voice) => format!("Voice {} {}", voice + 1, self.spec.name),
            None => self.spec.name.into(),
        }
    }

    pub fn get(self, settings: &Settings) -> f32 {
        (self.spec.get)(settings, self.voice.unwrap_or(0))
    }

    pub fn default_value(self) -> f32 {
        self.get(&Settings::default())
    }

    /// Holds `value` to the range. NaN gives the default.
    pub fn set(self, settings: &mut Settings, value: f32) {
        let (min, max) = self.spec.kind.range();
        let value = if value.is_nan() { self.default_value() } else { value.clamp(min, max) };
        (self.spec.set)(settings, self.voice.unwrap_or(0), value);
    }
}

impl PartialEq for Control {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.spec, other.spec) && self.voice == other.voice
    }
}

impl Settings {
    /// With every number held to its range.
    pub(crate) fn in_range(mut self) -> Self {
        for control in Control::all() {
            let value = control.get(&self);
            control.set(&mut self, value);
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn every_field_of_the_settings_has_exactly_one_control() {
        let lines = |settings: &Settings| -> Vec<String> {
            format!("{settings:#?}")
                .replace("Some(\n        16,\n    )", "Some(16)")
                .lines()
                .map(String::from)
                .collect()
        };
        let defaults = lines(&Settings::default());
        let mut reached = BTreeSet::new();
        for control in Control::all() {
            let mut settings = Settings::default();
            let (min, max) = control.spec.kind.range();
            control.set(&mut settings, if control.default_value() == min { max } else { min });
            let changed: Vec<usize> = lines(&settings)
                .iter()
                .zip(&defaults)
                .enumerate()
                .filter(|(_, (a, b))| a != b)
                .map(|(n, _)| n)
                .collect();
            assert!(changed.len() == 1 && reached.insert(changed[0]), "{}", control.id());
        }
        for (n, line) in defaults.iter().enumerate() {
            let is_value = line.ends_with(',') && !line.ends_with("},") && !line.ends_with("],");
            assert_eq!(is_value, reached.contains(&n), "{line}");
        }
    }

    #[test]
    fn every_displayed_value_reads_back() {
        for control in Control::all() {
            let kind = &control.spec.kind;
            let (min, max) = control.spec.kind.range();
            for step in 0..=60 {
                let text = kind.display(min + (max - min) * step as f32 / 60.0);
                assert_eq!(
                    kind.parse(&text).map(|value| kind.display(value)),
                    Ok(text),
                    "{}",
                    control.id()
                );
            }
        }
    }

    #[test]
    fn wild_numbers_are_held_to_their_ranges() {
        let wild =
            Settings { retune_ms: f32::NAN, transpose_semitones: 99.0, ..Settings::default() };
        assert_eq!(wild.in_range(), Settings { transpose_semitones: 24.0, ..Settings::default() });
    }
}
