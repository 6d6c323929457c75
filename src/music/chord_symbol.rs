//! Any chord that a chart can name, and how it is written on a chart and in Harte's notation.
//!
//! `{}` writes ASCII, for scripts, and `{:#}` writes ♭ and ♯.

use std::fmt;

use super::chord::ChordName;
use super::scale::NoteSet;
use super::spelling::{NoteName, Spelling};

/// Semitones above a root, up to a thirteenth. A ninth is not a second, since a chart tells them apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Steps(u32);

impl Steps {
    /// The root is always among them.
    pub const fn of(steps: &[u8]) -> Self {
        match steps {
            [] => Self(1),
            [first, rest @ ..] => Self(1 << *first | Self::of(rest).0),
        }
    }

    pub fn contains(self, step: u8) -> bool {
        self.0 >> step & 1 == 1
    }

    pub fn with(self, steps: &[u8]) -> Self {
        Self(self.0 | Self::of(steps).0)
    }

    pub fn without(self, steps: &[u8]) -> Self {
        Self(self.0 & !Self::of(steps).0 | 1)
    }

    pub fn iter(self) -> impl Iterator<Item = u8> {
        (0..DEGREES.len() as u8).filter(move |&step| self.contains(step))
    }

    fn not_in(self, other: Self) -> impl Iterator<Item = u8> {
        self.iter().filter(move |&step| !other.contains(step))
    }
}

/// The name of each step.
#[rustfmt::skip]
const DEGREES: [&str; 22] = [
    "1", "b2", "2", "b3", "3", "4", "b5", "5", "#5", "6", "b7", "7",
    "8", "b9", "9", "#9", "10", "11", "#11", "12", "b13", "13",
];

/// The step that an altered one takes the place of on a chart: the fifth, for ♭5.
pub fn unaltered(step: u8) -> Option<u8> {
    match step {
        6 | 8 => Some(7),
        13 | 15 => Some(14),
        18 => Some(17),
        20 => Some(21),
        _ => None,
    }
}

/// A kind of chord that has a name of its own.
pub struct Quality {
    pub suffix: &'static str,
    /// `None` if Harte's notation writes it as another with additions.
    harte: Option<&'static str>,
    pub steps: Steps,
}

const fn quality(suffix: &'static str, harte: Option<&'static str>, steps: &[u8]) -> Quality {
    Quality { suffix, harte, steps: Steps::of(steps) }
}

/// The commonest first.
pub const QUALITIES: [Quality; 28] = [
    quality("", Some("maj"), &[4, 7]),
    quality("m", Some("min"), &[3, 7]),
    quality("7", Some("7"), &[4, 7, 10]),
    quality("m7", Some("min7"), &[3, 7, 10]),
    quality("maj7", Some("maj7"), &[4, 7, 11]),
    quality("5", Some("5"), &[7]),
    quality("sus4", Some("sus4"), &[5, 7]),
    quality("sus2", Some("sus2"), &[2, 7]),
    quality("add9", None, &[4, 7, 14]),
    quality("6", Some("maj6"), &[4, 7, 9]),
    quality("m6", Some("min6"), &[3, 7, 9]),
    quality("7sus4", None, &[5, 7, 10]),
    quality("dim", Some("dim"), &[3, 6]),
    quality("m7b5", Some("hdim7"), &[3, 6, 10]),
    quality("dim7", Some("dim7"), &[3, 6, 9]),
    quality("aug", Some("aug"), &[4, 8]),
    quality("9", Some("9"), &[4, 7, 10, 14]),
    quality("m9", Some("min9"), &[3, 7, 10, 14]),
    quality("maj9", Some("maj9"), &[4, 7, 11, 14]),
    quality("m(maj7)", Some("minmaj7"), &[3, 7, 11]),
    quality("m(add9)", None, &[3, 7, 14]),
    quality("6/9", None, &[4, 7, 9, 14]),
    quality("9sus4", None, &[5, 7, 10, 14]),
    quality("11", Some("11"), &[4, 7, 10, 14, 17]),
    quality("m11", Some("min11"), &[3, 7, 10, 14, 17]),
    quality("13", Some("13"), &[4, 7, 10, 14, 21]),
    quality("maj13", Some("maj13"), &[4, 7, 11, 14, 21]),
    quality("m13", Some("min13"), &[3, 7, 10, 14, 17, 21]),
];

/// It keeps the spelling that it was given in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ChordSymbol {
    pub root: NoteName,
    pub steps: Steps,
    /// `None` if the root is in the bass.
    pub bass: Option<NoteName>,
}

