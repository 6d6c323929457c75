//! One note as it was sung, taken apart into its centre, its drift and its vibrato.
//!
//! An `index` counts frames from the note's first, with decimals. Outside the note it reads the nearer end.

use std::ops::Range;

use super::note_finder::{SHORTEST_NOTE_FRAMES, body_of, centre_of, rise_of};
use crate::analysis::contour::frame::SungFrame;
use crate::dsp::math::{lerp, smoothstep};
use crate::dsp::window::hann;
use crate::music::pitch::ConcertPitch;

/// Half the window that drift is read through. It passes almost nothing from 5 Hz up.
const DRIFT_HALF_WINDOW_FRAMES: usize = 22;
/// A pitch further than this from the centre is a slide, and counts as no further.
const WIDEST_MOVEMENT_SEMITONES: f32 = 1.5;
/// Gives a note of one frame, which has no body, some weight.
const LEAST_WEIGHT: f32 = 1e-3;

#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    pub first: i32,
    /// Never empty.
    pub frames: Vec<SungFrame>,
    /// The indices that are left without the slides into the note and out of it. Never empty.
    pub held: Range<usize>,
    pub centre: ConcertPitch,
    /// From the centre to the pitch without its vibrato.
    drift_semitones: Vec<f32>,
}

impl Curve {
    /// With no slides.
    #[cfg(any(test, all(feature = "internals", feature = "plugin")))]
    pub fn new(first: i32, frames: Vec<SungFrame>) -> Self {
        let held = 0..frames.len();
        Self::with_slides(first, frames, held)
    }

    pub fn with_slides(first: i32, frames: Vec<SungFrame>, held: Range<usize>) -> Self {
        let centre = ConcertPitch(centre_of(
            frames[held.clone()].iter().map(|frame| frame.pitch.0).collect(),
        ));
        let mut curve = Self { first, frames, held, centre, drift_semitones: Vec::new() };
        curve.drift_semitones = curve.find_drift();
        curve
    }

    fn find_drift(&self) -> Vec<f32> {
        const HALF: usize = DRIFT_HALF_WINDOW_FRAMES;
        let count = self.frames.len();
        let window: [f32; HALF] = std::array::from_fn(|n| hann(n as f32 / HALF as f32));
        let movement: Vec<f32> = self
            .frames
            .iter()
            .map(|frame| frame.pitch.0 - self.centre.0)
            .map(|semitones| semitones.clamp(-WIDEST_MOVEMENT_SEMITONES, WIDEST_MOVEMENT_SEMITONES))
            .collect();
        let weights: Vec<f32> =
            (0..count).map(|n| self.body_share(n as f32) + LEAST_WEIGHT).collect();
        let smoothed = |n: usize| {
            let mut sum = 0.0;
            let mut total = 0.0;
            for other in n.saturating_sub(HALF - 1)..count.min(n + HALF) {
                let weight = weights[other] * window[other.abs_diff(n)];
                sum += weight * movement[other];
                total += weight;
            }
            sum / total
        };
        let drift: Vec<f32> = (0..count).map(smoothed).collect();
        // So that the note keeps its median when its drift is taken out.
        let rest = centre_of(self.held.clone().map(|n| movement[n] - drift[n]).collect());
        drift.into_iter().map(|drift| drift + rest).collect()
    }

    pub fn span(&self) -> Range<i32> {
        self.first..self.first + self.frames.len() as i32
    }

    pub fn rise_semitones(&self) -> f32 {
        let held = self.frames[self.held.clone()].iter().map(|frame| frame.pitch.0);
        rise_of(&held.collect::<Vec<_>>())
    }

    pub fn loudest_db(&self) -> f32 {
        self.frames.iter().map(|frame| frame.level_db).fold(f32::MIN, f32::max)
    }

    /// Its part within `span`, if it has one.
    pub fn part(&self, span: Range<i32>) -> Option<Self> {
        let [start, end] = [span.start, span.end].map(|frame| self.index_of(frame));
        if start >= end {
            return None;
        }
        let [held_start, held_end] =
            [self.held.start, self.held.end].map(|index| index.clamp(start, end) - start);
        // A part of a slide is a note of its own.
        let is_slide = held_end - held_start < SHORTEST_NOTE_FRAMES;
        let held = if is_slide { 0..end - start } else { held_start..held_end };
        Some(Self::with_slides(self.first + start as i32, self.frames[start..end].to_vec(), held))
    }

    /// From 0, for a frame before the note, to its length, for one after it.
    pub fn index_of(&self, frame: i32) -> usize {
        (frame.clamp(self.first, self.span().end) - self.first) as usize
    }

    pub fn pitch(&self, index: f32) -> ConcertPitch {
        ConcertPitch(between(self.frames.len(), index, |n| self.frames[n].pitch.0))
    }

    pub fn drift_semitones(&self, index: f32) -> f32 {
        between(self.frames.len(), index, |n| self.drift_semitones[n])
    }

    /// 1 in the body of the note, falling to 0 along its way in and its way out. It is 0 in a slide.
    pub fn body_share(&self, index: f32) -> f32 {
        let count = self.held.len();
        let index = index - self.held.start as f32;
        let body = body_of(count);
        let rise = |distance: f32, length: usize| smoothstep(0.0, length as f32 + 1.0, distance);
        rise(index, body.start) * rise((count - 1) as f32 - index, count - body.end)
    }

    /// How long the slide into the note is, and the one out of it.
    pub fn slide_frames(&self) -> [usize; 2] {
        [self.held.start, self.frames.len() - self.held.end]
    }

    pub fn is_sliding(&self, index: f32) -> bool {
        let [slide_in, slide_out] = self.slide_frames();
        slide_in > 0 && index < self.held.start as f32
            || slide_out > 0 && index >= self.held.end as f32
    }
}

/// Interpolates among `count` values.
pub fn between(count: usize, index: f32, value: impl Fn(usize) -> f32) -> f32 {
    let index = index.clamp(0.0, (count - 1) as f32);
    lerp(value(index as usize), value((index as usize + 1).min(count - 1)), index.fract())
}
