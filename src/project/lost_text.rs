//! A take's lost phrases as JSON, for the saved state. docs/files.md gives the layout.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::estimate_text::key_of;
use super::song_text::{StoredSpan, parse_lane, write_keys};
use super::{chord_text, take_text};
use crate::take::lost::LostPhrase;

#[derive(Serialize, Deserialize)]
struct StoredPhrase {
    notes: String,
    is_lost: Vec<bool>,
    chords: String,
    keys: Vec<StoredSpan<i32>>,
}

pub fn write(phrases: &[Arc<LostPhrase>]) -> String {
    let stored = phrases.iter().map(|phrase| StoredPhrase {
        notes: take_text::write(&phrase.notes),
        is_lost: phrase.is_lost.clone(),
        chords: chord_text::write(&phrase.chords),
        keys: write_keys(&phrase.keys),
    });
    serde_json::to_string(&stored.collect::<Vec<_>>()).unwrap_or_default()
}

pub fn parse(text: &str) -> Option<Vec<Arc<LostPhrase>>> {
    let stored: Vec<StoredPhrase> = serde_json::from_str(text).ok()?;
    let phrases = stored.into_iter().map(|phrase| {
        Some(Arc::new(LostPhrase {
            notes: take_text::parse(&phrase.notes)
                .ok()
                .filter(|notes| notes.len() == phrase.is_lost.len())?,
            is_lost: phrase.is_lost,
            chords: chord_text::parse(&phrase.chords)?,
            keys: parse_lane(phrase.keys, key_of)?,
        }))
    });
    phrases.collect()
}
