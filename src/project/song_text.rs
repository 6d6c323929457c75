//! A take's song, less its heard chords, as JSON for the saved state. docs/files.md gives the layout.

use serde::{Deserialize, Serialize};

use super::estimate_text::{key_of, number_of};
use crate::analysis::contour::sampler::FURTHEST_FRAME;
use crate::music::chord_parser::parse_chord;
use crate::music::chord_symbol::{ChartChord, harte_label};
use crate::music::key_finder::Tonality;
use crate::music::pitch::SongPitch;
use crate::take::lane::{Lane, Span};
use crate::take::song::{MelodyNote, Score, Song};

/// No offset of a singer's, a band's or a reference's is larger.
const LARGEST_OFFSET_SEMITONES: f32 = 12.0;
/// No score is longer.
const LONGEST_SCORE_S: f64 = 1e7;

/// A span's first frame, the one after its last, its value, and whether it was chosen.
pub type StoredSpan<T> = (i32, i32, T, bool);

pub fn write_lane<T: Copy + PartialEq, Stored>(
    lane: &Lane<T>,
    write: impl Fn(T) -> Stored,
) -> Vec<StoredSpan<Stored>> {
    let spans = lane.spans().iter();
    spans
        .map(|span| (span.frames.start, span.frames.end, write(span.value), span.is_checked))
        .collect()
}

pub fn parse_lane<T: Copy + PartialEq, Stored>(
    spans: Vec<StoredSpan<Stored>>,
    parse: impl Fn(Stored) -> Option<T>,
) -> Option<Lane<T>> {
    let spans = spans.into_iter().map(|(start, end, value, is_checked)| {
        Some(Span { frames: start..end, value: parse(value)?, is_checked })
    });
    Lane::of(spans.collect::<Option<_>>()?)
}

pub fn write_keys(keys: &Lane<Tonality>) -> Vec<StoredSpan<i32>> {
    write_lane(keys, |key| number_of(Some(key)))
}

/// Three octaves past either end of MIDI's range leave room for a backing voice's interval.
pub fn parse_pitch(pitch: f32) -> Option<SongPitch> {
    (-36.0..164.0).contains(&pitch).then_some(SongPitch(pitch))
}

pub fn parse_offset(semitones: f32) -> Option<f32> {
    (semitones.abs() <= LARGEST_OFFSET_SEMITONES).then_some(semitones)
}

/// `Some(None)` if there is nothing to parse, and `None` if what there is is damaged.
pub fn parse_optional<Stored, T>(
    stored: Option<Stored>,
    parse: impl FnOnce(Stored) -> Option<T>,
) -> Option<Option<T>> {
    stored.map_or(Some(None), |stored| parse(stored).map(Some))
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct StoredSong {
    keys: Vec<StoredSpan<i32>>,
    band_offset: Option<f32>,
    /// Each note's start and end in seconds, and its pitch.
    score: Vec<(f64, f64, f32)>,
    score_transpose: Option<i8>,
    shuns_hindsight: bool,
    /// In Harte's notation.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    given_chords: Vec<StoredSpan<String>>,
}

pub fn write(song: &Song) -> String {
    let notes = song.score.iter().flat_map(|score| score.notes.iter());
    let stored = StoredSong {
        keys: write_keys(&song.keys),
        band_offset: song.band_offset_semitones,
        score: notes.map(|note| (note.start_s, note.end_s, note.pitch)).collect(),
        score_transpose: song
            .score
            .as_ref()
            .and_then(|score| score.transpose_semitones)
            .map(|semitones| semitones as i8),
        shuns_hindsight: song.shuns_hindsight,
        given_chords: write_lane(&song.given_chords, harte_label),
    };
    serde_json::to_string(&stored).unwrap_or_default()
}

fn is_within_reach(chords: &Lane<ChartChord>) -> bool {
    let mut edges = chords.spans().iter().flat_map(|span| [span.frames.start, span.frames.end]);
    edges.all(|edge| (-FURTHEST_FRAME..FURTHEST_FRAME).contains(&edge))
}

pub fn parse(text: &str) -> Option<Song> {
    let stored: StoredSong = serde_json::from_str(text).ok()?;
    let notes = stored.score.iter().map(|&(start_s, end_s, pitch)| {
        let pitch = parse_pitch(pitch)?.0;
        (start_s.abs().max(end_s.abs()) < LONGEST_SCORE_S).then_some(MelodyNote {
            start_s,
            end_s,
            pitch,
        })
    });
    let score = Score {
        notes: notes.collect::<Option<_>>()?,
        transpose_semitones: stored.score_transpose.map(i32::from),
    };
    Some(Song {
        keys: parse_lane(stored.keys, key_of)?,
        band_offset_semitones: parse_optional(stored.band_offset, parse_offset)?,
        score: (!score.notes.is_empty()).then_some(score),
        shuns_hindsight: stored.shuns_hindsight,
        given_chords: parse_lane(stored.given_chords, |label| parse_chord(&label))
            .filter(is_within_reach)?,
        ..Song::default()
    })
}
