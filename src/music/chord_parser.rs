//! Reads a chord as a chart writes it (`B♭maj7`, `F#m7b5`, `C/E`), or in Harte's notation (`Bb:min7/b3`).

use super::chord_symbol::{ChartChord, ChordSymbol, Steps, unaltered};
use super::spelling::NoteName;

/// For a message about something that is not one.
pub const CHORD_EXAMPLES: &str = "Bbmaj7, F#m7b5, C/E, Asus or N.C.";

/// `None` if it is not a chord.
pub fn parse_chord(text: &str) -> Option<ChartChord> {
    let text = in_ascii(text);
    let letters = text.replace(['.', '(', ')', '/'], "").to_lowercase();
    if ["n", "nc", "nochord"].contains(&letters.as_str()) {
        return Some(None);
    }
    let (root, rest) = NoteName::parse_start(&text)?;
    // The slash of 6/9 and of m/maj7 has no bass after it.
    let is_harte = rest.starts_with(':');
    let rest = if is_harte { rest[1..].into() } else { rest.replace("6/9", "69") };
    let rest = rest.replace("/maj", "maj").replace("/M", "M");
    let (suffix, bass) = match rest.split_once('/') {
        Some((suffix, bass)) => (suffix, Some(parse_bass(bass, root)?)),
        None => (&*rest, None),
    };
    let steps = if is_harte { harte_steps(suffix)? } else { chart_steps(suffix)? };
    Some(Some(ChordSymbol { root, steps, bass: bass.filter(|bass| bass.note() != root.note()) }))
}

fn in_ascii(text: &str) -> String {
    let mut ascii = String::new();
    for letter in text.chars().filter(|letter| !letter.is_whitespace()) {
        match letter {
            '♭' => ascii.push('b'),
            '♯' | '＃' => ascii.push('#'),
            '𝄫' => ascii.push_str("bb"),
            '𝄪' => ascii.push_str("##"),
            '♮' | '\u{fe0e}' | '\u{fe0f}' => {}
            'Δ' | '∆' | '△' => ascii.push('^'),
            '°' | 'º' | '˚' => ascii.push_str("dim"),
            'ø' | 'Ø' | '∅' => ascii.push_str("hdim"),
            '−' | '–' | '—' => ascii.push('-'),
            '⁶' => ascii.push('6'),
            '⁷' => ascii.push('7'),
            '⁹' => ascii.push('9'),
            _ => ascii.push(letter),
        }
    }
    ascii
}

/// A note, or a degree of the root's major scale.
fn parse_bass(text: &str, root: NoteName) -> Option<NoteName> {
    let mut scanner = Scanner(text);
    match scanner.degree() {
        Some(degree) if scanner.0.is_empty() => Some(root.at_degree(degree.number, degree.sharps)),
        _ => NoteName::parse_start(text).filter(|(_, rest)| rest.is_empty()).map(|(bass, _)| bass),
    }
}

/// A degree of the major scale, as in ♭13.
#[derive(Clone, Copy)]
struct Degree {
    /// From 1 to 13.
    number: u8,
    sharps: i32,
}

impl Degree {
    fn step(self) -> Option<u8> {
        const MAJOR_SCALE: [i32; 13] = [0, 2, 4, 5, 7, 9, 11, 12, 14, 16, 17, 19, 21];
        let step = u8::try_from(MAJOR_SCALE[usize::from(self.number) - 1] + self.sharps).ok()?;
        // An octave, a tenth and a twelfth double a lower tone.
        Some(if matches!(step, 12 | 16 | 19 | 22..) { step % 12 } else { step })
    }
}

/// What is left to read.
struct Scanner<'a>(&'a str);

impl Scanner<'_> {
    /// Takes the first of `words` that comes next. Case matters only in a word of one letter: m is not M.
    fn take(&mut self, words: &[&str]) -> bool {
        let found = words.iter().find(|word| {
            let next = self.0.get(..word.len()).unwrap_or_default();
            next == **word || word.len() > 1 && next.eq_ignore_ascii_case(word)
        });
        found.inspect(|word| self.0 = &self.0[word.len()..]).is_some()
    }

    fn degree(&mut self) -> Option<Degree> {
        let signs = [("bb", -2), ("b", -1), ("-", -1), ("##", 2), ("#", 1), ("+", 1)];
        let mut ahead = Scanner(self.0);
        let sharps = signs.iter().find(|(sign, _)| ahead.take(&[sign])).map_or(0, |sign| sign.1);
        let number = (1..=13u8).rev().find(|number| ahead.take(&[&number.to_string()]))?;
        self.0 = ahead.0;
        Some(Degree { number, sharps })
    }

    /// The word for a major seventh. It must not be taken from "madd9" or "Min".
    fn major(&mut self) -> bool {
        !Scanner(self.0).take(&["madd", "mi"]) && self.take(&["major", "maj", "ma", "M", "^", "j"])
    }
}

