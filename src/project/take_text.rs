//! A take as text, for the saved state. docs/files.md gives the layout.

use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::analysis::contour::features::ContourFrame;
use crate::choices::AsNumber;
use crate::music::chord::{Chord, ChordName};
use crate::music::scale::Key;
use crate::take::chords::ChordSpan;
use crate::take::curve::Curve;
use crate::take::editing::MAX_BEND;
use crate::take::{AMOUNTS, Edit, Take, TakeNote, VoiceEdit};

/// A note's flags say which parts of it follow.
const IS_CHECKED: u8 = 1;
const HAS_EDITS: u8 = 2;
const HAS_BEND: u8 = 4;
/// About a hundred days either way, which leaves room to count points in 32 bits.
const FURTHEST_POINT: i32 = 1_000_000_000;

pub fn write(take: &Take) -> String {
    let mut bytes = Vec::new();
    let floats = |values: &mut dyn Iterator<Item = f32>| {
        values.flat_map(f32::to_le_bytes).collect::<Vec<u8>>()
    };
    for note in &take.notes {
        let TakeNote { curve, edit } = &**note;
        let has_edits = Edit { bend: None, is_checked: false, ..edit.clone() } != Edit::default();
        bytes.extend(curve.first.to_le_bytes());
        bytes.extend((curve.points.len() as u32).to_le_bytes());
        bytes.push(
            IS_CHECKED * u8::from(edit.is_checked)
                + HAS_EDITS * u8::from(has_edits)
                + HAS_BEND * u8::from(edit.bend.is_some()),
        );
        bytes.extend(curve.points.iter().flat_map(|point| point.to_bytes()));
        if has_edits {
            let pitches = [edit.target].into_iter().chain(edit.voices.map(|voice| voice.pitch));
            bytes.extend(floats(
                &mut pitches.map(|pitch| pitch.unwrap_or(f32::NAN)).chain(edit.amounts),
            ));
            bytes.push(
                edit.voices.iter().rfold(0, |muted, voice| muted << 1 | u8::from(voice.is_muted)),
            );
        }
        bytes.extend(floats(&mut edit.bend.iter().flat_map(|bend| bend.iter().copied())));
    }
    STANDARD.encode(bytes)
}

struct Bytes<'a>(&'a [u8]);

impl Bytes<'_> {
    fn next<const N: usize>(&mut self) -> Option<[u8; N]> {
        let first;
        (first, self.0) = self.0.split_first_chunk()?;
        Some(*first)
    }

    fn float_within(&mut self, min: f32, max: f32) -> Option<f32> {
        self.next().map(f32::from_le_bytes).filter(|value| (min..=max).contains(value))
    }

    fn pitch(&mut self) -> Option<Option<f32>> {
        let pitch = f32::from_le_bytes(self.next()?);
        if pitch.is_nan() {
            Some(None)
        } else {
            (0.0..=127.0).contains(&pitch).then_some(Some(pitch))
        }
    }

    fn note(&mut self) -> Option<TakeNote> {
        let (first, count, [flags]) =
            (i32::from_le_bytes(self.next()?), u32::from_le_bytes(self.next()?), self.next()?);
        let points: Vec<ContourFrame> =
            (0..count).map(|_| self.next().map(ContourFrame::from_bytes)).collect::<Option<_>>()?;
        let mut edit = Edit { is_checked: flags & IS_CHECKED != 0, ..Edit::default() };
        if flags & HAS_EDITS != 0 {
            edit.target = self.pitch()?;
            for voice in &mut edit.voices {
                voice.pitch = self.pitch()?;
            }
            for (value, amount) in edit.amounts.iter_mut().zip(AMOUNTS) {
                *value = self.float_within(amount.min, amount.max)?;
            }
            let [muted] = self.next()?;
            edit.voices = std::array::from_fn(|n| VoiceEdit {
                is_muted: muted >> n & 1 == 1,
                ..edit.voices[n]
            });
        }
        if flags & HAS_BEND != 0 {
            edit.bend = Some(
                (0..count)
                    .map(|_| self.float_within(-MAX_BEND, MAX_BEND))
                    .collect::<Option<_>>()?,
            );
        }
        (count > 0 && (-FURTHEST_POINT..FURTHEST_POINT).contains(&first))
            .then(|| TakeNote { curve: Curve::new(first, points).into(), edit })
    }
}

pub fn parse(text: &str) -> Option<Take> {
    let (bytes, mut take) = (STANDARD.decode(text).ok()?, Take::default());
    let mut bytes = Bytes(&bytes);
    while !bytes.0.is_empty() {
        take.notes.push(Arc::new(bytes.note()?));
    }
    take.notes
        .array_windows()
        .all(|[before, after]| before.span().end <= after.span().start)
        .then_some(take)
}

/// Five numbers for each: its first point and the one after its last, its root, its kind, and 1 if it was chosen.
pub fn write_chords(chords: &[ChordSpan]) -> String {
    let numbers = chords.iter().flat_map(|ChordSpan { points, chord, is_checked }| {
        [
            points.start,
            points.end,
            chord.root as i32,
            chord.kind.to_number() as i32,
            (*is_checked).into(),
        ]
    });
    numbers.map(|number| number.to_string()).collect::<Vec<_>>().join(" ")
}

pub fn parse_chords(text: &str) -> Option<Vec<ChordSpan>> {
    let number = |word: &str| {
        word.parse().ok().filter(|number| (-FURTHEST_POINT..FURTHEST_POINT).contains(number))
    };
    let numbers: Vec<i32> = text.split_whitespace().map(number).collect::<Option<_>>()?;
    let (records, []) = numbers.as_chunks() else { return None };
    let spans = records.iter().map(|&[start, end, root, kind, is_checked]| ChordSpan {
        points: start..end,
        chord: ChordName { root: Key::of(root), kind: Chord::from_number(kind as f32) },
        is_checked: is_checked == 1,
    });
    records.iter().flat_map(|record| &record[..2]).is_sorted().then(|| spans.collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn twenty_minutes_with_every_note_edited_and_drawn_on_read_back_from_under_two_megabytes() {
        let note = |n: i32| {
            let point = |index: u8| ContourFrame::from_bytes([index, 100 + n as u8 % 20, 150]);
            let mut edit = Edit {
                target: Some(60.25),
                amounts: [1.0, 2.0, 3.0, 4.0, 5.0],
                bend: Some([0.1; 25].into()),
                is_checked: true,
                ..Edit::default()
            };
            edit.voices[n as usize % 8] = VoiceEdit { pitch: Some(64.0), is_muted: n % 2 == 0 };
            Arc::new(TakeNote {
                curve: Curve::new(25 * n - 100, (0..25).map(point).collect()).into(),
                edit,
            })
        };
        let take = Take { notes: (0..4800).map(note).collect(), ..Take::default() };
        let text = write(&take);
        assert!(text.len() < 2_000_000 && parse(&text) == Some(take), "{}", text.len());
        assert_eq!(parse(&text[..text.len() - 4]), None);
    }
}
