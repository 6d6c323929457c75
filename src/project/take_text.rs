//! A take's notes as text, for the saved state. docs/files.md gives the layout.

use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::analysis::contour::frame::SungFrame;
use crate::analysis::contour::sampler::FURTHEST_FRAME;
use crate::music::interval::Interval;
use crate::music::pitch::SongPitch;
use crate::take::TakeNote;
use crate::take::curve::Curve;
use crate::take::edit::{Amount, Edit, MAX_BEND_SEMITONES};

// A note's flags say which parts of it follow.
const IS_CHECKED: u8 = 1;
const HAS_EDITS: u8 = 2;
const HAS_BEND: u8 = 4;
const HAS_SLIDES: u8 = 8;
const MAY_HAVE_MOVED: u8 = 16;
const HAS_INTERVALS: u8 = 32;

pub fn write(notes: &[Arc<TakeNote>]) -> String {
    let mut bytes = Vec::new();
    for note in notes {
        let TakeNote { curve, edit, may_have_moved } = &**note;
        let has_edits = Edit { bend: None, is_checked: false, ..edit.clone() } != Edit::default();
        let has_slides = curve.slide_frames() != [0; 2];
        let has_intervals = edit.voices.iter().any(|voice| voice.interval.is_some());
        bytes.extend(curve.first.to_le_bytes());
        bytes.extend((curve.frames.len() as u32).to_le_bytes());
        bytes.push(
            MAY_HAVE_MOVED * u8::from(*may_have_moved)
                + IS_CHECKED * u8::from(edit.is_checked)
                + HAS_EDITS * u8::from(has_edits)
                + HAS_BEND * u8::from(edit.bend.is_some())
                + HAS_SLIDES * u8::from(has_slides)
                + HAS_INTERVALS * u8::from(has_intervals),
        );
        bytes.extend(curve.frames.iter().flat_map(|frame| frame.to_bytes()));
        if has_edits {
            let pitches = [edit.target].into_iter().chain(edit.voices.map(|voice| voice.pitch));
            let numbers =
                pitches.map(|pitch| pitch.map_or(f32::NAN, |pitch| pitch.0)).chain(edit.amounts.0);
            bytes.extend(numbers.flat_map(f32::to_le_bytes));
            bytes.push(
                edit.voices.iter().rfold(0, |muted, voice| muted << 1 | u8::from(voice.is_muted)),
            );
        }
        if let Some(bend) = &edit.bend {
            bytes.extend(bend.iter().flat_map(|semitones| semitones.to_le_bytes()));
        }
        if has_slides {
            bytes.extend(
                curve.slide_frames().into_iter().flat_map(|frames| (frames as u32).to_le_bytes()),
            );
        }
        if has_intervals {
            bytes.extend(edit.voices.map(|voice| voice.interval.map_or(0, Interval::count) as u8));
        }
    }
    STANDARD.encode(bytes)
}

struct Bytes<'a>(&'a [u8]);

