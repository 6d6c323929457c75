//! Scala's scale (`.scl`) and keyboard map (`.kbm`) files.

use std::ops::RangeInclusive;
#[cfg(feature = "files")]
use std::path::Path;

use anyhow::{Context, Error, Result, anyhow, ensure};

use super::parse_error::{ParseError, quote};
use crate::music::tuning::{KeyMap, Steps, Tuning, TuningText};

pub const MAX_BYTES: u64 = 1 << 20;
const MAX_NOTES: i32 = 10_000;
/// Twenty octaves either way.
const MAX_SEMITONES: f64 = 240.0;

/// What a keyboard map maps when no scale is given.
pub const EQUAL_TEMPERAMENT: &str = "Equal temperament\n12\n100.\n200.\n300.\n400.\n500.\n600.\n700.\n800.\n900.\n1000.\n1100.\n2/1\n";

impl Tuning {
    /// Reads the text of a Scala scale (`.scl`), and of its keyboard map (`.kbm`) if it has one.
    pub fn from_scala(scl: &str, kbm: Option<&str>) -> Result<Self, ParseError> {
        let owned = |text: &str| text.trim_start_matches('\u{feff}').to_owned();
        parse(TuningText { scl: owned(scl), kbm: kbm.map(owned) }).map_err(ParseError::new)
    }
}

/// Reads either file or both. With no `scl`, the scale of `base` is kept.
#[cfg(feature = "files")]
pub fn read(scl: Option<&Path>, kbm: Option<&Path>, base: Option<&Tuning>) -> Result<Tuning> {
    let read =
        |path: Option<&Path>| path.map(|path| super::text::read(path, MAX_BYTES)).transpose();
    let kept = || base.map_or(EQUAL_TEMPERAMENT, |base| &base.text.scl).to_owned();
    let name = |path: Option<&Path>, otherwise: &str| {
        path.map_or(otherwise.into(), |path| path.display().to_string())
    };
    parse_named(
        TuningText { scl: read(scl)?.unwrap_or_else(kept), kbm: read(kbm)? },
        &name(scl, "the scale"),
        &name(kbm, "the keyboard map"),
    )
}

pub fn parse(text: TuningText) -> Result<Tuning> {
    parse_named(text, "the scale", "the keyboard map")
}

fn parse_named(text: TuningText, scl_name: &str, kbm_name: &str) -> Result<Tuning> {
    let (description, steps) = scale(&text.scl).context(scl_name.to_owned())?;
    let map = text.kbm.as_deref().map(key_map).transpose().context(kbm_name.to_owned())?;
    let name = if description.is_empty() {
        format!("{} notes", steps.0.len())
    } else {
        description.into()
    };
    Tuning::new(name, text, &steps, map.as_ref())
        .map_err(Error::msg)
        .context(if map.is_some() { kbm_name } else { scl_name }.to_owned())
}

/// The lines that are neither comments nor blank, with their numbers.
struct Lines<'a> {
    lines: std::vec::IntoIter<(usize, &'a str)>,
    total: usize,
}

impl<'a> Lines<'a> {
    fn new(text: &'a str) -> Self {
        let lines = (1..)
            .zip(text.lines().map(str::trim))
            .filter(|(_, line)| !line.is_empty() && !line.starts_with('!'));
        Self { lines: lines.collect::<Vec<_>>().into_iter(), total: text.lines().count() }
    }

