//! Keys and scales.

use strum::{Display, VariantArray, VariantNames};

use crate::choices::Choice;

/// The note that a scale starts on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, VariantArray, VariantNames)]
#[allow(missing_docs, reason = "the names of the notes say it all")]
pub enum Key {
    C,
    #[strum(to_string = "C#")]
    CSharp,
    D,
    #[strum(to_string = "D#")]
    DSharp,
    E,
    F,
    #[strum(to_string = "F#")]
    FSharp,
    G,
    #[strum(to_string = "G#")]
    GSharp,
    A,
    #[strum(to_string = "A#")]
    ASharp,
    B,
}

impl Choice for Key {}

impl Key {
    /// Of a MIDI note.
    pub(crate) fn of(note: i32) -> Self {
        <Self as VariantArray>::VARIANTS[note.rem_euclid(12) as usize]
    }

    /// Reads `F#`, `f♯`, `Gb` or `F sharp`.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let text = text.trim().to_lowercase();
        let mut letters = text.chars();
        let natural = "c.d.ef.g.a.b".find(letters.next().filter(char::is_ascii_alphabetic)?)?;
        let accidental = match letters.as_str().trim_start_matches([' ', '-', '_']) {
            "" | "♮" | "natural" => 0,
            "#" | "♯" | "sharp" => 1,
            "b" | "♭" | "flat" => -1,
            _ => return None,
        };
        Some(Self::of(natural as i32 + accidental))
    }
}

/// Whether the nearest note is a black key of a piano.
pub fn is_black_key(pitch: f32) -> bool {
    !Scale::Major.notes(Key::C).contains(pitch.round() as i32)
}

/// Reads `C4`, `f#3` or `B♭2` as a MIDI number.
pub fn parse_note(text: &str) -> Option<f32> {
    let (name, octave) = text.split_at(text.find(|c: char| c.is_ascii_digit())?);
    let key = Key::parse(name)? as i32;
    let natural = Key::parse(name.trim().get(..1)?)? as i32;
    // Cb and B# belong to the octave of their letter.
    let accidental = (key - natural + 6).rem_euclid(12) - 6;
    Some((12 * (i32::from(octave.trim().parse::<u8>().ok()?) + 1) + natural + accidental) as f32)
}

/// Which of the twelve notes are sung.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, VariantArray, VariantNames)]
#[non_exhaustive]
pub enum Scale {
    /// All twelve.
    Chromatic,
    /// Also called Ionian.
    Major,
    /// Natural minor, also called Aeolian.
    Minor,
    /// Minor with a raised sixth.
    Dorian,
    /// Minor with a lowered second.
    Phrygian,
    /// Major with a raised fourth.
    Lydian,
    /// Major with a lowered seventh.
    Mixolydian,
    /// Minor with a lowered second and fifth.
    Locrian,
    /// Minor with a raised seventh.
    #[strum(to_string = "Harmonic minor")]
    HarmonicMinor,
    /// Minor with a raised sixth and seventh.
    #[strum(to_string = "Melodic minor")]
    MelodicMinor,
    /// Major without its fourth and seventh.
    #[strum(to_string = "Major pentatonic")]
    MajorPentatonic,
    /// Minor without its second and sixth.
    #[strum(to_string = "Minor pentatonic")]
    MinorPentatonic,
    /// Minor pentatonic and a lowered fifth.
    Blues,
    /// Six equal steps.
    #[strum(to_string = "Whole tone")]
    WholeTone,
    /// No notes but those that are allowed one by one.
    Custom,
}

impl Choice for Scale {}

