//! Pitch tracks as CSV: seconds, Hz (0 where unvoiced) and confidence.

use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::parse_error::quote;
use super::table::{Row, Table, number};
use super::text::{self, MEGABYTE};
use crate::analysis::{HIGHEST_HZ, LOWEST_HZ};

pub const HEADER: &str = "time,hz,confidence";
const MAX_BYTES: u64 = 64 * MEGABYTE;
/// A pitch this far under the tracker's range is raised into it, and not refused.
const LOW_SLACK_HZ: f32 = 1.0;
/// A pitch up to this many times the top of the range is lowered into it, and not refused.
const HIGH_SLACK_RATIO: f32 = 1.15;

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

pub fn parse(text: &str) -> Result<Vec<(f64, Option<f32>)>> {
    let table = Table::with_header(text, &["time", "hz"])
        .or_else(|| Table::of_numbers(text, &["time", "hz"], 2..=3));
    let mut track: Vec<(f64, Option<f32>)> = Vec::new();
    table.context("it has no header with the columns 'time' and 'hz'")?.for_each_row(|row| {
        track.push(read_row(row, track.last().map(|(time_s, _)| *time_s))?);
        Ok(())
    })?;
    ensure!(!track.is_empty(), "it has no rows");
    Ok(track)
}

fn read_row(row: &Row, last_s: Option<f64>) -> Result<(f64, Option<f32>)> {
    let cell = |name| row.cell(name).context("it has too few cells");
    let time = cell("time")?;
    let hz = cell("hz")?;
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
        Some(hz)
            if (LOWEST_HZ.floor() - LOW_SLACK_HZ..=HIGHEST_HZ * HIGH_SLACK_RATIO).contains(&hz) =>
        {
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