fn harte_steps(suffix: &str) -> Option<Steps> {
    let (shorthand, list) = suffix.split_once('(').unwrap_or((suffix, ")"));
    let mut steps = match shorthand {
        "" if suffix.is_empty() => return None,
        "" | "1" => Steps::of(&[]),
        _ => chart_steps(shorthand)?,
    };
    for item in list.strip_suffix(')')?.split_terminator(',') {
        let mut scanner = Scanner(item);
        let is_left_out = scanner.take(&["*"]);
        let step = scanner.degree().filter(|_| scanner.0.is_empty())?.step()?;
        steps = if is_left_out { steps.without(&[step]) } else { steps.with(&[step]) };
    }
    Some(steps)
}

fn chart_steps(suffix: &str) -> Option<Steps> {
    if suffix.matches('(').count() != suffix.matches(')').count() {
        return None;
    }
    let mut scanner = Scanner(suffix);
    let mut steps = plain_chord(&mut scanner);
    while !scanner.0.is_empty() {
        if !scanner.take(&["(", ")", ","]) {
            steps = changed(steps, &mut scanner)?;
        }
    }
    Some(steps)
}

/// Reads the triad and the number after it: the `m9` of `m9b5`.
fn plain_chord(scanner: &mut Scanner) -> Steps {
    let is_major_first = Scanner(scanner.0).major();
    let (triad, seventh): (&[u8], u8) = if is_major_first {
        (&[4, 7], 10)
    } else if scanner.take(&["minor", "min", "mi", "m", "-"]) {
        (&[3, 7], 10)
    } else if scanner.take(&["hdim"]) {
        (&[3, 6, 10], 10)
    } else if !Scanner(scanner.0).take(&["omit"]) && scanner.take(&["dim", "o"]) {
        (&[3, 6], 9)
    } else if scanner.take(&["aug", "+"]) {
        scanner.take(&["5"]);
        (&[4, 8], 10)
    } else if scanner.take(&["5"]) {
        return Steps::of(&[7]);
    } else {
        scanner.take(&["dom"]);
        (&[4, 7], 10)
    };
    let triad = Steps::of(triad);
    let is_triangle = scanner.0.starts_with('^');
    let seventh = if scanner.major() { 11 } else { seventh };
    match stacked(triad, seventh, scanner) {
        Some(steps) => steps,
        // A triangle alone is a major seventh.
        None if is_triangle => triad.with(&[11]),
        None if scanner.take(&["6"]) => triad.with(&[9]),
        None if scanner.take(&["4"]) => triad.without(&[3, 4]).with(&[5]),
        None if scanner.take(&["2"]) => triad.with(&[14]),
        None => triad,
    }
}

/// Reads 7, 9, 11 or 13, each of which brings the thirds under it.
fn stacked(triad: Steps, seventh: u8, scanner: &mut Scanner) -> Option<Steps> {
    // Over a major third, a thirteenth chord has no eleventh.
    let thirteenth: &[u8] = if triad.contains(4) { &[14, 21] } else { &[14, 17, 21] };
    let stacks = [("7", &[][..]), ("9", &[14]), ("11", &[14, 17]), ("13", thirteenth)];
    let (_, above) = stacks.into_iter().find(|(number, _)| scanner.take(&[number]))?;
    Some(triad.with(&[seventh]).with(above))
}

