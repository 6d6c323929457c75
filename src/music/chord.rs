//! Chords, and leading a voice from one to the next.

use strum::{Display, VariantArray, VariantNames};

use super::scale::{Key, NoteSet};
use crate::choices::Choice;

/// The kind of chord that is built on a root.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, VariantArray, VariantNames)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names of the chords say it all")]
pub enum Chord {
    /// The last chord that was played by MIDI stays.
    None,
    Major,
    Minor,
    Diminished,
    Augmented,
    Sus2,
    Sus4,
    #[strum(to_string = "Dominant 7")]
    Dominant7,
    #[strum(to_string = "Major 7")]
    Major7,
    #[strum(to_string = "Minor 7")]
    Minor7,
    #[strum(to_string = "Half diminished")]
    HalfDiminished,
    Power,
}

impl Choice for Chord {}

impl Chord {
    pub(crate) fn notes(self, root: Key) -> NoteSet {
        let steps: &[u8] = match self {
            Self::None => &[],
            Self::Major => &[0, 4, 7],
            Self::Minor => &[0, 3, 7],
            Self::Diminished => &[0, 3, 6],
            Self::Augmented => &[0, 4, 8],
            Self::Sus2 => &[0, 2, 7],
            Self::Sus4 => &[0, 5, 7],
            Self::Dominant7 => &[0, 4, 7, 10],
            Self::Major7 => &[0, 4, 7, 11],
            Self::Minor7 => &[0, 3, 7, 10],
            Self::HalfDiminished => &[0, 3, 6, 10],
            Self::Power => &[0, 7],
        };
        NoteSet::on(root, steps)
    }

    /// In Harte's notation, and as a chart writes it.
    fn suffixes(self) -> [&'static str; 2] {
        match self {
            Self::None | Self::Major => ["maj", ""],
            Self::Minor => ["min", "m"],
            Self::Diminished => ["dim"; 2],
            Self::Augmented => ["aug"; 2],
            Self::Sus2 => ["sus2"; 2],
            Self::Sus4 => ["sus4"; 2],
            Self::Dominant7 => ["7"; 2],
            Self::Major7 => ["maj7"; 2],
            Self::Minor7 => ["min7", "m7"],
            Self::HalfDiminished => ["hdim7", "m7♭5"],
            Self::Power => ["5"; 2],
        }
    }

    pub(crate) fn harte_suffix(self) -> &'static str {
        self.suffixes()[0]
    }

    pub(crate) fn chart_suffix(self) -> &'static str {
        self.suffixes()[1]
    }
}

/// A chord on a root.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ChordName {
    pub root: Key,
    pub kind: Chord,
}

impl ChordName {
    pub fn notes(self) -> NoteSet {
        self.kind.notes(self.root)
    }

    pub fn transposed(self, semitones: i32) -> Self {
        Self { root: Key::of(self.root as i32 + semitones), ..self }
    }
}

/// A note outside a chord, and a semitone from one of its tones.
pub fn clashes(chord: NoteSet, pitch: f32) -> bool {
    let note = pitch.round() as i32;
    !chord.contains(note) && (chord.contains(note - 1) || chord.contains(note + 1))
}

/// For moving from the last tone. A semitone from the voice's interval costs 1.
const COST_PER_SEMITONE_MOVED: f32 = 0.3;
/// For a tone that another voice sings.
const COST_OF_DOUBLING: f32 = 5.0;
/// For a tone that is on the lead, or on its other side.
const COST_OF_CROSSING_THE_LEAD: f32 = 6.0;

/// Any chord has a tone within this of the wanted pitch.
const REACH_SEMITONES: i32 = 7;

/// The tone of `chord` for a voice that would like `wanted`, last sang `last`, and finds `taken` sung by others.
pub fn choose_chord_tone(
    chord: NoteSet,
    lead: f32,
    wanted: f32,
    last: Option<f32>,
    taken: &[Option<f32>],
) -> Option<f32> {
    let side = (wanted - lead).round();
    let cost = |tone: f32| {
        let moved = last.map_or(0.0, |last| (tone - last).abs());
        let doubles = taken.iter().flatten().any(|other| (other - tone).abs() < 0.5);
        let crosses = side != 0.0 && (tone - lead) * side.signum() < 0.5;
        (tone - wanted).abs()
            + COST_PER_SEMITONE_MOVED * moved
            + COST_OF_DOUBLING * f32::from(doubles)
            + COST_OF_CROSSING_THE_LEAD * f32::from(crosses)
    };
    let middle = wanted.round() as i32;
    (middle - REACH_SEMITONES..=middle + REACH_SEMITONES)
        .filter(|&note| chord.contains(note))
        .map(|note| note as f32)
        .min_by(|a, b| cost(*a).total_cmp(&cost(*b)))
}

/// A hand does not land or lift all at once. A chord counts once the keys have been still for this long.
const SETTLE_S: f32 = 0.045;

/// Makes chords of the keys that are held. The last one stays after they are let go.
#[derive(Default)]
pub struct ChordReader {
    held: NoteSet,
    forming: NoteSet,
    still_s: f32,
    chord: NoteSet,
}

impl ChordReader {
    pub fn read(&mut self, held: NoteSet, step_s: f32) -> NoteSet {
        self.still_s += step_s;
        let before = std::mem::replace(&mut self.held, held);
        let pressed = held.iter().any(|note| !before.contains(note));
        // Fewer than three keys left is a chord being let go, not a new one.
        if pressed || held != before && held.len() >= 3 {
            self.forming = held;
            self.still_s = 0.0;
        }
        if self.still_s >= SETTLE_S {
            self.chord = self.forming;
        }
        self.chord
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_voices_share_out_the_chord_and_stay_off_the_lead() {
        let chord = Chord::Major.notes(Key::F);
        let third = choose_chord_tone(chord, 60.0, 64.0, None, &[]);
        assert_eq!(
            (third, choose_chord_tone(chord, 60.0, 67.0, None, &[third])),
            (Some(65.0), Some(69.0))
        );
        assert_eq!(choose_chord_tone(chord, 60.0, 62.0, None, &[]), Some(65.0));
    }

    #[test]
    fn a_voice_keeps_a_tone_that_two_chords_share() {
        let chord = Chord::Minor.notes(Key::A);
        assert_eq!(choose_chord_tone(chord, 59.0, 66.5, Some(64.0), &[]), Some(64.0));
        assert_eq!(choose_chord_tone(chord, 59.0, 66.5, Some(69.0), &[]), Some(69.0));
    }
}
