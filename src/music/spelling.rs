//! Names notes, keys and chords as a musician writes them in a key: B♭ in F major, and A♯ in B major.
//!
//! A name is a place on the line of fifths: … E♭ B♭ F C G D A E B F♯ C♯ …, with C at 0.
//! Any twelve places in a row name each note once, and the key says which twelve.
//!
//! `{}` writes ASCII, for scripts, and `{:#}` writes ♭ and ♯.

use std::fmt;
use std::ops::RangeInclusive;

use super::chord::{Chord, ChordName};
use super::key_finder::Tonality;
use super::scale::{Key, NoteSet, Scale};

/// From G♭ to A♯: the white keys by their letters, and both names of each black key.
const EVERYDAY_FIFTHS: RangeInclusive<i32> = -6..=10;
/// From F♭ to B♯: no double sharp or flat.
const SINGLE_SIGN_FIFTHS: RangeInclusive<i32> = -8..=12;

/// The place of `note` among the twelve that begin at `lowest`.
fn fifths_of(note: i32, lowest: i32) -> i32 {
    lowest + (7 * note.rem_euclid(12) - lowest).rem_euclid(12)
}

/// A letter and its accidental.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NoteName {
    fifths: i32,
}

impl NoteName {
    /// Reads the letter and the ASCII accidental that `text` starts with, and returns what follows them.
    pub fn parse_start(text: &str) -> Option<(Self, &str)> {
        let letter = text.chars().next()?.to_ascii_uppercase();
        let natural = "FCGDAEB".find(letter)? as i32 - 1;
        let signs = [("##", 2), ("#", 1), ("bb", -2), ("b", -1), ("", 0)];
        signs.into_iter().find_map(|(sign, sharps)| {
            Some((Self::simplest(natural + 7 * sharps), text[1..].strip_prefix(sign)?))
        })
    }

    /// With no double sharp or flat.
    fn simplest(fifths: i32) -> Self {
        let is_single = SINGLE_SIGN_FIFTHS.contains(&fifths);
        Self { fifths: if is_single { fifths } else { fifths_of(7 * fifths, -4) } }
    }

    /// From 0 for C to 11 for B.
    pub fn note(self) -> i32 {
        (7 * self.fifths).rem_euclid(12)
    }

    /// Degree `number` of its major scale, counted from 1, raised by `sharps`.
    pub fn at_degree(self, number: u8, sharps: i32) -> Self {
        let place = (2 * i32::from(number) - 1).rem_euclid(7) - 1;
        Self::simplest(self.fifths + place + 7 * sharps)
    }

    /// The reverse of [`Self::at_degree`], as in `b7`.
    pub fn degree_over(self, root: Self) -> String {
        let above = Self { fifths: self.fifths - root.fifths };
        let above = if above.accidental().abs() > 2 { Self::simplest(above.fifths) } else { above };
        let sign = if above.accidental() < 0 { "b" } else { "#" };
        let number = (4 * above.fifths).rem_euclid(7) + 1;
        format!("{}{number}", sign.repeat(above.accidental().unsigned_abs() as usize))
    }

    /// The name of a MIDI note in a chord on this root: G♯ over E, and A♭ over F.
    pub fn spell(self, note: i32) -> Self {
        Self::simplest(fifths_of(note, self.fifths - 6))
    }

    /// 1 for a sharp and -1 for a flat.
    fn accidental(self) -> i32 {
        (self.fifths + 1).div_euclid(7)
    }
}

impl fmt::Display for NoteName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let letter = ['F', 'C', 'G', 'D', 'A', 'E', 'B'][(self.fifths + 1).rem_euclid(7) as usize];
        let sign = match (self.accidental(), f.alternate()) {
            (0, _) => "",
            (1.., false) => "#",
            (1.., true) => "♯",
            (_, false) => "b",
            (_, true) => "♭",
        };
        write!(f, "{letter}{sign}")
    }
}

/// How notes are written in one key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spelling {
    /// The number of sharps, or minus the number of flats.
    signature: i32,
    tonic_fifths: i32,
    scale: Scale,
    /// The scale, and its leading note. Only these are ever written E♯, B♯, C♭ or F♭.
    own_notes: NoteSet,
}

impl Default for Spelling {
    fn default() -> Self {
        Self::new(Key::C, Scale::Major)
    }
}

impl From<Tonality> for Spelling {
    fn from(key: Tonality) -> Self {
        Self::new(key.key, key.scale())
    }
}

impl Spelling {
    /// A scale with no signature of its own is written as major.
    pub fn new(key: Key, scale: Scale) -> Self {
        let Some(place) = scale.place_in_major() else { return Self::new(key, Scale::Major) };
        // Six sharps or six flats: F♯ major and E♭ minor are the usual ones.
        let signature = fifths_of(key as i32 - place, if scale.is_minor() { -6 } else { -5 });
        Self {
            signature,
            tonic_fifths: fifths_of(key as i32, signature - 1),
            scale,
            own_notes: scale.notes(key).iter().chain([key as i32 - 1]).collect(),
        }
    }

    pub fn tonic(self) -> NoteName {
        NoteName { fifths: self.tonic_fifths }
    }

    fn name_from(self, note: i32, lowest: i32) -> NoteName {
        let fifths = fifths_of(note, lowest);
        let allowed =
            if self.own_notes.contains(note) { SINGLE_SIGN_FIFTHS } else { EVERYDAY_FIFTHS };
        NoteName {
            fifths: fifths - if allowed.contains(&fifths) { 0 } else { 12 * fifths.signum() },
        }
    }

