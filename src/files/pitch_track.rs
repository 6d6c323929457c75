//! Pitch tracks as CSV: seconds, Hz (0 where unvoiced) and confidence.

use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::quote;
use super::text::{self, MEGABYTE};
use crate::analysis::{HIGHEST_HZ, LOWEST_HZ};

pub const HEADER: &str = "time,hz,confidence";
const MAX_BYTES: u64 = 64 * MEGABYTE;
/// How far down the header is looked for.
const MOST_TITLE_LINES: usize = 20;

pub fn write_row(
    out: &mut impl Write,
    time_s: f64,
    hz: Option<f32>,
    confidence: f32,
) -> io::Result<()> {
    writeln!(out, "{time_s:.5},{:.3},{confidence:.3}", hz.unwrap_or(0.0))
}

pub fn read(path: &Path) -> Result<Vec<(f64, Option<f32>)>> {
    parse(&text::read(path, MAX_BYTES)?).with_context(|| path.display().to_string())
}

/// How the table is laid out.
struct Columns {
    separator: u8,
    time: usize,
    hz: usize,
    count: usize,
    /// The lines before the first row.
    skipped: usize,
}

fn rows(text: &str, separator: u8) -> csv::StringRecordsIntoIter<&[u8]> {
    csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .trim(csv::Trim::All)
        .from_reader(text.as_bytes())
        .into_records()
}

/// By the header, under any title. A table without one is time and then Hz.
fn find_columns(text: &str) -> Option<Columns> {
    let lines =
        text.lines().enumerate().filter(|(_, line)| !line.trim().is_empty()).take(MOST_TITLE_LINES);
    let mut splits = lines.flat_map(|(n, line)| {
        [b';', b'\t', b'|', b',']
            .into_iter()
            .filter_map(move |separator| Some((n, separator, rows(line, separator).next()?.ok()?)))
    });
    let by_header = splits.clone().find_map(|(n, separator, cells)| {
        let column = |name: &str| cells.iter().position(|cell| cell.eq_ignore_ascii_case(name));
        Some(Columns {
            separator,
            time: column("time")?,
            hz: column("hz")?,
            count: cells.len(),
            skipped: n + 1,
        })
    });
    let (first, ..) = splits.clone().next()?;
    let is_bare_row = |cells: &csv::StringRecord| {
        (2..=3).contains(&cells.len()) && cells.iter().all(|cell| number(cell).is_some())
    };
    by_header.or_else(|| {
        splits.find(|(n, _, cells)| *n == first && is_bare_row(cells)).map(
            |(n, separator, cells)| Columns {
                separator,
                time: 0,
                hz: 1,
                count: cells.len(),
                skipped: n,
            },
        )
    })
}

/// With a decimal point or comma. If it has both, the first groups the thousands.
fn number(cell: &str) -> Option<f64> {
    let decimal = cell.chars().rfind(|mark| matches!(mark, '.' | ','));
    let grouping = [if decimal == Some(',') { '.' } else { ',' }, ' ', '\u{202f}', '\''];
    cell.replace(grouping, "")
        .replace(',', ".")
        .parse()
        .ok()
        .filter(|number: &f64| number.is_finite())
}

pub fn parse(text: &str) -> Result<Vec<(f64, Option<f32>)>> {
    let columns =
        find_columns(text).context("it has no header with the columns 'time' and 'hz'")?;
    let body = text.splitn(columns.skipped + 1, '\n').nth(columns.skipped).unwrap_or("");
    let mut track: Vec<(f64, Option<f32>)> = Vec::new();
    for cells in rows(body, columns.separator) {
        let cells = cells?;
        if cells.iter().all(str::is_empty) {
            continue;
        }
        let row = read_row(&cells, &columns, track.last().map(|(time_s, _)| *time_s));
        track.push(row.with_context(|| {
            // A record's place is before any blank lines that lead up to it.
            let (before, rest) = body
                .split_at_checked(cells.position().map_or(0, |place| place.byte() as usize))
                .unwrap_or_default();
            format!(
                "line {}",
                columns.skipped
                    + 1
                    + before.matches('\n').count()
                    + rest.bytes().take_while(|&byte| byte == b'\n').count()
            )
        })?);
    }
    ensure!(!track.is_empty(), "it has no rows");
    Ok(track)
}

fn read_row(
    cells: &csv::StringRecord,
    columns: &Columns,
    last_s: Option<f64>,
) -> Result<(f64, Option<f32>)> {
    ensure!(
        cells.iter().skip(columns.count).all(str::is_empty),
        "it has more cells than the header; with decimal commas, put semicolons between the cells"
    );
    let cell = |column: usize| cells.get(column).context("it has too few cells");
    let (time, hz) = (cell(columns.time)?, cell(columns.hz)?);
    let time_s = number(time)
        .with_context(|| format!("expected a time in seconds, found {}", quote(time)))?;
    ensure!(
        last_s.is_none_or(|last_s| time_s > last_s),
        "the time {} is not after the row before",
        quote(time)
    );
    match number(hz).map(|hz| hz as f32) {
        _ if hz.is_empty() => Ok((time_s, None)),
        Some(0.0) => Ok((time_s, None)),
        Some(hz) if (LOWEST_HZ.floor() - 1.0..=HIGHEST_HZ * 1.15).contains(&hz) => {
            Ok((time_s, Some(hz.clamp(LOWEST_HZ, HIGHEST_HZ))))
        }
        _ => {
            bail!("expected 0, or a pitch from {LOWEST_HZ} to {HIGHEST_HZ} Hz, found {}", quote(hz))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_track_reads_the_same_as_any_spreadsheet_saves_it() {
        for text in [
            "time,hz,confidence\n0.5,0.000,0.1\n1.25,1046.5,0.9\n",
            "Take 3; corrected\n\nTIME;Hz;Confidence\n0,5;0;0,1\n;;\n1,25;1.046,5;0,9",
            "sep=;\nconfidence;hz;time;\n0.1;;0.5;\n0.9;1046.5;1.25;\n",
            "\"time\",\"hz\"\n\"0,5\",\"0\"\n\n\"1,25\",\"1 046,5\"\n",
            "time\thz\n 0.5 \t0\n1.25\t1,046.5\n",
            "0.5,0\n1.25,1046.5\n",
        ] {
            assert_eq!(parse(text).unwrap(), [(0.5, None), (1.25, Some(1046.5))], "{text}");
        }
    }

    #[test]
    fn what_is_ambiguous_or_wrong_is_named_with_its_line() {
        for (text, cause) in [
            ("time,hz,confidence\n0,5,220,0,0,9\n", "line 2: it has more cells"),
            ("time;hz\n0,5;220\n\n0,6;1.046\n", "line 4: expected 0, or a pitch"),
            ("time,hz\n1,220\n0.5,220\n", "line 3: the time '0.5' is not after"),
            ("when,what\n1,220\n", "no header"),
            ("time,hz\n", "no rows"),
        ] {
            let message = format!("{:#}", parse(text).unwrap_err());
            assert!(message.contains(cause), "{message}");
        }
    }
}
