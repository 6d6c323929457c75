//! The part of the saved state that is not parameters.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::song_text::parse_optional;
use super::{chord_text, estimate_text, plan_text, song_text, take_text, vowel_text};
use crate::analysis::vowel::Vowel;
use crate::files::scala;
use crate::music::tuning::{Tuning, TuningText};
use crate::records::SongEstimate;
use crate::take::Take;
use crate::take::plan::Plan;
use crate::take::song::Song;

/// Each version only adds fields: 2 the heard key and the take, and 3 the take's song and its plan.
const VERSION: u32 = 3;
const VERSION_FIELD: &str = "format_version";
const SCL_FIELD: &str = "tuning_scl";
const KBM_FIELD: &str = "tuning_kbm";
const VOWEL_FIELD: &str = "held_vowel";
const ESTIMATE_FIELD: &str = "heard";
const TAKE_FIELD: &str = "take";
const CHORDS_FIELD: &str = "take_chords";
const SONG_FIELD: &str = "take_song";
const PLAN_FIELD: &str = "take_plan";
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
            (SIZE_FIELD, self.editor_state.size.map(|[width, height]| format!("{width}x{height}"))),
            (PRESET_FIELD, Some(self.editor_state.preset.clone())),
        ];
        let filled = fields.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?)));
        filled.filter(|(_, value)| !value.is_empty()).collect()
    }

    /// `None` if they are damaged, have no version, or are of a newer format.
    pub fn from_fields(fields: &Fields) -> Option<Self> {
        let version: u32 = fields.get(VERSION_FIELD)?.parse().ok()?;
        let is_too_long = |(name, value): (&String, &String)| {
            value.len()
                > if name.starts_with(TAKE_FIELD) { MAX_TAKE_BYTES } else { MAX_FIELD_BYTES }
        };
        if !(1..=VERSION).contains(&version) || fields.iter().any(is_too_long) {
            return None;
        }
        let field = |name: &str| fields.get(name).map(String::as_str);
        let tuning = |scl: &str| {
            scala::parse(TuningText { scl: scl.into(), kbm: fields.get(KBM_FIELD).cloned() })
                .ok()
                .map(Arc::new)
        };
        let notes = parse_optional(field(TAKE_FIELD), take_text::parse)?.unwrap_or_default();
        let older_song =
            Song { shuns_hindsight: version < 3 && !notes.is_empty(), ..Song::default() };
        let song = Song {
            chords: parse_optional(field(CHORDS_FIELD), chord_text::parse)?.unwrap_or_default(),
            ..parse_optional(field(SONG_FIELD), song_text::parse)?.unwrap_or(older_song)
        };
        Some(Self {
            editor_state: EditorState {
                size: field(SIZE_FIELD).and_then(parse_size),
                preset: field(PRESET_FIELD).unwrap_or_default().into(),
            },
            vowel: parse_optional(field(VOWEL_FIELD), vowel_text::parse)?,
            estimate: parse_optional(field(ESTIMATE_FIELD), estimate_text::parse)?,
            tuning: parse_optional(field(SCL_FIELD), tuning)?,
            take: Take { notes, song },
            plan: parse_optional(field(PLAN_FIELD), plan_text::parse)?,
        })
    }
}

/// The fields that describe a sound. The others belong to one song.
pub fn preset_part(mut fields: Fields) -> Fields {
    let of_preset = [VERSION_FIELD, SCL_FIELD, KBM_FIELD, VOWEL_FIELD, PRESET_FIELD];
    fields.retain(|name, _| of_preset.contains(&name.as_str()));
    fields
}

pub fn has_take(fields: &Fields) -> bool {
    fields.contains_key(TAKE_FIELD)
}

fn parse_size(text: &str) -> Option<[f32; 2]> {
    let (width, height) = text.split_once('x')?;
    Some([width.parse::<u16>().ok()?, height.parse().ok()?].map(f32::from))
}