    /// Of a MIDI note, without its octave.
    pub fn name(self, note: i32) -> NoteName {
        // The flattest degree that is written: the fifth, the second or the sixth, lowered.
        let flattest = match self.scale {
            Scale::Blues | Scale::Locrian => -6,
            scale if scale.is_minor() => -5,
            _ => -4,
        };
        self.name_from(note, self.tonic_fifths + flattest)
    }

    /// Of the nearest note, as in `B♭3`. Middle C is `C4`.
    pub fn pitch_name(self, pitch: f32) -> String {
        let note = pitch.round() as i32;
        let name = self.name(note);
        // C♭ and B♯ belong to the octave of their letter.
        format!("{name:#}{}", (note - name.accidental()).div_euclid(12) - 1)
    }

    /// The name that keeps the chord's other notes near the key: D♭ major but C♯ minor, in C.
    pub fn root(self, chord: ChordName) -> NoteName {
        let flattest = match chord.kind {
            Chord::Diminished | Chord::HalfDiminished => -1,
            Chord::Minor | Chord::Minor7 => -3,
            _ if self.scale.is_minor() => -5,
            _ => -6,
        };
        self.name_from(chord.root as i32, self.signature + flattest)
    }

    /// As a chart writes it: `B♭m7`.
    pub fn chord_symbol(self, chord: ChordName) -> String {
        format!("{:#}{}", self.root(chord), chord.kind.chart_suffix())
    }

    /// In Harte's notation: `Bb:min7`.
    pub fn chord_label(self, chord: ChordName) -> String {
        format!("{}:{}", self.root(chord), chord.kind.harte_suffix())
    }
}

/// As in `Bb major`.
impl fmt::Display for Tonality {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Spelling::from(*self).tonic().fmt(f)?;
        f.write_str(if self.minor { " minor" } else { " major" })
    }
}

/// Reads `Ab`, `F#m`, `B♭ major` or `c sharp minor`.
pub fn parse_tonality(text: &str) -> Option<Tonality> {
    let text = text.trim();
    // A chart's capital M is major.
    let text = text.strip_suffix('M').unwrap_or(text).to_lowercase();
    ["", "major", "maj", "minor", "min", "m"].into_iter().find_map(|mode| {
        let key = Key::parse(text.strip_suffix(mode)?.trim_end_matches([' ', '-', '_', ':']))?;
        Some(Tonality { key, minor: !mode.is_empty() && !mode.starts_with("maj") })
    })
}

#[cfg(test)]
mod tests {
    use strum::VariantArray;

    use super::*;
    use crate::music::scale::parse_note;

    fn joined(names: impl Iterator<Item = impl ToString>) -> String {
        names.map(|name| name.to_string()).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn keys_have_their_usual_names() {
        let tonics =
            |scale| joined(Key::VARIANTS.iter().map(|&key| Spelling::new(key, scale).tonic()));
        assert_eq!(tonics(Scale::Major), "C Db D Eb E F F# G Ab A Bb B");
        assert_eq!(tonics(Scale::Minor), "C C# D Eb E F F# G G# A Bb B");
    }

    #[test]
    fn scales_are_spelt_as_in_a_book_and_a_leading_note_is_raised() {
        for (key, scale, wanted) in [
            (Key::F, Scale::Major, "F G A Bb C D E"),
            (Key::FSharp, Scale::Major, "F# G# A# B C# D# E#"),
            (Key::DSharp, Scale::Minor, "Eb F Gb Ab Bb Cb Db"),
            (Key::G, Scale::HarmonicMinor, "G A Bb C D Eb F#"),
            (Key::A, Scale::Blues, "A C D Eb E G"),
        ] {
            let notes = (key as i32..key as i32 + 12).filter(|&n| scale.notes(key).contains(n));
            assert_eq!(joined(notes.map(|note| Spelling::new(key, scale).name(note))), wanted);
        }
        assert_eq!(Spelling::new(Key::D, Scale::Minor).pitch_name(61.0), "C♯4");
    }

    #[test]
    fn every_name_reads_back_as_its_note() {
        for &scale in <Scale as VariantArray>::VARIANTS {
            for &key in Key::VARIANTS {
                for pitch in (54..66u8).map(f32::from) {
                    let name = Spelling::new(key, scale).pitch_name(pitch);
                    assert_eq!(parse_note(&name), Some(pitch), "{name} in {key} {scale}");
                }
            }
        }
    }

    #[test]
    fn a_chord_is_named_for_its_key_and_its_kind() {
        for (key, root, kind, wanted) in [
            (Key::F, Key::ASharp, Chord::Major, "Bb:maj"),
            (Key::B, Key::ASharp, Chord::Diminished, "A#:dim"),
            (Key::C, Key::CSharp, Chord::Major, "Db:maj"),
            (Key::C, Key::CSharp, Chord::Minor, "C#:min"),
            (Key::GSharp, Key::CSharp, Chord::Minor7, "Db:min7"),
        ] {
            let spelling = Spelling::new(key, Scale::Major);
            assert_eq!(spelling.chord_label(ChordName { root, kind }), wanted);
        }
    }

    #[test]
    fn major_and_minor_keys_read_as_people_type_them() {
        let read = |text| parse_tonality(text).map(|key| key.to_string());
        for text in ["Bb", "A#", "b♭ major", "BbM", "B flat maj"] {
            assert_eq!(read(text).unwrap(), "Bb major", "{text}");
        }
        for text in ["F#m", "gbm", "F sharp minor", "F#:min"] {
            assert_eq!(read(text).unwrap(), "F# minor", "{text}");
        }
        assert_eq!(["", "m", "Hm", "C dorian"].map(parse_tonality), [None; 4]);
    }
}
