//! Tables of text, as spreadsheets save them: any separator, decimal commas, and a title above the header.

use std::ops::RangeInclusive;

use anyhow::{Context, Result, ensure};
use csv::StringRecord;

/// How far down the header is looked for.
const MOST_TITLE_LINES: usize = 20;

pub struct Table<'a> {
    text: &'a str,
    separator: u8,
    /// The columns' names, in lower case.
    names: Vec<String>,
    /// How many lines come before the first row.
    skipped: usize,
}

pub struct Row<'a> {
    names: &'a [String],
    cells: StringRecord,
}

impl Row<'_> {
    pub fn cell(&self, name: &str) -> Option<&str> {
        self.cells.get(self.names.iter().position(|known| known.eq_ignore_ascii_case(name))?)
    }
}

fn records(text: &str, separator: u8) -> csv::StringRecordsIntoIter<&[u8]> {
    csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .trim(csv::Trim::All)
        .from_reader(text.as_bytes())
        .into_records()
}

/// Each of the first lines with its number, cut at each separator in turn.
fn first_lines(text: &str) -> impl Iterator<Item = (usize, u8, StringRecord)> {
    let lines =
        text.lines().enumerate().filter(|(_, line)| !line.trim().is_empty()).take(MOST_TITLE_LINES);
    lines.flat_map(|(n, line)| {
        [b';', b'\t', b'|', b','].into_iter().filter_map(move |separator| {
            Some((n, separator, records(line, separator).next()?.ok()?))
        })
    })
}

impl<'a> Table<'a> {
    /// `None` if no line has all of the `needed` columns.
    pub fn with_header(text: &'a str, needed: &[&str]) -> Option<Self> {
        first_lines(text).find_map(|(n, separator, cells)| {
            let names: Vec<String> = cells.iter().map(str::to_lowercase).collect();
            let is_header = names.len() > 1
                && needed.iter().all(|name| names.iter().any(|found| found == name));
            is_header.then_some(Self { text, separator, names, skipped: n + 1 })
        })
    }

    /// A table with no header, whose first columns are `names`. `None` unless it starts with `counts` numbers.
    pub fn of_numbers(
        text: &'a str,
        names: &[&str],
        counts: RangeInclusive<usize>,
    ) -> Option<Self> {
        let (first, ..) = first_lines(text).next()?;
        let (skipped, separator, cells) = first_lines(text).find(|(n, _, cells)| {
            *n == first
                && counts.contains(&cells.len())
                && cells.iter().all(|cell| number(cell).is_some())
        })?;
        let names =
            (0..cells.len()).map(|n| names.get(n).copied().unwrap_or_default().into()).collect();
        Some(Self { text, separator, names, skipped })
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(String::as_str).filter(|name| !name.is_empty())
    }

    /// Passes over empty rows. An error is given the number of its line.
    pub fn for_each_row(&self, mut read: impl FnMut(&Row) -> Result<()>) -> Result<()> {
        let body = self.text.splitn(self.skipped + 1, '\n').nth(self.skipped).unwrap_or("");
        for cells in records(body, self.separator) {
            let row = Row { names: &self.names, cells: cells? };
            let mut read_whole = || {
                ensure!(
                    row.cells.iter().skip(self.names.len()).all(str::is_empty),
                    "it has more cells than the header; with decimal commas, put semicolons between the cells"
                );
                if row.cells.iter().all(str::is_empty) { Ok(()) } else { read(&row) }
            };
            read_whole().with_context(|| {
                // A record's place is before any blank lines that lead up to it.
                let (before, rest) = body
                    .split_at_checked(row.cells.position().map_or(0, |place| place.byte() as usize))
                    .unwrap_or_default();
                let blank = rest.bytes().take_while(|&byte| byte == b'\n').count();
                format!("line {}", self.skipped + 1 + before.matches('\n').count() + blank)
            })?;
        }
        Ok(())
    }
}

/// A number with a decimal point or comma. If it has both, the first groups the thousands.
pub fn number(cell: &str) -> Option<f64> {
    let decimal = cell.chars().rfind(|mark| matches!(mark, '.' | ','));
    let grouping = [if decimal == Some(',') { '.' } else { ',' }, ' ', '\u{202f}', '\''];
    cell.replace(grouping, "")
        .replace('−', "-")
        .replace(',', ".")
        .parse()
        .ok()
        .filter(|number: &f64| number.is_finite())
}
