//! Lists of chords: a time, perhaps an end, and a chord on each line. A MIDI file is read as one too.

use std::io::Write;
use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::output::Output;
use super::parse_error::quote;
use super::time::parse_time_s;
use super::{midi, midi_chords, text};
use crate::analysis::contour::frame::{frame_at, position, seconds};
use crate::music::chord_parser::{CHORD_EXAMPLES, parse_chord};
use crate::music::chord_symbol::{ChartChord, harte_label};
use crate::music::tempo_map::TempoMap;
use crate::take::lane::{Lane, Span};
use crate::take::song::OPEN_END_FRAME;

/// Rounding may make a chord end this long after the next has started.
const OVERLAP_S: f64 = 0.05;
/// How far down a header may be, under a title.
const MOST_TITLE_LINES: usize = 20;
/// A cell that holds one of these is a bad cell, and no comment.
const SPREADSHEET_ERRORS: [&str; 7] =
    ["#N/A", "#VALUE!", "#REF!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!"];
const FORM: &str =
    "a line has a start, perhaps an end, and a chord, as in '0 2.5 Am' or '1:04 F/C'";

/// Never empty.
pub fn read(path: &Path) -> Result<Lane<ChartChord>> {
    parse(&text::read_bytes(path, midi::MAX_BYTES)?)
        .with_context(|| format!("cannot read {}", path.display()))
}

pub fn parse(bytes: &[u8]) -> Result<Lane<ChartChord>> {
    let timed = match midi::is_midi(bytes) {
        true => midi_chords::parse(bytes)?,
        false => {
            parse_text(&text::decode(bytes).context("it is neither a list of chords nor MIDI")?)?
        }
    };
    let frame = |time_s: f64| frame_at(position(time_s)).min(OPEN_END_FRAME);
    let mut chords = Lane::default();
    for (time_s, chord) in timed {
        chords.lay(Span::chosen(frame(time_s.start)..frame(time_s.end), chord));
    }
    ensure!(!chords.spans().is_empty(), "it has no chords: {FORM}");
    Ok(chords)
}

struct Line {
    number: usize,
    start_s: f64,
    end_s: Option<f64>,
    /// `None` for Harte's X, a chord that is not known.
    chord: Option<ChartChord>,
}

fn parse_text(text: &str) -> Result<Vec<(Range<f64>, ChartChord)>> {
    let rows: Vec<(usize, Vec<&str>)> = (1..)
        .zip(text.lines())
        .map(|(number, line)| (number, cells(without_comment(line))))
        .filter(|(_, cells)| !cells.is_empty())
        .collect();
    let header = rows.iter().take(MOST_TITLE_LINES).position(|(_, cells)| is_header(cells));
    let columns = header.map(|n| Columns::named(&rows[n].1));
    // A title has no time and no chord at either end, so a mistyped first line is not taken for one.
    let first =
        header.map_or(rows.iter().take_while(|(_, cells)| is_title(cells)).count(), |n| n + 1);
    let mut lines = Vec::new();
    for (number, cells) in rows[first..].iter().filter(|(_, cells)| !is_header(cells)) {
        let line = match &columns {
            Some(columns) => columns.read(*number, cells),
            None => read_in_order(*number, cells),
        };
        lines.push(line.with_context(|| format!("line {number}"))?);
    }
    lines.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
    for [line, next] in lines.array_windows() {
        ensure!(
            line.chord == next.chord
                || line.start_s < next.start_s
                    && line.end_s.is_none_or(|end_s| end_s <= next.start_s + OVERLAP_S),
            "line {}: it starts at {} s, during the chord of line {}",
            next.number,
            next.start_s,
            line.number
        );
    }
    let next_starts_s =
        lines.iter().skip(1).map(|line| line.start_s).chain([seconds(OPEN_END_FRAME)]);
    let timed = lines.iter().zip(next_starts_s).filter_map(|(line, next_s)| {
        Some((line.start_s..line.end_s.unwrap_or(next_s), line.chord?))
    });
    Ok(timed.collect())
}

/// A sharp follows its letter or comes before its degree, and a comment's mark does neither.
fn without_comment(line: &str) -> &str {
    let is_mark = |&(at, _): &(usize, &str)| {
        let is_degree = line[at + 1..].starts_with(|next: char| next.is_ascii_digit());
        let is_cell = SPREADSHEET_ERRORS.iter().any(|error| line[at..].starts_with(error));
        let starts_line = line[..at].trim_matches(['"', ' ']).is_empty();
        !is_cell && (starts_line || line[..at].ends_with(char::is_whitespace) && !is_degree)
    };
    let mark = line.match_indices('#').chain(line.match_indices("//")).filter(is_mark).min();
    &line[..mark.map_or(line.len(), |(at, _)| at)]
}

