//! From the engine's hops to a take's notes.

use std::ops::Range;
use std::sync::Arc;

use super::curve::{Curve, SAME_READING};
use super::note_finder::{SHORTEST_NOTE, filled, find_notes, remove_strays};
use super::{Edit, Take, TakeNote, position};
use crate::analysis::contour::features::ContourFrame;
use crate::dsp::math::lerp;

/// Hops further apart than this, in points, have a jump between them.
const LONGEST_HOP: f64 = 1.0;
/// For this many points after a jump, the tracker still hears what came before it.
const SETTLING: f64 = 2.0;
/// Two hops further apart than this, in semitones, are not on one line.
const LEAP: f32 = 2.0;

/// A point's two numbers are stored in these steps, so they are captured in them.
const STEPS_PER_SEMITONE: f32 = 500.0;
const STEPS_PER_DB: f32 = 2.0;
const QUIETEST_DB: f32 = -110.0;

impl ContourFrame {
    pub fn to_bytes(self) -> [u8; 3] {
        let [low, high] = ((self.pitch * STEPS_PER_SEMITONE).round() as u16).to_le_bytes();
        [low, high, ((self.level_db - QUIETEST_DB) * STEPS_PER_DB).round() as u8]
    }

    pub fn from_bytes([low, high, level]: [u8; 3]) -> Self {
        let pitch = f32::from(u16::from_le_bytes([low, high])) / STEPS_PER_SEMITONE;
        Self { pitch, level_db: QUIETEST_DB + f32::from(level) / STEPS_PER_DB }
    }
}

/// Reads the points of the contour from between the hops. It does not allocate.
#[derive(Default)]
pub struct Sampler {
    last: Option<(f64, Option<ContourFrame>)>,
    settled_at: f64,
}

impl Sampler {
    /// The point that has passed since the last hop, if one has, and its number.
    pub fn hear(
        &mut self,
        time_s: f64,
        sung: Option<ContourFrame>,
    ) -> Option<(i32, Option<ContourFrame>)> {
        let now = position(time_s);
        let last = self.last.replace((now, sung));
        let Some((before, last)) =
            last.filter(|(before, _)| now > *before && now - before < LONGEST_HOP)
        else {
            self.settled_at = now + SETTLING;
            return None;
        };
        let point = Some(now.floor())
            .filter(|&point| point > before && point >= self.settled_at && point.abs() < 1e9)?;
        let share = ((point - before) / (now - before)) as f32;
        let sung =
            match last.zip(sung).filter(|(last, sung)| (last.pitch - sung.pitch).abs() < LEAP) {
                Some((last, sung)) => Some(ContourFrame {
                    pitch: lerp(last.pitch, sung.pitch, share),
                    level_db: lerp(last.level_db, sung.level_db, share),
                }),
                None if share < 0.5 => last,
                None => sung,
            };
        Some((point as i32, sung.map(|sung| ContourFrame::from_bytes(sung.to_bytes()))))
    }
}

/// An unbroken stretch of the contour.
#[derive(Default)]
pub struct Pass {
    pub first: i32,
    pub points: Vec<Option<ContourFrame>>,
}

impl Pass {
    pub fn span(&self) -> Range<i32> {
        self.first..self.first + self.points.len() as i32
    }

    pub fn push(&mut self, number: i32, point: Option<ContourFrame>) {
        if self.points.is_empty() {
            self.first = number;
        }
        self.points.push(point);
    }

    fn curves(&self) -> impl Iterator<Item = Curve> {
        find_notes(&self.points).into_iter().map(|found| {
            let mut points = filled(&self.points[found.points.clone()]);
            remove_strays(&mut points);
            Curve::new(self.first + found.points.start as i32, points)
        })
    }

    /// Whether it has the same singing as `curve`, where they overlap.
    fn matches(&self, curve: &Curve) -> bool {
        let overlap = curve.first.max(self.first)..curve.span().end.min(self.span().end);
        let pitch =
            |point: i32| self.points[(point - self.first) as usize].map(|point| point.pitch);
        let is_silent =
            overlap.clone().all(|point| pitch(point).is_none()) && overlap.len() >= SHORTEST_NOTE;
        let misses = overlap.filter_map(|point| curve.miss(point.into(), pitch(point)));
        !is_silent && misses.map(|miss| miss - SAME_READING).sum::<f32>() <= 0.0
    }
}

impl Take {
    /// Takes in what `pass` heard. A note that was edited stays, unless it is now sung differently.
    pub fn capture(&mut self, pass: &Pass) {
        let (span, old) = (pass.span(), self.overlapping(pass.span()));
        let mut notes: Vec<Arc<TakeNote>> = Vec::new();
        for note in &self.notes[old.clone()] {
            let is_whole = span.start <= note.span().start && note.span().end <= span.end;
            if pass.matches(&note.curve) && (!is_whole || note.edit != Edit::default()) {
                notes.push(note.clone());
            } else {
                let outside = [i32::MIN..span.start, span.end..i32::MAX].into_iter();
                notes.extend(
                    outside
                        .filter_map(|part| note.part(part))
                        .filter(|part| part.span().len() >= SHORTEST_NOTE)
                        .map(Arc::new),
                );
            }
        }
        let kept: Vec<Range<i32>> = notes.iter().map(|note| note.span()).collect();
        let starts = [span.start].into_iter().chain(kept.iter().map(|kept| kept.end));
        let free: Vec<Range<i32>> = starts
            .zip(kept.iter().map(|kept| kept.start).chain([span.end]))
            .map(|(start, end)| start..end)
            .collect();
        for curve in pass.curves() {
            let parts = free.iter().filter_map(|free| curve.part(free.clone()));
            let parts =
                parts.filter(|part| part.points.len() >= SHORTEST_NOTE.min(curve.points.len()));
            notes.extend(
                parts.map(|part| Arc::new(TakeNote { curve: part.into(), edit: Edit::default() })),
            );
        }
        notes.sort_by_key(|note| note.curve.first);
        self.notes.splice(old, notes);
    }
}
