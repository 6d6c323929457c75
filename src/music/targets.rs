//! The notes that voices may land on: the scale, the twelve switches, a tuning, or the detected key.

use super::grid::Grid;
use super::interval::Interval;
use super::scale::{Key, NoteSet};
use super::tuning::Tuning;

/// Which of the twelve notes play which part.
#[derive(Clone, Copy)]
pub struct NoteRules {
    /// Before any note is switched.
    pub scale: NoteSet,
    /// Those that a voice may be on, whether corrected or left alone.
    pub sung: NoteSet,
    pub left_alone: NoteSet,
}

/// A set of notes as a grid needs it: semitones above C, rising.
#[derive(Clone, Copy)]
struct Degrees {
    semitones: [f32; 12],
    notes: NoteSet,
}

impl Degrees {
    fn of(notes: NoteSet) -> Self {
        let mut semitones = [0.0; 12];
        for (degree, note) in semitones.iter_mut().zip(notes.iter()) {
            *degree = note as f32;
        }
        Self { semitones, notes }
    }
}

/// Pitches here are against the reference pitch.
#[derive(Clone, Copy)]
pub struct Targets<'a> {
    tuning: Option<&'a Tuning>,
    /// The tuning's root.
    key: Key,
    allowed: Degrees,
    /// The notes that intervals are counted in.
    counted: Degrees,
    left_alone: NoteSet,
}

impl<'a> Targets<'a> {
    /// A tuning, which starts on `key`, takes the place of the rules.
    pub fn new(rules: NoteRules, tuning: Option<&'a Tuning>, key: Key) -> Self {
        // With nothing to tune to, every note is left as it was sung.
        let rules = match rules.sung.is_empty() {
            true => NoteRules { sung: NoteSet::ALL, left_alone: NoteSet::ALL, ..rules },
            false => rules,
        };
        Self {
            tuning,
            key,
            allowed: Degrees::of(rules.sung),
            counted: Degrees::of(if rules.scale.len() == 7 { rules.scale } else { rules.sung }),
            left_alone: rules.left_alone,
        }
    }

    /// The allowed notes. `None` with a tuning.
    pub fn notes(&self) -> Option<NoteSet> {
        self.tuning.is_none().then_some(self.allowed.notes)
    }

    /// With these notes allowed too.
    pub fn widened(&self, notes: NoteSet) -> Self {
        Self { allowed: Degrees::of(self.allowed.notes.with(notes)), ..*self }
    }

    pub fn grid(&self) -> Grid<'_> {
        self.grid_of(&self.allowed)
    }

    fn grid_of<'b>(&'b self, degrees: &'b Degrees) -> Grid<'b> {
        let degrees = &degrees.semitones[..degrees.notes.len()];
        self.tuning
            .map_or(Grid { root: 0.0, period: 12.0, degrees }, |tuning| tuning.grid(self.key))
    }

    /// The allowed note that lies `interval` from `note`.
    pub fn step(&self, note: f32, interval: Interval) -> f32 {
        let scale = self.grid_of(&self.counted);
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
