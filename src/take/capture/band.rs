//! Lays what the band played over a take's song.

use std::ops::Range;

use crate::analysis::chroma::hindsight::{BandRecord, LASTING_KEY_S};
use crate::analysis::contour::frame::{position, seconds};
use crate::music::chord::ChordName;
use crate::music::key_finder::Tonality;
use crate::music::pitch::Reference;
use crate::take::lane::Span;
use crate::take::song::Song;

/// What hindsight makes of one unbroken run of the band.
pub struct HeardBand {
    frames: Range<i32>,
    offset_semitones: f32,
    chords: Vec<Span<ChordName>>,
    keys: Vec<Span<Tonality>>,
}

impl HeardBand {
    /// `None` if it played no clear chord in `frames`. Its notes get the names that they have against `reference`.
    pub fn of(record: &BandRecord, frames: Range<i32>, reference: Reference) -> Option<Self> {
        let offset_semitones = record.offset_semitones?;
        let renaming = (offset_semitones - reference.semitones).round() as i32;
        let heard_s = seconds(frames.start)..seconds(frames.end);
        let frame = |time_s: f64| (position(time_s).floor() as i32).clamp(frames.start, frames.end);
        let to_frames = |span_s: Range<f64>| frame(span_s.start)..frame(span_s.end);
        let chords = record.chords(heard_s.clone()).into_iter().filter_map(|(span_s, chord)| {
            Some(Span::heard(to_frames(span_s), chord?.transposed(renaming)))
        });
        let keys = record.keys(heard_s).into_iter();
        let keys =
            keys.map(|(span_s, key)| Span::heard(to_frames(span_s), key.transposed(renaming)));
        Some(Self { offset_semitones, chords: chords.collect(), keys: keys.collect(), frames })
    }

    pub fn lay_over(&self, song: &mut Song) {
        song.chords.erase(self.frames.clone(), |old| !old.is_checked);
        for chord in &self.chords {
            song.chords.lay(chord.clone());
        }
        // A few bars that are captured again say less of the key than the longer run that they lie in.
        let is_short = seconds(self.frames.end - self.frames.start) < LASTING_KEY_S;
        let is_known = song
            .keys
            .overlapping(self.frames.clone())
            .iter()
            .any(|old| !old.is_checked && old.frames.len() > self.frames.len());
        if !(is_short && is_known) {
            song.band_offset_semitones = Some(self.offset_semitones);
            for key in &self.keys {
                song.keys.lay(key.clone());
            }
        }
    }
}
