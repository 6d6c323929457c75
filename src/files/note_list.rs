//! A take's notes as CSV, and edits read back from it. docs/files.md has the columns.

use std::fmt::Write;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::parse_error::quote;
use super::table::{Row, Table, number};
use super::text::{self, MEGABYTE};
use crate::choices::suggestion;
use crate::music::scale::parse_note;
use crate::settings::HARMONY_VOICES;
use crate::take::editing::LONGEST_JOINED_GAP;
use crate::take::plan::SongSettings;
use crate::take::{AMOUNTS, Take, VoiceEdit, position, seconds};

const MAX_BYTES: u64 = 16 * MEGABYTE;
/// A row's times are those of a note if they are within this many points of them.
const SAME_TIME: i32 = 2;
/// A pitch within this, in semitones, of the one that would be printed has not been edited.
const SAME_PITCH: f32 = 0.006;
const MUTED: &str = "mute";

fn voice_column(voice: usize) -> String {
    format!("voice{}", voice + 1)
}

fn columns(voices: impl Iterator<Item = usize>) -> Vec<String> {
    let amounts = AMOUNTS.iter().map(|amount| amount.name.to_lowercase());
    let first = ["start", "end", "sung", "target"].map(String::from).into_iter();
    first.chain(amounts).chain(["doubtful".into()]).chain(voices.map(voice_column)).collect()
}

pub fn to_text(take: &Take, song: &SongSettings) -> String {
    let mut text = columns(song.settings.singing_voices()).join(",") + "\n";
    for note in &take.notes {
        song.at(take, note, |song| {
            let (start_s, end_s) = (seconds(note.span().start), seconds(note.span().end));
            let _ = write!(
                text,
                "{start_s:.2},{end_s:.2},{:.2},{:.2}",
                song.sung(note),
                song.target(note)
            );
            text.extend(note.edit.amounts.map(|amount| format!(",{amount}")));
            text += if song.is_doubtful(note) { ",yes" } else { "," };
            let harmony = song.harmony(take, note);
            text.extend(song.settings.singing_voices().map(|voice| match harmony[voice] {
                _ if note.edit.voices[voice].is_muted => format!(",{MUTED}"),
                pitch => pitch.map_or(",".into(), |pitch| format!(",{pitch:.2}")),
            }));
            text.push('\n');
        });
    }
    text
}

pub fn read(path: &Path) -> Result<String> {
    text::read(path, MAX_BYTES)
}

/// After an error, the rows before it have been applied.
pub fn apply(text: &str, take: &mut Take, song: &SongSettings) -> Result<()> {
    let table = Table::with_header(text, &["start"])
        .or_else(|| Table::of_numbers(text, &["start", "end", "sung", "target"], 4..=4));
    let table =
        table.context("it has no header with the column 'start'; 'descant notes' prints one")?;
    let known = columns(0..HARMONY_VOICES);
    // A column of the user's own, such as the words, is passed over. A mistyped one must not be.
    for name in table.names().filter(|name| !known.iter().any(|known| known == name)) {
        let hint = suggestion(name, known.iter().cloned());
        ensure!(hint.is_empty(), "unknown column {}{hint}", quote(name));
    }
    let mut edited = std::collections::BTreeSet::new();
    table.for_each_row(|row| {
        let n = find_note(row, take)?;
        let span = take.notes[n].span();
        ensure!(
            edited.range(span.clone()).next().is_none(),
            "an earlier row is about the same note"
        );
        edited.insert(span.start);
        edit_note(row, take, n, song)
    })
}

fn filled<'a>(row: &'a Row, name: &str) -> Option<&'a str> {
    row.cell(name).filter(|cell| !cell.is_empty())
}

/// Times that are not a note's own cut one out, so rows can split and join notes.
fn find_note(row: &Row, take: &mut Take) -> Result<usize> {
    let point = |name: &str| {
        let read = |cell: &str| {
            number(cell)
                .filter(|time_s| time_s.abs() < 1e6)
                .with_context(|| format!("expected seconds for '{name}', found {}", quote(cell)))
        };
        filled(row, name)
            .map(|cell| read(cell).map(|time_s| position(time_s).round() as i32))
            .transpose()
    };
    let start = point("start")?.context("it has no start")?;
    let nothing = || format!("nothing is sung at {:.2} s", seconds(start));
    let Some(end) = point("end")? else {
        return take.note_near((start + SAME_TIME).into()).with_context(nothing);
    };
    ensure!(end > start, "its end is not after its start");
    for edge in [start, end] {
        let is_inside = |n: usize| {
            take.notes[n].span().start + SAME_TIME < edge
                && edge < take.notes[n].span().end - SAME_TIME
        };
        if take.overlapping(edge..edge + 1).any(is_inside) {
            take.split(edge);
        }
    }
    let margin = SAME_TIME.min((end - start - 1) / 2);
    let notes = take.overlapping(start + margin..end - margin);
    ensure!(!notes.is_empty(), nothing());
    ensure!(
        notes.len() == 1 || take.join(notes.clone()),
        "it spans a pause of over {} s: give each side a row",
        seconds(LONGEST_JOINED_GAP)
    );
    Ok(notes.start)
}

fn pitch(name: &str, cell: &str) -> Result<f32> {
    match number(cell).map(|pitch| pitch as f32).or_else(|| parse_note(cell)) {
        Some(pitch @ 12.0..=127.0) => Ok(pitch),
        _ => bail!(
            "expected a MIDI number from 12 to 127, or a note such as F#4, for '{name}', found {}",
            quote(cell)
        ),
    }
}

/// A pitch that is as it would be printed stays automatic, so the harmony follows a lead that is moved.
fn edit_note(row: &Row, take: &mut Take, n: usize, song: &SongSettings) -> Result<()> {
    let note = &take.notes[n];
    let (target, harmony) =
        song.at(take, note, |song| (song.target(note), song.harmony(take, note)));
    let changed = |pitch: f32, old: Option<f32>| {
        Some(pitch).filter(|pitch| old.is_none_or(|old| (pitch - old).abs() > SAME_PITCH))
    };
    let mut edit = note.edit.clone();
    for (amount, value) in AMOUNTS.iter().zip(&mut edit.amounts) {
        let Some(cell) = filled(row, amount.name) else { continue };
        let typed =
            number(cell.to_lowercase().trim_end_matches(&amount.unit.trim().to_lowercase()))
                .map(|value| value as f32);
        *value =
            typed.filter(|value| (amount.min..=amount.max).contains(value)).with_context(|| {
                format!(
                    "expected {} to {}{} for '{}', found {}",
                    amount.min,
                    amount.max,
                    amount.unit,
                    amount.name.to_lowercase(),
                    quote(cell)
                )
            })?;
    }
    match filled(row, "target") {
        Some(cell) if cell.eq_ignore_ascii_case("sung") => edit.leave_as_sung(),
        Some(cell) => edit.target = changed(pitch("target", cell)?, Some(target)).or(edit.target),
        None => {}
    }
    for (voice, own) in edit.voices.iter_mut().enumerate() {
        let name = voice_column(voice);
        match filled(row, &name) {
            Some(cell) if cell.eq_ignore_ascii_case(MUTED) => own.is_muted = true,
            Some(cell) => {
                *own = VoiceEdit {
                    pitch: changed(pitch(&name, cell)?, harmony[voice]),
                    is_muted: false,
                }
            }
            None => {}
        }
    }
    if edit != note.edit {
        *take.edit(n) = crate::take::Edit { is_checked: true, ..edit };
    }
    Ok(())
}
