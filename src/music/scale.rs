//! Keys and scales.

/// The note that a scale starts on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names of the notes say it all")]
pub enum Key {
    C,
    CSharp,
    D,
    DSharp,
    E,
    F,
    FSharp,
    G,
    GSharp,
    A,
    ASharp,
    B,
}

choices!(Key: C "C", CSharp "C#", D "D", DSharp "D#", E "E", F "F", FSharp "F#", G "G", GSharp "G#", A "A", ASharp "A#", B "B");

impl Key {
    /// Of a MIDI note.
    pub(crate) fn of(note: i32) -> Self {
        Self::ALL[note.rem_euclid(12) as usize]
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

/// Which of the twelve notes are sung.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scale {
    /// All twelve.
    Chromatic,
    /// Also called Ionian.
    Major,
    /// Natural minor, also called Aeolian.
    Minor,
}

choices!(Scale: Chromatic "Chromatic", Major "Major", Minor "Minor");

impl Scale {
    /// Semitones above the key.
    pub(crate) fn steps(self) -> &'static [u8] {
        match self {
            Self::Chromatic => &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11],
            Self::Major => &[0, 2, 4, 5, 7, 9, 11],
            Self::Minor => &[0, 2, 3, 5, 7, 8, 10],
        }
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