/// Reads one suspension, addition, omission or alteration.
fn changed(steps: Steps, scanner: &mut Scanner) -> Option<Steps> {
    if scanner.take(&["sus2"]) {
        Some(steps.without(&[3, 4]).with(&[2]))
    } else if scanner.take(&["sus4", "sus"]) {
        let suspended = steps.without(&[3, 4]).with(&[5]);
        Some(stacked(suspended, 10, scanner).unwrap_or(suspended))
    } else if scanner.take(&["add"]) {
        Some(steps.with(&[scanner.degree()?.step()?]))
    } else if scanner.take(&["no", "omit"]) {
        let step = scanner.degree()?.step()?;
        scanner.take(&["rd", "th"]);
        Some(if step == 4 { steps.without(&[3, 4]) } else { steps.without(&[step]) })
    } else if scanner.take(&["alt"]) {
        Some(steps.without(&[7, 14]).with(&[10, 13, 15, 20]))
    } else if scanner.major() {
        stacked(steps.without(&[10]), 11, scanner)
    } else if let Some(degree) = scanner.degree() {
        match (degree.number, degree.sharps) {
            (7, 0) => Some(steps.with(&[10])),
            (1 | 3 | 5 | 8 | 10 | 12, 0) => None,
            _ => {
                let step = degree.step()?;
                // A ♭6 or a ♯4 stands beside the fifth.
                let replaced = unaltered(step).filter(|_| !matches!(degree.number, 4 | 6));
                Some(steps.without(replaced.as_slice()).with(&[step]))
            }
        }
    } else {
        scanner.take(&["aug", "+"]).then(|| steps.without(&[7]).with(&[8]))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use strum::VariantArray;

    use super::*;
    use crate::music::chord::{Chord, ChordName};
    use crate::music::chord_symbol::{QUALITIES, chart_text, harte_label};
    use crate::music::scale::{Key, NoteSet};
    use crate::music::spelling::Spelling;
    use crate::testing::seeded;

    #[test]
    fn chords_read_as_musicians_write_them() {
        for (ways, shown, tones) in [
            ("Bbmaj7 B♭Δ B♭△7 bbM7 BbMa7 Bb:maj7", "B♭maj7", "Bb D F A"),
            ("F#m7b5 F♯ø F#ø7 F#-7(♭5) f#min7-5 F#:hdim7", "F♯m7♭5", "F# A C E"),
            ("C/E c/e Cmaj/E C:maj/3 C/3", "C/E", "C E G"),
            ("C/Bb C:maj/b7", "C/B♭", "C E G Bb"),
            ("Asus Asus4 A4 A:sus4", "Asus4", "A D E"),
            ("C5 C:5 C(no3) C:(1,5)", "C5", "C G"),
            ("G7sus4 G7sus Gsus7 G:sus4(b7)", "G7sus4", "G C D F"),
            ("Dm9 D-9 Dmi9 DMin9 Dm7(9) D:min9", "Dm9", "D F A C E"),
            ("Cadd9 C(add9) C2 C:maj(9)", "Cadd9", "C E G D"),
            ("Cmadd9 Cm(add9)", "Cm(add9)", "C Eb G D"),
            ("C6 Cmaj6 C:maj6", "C6", "C E G A"),
            ("C6/9 C69 C6add9", "C6/9", "C E G A D"),
            ("Bdim7 B°7 Bo7", "Bdim7", "B D F Ab"),
            ("Eb+ Ebaug Eb+5 Eb(#5)", "E♭aug", "Eb G B"),
            ("G7#5 G+7 G7+ Gaug7", "G7♯5", "G B D# F"),
            ("E7#9 E7(♯9) E7+9", "E7♯9", "E G# B D G"),
            ("AmM7 Am(maj7) Am/maj7 A-Δ A:minmaj7", "Am(maj7)", "A C E G#"),
            ("G11", "G11", "G D F A C"),
            ("G13b9", "G13♭9", "G B D F Ab E"),
            ("bm Bminor", "Bm", "B D F#"),
        ] {
            let tones: NoteSet = tones.split(' ').map(|n| Key::parse(n).unwrap() as i32).collect();
            for text in ways.split(' ') {
                let chord = parse_chord(text).expect(text);
                assert_eq!((&*chart_text(chord), chord.unwrap().notes()), (shown, tones), "{text}");
            }
        }
        assert_eq!(["N.C.", "N", "nc", "(N.C.)"].map(parse_chord), [Some(None); 4]);
    }

    #[test]
    fn what_is_no_chord_is_refused() {
        for text in ["", "H7", "Cmaj8", "C/", "C/H", "C:", "Cadd", "C(b5", "Chorus", "end", "7"] {
            assert_eq!(parse_chord(text), None, "{text}");
        }
    }

    #[test]
    fn every_heard_chord_reads_back_from_its_label_and_its_symbol() {
        let spelling = Spelling::default();
        for &kind in &Chord::VARIANTS[1..] {
            for &root in Key::VARIANTS {
                let heard = ChordName { root, kind };
                for text in [spelling.chord_label(heard), spelling.chord_symbol(heard)] {
                    assert_eq!(parse_chord(&text), Some(Some(ChordSymbol::of(heard, spelling))));
                }
            }
        }
    }

    proptest! {
        #![proptest_config(seeded(3000))]

        #[test]
        fn any_chord_reads_back_as_it_is_written(
            root in "[A-G][b#]?",
            bass in "(/(b3|3|5|b7|7|2|#4))?",
            quality in 0..QUALITIES.len(),
            changes in "(b5|#5|b9|#9|#11|b13|add2|add4|add13|addb6|no3|no5|sus2|alt){0,3}",
        ) {
            let suffix = QUALITIES[quality].suffix;
            let chord = parse_chord(&format!("{root}{suffix}({changes}){bass}")).unwrap();
            for text in [chart_text(chord), harte_label(chord)] {
                prop_assert_eq!(parse_chord(&text), Some(chord), "{}", text);
            }
        }
    }
}
