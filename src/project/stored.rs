//! The part of the saved state that is not parameters.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{
    chord_text, estimate_text, lost_text, plan_text, song_text, take_text, tempo_text, vowel_text,
};
use crate::analysis::vowel::Vowel;
use crate::files::scala;
use crate::music::tempo_map::TempoMap;
use crate::music::tuning::{Tuning, TuningText};
use crate::records::SongEstimate;
use crate::take::Take;
use crate::take::plan::Plan;
use crate::take::song::Song;

/// Each version only adds fields: 2 the heard key and the take, and 3 the take's song, plan, lost notes and tempo map.
const VERSION: u32 = 3;
pub const VERSION_FIELD: &str = "format_version";
const SCL_FIELD: &str = "tuning_scl";
const KBM_FIELD: &str = "tuning_kbm";
const VOWEL_FIELD: &str = "held_vowel";
const ESTIMATE_FIELD: &str = "heard";
const TAKE_FIELD: &str = "take";
const CHORDS_FIELD: &str = "take_chords";
const SONG_FIELD: &str = "take_song";
const PLAN_FIELD: &str = "take_plan";
const LOST_FIELD: &str = "take_lost";
const TEMPO_FIELD: &str = "take_tempo";
/// Never saved. The check of the parameters leaves in it the names of those that were damaged.
pub const DAMAGED_CONTROLS_FIELD: &str = "damaged_controls";
/// Never saved. The check of the parameters leaves it if Capture was on.
pub const WAS_ARMED_FIELD: &str = "was_armed";
const SIZE_FIELD: &str = "editor_size";
const PRESET_FIELD: &str = "preset_name";
/// Thrice the limit on files, because Windows-1252 grows as UTF-8.
const MAX_FIELD_BYTES: usize = 3 * scala::MAX_BYTES as usize;
/// More than the longest take can come to, however it is edited.
const MAX_TAKE_BYTES: usize = 64 << 20;

pub type Fields = BTreeMap<String, String>;

/// How the editor was left.
#[derive(Clone, Default)]
pub struct EditorState {
    /// In points.
    pub size: Option<[f32; 2]>,
    pub preset: String,
}

#[derive(Default)]
pub struct Stored {
    pub editor_state: EditorState,
    pub vowel: Option<Vowel>,
    pub estimate: Option<SongEstimate>,
    pub tuning: Option<Arc<Tuning>>,
    pub take: Take,
    /// `None` before version 3.
    pub plan: Option<Plan>,
    pub tempo_map: TempoMap,
}

/// All that could be read of some fields.
pub struct Loaded {
    pub stored: Stored,
    /// What could not, in words for the user.
    pub dropped: Vec<String>,
    /// The fields themselves, if a newer release saved them.
    pub newer: Option<Fields>,
    pub was_armed: bool,
}

pub fn is_newer(fields: &Fields) -> bool {
    version_of(fields).is_some_and(|version| version > VERSION)
}

fn version_of(fields: &Fields) -> Option<u32> {
    fields.get(VERSION_FIELD)?.parse().ok().filter(|&version| version > 0)
}

/// Reads one field at a time, and notes those that are damaged.
struct FieldReader<'a> {
    fields: &'a Fields,
    dropped: Vec<String>,
}

impl FieldReader<'_> {
    /// `what` is the field as the user knows it.
    fn read<T>(
        &mut self,
        name: &str,
        what: &str,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> Option<T> {
        let text = self.fields.get(name)?;
        let limit = if name.starts_with(TAKE_FIELD) { MAX_TAKE_BYTES } else { MAX_FIELD_BYTES };
        let value = if text.len() <= limit { parse(text) } else { None };
        if value.is_none() {
            self.dropped.push(what.into());
        }
        value
    }

    fn take(&mut self, version: u32) -> Take {
        let notes =
            match self.read(TAKE_FIELD, "the take's notes", |text| Some(take_text::parse(text))) {
                Some(Err(before)) => {
                    self.dropped.push(format!("the take's notes after the first {}", before.len()));
                    before
                }
                whole => whole.and_then(Result::ok).unwrap_or_default(),
            };
        let older = Song { shuns_hindsight: version < 3 && !notes.is_empty(), ..Song::default() };
        let song = Song {
            chords: self
                .read(CHORDS_FIELD, "the take's chords", chord_text::parse)
                .unwrap_or_default(),
            ..self
                .read(SONG_FIELD, "the take's keys, melody and given chords", song_text::parse)
                .unwrap_or(older)
        };
        let lost = self
            .read(LOST_FIELD, "the edits that had lost their place", lost_text::parse)
            .unwrap_or_default();
        Take { notes, song, lost }
    }
}