impl Bytes<'_> {
    fn next<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (first, rest) = self.0.split_first_chunk()?;
        self.0 = rest;
        Some(*first)
    }

    fn float_within(&mut self, min: f32, max: f32) -> Option<f32> {
        self.next().map(f32::from_le_bytes).filter(|value| (min..=max).contains(value))
    }

    fn pitch(&mut self) -> Option<Option<SongPitch>> {
        let pitch = f32::from_le_bytes(self.next()?);
        if pitch.is_nan() {
            Some(None)
        } else {
            (0.0..=127.0).contains(&pitch).then_some(Some(SongPitch(pitch)))
        }
    }

    fn interval(&mut self) -> Option<Option<Interval>> {
        match i8::from_le_bytes(self.next()?) {
            0 => Some(None),
            count => Interval::new(count).map(Some),
        }
    }

    fn edit(&mut self) -> Option<Edit> {
        let mut edit = Edit { target: self.pitch()?, ..Edit::default() };
        for voice in &mut edit.voices {
            voice.pitch = self.pitch()?;
        }
        for amount in Amount::ALL {
            edit.amounts[amount] = self.float_within(amount.spec().min, amount.spec().max)?;
        }
        let [muted] = self.next()?;
        for (n, voice) in edit.voices.iter_mut().enumerate() {
            voice.is_muted = muted >> n & 1 == 1;
        }
        Some(edit)
    }

    fn note(&mut self) -> Option<TakeNote> {
        let first = i32::from_le_bytes(self.next()?);
        let count = u32::from_le_bytes(self.next()?);
        let [flags] = self.next()?;
        let frames: Vec<SungFrame> =
            (0..count).map(|_| self.next().map(SungFrame::from_bytes)).collect::<Option<_>>()?;
        let mut edit = if flags & HAS_EDITS != 0 { self.edit()? } else { Edit::default() };
        edit.is_checked = flags & IS_CHECKED != 0;
        if flags & HAS_BEND != 0 {
            let bend =
                (0..count).map(|_| self.float_within(-MAX_BEND_SEMITONES, MAX_BEND_SEMITONES));
            edit.bend = Some(bend.collect::<Option<_>>()?);
        }
        let mut held = 0..count;
        if flags & HAS_SLIDES != 0 {
            held.start = u32::from_le_bytes(self.next()?);
            held.end = count.checked_sub(u32::from_le_bytes(self.next()?))?;
        }
        if flags & HAS_INTERVALS != 0 {
            for voice in &mut edit.voices {
                voice.interval = self.interval()?;
            }
        }
        let held = held.start as usize..held.end as usize;
        (!held.is_empty() && (-FURTHEST_FRAME..FURTHEST_FRAME).contains(&first)).then(|| TakeNote {
            curve: Curve::with_slides(first, frames, held).into(),
            edit,
            may_have_moved: flags & MAY_HAVE_MOVED != 0,
        })
    }
}

/// The error has the notes before the damage.
pub fn parse(text: &str) -> Result<Vec<Arc<TakeNote>>, Vec<Arc<TakeNote>>> {
    let decoded = STANDARD.decode(text);
    let is_whole = decoded.is_ok();
    let bytes = decoded.unwrap_or_else(|_| {
        let sound = text
            .bytes()
            .take_while(|byte| byte.is_ascii_alphanumeric() || b"+/".contains(byte))
            .count();
        STANDARD.decode(&text[..sound / 4 * 4]).unwrap_or_default()
    });
    let mut bytes = Bytes(&bytes);
    let mut notes: Vec<Arc<TakeNote>> = Vec::new();
    while !bytes.0.is_empty() {
        match bytes.note() {
            Some(note) if notes.last().is_none_or(|last| last.span().end <= note.span().start) => {
                notes.push(note.into())
            }
            _ => return Err(notes),
        }
    }
    if is_whole { Ok(notes) } else { Err(notes) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::take::edit::{Amounts, VoiceEdit};

    #[test]
    fn twenty_minutes_with_every_note_edited_and_drawn_on_read_back_from_under_two_megabytes() {
        let note = |n: i32| {
            let frame = |index: u8| SungFrame::from_bytes([index, 100 + n as u8 % 20, 150]);
            let mut edit = Edit {
                target: Some(SongPitch(60.25)),
                amounts: Amounts([1.0, 2.0, 3.0, 4.0, 5.0]),
                bend: Some([0.1; 25].into()),
                is_checked: true,
                ..Edit::default()
            };
            edit.voices[n as usize % 8] = VoiceEdit {
                pitch: Some(SongPitch(64.0)),
                is_muted: n % 2 == 0,
                interval: Interval::new(n as i8 % 16),
            };
            let held = n as usize % 3..25 - n as usize % 2;
            Arc::new(TakeNote::new(
                Curve::with_slides(25 * n - 100, (0..25).map(frame).collect(), held),
                edit,
            ))
        };
        let notes: Vec<_> = (0..4800).map(note).collect();
        let text = write(&notes);
        assert!(text.len() < 2_000_000 && parse(&text) == Ok(notes.clone()), "{}", text.len());
        assert_eq!(parse(&text[..text.len() - 5]), Err(notes[..4799].to_vec()));
    }
}
