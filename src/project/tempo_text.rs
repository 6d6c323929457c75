//! The host's tempo map as JSON, for the saved state. docs/files.md gives the layout.

use serde::{Deserialize, Serialize};

use crate::music::tempo_map::{Bar, Knot, Metre, TempoMap, is_before};

/// No place in a song is further from its start, in seconds or in quarter notes.
const FURTHEST: f64 = 1e8;
/// No quarter note is shorter or longer.
const QUARTERS_S: std::ops::RangeInclusive<f64> = 0.05..=60.0;

#[derive(Serialize, Deserialize)]
struct StoredMap {
    /// Seconds, quarter notes, and the length of a quarter note.
    knots: Vec<(f64, f64, f64)>,
    /// The number, the start in quarter notes, and the time signature.
    bars: Vec<(i32, f64, u8, u8)>,
}

pub fn write(map: &TempoMap) -> String {
    let stored = StoredMap {
        knots: map.knots.iter().map(|knot| (knot.time_s, knot.quarters, knot.quarter_s)).collect(),
        bars: map
            .bars
            .iter()
            .map(|bar| (bar.number, bar.start_quarters, bar.metre.beats, bar.metre.beat_unit))
            .collect(),
    };
    serde_json::to_string(&stored).unwrap_or_default()
}

pub fn parse(text: &str) -> Option<TempoMap> {
    let stored: StoredMap = serde_json::from_str(text).ok()?;
    let knots = stored.knots.into_iter().map(|(time_s, quarters, quarter_s)| {
        let is_sound =
            time_s.abs().max(quarters.abs()) < FURTHEST && QUARTERS_S.contains(&quarter_s);
        is_sound.then_some(Knot { time_s, quarters, quarter_s })
    });
    let bars = stored.bars.into_iter().map(|(number, start_quarters, beats, beat_unit)| {
        let is_sound = start_quarters.abs() < FURTHEST && beats > 0 && beat_unit > 0;
        is_sound.then_some(Bar { number, start_quarters, metre: Metre { beats, beat_unit } })
    });
    let map = TempoMap { knots: knots.collect::<Option<_>>()?, bars: bars.collect::<Option<_>>()? };
    let is_in_order = map.knots.is_sorted_by(is_before)
        && map.bars.is_sorted_by(|a, b| a.start_quarters < b.start_quarters);
    is_in_order.then_some(map)
}