    /// Parses the next line with `read`. An error says that `wanted` was expected.
    fn take<T>(&mut self, wanted: &str, read: impl FnOnce(&'a str) -> Option<T>) -> Result<T> {
        let (number, line) = self
            .lines
            .next()
            .with_context(|| format!("line {}: the file ends before {wanted}", self.total + 1))?;
        read(line).ok_or_else(|| {
            let hint =
                if first_word(line).contains(',') { " (write decimals with a point)" } else { "" };
            anyhow!("line {number}: expected {wanted}, found {}{hint}", quote(line))
        })
    }

    fn whole(&mut self, what: &str, range: RangeInclusive<i32>) -> Result<i32> {
        self.take(&format!("{what}, from {} to {}", range.start(), range.end()), |line| {
            first_word(line).parse().ok().filter(|number| range.contains(number))
        })
    }
}

fn first_word(line: &str) -> &str {
    line.split([' ', '\t', '!']).next().unwrap_or("")
}

fn scale(text: &str) -> Result<(&str, Steps)> {
    let pitches = |mut lines: Lines| -> Result<Steps> {
        let count = lines.whole("the number of notes", 1..=MAX_NOTES)?;
        let wanted = |n| format!("pitch {n} of {count}, as cents (701.955) or a ratio (3/2)");
        Ok(Steps((1..=count).map(|n| lines.take(&wanted(n), semitones)).collect::<Result<_>>()?))
    };
    // The description may be blank, and blank lines may also come before a description.
    let starts_blank = text.lines().map(str::trim).find(|line| !line.starts_with('!')) == Some("");
    let mut lines = Lines::new(text);
    let description = lines.take("a description", Some)?;
    if starts_blank
        && description.split('!').next().is_some_and(|count| count.trim().parse::<u32>().is_ok())
    {
        return Ok(("", pitches(Lines::new(text))?));
    }
    Ok((description, pitches(lines)?))
}

fn semitones(line: &str) -> Option<f32> {
    // Anything may follow a pitch, with or without a space. A comma before a digit is a mistyped decimal point.
    let number = |word: &str| {
        let is_numeric = |c: char| c.is_ascii_digit() || "+-.".contains(c);
        let (digits, rest) = word.split_at(word.find(|c| !is_numeric(c)).unwrap_or(word.len()));
        let goes_on = matches!(rest.as_bytes(), [b',' | b'e' | b'E', b'0'..=b'9', ..]);
        if goes_on { None } else { digits.parse::<f64>().ok() }
    };
    let start = line.split(|c: char| !c.is_ascii_digit() && !"+-./ \t".contains(c)).next()?;
    let whole = |word: &str| number(word).filter(|number| *number > 0.0 && number.fract() == 0.0);
    let semitones = match line.split_once('/') {
        _ if first_word(start).contains('.') => number(first_word(line))? / 100.0,
        Some((over, under)) if start.contains('/') && over.trim() == first_word(over) => {
            12.0 * (whole(over.trim())? / whole(first_word(under.trim()))?).log2()
        }
        _ => 12.0 * whole(first_word(line))?.log2(),
    };
    (semitones.abs() <= MAX_SEMITONES).then_some(semitones as f32)
}

fn key_map(text: &str) -> Result<KeyMap> {
    let mut lines = Lines::new(text);
    let size = lines.whole("the size of the map", 0..=MAX_NOTES)?;
    let retuned_keys = lines.whole("the first key to retune", 0..=127)?
        ..=lines.whole("the last key to retune", 0..=127)?;
    let middle_key = lines.whole("the middle key", 0..=127)?;
    let reference_key = lines.whole("the reference key", 0..=127)?;
    let reference_hz = lines.take("the reference frequency, from 1 to 30000 Hz", |line| {
        first_word(line).parse().ok().filter(|hz| (1.0..=30_000.0).contains(hz))
    })?;
    let repeat_degree = lines.whole("the degree at which the map repeats", 0..=MAX_NOTES)?;
    let degree = |line| match first_word(line) {
        "x" | "X" => Some(None),
        word => {
            word.parse().ok().filter(|degree| (-MAX_NOTES..=MAX_NOTES).contains(degree)).map(Some)
        }
    };
    // Unmapped keys may be left off the end.
    let listed = lines.lines.len().min(size as usize);
    let mut degrees = (0..listed)
        .map(|_| lines.take("a scale degree, or x", degree))
        .collect::<Result<Vec<_>>>()?;
    ensure!(
        size == 0 || degrees.iter().any(Option::is_some),
        "line {}: no key is mapped",
        lines.total
    );
    degrees.resize(size as usize, None);
    Ok(KeyMap { degrees, retuned_keys, middle_key, reference_key, reference_hz, repeat_degree })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pitches_read_in_every_form_that_scala_allows() {
        for line in [
            "3/2",
            "3 / 2",
            "701.955",
            "701.955 cents",
            "701.955cents",
            "3/2 ! fifth",
            "3/2\tG",
            "3/2;G",
            "3/2(7.02)",
            "701.955(G)",
            "701.955,G",
            "701.955 near 3/2",
        ] {
            assert!((semitones(line).unwrap() - 7.01955).abs() < 1e-4, "{line}");
        }
        assert_eq!(
            ["2", "2 or 4/2", "-100.", "701,955", "3/0", "-3/2", "fifth", "1e99"].map(semitones),
            [Some(12.0), Some(12.0), Some(-1.0), None, None, None, None, None]
        );
    }

    #[test]
    fn a_blank_description_is_told_from_a_blank_line() {
        for (text, description) in [
            ("!\n\n2\n600.\n2/1", ""),
            ("\n\nTwo\n\n2\n\n600.\n2/1", "Two"),
            ("22\n2\n600.\n2/1", "22"),
        ] {
            let (found, steps) = scale(text).unwrap();
            assert_eq!((found, &steps.0[..]), (description, &[6.0, 12.0][..]));
        }
    }
}