impl Scale {
    pub(crate) fn notes(self, key: Key) -> NoteSet {
        let steps: &[u8] = match self {
            Self::Chromatic => return NoteSet::ALL,
            Self::Major => &[0, 2, 4, 5, 7, 9, 11],
            Self::Minor => &[0, 2, 3, 5, 7, 8, 10],
            Self::Dorian => &[0, 2, 3, 5, 7, 9, 10],
            Self::Phrygian => &[0, 1, 3, 5, 7, 8, 10],
            Self::Lydian => &[0, 2, 4, 6, 7, 9, 11],
            Self::Mixolydian => &[0, 2, 4, 5, 7, 9, 10],
            Self::Locrian => &[0, 1, 3, 5, 6, 8, 10],
            Self::HarmonicMinor => &[0, 2, 3, 5, 7, 8, 11],
            Self::MelodicMinor => &[0, 2, 3, 5, 7, 9, 11],
            Self::MajorPentatonic => &[0, 2, 4, 7, 9],
            Self::MinorPentatonic => &[0, 3, 5, 7, 10],
            Self::Blues => &[0, 3, 5, 6, 7, 10],
            Self::WholeTone => &[0, 2, 4, 6, 8, 10],
            Self::Custom => &[],
        };
        NoteSet::on(key, steps)
    }

    /// Whether its third is minor.
    pub(crate) fn is_minor(self) -> bool {
        matches!(self.place_in_major(), Some(2 | 4 | 9 | 11))
    }

    /// What it becomes at a change to a key whose scale is `plain`, major or minor. It stays if it has that key's third.
    pub(crate) fn carried_into(self, plain: Self) -> Self {
        match self {
            Self::Chromatic => plain,
            // The blues is sung over major and minor alike, and the other two are neither.
            Self::Blues | Self::WholeTone | Self::Custom => self,
            _ if self.is_minor() == plain.is_minor() => self,
            Self::MajorPentatonic => Self::MinorPentatonic,
            Self::MinorPentatonic => Self::MajorPentatonic,
            _ => plain,
        }
    }

    /// Semitones from the tonic of a major key to the note from which this scale best fits that key.
    pub(crate) fn place_in_major(self) -> Option<i32> {
        match self {
            Self::Major | Self::MajorPentatonic => Some(0),
            Self::Dorian => Some(2),
            Self::Phrygian => Some(4),
            Self::Lydian => Some(5),
            Self::Mixolydian => Some(7),
            Self::Minor
            | Self::HarmonicMinor
            | Self::MelodicMinor
            | Self::MinorPentatonic
            | Self::Blues => Some(9),
            Self::Locrian => Some(11),
            Self::Chromatic | Self::WholeTone | Self::Custom => None,
        }
    }
}

/// Some of the twelve notes, in every octave.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct NoteSet(u16);

impl NoteSet {
    pub const EMPTY: Self = Self(0);
    pub const ALL: Self = Self(0xfff);

    /// The notes that lie `steps` semitones above `root`.
    pub fn on(root: Key, steps: &[u8]) -> Self {
        steps.iter().map(|&step| root as i32 + i32::from(step)).collect()
    }

    pub fn contains(self, note: i32) -> bool {
        self.0 >> note.rem_euclid(12) & 1 == 1
    }

    pub fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    pub fn shared_with(self, other: Self) -> usize {
        Self(self.0 & other.0).len()
    }

    pub fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// Rising from C, which is 0.
    pub fn iter(self) -> impl Iterator<Item = i32> {
        (0..12).filter(move |&note| self.contains(note))
    }
}

impl FromIterator<i32> for NoteSet {
    fn from_iter<I: IntoIterator<Item = i32>>(notes: I) -> Self {
        Self(notes.into_iter().fold(0, |set, note| set | 1 << note.rem_euclid(12)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_read_as_people_type_them() {
        for text in ["F#", "f♯", "Gb", "G♭", "F sharp", " g-flat "] {
            assert_eq!(Key::parse(text), Some(Key::FSharp), "{text}");
        }
        assert_eq!(
            [Key::parse("b"), Key::parse("bb"), Key::parse("Cb")],
            [Key::B, Key::ASharp, Key::B].map(Some)
        );
        assert_eq!(["H", "", ".", "C##"].map(Key::parse), [None; 4]);
    }
}
