//! One note as it was sung, taken apart into its centre, its drift and its vibrato.

use std::ops::Range;

use super::note_finder::{body_of, centre_of};
use crate::analysis::contour::features::ContourFrame;
use crate::dsp::math::{lerp, smoothstep};
use crate::dsp::window::hann;

/// Half the window that drift is read through, in points. It passes almost nothing from 5 Hz up.
const DRIFT_HALF_WINDOW: usize = 22;
/// A pitch further than this from the centre, in semitones, is a slide, and counts as no further.
const WIDEST_MOVEMENT: f32 = 1.5;
/// Two readings of one recording differ by up to this, in semitones, and a gross error counts as the other.
pub const SAME_READING: f32 = 0.035;
pub const LARGEST_MISS: f32 = 0.5;
/// This many points at each end of a note are too unsteady to compare.
const UNSTEADY_POINTS: f64 = 4.0;

#[derive(Debug, PartialEq)]
pub struct Curve {
    pub first: i32,
    /// Never empty.
    pub points: Vec<ContourFrame>,
    pub centre: f32,
    /// Semitones from the centre to the pitch without its vibrato.
    drift: Vec<f32>,
}

impl Curve {
    pub fn new(first: i32, points: Vec<ContourFrame>) -> Self {
        let centre = centre_of(points.iter().map(|point| point.pitch).collect());
        let mut curve = Self { first, points, centre, drift: Vec::new() };
        curve.drift = curve.find_drift();
        curve
    }

    fn find_drift(&self) -> Vec<f32> {
        let count = self.points.len();
        let window: [f32; DRIFT_HALF_WINDOW] =
            std::array::from_fn(|n| hann(n as f32 / DRIFT_HALF_WINDOW as f32));
        let movement: Vec<f32> = self
            .points
            .iter()
            .map(|point| (point.pitch - self.centre).clamp(-WIDEST_MOVEMENT, WIDEST_MOVEMENT))
            .collect();
        // The floor lets a note of one point have a weight.
        let weights: Vec<f32> = (0..count).map(|n| self.body_share(n as f32) + 1e-3).collect();
        let smooth = (0..count).map(|n| {
            let near = n.saturating_sub(DRIFT_HALF_WINDOW - 1)..count.min(n + DRIFT_HALF_WINDOW);
            let (sum, total) = near.fold((0.0, 0.0), |(sum, total), other| {
                let weight = weights[other] * window[other.abs_diff(n)];
                (sum + weight * movement[other], total + weight)
            });
            sum / total
        });
        let drift: Vec<f32> = smooth.collect();
        // So that the note keeps its median when its drift is taken out.
        let rest = centre_of(
            movement.iter().zip(&drift).map(|(movement, drift)| movement - drift).collect(),
        );
        drift.into_iter().map(|drift| drift + rest).collect()
    }

    pub fn span(&self) -> Range<i32> {
        self.first..self.first + self.points.len() as i32
    }

    pub fn loudest_db(&self) -> f32 {
        self.points.iter().map(|point| point.level_db).fold(f32::MIN, f32::max)
    }

    /// Its part within `span`, if it has one.
    pub fn part(&self, span: Range<i32>) -> Option<Self> {
        let [start, end] = [span.start, span.end].map(|point| self.index_of(point));
        (start < end)
            .then(|| Self::new(self.first + start as i32, self.points[start..end].to_vec()))
    }

    /// Held to the note, and one past its end.
    pub fn index_of(&self, point: i32) -> usize {
        (point.clamp(self.first, self.span().end) - self.first) as usize
    }

    /// `index` counts points from the first, with decimals, and is held to the note. So it is below.
    pub fn pitch(&self, index: f32) -> f32 {
        between(self.points.len(), index, |n| self.points[n].pitch)
    }

    pub fn drift(&self, index: f32) -> f32 {
        between(self.drift.len(), index, |n| self.drift[n])
    }

    /// 1 in the body of the note, falling to 0 along its way in and its way out.
    pub fn body_share(&self, index: f32) -> f32 {
        let (count, body) = (self.points.len(), body_of(self.points.len()));
        let rise = |distance: f32, length: usize| smoothstep(0.0, length as f32 + 1.0, distance);
        rise(index, body.start) * rise((count - 1) as f32 - index, count - body.end)
    }

    /// Semitones by which a new reading at `position` differs from this recording. `None` where that cannot be told.
    pub fn miss(&self, position: f64, pitch: Option<f32>) -> Option<f32> {
        let index = position - f64::from(self.first);
        if index < UNSTEADY_POINTS || index > self.points.len() as f64 - UNSTEADY_POINTS {
            return None;
        }
        // Live and Studio read a moving pitch up to a point apart.
        let near = [-1.0, 0.0, 1.0].map(|points| self.pitch(index as f32 + points));
        let (low, high) =
            (near.into_iter().fold(f32::MAX, f32::min), near.into_iter().fold(f32::MIN, f32::max));
        let leeway = 0.5 * (high - low);
        Some(pitch.map_or(LARGEST_MISS, |pitch| {
            ((low - pitch).max(pitch - high) - leeway).clamp(0.0, LARGEST_MISS)
        }))
    }
}

pub fn between(count: usize, index: f32, value: impl Fn(usize) -> f32) -> f32 {
    let index = index.clamp(0.0, (count - 1) as f32);
    lerp(value(index as usize), value((index as usize + 1).min(count - 1)), index.fract())
}