impl Stored {
    pub fn to_fields(&self) -> Fields {
        let tuning = self.tuning.as_ref().map(|tuning| &tuning.text);
        let has_take = self.take != Take::default();
        let fields = [
            (VERSION_FIELD, Some(VERSION.to_string())),
            (SCL_FIELD, tuning.map(|text| text.scl.clone())),
            (KBM_FIELD, tuning.and_then(|text| text.kbm.clone())),
            (VOWEL_FIELD, self.vowel.as_ref().map(vowel_text::write)),
            (ESTIMATE_FIELD, self.estimate.as_ref().map(estimate_text::write)),
            (TAKE_FIELD, Some(take_text::write(&self.take.notes))),
            (CHORDS_FIELD, Some(chord_text::write(&self.take.song.chords))),
            (SONG_FIELD, has_take.then(|| song_text::write(&self.take.song))),
            (PLAN_FIELD, self.plan.as_ref().filter(|_| has_take).map(plan_text::write)),
            (LOST_FIELD, (!self.take.lost.is_empty()).then(|| lost_text::write(&self.take.lost))),
            (
                TEMPO_FIELD,
                (has_take && !self.tempo_map.knots.is_empty())
                    .then(|| tempo_text::write(&self.tempo_map)),
            ),
            (SIZE_FIELD, self.editor_state.size.map(|[width, height]| format!("{width}x{height}"))),
            (PRESET_FIELD, Some(self.editor_state.preset.clone())),
        ];
        let filled = fields.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?)));
        filled.filter(|(_, value)| !value.is_empty()).collect()
    }
}

impl Loaded {
    /// `None` if there are no fields at all.
    pub fn from_fields(fields: &Fields) -> Option<Self> {
        if fields.is_empty() {
            return None;
        }
        let mut reader = FieldReader {
            fields,
            dropped: Vec::from_iter(fields.get(DAMAGED_CONTROLS_FIELD).cloned()),
        };
        let version = version_of(fields).unwrap_or_else(|| {
            reader.dropped.push("its version".into());
            if fields.contains_key(SONG_FIELD) { 3 } else { 2 }
        });
        let tuning = |scl: &str| {
            let kbm = fields.get(KBM_FIELD).cloned();
            if kbm.as_ref().is_some_and(|kbm| kbm.len() > MAX_FIELD_BYTES) {
                return None;
            }
            scala::parse(TuningText { scl: scl.into(), kbm }).ok().map(Arc::new)
        };
        let stored = Stored {
            editor_state: EditorState {
                size: fields.get(SIZE_FIELD).and_then(|text| parse_size(text)),
                preset: reader
                    .read(PRESET_FIELD, "the preset's name", |name| Some(name.into()))
                    .unwrap_or_default(),
            },
            vowel: reader.read(VOWEL_FIELD, "the held vowel", vowel_text::parse),
            estimate: reader.read(ESTIMATE_FIELD, "the heard key", estimate_text::parse),
            tuning: reader.read(SCL_FIELD, "the Scala tuning", tuning),
            take: reader.take(version),
            plan: reader.read(
                PLAN_FIELD,
                "the take's plan, which was made again",
                plan_text::parse,
            ),
            tempo_map: reader
                .read(TEMPO_FIELD, "the bars and beats", tempo_text::parse)
                .unwrap_or_default(),
        };
        let newer = is_newer(fields).then(|| {
            let mut original = fields.clone();
            original.retain(|name, _| name != DAMAGED_CONTROLS_FIELD && name != WAS_ARMED_FIELD);
            original
        });
        Some(Self {
            stored,
            dropped: reader.dropped,
            newer,
            was_armed: fields.contains_key(WAS_ARMED_FIELD),
        })
    }

    pub fn warning(&self) -> Option<String> {
        let dropped = self.dropped.join("; ");
        match (&self.newer, self.dropped.is_empty()) {
            (None, true) => None,
            (None, false) => Some(format!(
                "Part of the saved state was damaged, and was dropped: {dropped}. The rest is loaded."
            )),
            (Some(_), true) => Some(
                "A newer Descant saved this project. What this one does not know of it is kept."
                    .into(),
            ),
            (Some(_), false) => Some(format!(
                "A newer Descant saved this project. This one cannot use {dropped}. That is kept unless you replace it."
            )),
        }
    }
}

/// The fields that describe a sound. The others belong to one song.
pub fn preset_part(mut fields: Fields) -> Fields {
    let of_preset = [
        VERSION_FIELD,
        SCL_FIELD,
        KBM_FIELD,
        VOWEL_FIELD,
        PRESET_FIELD,
        DAMAGED_CONTROLS_FIELD,
        WAS_ARMED_FIELD,
    ];
    fields.retain(|name, _| of_preset.contains(&name.as_str()));
    fields
}

pub fn has_take(fields: &Fields) -> bool {
    fields.contains_key(TAKE_FIELD)
}

pub fn has_song(fields: &Fields) -> bool {
    fields.contains_key(SONG_FIELD)
}

fn parse_size(text: &str) -> Option<[f32; 2]> {
    let (width, height) = text.split_once('x')?;
    Some([width.parse::<u16>().ok()?, height.parse().ok()?].map(f32::from))
}
