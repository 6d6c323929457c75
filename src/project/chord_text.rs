//! A take's chords as text, for the saved state.

use crate::analysis::contour::sampler::FURTHEST_FRAME;
use crate::choices::AsNumber;
use crate::music::chord::{Chord, ChordName};
use crate::music::scale::Key;
use crate::take::lane::{Lane, Span};

/// Five numbers for each: its first frame and the one after its last, its root, its kind, and 1 if it was chosen.
pub fn write(chords: &Lane<ChordName>) -> String {
    let numbers = chords.spans().iter().flat_map(|Span { frames, value, is_checked }| {
        [
            frames.start,
            frames.end,
            value.root as i32,
            value.kind.to_number() as i32,
            (*is_checked).into(),
        ]
    });
    numbers.map(|number| number.to_string()).collect::<Vec<_>>().join(" ")
}

pub fn parse(text: &str) -> Option<Lane<ChordName>> {
    let number = |word: &str| {
        word.parse().ok().filter(|number| (-FURTHEST_FRAME..FURTHEST_FRAME).contains(number))
    };
    let numbers: Vec<i32> = text.split_whitespace().map(number).collect::<Option<_>>()?;
    let (records, []) = numbers.as_chunks() else { return None };
    let spans = records.iter().map(|&[start, end, root, kind, is_checked]| Span {
        frames: start..end,
        value: ChordName { root: Key::of(root), kind: Chord::from_number(kind as f32) },
        is_checked: is_checked == 1,
    });
    Lane::of(spans.collect())
}