/// Cuts a line at the first kind of separator that it has. A comma may also be a decimal one, or lie within a chord's brackets.
fn cells(line: &str) -> Vec<&str> {
    let line = line.trim();
    let first_word = line.split_whitespace().next().unwrap_or_default();
    let is_spaced = parse_time_s(first_word).is_some() && !first_word.ends_with(',');
    let separator = [';', '\t', '|'].into_iter().find(|&mark| line.contains(mark));
    let separator = separator.or(Some(',').filter(|&mark| !is_spaced && line.contains(mark)));
    let mut is_quoted = false;
    let mut is_bracketed = false;
    let cells = line.split(|letter: char| {
        is_quoted ^= letter == '"';
        is_bracketed = letter == '(' || is_bracketed && letter != ')';
        !is_quoted
            && !is_bracketed
            && separator.map_or(letter.is_whitespace(), |mark| letter == mark)
    });
    let mut cells: Vec<&str> = cells.map(|cell| cell.trim().trim_matches('"').trim()).collect();
    if separator.is_none() || cells.iter().all(|cell| cell.is_empty()) {
        cells.retain(|cell| !cell.is_empty());
    }
    cells
}

fn is_title(cells: &[&str]) -> bool {
    let mut filled = cells.iter().filter(|cell| !cell.is_empty());
    let first = filled.clone().next().copied().unwrap_or_default();
    let last = filled.next_back().copied().unwrap_or_default();
    parse_time_s(first).is_none() && parse_chord(last).is_none()
}

/// The place of the first cell that starts with one of `names`.
fn column(header: &[&str], names: &[&str]) -> Option<usize> {
    header.iter().position(|cell| names.iter().any(|name| cell.to_lowercase().starts_with(name)))
}

const START_NAMES: [&str; 5] = ["start", "time", "onset", "begin", "from"];
const CHORD_NAMES: [&str; 3] = ["chord", "label", "symbol"];

fn is_header(cells: &[&str]) -> bool {
    column(cells, &START_NAMES).is_some() && column(cells, &CHORD_NAMES).is_some()
}

/// Where a header puts things.
struct Columns {
    start: usize,
    end: Option<usize>,
    length: Option<usize>,
    chord: usize,
    count: usize,
}

impl Columns {
    fn named(header: &[&str]) -> Self {
        Self {
            start: column(header, &START_NAMES).unwrap_or_default(),
            end: column(header, &["end", "stop", "offset", "until"]),
            length: column(header, &["duration", "length"]),
            chord: column(header, &CHORD_NAMES).unwrap_or_default(),
            count: header.len(),
        }
    }

    fn read(&self, number: usize, cells: &[&str]) -> Result<Line> {
        ensure!(
            cells.iter().skip(self.count).all(|cell| cell.is_empty()),
            "it has more cells than the header; with decimal commas, put semicolons between the cells"
        );
        let cell = |n: usize| cells.get(n).copied().unwrap_or_default();
        let time = |n: Option<usize>| n.map(cell).filter(|cell| !cell.is_empty()).map(read_time_s);
        let start_s = read_time_s(cell(self.start))?;
        let length_s = time(self.length).transpose()?;
        let end_s = time(self.end).transpose()?.or(length_s.map(|length_s| start_s + length_s));
        line(number, start_s, end_s, cell(self.chord))
    }
}

fn read_in_order(number: usize, cells: &[&str]) -> Result<Line> {
    let cells: Vec<&str> = cells.iter().copied().filter(|cell| !cell.is_empty()).collect();
    let start_s = read_time_s(cells[0])?;
    // No chord starts with a digit or a sign.
    let is_time =
        |cell: &&&str| !cell.starts_with(|letter: char| letter.is_alphabetic() || letter == '(');
    let end_s = cells.get(1).filter(is_time).map(|cell| read_time_s(cell)).transpose()?;
    line(number, start_s, end_s, &cells[1 + usize::from(end_s.is_some())..].join(" "))
}

fn read_time_s(cell: &str) -> Result<f64> {
    match parse_time_s(cell) {
        Some(time_s) if time_s <= seconds(OPEN_END_FRAME) => Ok(time_s),
        Some(_) => bail!("{} is later than a day: times are in seconds", quote(cell)),
        None => bail!("{} is not a time: {FORM}", quote(cell)),
    }
}

