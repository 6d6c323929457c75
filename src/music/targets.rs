//! The notes that voices may land on: the scale, the twelve switches, a tuning, or the detected key.

use super::grid::Grid;
use super::interval::Interval;
use super::key_finder::Tonality;
use super::scale::{Key, NoteSet, Scale};
use super::tuning::Tuning;
use crate::settings::{NoteRule, Settings};

/// Pitches here are against the reference pitch of the settings.
pub struct Targets<'a> {
    key: Key,
    tuning: Option<&'a Tuning>,
    degrees: [f32; 12],
    count: usize,
    /// The scale before any note is switched, in which intervals are counted.
    scale_degrees: [f32; 12],
    scale_count: usize,
    left_alone: NoteSet,
}

impl Settings {
    /// The key and the scale in force, given what Auto Key has found.
    pub(crate) fn key_and_scale(&self, found: Option<Tonality>) -> (Key, Scale) {
        match (self.auto_key, found, self.scale.place_in_major()) {
            (true, Some(found), Some(place)) => {
                (Key::of(found.major_key() as i32 + place), self.scale)
            }
            (true, Some(found), None) if self.scale == Scale::Chromatic => {
                (found.key, found.scale())
            }
            (true, None, Some(_)) => (self.key, Scale::Chromatic),
            _ => (self.key, self.scale),
        }
    }

    /// The notes that are sung, whether corrected or left alone.
    pub(crate) fn notes_in(&self, scale: NoteSet) -> NoteSet {
        (0..12)
            .filter(|&note| match self.notes[note as usize] {
                NoteRule::Scale => scale.contains(note),
                NoteRule::Allow | NoteRule::Leave => true,
                NoteRule::Remove => false,
            })
            .collect()
    }
}

impl<'a> Targets<'a> {
    pub fn new(settings: &Settings, tuning: Option<&'a Tuning>, found: Option<Tonality>) -> Self {
        let (key, scale) = settings.key_and_scale(found);
        let scale_notes = scale.notes(key);
        let (notes, left_alone) = match settings.notes_in(scale_notes) {
            // With nothing to tune to, every note is left as it was sung.
            notes if notes.is_empty() => (NoteSet::ALL, NoteSet::ALL),
            notes => (
                notes,
                (0..12).filter(|&note| settings.notes[note as usize] == NoteRule::Leave).collect(),
            ),
        };
        let list = |notes: NoteSet| {
            let mut degrees = [0.0; 12];
            degrees.iter_mut().zip(notes.iter()).for_each(|(degree, note)| *degree = note as f32);
            (degrees, notes.len())
        };
        let ((degrees, count), (scale_degrees, scale_count)) =
            (list(notes), list(if scale_notes.len() == 7 { scale_notes } else { notes }));
        Self { key: settings.key, tuning, degrees, count, scale_degrees, scale_count, left_alone }
    }

    pub fn grid(&self) -> Grid<'_> {
        self.grid_of(&self.degrees[..self.count])
    }

    fn grid_of<'b>(&'b self, degrees: &'b [f32]) -> Grid<'b> {
        self.tuning
            .map_or(Grid { root: 0.0, period: 12.0, degrees }, |tuning| tuning.grid(self.key))
    }

    /// The allowed note that lies `interval` from `note`.
    pub fn step(&self, note: f32, interval: Interval) -> f32 {
        let scale = self.grid_of(&self.scale_degrees[..self.scale_count]);
        let counted = if (scale.snap(note) - note).abs() < 0.01 { scale } else { self.grid() };
        self.grid().snap(counted.step(note, interval))
    }

    pub fn is_left_alone(&self, note: f32) -> bool {
        self.tuning.is_none() && self.left_alone.contains(note.round() as i32)
    }

    /// `None` for a key that the tuning leaves silent.
    pub fn key_pitch(&self, midi_key: u8) -> Option<f32> {
        self.tuning.map_or(Some(midi_key.into()), |tuning| tuning.key_pitch(midi_key, self.key))
    }

    /// A chord's tone, moved onto the tuning if there is one.
    pub fn tune(&self, pitch: f32) -> f32 {
        self.tuning.map_or(pitch, |tuning| tuning.grid(self.key).snap(pitch))
    }
}
