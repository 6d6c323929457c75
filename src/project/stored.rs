//! The part of the saved state that is not parameters.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{take_text, vowel_text};
use crate::analysis::vowel::Vowel;
use crate::decide::song_estimate::SongEstimate;
use crate::files::scala;
use crate::music::tuning::{Tuning, TuningText};
use crate::take::Take;

/// Version 2 only adds fields: the heard key, and the take.
const VERSION: u32 = 2;
const VERSION_FIELD: &str = "format_version";
const SCL_FIELD: &str = "tuning_scl";
const KBM_FIELD: &str = "tuning_kbm";
const VOWEL_FIELD: &str = "held_vowel";
const HEARD_FIELD: &str = "heard";
const TAKE_FIELD: &str = "take";
const CHORDS_FIELD: &str = "take_chords";
const SIZE_FIELD: &str = "editor_size";
const PRESET_FIELD: &str = "preset_name";
/// Thrice the limit on files, because Windows-1252 grows as UTF-8.
const MAX_FIELD_BYTES: usize = 3 * scala::MAX_BYTES as usize;
/// More than the longest take can come to, however it is edited.
const MAX_TAKE_BYTES: usize = 64 << 20;

type Fields = BTreeMap<String, String>;

/// How the editor was left.
#[derive(Clone, Default)]
pub struct EditorState {
    /// In points.
    pub size: Option<[f32; 2]>,
    pub preset: String,
}

pub struct Stored {
    pub editor_state: EditorState,
    pub vowel: Option<Vowel>,
    pub heard: Option<SongEstimate>,
    pub take: Take,
    pub tuning: Option<Arc<Tuning>>,
}

impl Stored {
    pub fn to_fields(&self) -> Fields {
        let text = self.tuning.as_ref().map(|tuning| &tuning.text);
        let fields = [
            (VERSION_FIELD, Some(VERSION.to_string())),
            (SCL_FIELD, text.map(|text| text.scl.clone())),
            (KBM_FIELD, text.and_then(|text| text.kbm.clone())),
            (VOWEL_FIELD, self.vowel.as_ref().map(vowel_text::write)),
            (HEARD_FIELD, self.heard.map(|heard| heard.to_string())),
            (TAKE_FIELD, Some(take_text::write(&self.take)).filter(|text| !text.is_empty())),
            (
                CHORDS_FIELD,
                Some(take_text::write_chords(&self.take.chords)).filter(|text| !text.is_empty()),
            ),
            (SIZE_FIELD, self.editor_state.size.map(|[width, height]| format!("{width}x{height}"))),
            (PRESET_FIELD, Some(self.editor_state.preset.clone()).filter(|name| !name.is_empty())),
        ];
        fields.into_iter().filter_map(|(name, value)| Some((name.into(), value?))).collect()
    }

    /// `None` if they are damaged, have no version, or are of a newer format.
    pub fn from_fields(fields: &Fields) -> Option<Self> {
        let version: u32 = fields.get(VERSION_FIELD)?.parse().ok()?;
        if !(1..=VERSION).contains(&version)
            || fields.iter().any(|(name, value)| {
                value.len()
                    > if name.starts_with(TAKE_FIELD) { MAX_TAKE_BYTES } else { MAX_FIELD_BYTES }
            })
        {
            return None;
        }
        let tuning = fields.get(SCL_FIELD).map(|scl| {
            scala::parse(TuningText { scl: scl.clone(), kbm: fields.get(KBM_FIELD).cloned() })
        });
        let size = fields.get(SIZE_FIELD).and_then(|size| {
            let (width, height) = size.split_once('x')?;
            Some([width.parse::<u16>().ok()?, height.parse().ok()?].map(f32::from))
        });
        let editor_state =
            EditorState { size, preset: fields.get(PRESET_FIELD).cloned().unwrap_or_default() };
        let vowel =
            fields.get(VOWEL_FIELD).map_or(Some(None), |text| vowel_text::parse(text).map(Some))?;
        let heard = fields
            .get(HEARD_FIELD)
            .map_or(Some(None), |text| SongEstimate::parse(text).map(Some))?;
        let [notes, chords] =
            [TAKE_FIELD, CHORDS_FIELD].map(|name| fields.get(name).map_or("", String::as_str));
        let take = Take { chords: take_text::parse_chords(chords)?, ..take_text::parse(notes)? };
        Some(Self {
            editor_state,
            vowel,
            heard,
            take,
            tuning: tuning.transpose().ok()?.map(Arc::new),
        })
    }
}
