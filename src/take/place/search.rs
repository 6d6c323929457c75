//! Looks through a whole take for places whose pitch is that of a stretch of singing.

use std::ops::Range;
use std::sync::Arc;

use crate::take::TakeNote;
use crate::take::capture::phrase::{PAUSE_FRAMES, Phrase};

/// A probe has this many readings.
const PROBE_READINGS: usize = 16;
/// It takes one from each this many sung frames.
const PROBE_STRIDE: usize = 3;
/// A stretch gets a probe for each this many sung frames, since a clip may have been cut anywhere in it.
const FRAMES_PER_PROBE: usize = 80;
/// It keeps the time that a long stretch takes in bounds.
const MOST_PROBES: usize = 6;
/// A gross error counts as no more than this.
const LARGEST_MISS_SEMITONES: f32 = 0.5;
/// A place is given up once its misses add up to this.
const MOST_MISSED_SEMITONES: f32 = 2.2;
/// Misses are compared in these steps, so that the nearer of two copies of a clip wins.
const TIE_SEMITONES: f32 = 0.05;
/// How many places each probe proposes.
const PLACES_PER_PROBE: usize = 3;

/// Live's reading of a rough voice jitters from frame to frame.
fn smoothed(phrase: &Phrase, frame: i32) -> Option<f32> {
    let pitch = phrase.pitch_at(frame)?;
    let sides = phrase.pitch_at(frame - 1).zip(phrase.pitch_at(frame + 1));
    Some(sides.map_or(pitch, |(before, after)| (before + pitch + after) / 3.0))
}

/// The pitch of some notes, frame by frame, with the pauses cut short.
pub struct FlatContour {
    /// NaN where nothing is sung.
    pitches: Vec<f32>,
    /// For each note, the index of its first pitch, and its first frame.
    starts: Vec<(usize, i32)>,
}

impl FlatContour {
    pub fn of(notes: &[Arc<TakeNote>]) -> Self {
        let mut pitches = Vec::new();
        let mut starts = Vec::new();
        let mut end = i32::MIN;
        for note in notes {
            let gap = (note.curve.first.abs_diff(end) as usize).min(PAUSE_FRAMES);
            pitches.resize(pitches.len() + gap, f32::NAN);
            starts.push((pitches.len(), note.curve.first));
            pitches.extend(note.curve.frames.iter().map(|frame| frame.pitch.0));
            end = note.span().end;
        }
        Self { pitches, starts }
    }

    fn frame_at(&self, index: usize) -> i32 {
        let begun = self.starts.partition_point(|(start, _)| *start <= index);
        let (start, first) = self.starts[begun.saturating_sub(1)];
        first + index as i32 - start as i32
    }

    /// The likeliest offsets, in frames, from these notes to the singing in `frames`.
    pub fn offsets_to(&self, phrase: &Phrase, frames: Range<i32>) -> Vec<i32> {
        let sung: Vec<(i32, f32)> =
            frames.filter_map(|frame| Some((frame, smoothed(phrase, frame)?))).collect();
        let Some(room) = sung.len().checked_sub(PROBE_READINGS * PROBE_STRIDE) else {
            return Vec::new();
        };
        let count = sung.len().div_ceil(FRAMES_PER_PROBE).min(MOST_PROBES);
        let probes = (0..count).map(|n| &sung[room * (2 * n + 1) / (2 * count)..]);
        probes.flat_map(|from| self.places_of(from)).collect()
    }

    fn places_of(&self, sung: &[(i32, f32)]) -> Vec<i32> {
        let first = sung[0].0;
        let probe: [(usize, f32); PROBE_READINGS] = std::array::from_fn(|n| {
            let (frame, pitch) = sung[n * PROBE_STRIDE];
            ((frame - first) as usize, pitch)
        });
        let mut places: Vec<(u32, i32)> = Vec::new();
        'places: for (index, stretch) in
            self.pitches.windows(probe[PROBE_READINGS - 1].0 + 1).enumerate()
        {
            let mut missed = 0.0;
            for &(at, pitch) in &probe {
                // `min` takes NaN for the largest miss.
                missed += (stretch[at] - pitch).abs().min(LARGEST_MISS_SEMITONES);
                if missed > MOST_MISSED_SEMITONES {
                    continue 'places;
                }
            }
            places.push(((missed / TIE_SEMITONES) as u32, first - self.frame_at(index)));
        }
        if places.len() > PLACES_PER_PROBE {
            places.select_nth_unstable_by_key(PLACES_PER_PROBE, |&(missed, offset)| {
                (missed, offset.abs())
            });
        }
        places.into_iter().take(PLACES_PER_PROBE).map(|(_, offset)| offset).collect()
    }
}