/// What a chart says at one place. `None` is N.C.: there is no chord, whatever is heard.
pub type ChartChord = Option<ChordSymbol>;

/// As a chart writes it, with ♭ and ♯.
pub fn chart_text(chord: ChartChord) -> String {
    chord.map_or("N.C.".into(), |symbol| format!("{symbol:#}"))
}

pub fn harte_label(chord: ChartChord) -> String {
    chord.map_or("N".into(), ChordSymbol::harte_label)
}

impl ChordSymbol {
    pub fn of(chord: ChordName, spelling: Spelling) -> Self {
        let steps =
            chord.notes().iter().map(|note| (note - chord.root as i32).rem_euclid(12) as u8);
        Self {
            root: spelling.root(chord),
            steps: steps.fold(Steps::of(&[]), |steps, step| steps.with(&[step])),
            bass: None,
        }
    }

    /// The tones that a voice may sing.
    pub fn notes(self) -> NoteSet {
        // Players leave the major third out of an eleventh chord, where the two would rub.
        let is_eleventh = self.steps.contains(17) && self.steps.contains(10);
        let steps = if is_eleventh { self.steps.without(&[4]) } else { self.steps };
        let tones = steps.iter().map(|step| self.root.note() + i32::from(step));
        tones.chain(self.bass.map(NoteName::note)).collect()
    }

    /// The quality that takes the fewest changes to make this chord. Only a third or a fifth is ever taken out.
    fn nearest(self, is_usable: impl Fn(&Quality) -> bool) -> &'static Quality {
        let changes = |quality: &&Quality| {
            let lacking = quality.steps.not_in(self.steps);
            let lacking = lacking.map(|step| match step {
                // An altered tone is one change, and is counted below.
                _ if self.steps.iter().any(|own| unaltered(own) == Some(step)) => 0,
                3 | 4 | 7 => 1,
                _ => 100,
            });
            lacking.sum::<usize>() + self.steps.not_in(quality.steps).count()
        };
        let usable = QUALITIES.iter().filter(|quality| is_usable(quality));
        usable.min_by_key(changes).unwrap_or(&QUALITIES[0])
    }

    fn chart_suffix(self) -> String {
        if let Some(exact) = QUALITIES.iter().find(|quality| quality.steps == self.steps) {
            return exact.suffix.into();
        }
        let plain = self.nearest(|quality| !quality.suffix.contains("add"));
        let replaced = |step: u8| unaltered(step).filter(|&step| !self.steps.contains(step));
        let added = || self.steps.not_in(plain.steps);
        let lacking = plain.steps.not_in(self.steps);
        let changes: Vec<String> = lacking
            .filter(|&step| !added().any(|added| replaced(added) == Some(step)))
            .map(|step| if step == 7 { "no5" } else { "no3" }.into())
            .chain(added().map(|step| {
                let verb = if replaced(step).is_some() { "" } else { "add" };
                format!("{verb}{}", DEGREES[usize::from(step)])
            }))
            .collect();
        match &changes[..] {
            [one] if plain.suffix.ends_with(['7', '9', '1', '3']) => [plain.suffix, one].concat(),
            _ => format!("{}({})", plain.suffix, changes.join(",")),
        }
    }

    /// As in `Bb:min7(b9)/5`.
    fn harte_label(self) -> String {
        let plain = self.nearest(|quality| quality.harte.is_some());
        let degree = |step: u8| DEGREES[usize::from(step)];
        let lacking = plain.steps.not_in(self.steps).map(|step| format!("*{}", degree(step)));
        let added = self.steps.not_in(plain.steps).map(|step| degree(step).into());
        let changes = lacking.chain(added).collect::<Vec<String>>().join(",");
        let changes = if changes.is_empty() { changes } else { format!("({changes})") };
        let bass =
            self.bass.map_or(String::new(), |bass| format!("/{}", bass.degree_over(self.root)));
        format!("{}:{}{changes}{bass}", self.root, plain.harte.unwrap_or_default())
    }
}

/// As a chart writes it: `Bbm7b5/E`.
impl fmt::Display for ChordSymbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.root.fmt(f)?;
        let suffix = self.chart_suffix();
        match f.alternate() {
            true => f.write_str(&suffix.replace('b', "♭").replace('#', "♯"))?,
            false => f.write_str(&suffix)?,
        }
        self.bass.iter().try_for_each(|bass| f.write_str("/").and_then(|()| bass.fmt(f)))
    }
}
