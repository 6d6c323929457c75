//! A take's notes as CSV, and edits read back from it. docs/notes.md has the columns.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};

use super::parse_error::quote;
use super::table::{Row, Table, number};
use super::text::{self, MEGABYTE};
use crate::analysis::contour::frame::{frame_at, position, seconds};
use crate::choices::suggestion;
use crate::music::interval::Interval;
use crate::music::pitch::SongPitch;
use crate::music::scale::parse_note;
use crate::settings::HARMONY_VOICES;
use crate::take::context::{SongReader, TuningContext};
use crate::take::edit::{Amount, Edit, VoiceEdit};
use crate::take::editing::LONGEST_JOINED_GAP_FRAMES;
use crate::take::plan::Plan;
use crate::take::{Take, TakeNote};

const MAX_BYTES: u64 = 16 * MEGABYTE;
/// A row's times are those of a note if they are this near to them.
const SAME_TIME_FRAMES: i32 = 2;
/// A pitch this near to the one that would be printed has not been edited.
const SAME_PITCH_SEMITONES: f32 = 0.006;
/// No recording is longer.
const LATEST_S: f64 = 1e6;
const MUTED: &str = "mute";
/// The last column, which a list has only if a voice changes its note within one of the lead's.
const CHANGES: &str = "changes";

fn voice_column(voice: usize) -> String {
    format!("voice{}", voice + 1)
}

/// A list has it only for a voice that is given another interval somewhere.
fn interval_column(voice: usize) -> String {
    format!("{}_interval", voice_column(voice))
}

fn columns(voices: impl Iterator<Item = usize>) -> Vec<String> {
    let amounts = Amount::ALL.map(|amount| amount.spec().name.to_lowercase());
    let first = ["start", "end", "sung", "target"].map(String::from).into_iter();
    first.chain(amounts).chain(["doubtful".into()]).chain(voices.map(voice_column)).collect()
}

pub fn to_text(song: &SongReader) -> String {
    let changes: Vec<String> = song.take.notes.iter().map(|note| changes(note, song)).collect();
    let has_changes = changes.iter().any(|changes| !changes.is_empty());
    let mut header = columns(song.settings.singing_voices());
    let is_arranged = |&voice: &usize| {
        song.take.notes.iter().any(|note| note.edit.voices[voice].interval.is_some())
    };
    let arranged: Vec<usize> = song.settings.singing_voices().filter(is_arranged).collect();
    header.extend(arranged.iter().copied().map(interval_column));
    header.extend(has_changes.then(|| CHANGES.to_owned()));
    let mut text = header.join(",") + "\n";
    for (note, changes) in song.take.notes.iter().zip(changes) {
        let context = song.context_of(note);
        let [start_s, end_s] = [note.span().start, note.span().end].map(seconds);
        let _ = write!(
            text,
            "{start_s:.2},{end_s:.2},{:.2},{:.2}",
            context.sung(note).0,
            context.target(note).0
        );
        text.extend(note.edit.amounts.0.map(|amount| format!(",{amount}")));
        text += if song.is_doubtful(note) { ",yes" } else { "," };
        text.extend(song.settings.singing_voices().map(|voice| {
            match context.voice_pitch(note, voice) {
                _ if note.edit.voices[voice].is_muted => format!(",{MUTED}"),
                Some(SongPitch(pitch)) => format!(",{pitch:.2}"),
                None => ",".into(),
            }
        }));
        // By name, since a spreadsheet would drop the sign of +3.
        text.extend(arranged.iter().map(|&voice| match note.edit.voices[voice].interval {
            Some(interval) => format!(",{interval}"),
            None => ",".into(),
        }));
        text.extend(has_changes.then(|| format!(",{changes}")));
        text.push('\n');
    }
    text
}

/// As in `voice1 64.00 then 65.00 at 3.20`, with ` and ` between voices.
fn changes(note: &TakeNote, song: &SongReader) -> String {
    let heard = song.settings.singing_voices().filter(|&voice| !note.edit.voices[voice].is_muted);
    let changing = heard.filter_map(|voice| {
        let spans = song.context_of(note).voice_spans(note, voice);
        let [(_, first), later @ ..] = &spans[..] else { return None };
        let later: String = later
            .iter()
            .map(|(frames, pitch)| format!(" then {:.2} at {:.2}", pitch.0, seconds(frames.start)))
            .collect();
        (!later.is_empty()).then(|| format!("{} {:.2}{later}", voice_column(voice), first.0))
    });
    changing.collect::<Vec<_>>().join(" and ")
}

