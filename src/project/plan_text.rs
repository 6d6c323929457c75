//! A plan as JSON, for the saved state, so that a project sounds the same in a later release. docs/files.md gives the layout.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::estimate_text::{key_of, number_of};
use super::song_text::{
    StoredSpan, parse_lane, parse_offset, parse_optional, parse_pitch, write_keys, write_lane,
};
use crate::settings::controls::Control;
use crate::settings::{HARMONY_VOICES, Settings};
use crate::take::plan::{Meant, Plan, PlannedNote, PlannedParts};

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct StoredNote {
    #[serde(skip_serializing_if = "Option::is_none")]
    written: Option<f32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    meant: Option<StoredMeant>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    doubtful: bool,
}

/// The note, the second choice, the doubt, and the singer's offset.
type StoredMeant = [f32; 4];

/// The lead's note, the key, and each voice's note up to the last that has one.
type StoredParts = (f32, i32, Vec<Option<f32>>);

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct StoredPlan {
    /// By the ids of the parameters.
    assumed: Option<BTreeMap<String, f32>>,
    reference_offset: Option<f32>,
    keys: Vec<StoredSpan<i32>>,
    notes: Vec<StoredSpan<StoredNote>>,
    parts: Vec<StoredSpan<StoredParts>>,
}

pub fn write(plan: &Plan) -> String {
    let stored = StoredPlan {
        assumed: plan.assumed.map(|settings| {
            Control::all().map(|control| (control.id(), control.get(&settings))).collect()
        }),
        reference_offset: plan.reference_offset_semitones,
        keys: write_keys(&plan.keys),
        notes: write_lane(&plan.notes, write_note),
        parts: write_lane(&plan.parts, write_parts),
    };
    serde_json::to_string(&stored).unwrap_or_default()
}

pub fn parse(text: &str) -> Option<Plan> {
    let stored: StoredPlan = serde_json::from_str(text).ok()?;
    Some(Plan {
        assumed: stored.assumed.map(parse_settings),
        reference_offset_semitones: parse_optional(stored.reference_offset, parse_offset)?,
        keys: parse_lane(stored.keys, key_of)?,
        notes: parse_lane(stored.notes, parse_note)?,
        parts: parse_lane(stored.parts, parse_parts)?,
    })
}

fn parse_settings(values: BTreeMap<String, f32>) -> Settings {
    let mut settings = Settings::default();
    for control in Control::all() {
        if let Some(&value) = values.get(&control.id()) {
            control.set(&mut settings, value);
        }
    }
    settings
}

fn write_note(note: PlannedNote) -> StoredNote {
    StoredNote {
        written: note.written.map(|pitch| pitch.0),
        meant: note.meant.map(|meant| {
            [meant.pitch.0, meant.second_choice.0, meant.doubt, meant.offset_semitones]
        }),
        doubtful: note.is_doubtful,
    }
}

fn parse_note(note: StoredNote) -> Option<PlannedNote> {
    Some(PlannedNote {
        written: parse_optional(note.written, parse_pitch)?,
        meant: parse_optional(note.meant, parse_meant)?,
        is_doubtful: note.doubtful,
    })
}

fn parse_meant([pitch, second_choice, doubt, offset]: StoredMeant) -> Option<Meant> {
    Some(Meant {
        pitch: parse_pitch(pitch)?,
        second_choice: parse_pitch(second_choice)?,
        doubt: (0.0..=1.0).contains(&doubt).then_some(doubt)?,
        offset_semitones: parse_offset(offset)?,
    })
}

fn write_parts(parts: PlannedParts) -> StoredParts {
    let count = parts.pitches.iter().rposition(Option::is_some).map_or(0, |last| last + 1);
    let pitches = parts.pitches[..count].iter().map(|pitch| pitch.map(|pitch| pitch.0));
    (parts.lead.0, number_of(parts.key), pitches.collect())
}

fn parse_parts((lead, key, stored): StoredParts) -> Option<PlannedParts> {
    let mut pitches = [None; HARMONY_VOICES];
    for (pitch, stored) in pitches.iter_mut().zip(stored) {
        *pitch = parse_optional(stored, parse_pitch)?;
    }
    Some(PlannedParts { lead: parse_pitch(lead)?, key: key_of(key), pitches })
}