fn line(number: usize, start_s: f64, end_s: Option<f64>, symbol: &str) -> Result<Line> {
    ensure!(!symbol.is_empty(), "it has no chord: {FORM}");
    ensure!(end_s.is_none_or(|end_s| end_s >= start_s), "it ends before it starts");
    // "A B" is two chords, and not A♭.
    let is_one = symbol.split_whitespace().skip(1).all(|word| parse_chord(word).is_none());
    let chord = parse_chord(symbol).filter(|_| is_one);
    ensure!(
        chord.is_some() || symbol == "X",
        "{} is not a chord, such as {CHORD_EXAMPLES}",
        quote(symbol)
    );
    // Audacity gives a label at a point an end at its start.
    Ok(Line { number, start_s, end_s: end_s.filter(|&end_s| end_s > start_s), chord })
}

/// As `descant chords` prints them.
pub fn to_text(chords: &Lane<ChartChord>) -> String {
    let lines = chords.spans().iter().filter(|span| span.frames.end > 0).map(|span| {
        let [start_s, end_s] = [span.frames.start.max(0), span.frames.end].map(seconds);
        format!("{start_s:.2} {end_s:.2} {}\n", harte_label(span.value))
    });
    lines.collect()
}

/// As MIDI if `path` is named so, and otherwise as text.
pub fn write(path: &Path, chords: &Lane<ChartChord>, map: &TempoMap) -> Result<()> {
    let mut output = Output::create(path)?;
    if midi::is_named_midi(path) {
        return midi_chords::write(output, chords, map);
    }
    output.write_with(|file| file.write_all(to_text(chords).as_bytes()))?;
    output.commit()
}

#[cfg(test)]
mod tests {
    use super::*;

    const LISTED: &str = "0.00 1.50 A:min7\n1.50 62.00 F#:7(b9,#11)/3\n62.00 64.00 N\n";

    fn listed(text: &str) -> String {
        parse(text.as_bytes()).map_or_else(|error| format!("{error:#}"), |chords| to_text(&chords))
    }

    #[test]
    fn a_list_reads_alike_however_it_was_typed_or_saved() {
        for text in [
            LISTED,
            "My song\n\n# verse\n0 Am7 # softly\n1,5  F#7(b9, #11)/A#\n1:02 1:04 N.C.",
            "0\t0\tA min7\r\n1.5\t1.5\tF♯7♭9♯11/A♯\r\n62\t64\tNC\r\n",
            "Chord,Start (s),End (s)\nAm7,0,1.5\n\"F#7(b9,#11)/A#\",1.5,62\n,,\nN,62,64",
            "time;duration;label\n62;2;N\n0;1,5;Am7\n1,5;60,5;F#7b9#11/A#",
            "0, 1.5, Am7\n1.5, 62, F#7b9#11/A#\n62, 64, N\n64, 66, X",
        ] {
            assert_eq!(listed(text), LISTED, "{text}");
        }
    }

    #[test]
    fn a_bad_line_is_named_by_its_number() {
        for (text, wanted) in [
            ("0 2 C\n\n2 4 Hm", "line 3: 'Hm' is not a chord"),
            ("O 2 C\n2 4 G", "line 1: 'O' is not a time"),
            ("0,2,C\n#N/A,4,G", "line 2: '#N/A' is not a time"),
            ("0 2 C\n4 3 G", "line 2: it ends before it starts"),
            ("0 2 C\n2 4", "line 2: it has no chord"),
            ("0 3 C\n2 4 G", "line 2: it starts at 2 s, during the chord of line 1"),
            ("0 A b", "line 1: 'A b' is not a chord"),
            ("| C | G | Am | F |", "line 1: 'C' is not a time"),
            ("\n# nothing\n", "it has no chords"),
        ] {
            assert!(listed(text).starts_with(wanted), "{}", listed(text));
        }
    }

    #[test]
    fn chords_come_back_from_the_midi_file_that_they_were_written_to() {
        let text = "0.00 2.00 Bb:maj7\n2.00 3.00 G:min/b3\n3.00 4.00 C:sus4(b7)\n4.00 6.00 F:5\n";
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("chords.mid");
        write(&path, &parse(text.as_bytes()).unwrap(), &TempoMap::default()).unwrap();
        assert_eq!(to_text(&read(&path).unwrap()), text);
    }
}