pub fn read(path: &Path) -> Result<String> {
    text::read(path, MAX_BYTES)
}

/// The targets that a list gives as they would be printed, by their notes' first frames. They are left to the plan.
pub struct ListedTargets(Vec<(i32, SongPitch)>);

impl ListedTargets {
    /// Pins those that the list's other edits have made the plan change. Returns whether there were any.
    pub fn pin_changed(&self, take: &mut Take, song: &SongReader) -> bool {
        let mut has_pinned = false;
        for &(frame, listed) in &self.0 {
            let Some(n) = take.overlapping(frame..frame + 1).next() else { continue };
            let note = &take.notes[n];
            if note.edit.target.is_none()
                && differs(listed, Some(song.context_of(note).target(note)))
            {
                take.edit(n).target = Some(listed);
                has_pinned = true;
            }
        }
        has_pinned
    }
}

/// Gives `take` the list's edits. `song` reads it as it was before, and `plan` plans any other take.
///
/// The voices' notes in a list may have been printed before its mutes and intervals were given, or after.
/// It is read both ways, and the reading that pins fewer notes is kept.
pub fn apply(
    text: &str,
    take: &mut Take,
    song: &SongReader,
    plan: impl FnOnce(&Take) -> Arc<Plan>,
) -> Result<ListedTargets> {
    let listed = apply_rows(text, take, song)?;
    let pins = |take: &Take| {
        take.notes.iter().flat_map(|note| note.edit.voices).filter_map(|voice| voice.pitch).count()
    };
    if pins(take) == 0 || take.notes.iter().all(|note| unarranged(&note.edit) == note.edit) {
        return Ok(listed);
    }
    let mut arranged = take.clone();
    for note in &mut arranged.notes {
        let edit = &mut Arc::make_mut(note).edit;
        let voices = edit.voices.map(|voice| VoiceEdit { pitch: None, ..voice });
        *edit = Edit { voices, ..Edit::default() };
    }
    let mut reread = arranged.clone();
    let song = SongReader { take: &arranged, plan: &plan(&arranged), ..*song };
    let relisted = apply_rows(text, &mut reread, &song)?;
    if pins(&reread) >= pins(take) {
        return Ok(listed);
    }
    *take = reread;
    Ok(relisted)
}

/// After an error, the rows before it have been applied.
fn apply_rows(text: &str, take: &mut Take, song: &SongReader) -> Result<ListedTargets> {
    let table = Table::with_header(text, &["start"])
        .or_else(|| Table::of_numbers(text, &["start", "end", "sung", "target"], 4..=4));
    let table =
        table.context("it has no header with the column 'start'; 'descant notes' prints one")?;
    let mut known = columns(0..HARMONY_VOICES);
    known.extend((0..HARMONY_VOICES).map(interval_column));
    // A column of the user's own, such as the words, is passed over. A mistyped one must not be.
    for name in
        table.names().filter(|name| *name != CHANGES && !known.iter().any(|known| known == name))
    {
        let hint = suggestion(name, known.iter().cloned());
        ensure!(hint.is_empty(), "unknown column {}{hint}", quote(name));
    }
    let mut edited = BTreeSet::new();
    let mut listed = Vec::new();
    table.for_each_row(|row| {
        let n = find_note(row, take)?;
        let note = &take.notes[n];
        let first = note.curve.first;
        ensure!(
            edited.range(note.span()).next().is_none(),
            "an earlier row is about the same note"
        );
        edited.insert(first);
        let (edit, target) = read_edit(row, note, &song.context_of(note))?;
        listed.extend(target.map(|target| (first, target)));
        if edit != note.edit {
            // Arranging says nothing of the lead, which may still be doubtful.
            let is_checked = edit.is_checked || unarranged(&edit) != unarranged(&note.edit);
            *take.edit(n) = Edit { is_checked, ..edit };
        }
        Ok(())
    })?;
    Ok(ListedTargets(listed))
}

fn unarranged(edit: &Edit) -> Edit {
    let voices = edit.voices.map(|voice| VoiceEdit { pitch: voice.pitch, ..VoiceEdit::default() });
    Edit { voices, ..edit.clone() }
}

fn filled<'a>(row: &'a Row, name: &str) -> Option<&'a str> {
    row.cell(name).filter(|cell| !cell.is_empty())
}

fn read_frame(row: &Row, name: &str) -> Result<Option<i32>> {
    let Some(cell) = filled(row, name) else { return Ok(None) };
    match number(cell) {
        Some(time_s) if time_s.abs() < LATEST_S => Ok(Some(frame_at(position(time_s)))),
        _ => bail!("expected seconds for '{name}', found {}", quote(cell)),
    }
}

/// Times that are not a note's own cut one out, so rows can split and join notes.
fn find_note(row: &Row, take: &mut Take) -> Result<usize> {
    let start = read_frame(row, "start")?.context("it has no start")?;
    let nothing = || format!("nothing is sung at {:.2} s", seconds(start));
    let Some(end) = read_frame(row, "end")? else {
        return take.note_near((start + SAME_TIME_FRAMES).into()).with_context(nothing);
    };
    ensure!(end > start, "its end is not after its start");
    for edge in [start, end] {
        let is_inside = |n: usize| {
            let span = take.notes[n].span();
            span.start + SAME_TIME_FRAMES < edge && edge < span.end - SAME_TIME_FRAMES
        };
        if take.overlapping(edge..edge + 1).any(is_inside) {
            take.split(edge);
        }
    }
    let margin = SAME_TIME_FRAMES.min((end - start - 1) / 2);
    let notes = take.overlapping(start + margin..end - margin);
    ensure!(!notes.is_empty(), nothing());
    ensure!(
        notes.len() == 1 || take.join(notes.clone()),
        "it spans a pause of over {} s: give each side a row",
        seconds(LONGEST_JOINED_GAP_FRAMES)
    );
    Ok(notes.start)
}

fn read_pitch(name: &str, cell: &str) -> Result<SongPitch> {
    match number(cell).map(|pitch| pitch as f32).or_else(|| parse_note(cell)) {
        Some(pitch @ 12.0..=127.0) => Ok(SongPitch(pitch)),
        _ => bail!(
            "expected a MIDI number from 12 to 127, or a note such as F#4, for '{name}', found {}",
            quote(cell)
        ),
    }
}

fn read_interval(name: &str, cell: &str) -> Result<Interval> {
    Interval::parse(cell).with_context(|| {
        format!(
            "expected an interval such as +3, -8 or '3rd up' for '{name}', found {}",
            quote(cell)
        )
    })
}

fn read_amount(amount: Amount, cell: &str) -> Result<f32> {
    let spec = amount.spec();
    let typed = number(cell.to_lowercase().trim_end_matches(&spec.unit.trim().to_lowercase()));
    typed
        .map(|value| value as f32)
        .filter(|value| (spec.min..=spec.max).contains(value))
        .with_context(|| {
            let name = spec.name.to_lowercase();
            format!(
                "expected {} to {}{} for '{name}', found {}",
                spec.min,
                spec.max,
                spec.unit,
                quote(cell)
            )
        })
}

fn differs(typed: SongPitch, printed: Option<SongPitch>) -> bool {
    printed.is_none_or(|printed| (typed - printed).abs() > SAME_PITCH_SEMITONES)
}

/// The note's edit as the row has it, and the target if that is as it would be printed.
///
/// Such a pitch stays automatic, so the harmony follows a lead that is moved.
fn read_edit(
    row: &Row,
    note: &TakeNote,
    context: &TuningContext,
) -> Result<(Edit, Option<SongPitch>)> {
    let mut edit = note.edit.clone();
    for amount in Amount::ALL {
        if let Some(cell) = filled(row, amount.spec().name) {
            edit.amounts[amount] = read_amount(amount, cell)?;
        }
    }
    let mut as_printed = None;
    match filled(row, "target") {
        Some(cell) if cell.eq_ignore_ascii_case("sung") => edit.leave_as_sung(),
        Some(cell) => match read_pitch("target", cell)? {
            typed if differs(typed, Some(context.target(note))) => edit.target = Some(typed),
            _ => as_printed = Some(context.target(note)),
        },
        None => {}
    }
    for (voice, own) in edit.voices.iter_mut().enumerate() {
        let name = interval_column(voice);
        if let Some(cell) = filled(row, &name) {
            own.interval = Some(read_interval(&name, cell)?);
        }
        let name = voice_column(voice);
        match filled(row, &name) {
            Some(cell) if cell.eq_ignore_ascii_case(MUTED) => own.is_muted = true,
            Some(cell) => {
                let typed = read_pitch(&name, cell)?;
                let pitch = differs(typed, context.voice_pitch(note, voice)).then_some(typed);
                *own = VoiceEdit { pitch, is_muted: false, ..*own };
            }
            None => {}
        }
    }
    Ok((edit, as_printed))
}
