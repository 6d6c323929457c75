//! Takes runs of notes to where they are heard. A note that is in the way is kept among the lost phrases.

use std::ops::Range;
use std::sync::Arc;

use super::runs::{Run, Source, TELLING_FRAMES};
use crate::take::capture::phrase::PAUSE_FRAMES;
use crate::take::lane::Lane;
use crate::take::lost::LostPhrase;
use crate::take::note::overlapping;
use crate::take::note_finder::SHORTEST_NOTE_FRAMES;
use crate::take::{Take, TakeNote};

/// Which of the notes that are in the way are kept.
#[derive(Clone, Copy, PartialEq)]
pub enum Keep {
    All,
    /// During a capture, which will find the others again.
    Edited,
}

/// `heard` is what has been played, and so has had its say. `runs` has those that are in place too.
pub fn moved(before: &Take, runs: &[Run], heard: &Lane<bool>, keep: Keep) -> Take {
    let (staying, moving): (Vec<Run>, Vec<Run>) = runs.iter().cloned().partition(Run::is_in_place);
    let moving: Vec<Run> =
        moving.into_iter().map(|run| with_neighbours(run, runs, before, heard)).collect();
    let mut take = before.clone();
    leave_sources(&mut take, &moving, &staying);

    // First come the notes that stay, and then the strongest runs.
    let mut settled = Lane::default();
    for run in &staying {
        settled.mark(run.from(before), ());
    }
    let mut arrivals = Vec::new();
    let mut arrived = Vec::new();
    for run in &moving {
        for free in settled.gaps(run.to(before)) {
            let notes = run.source.notes(before)[run.notes.clone()].iter();
            arrivals
                .extend(notes.filter_map(|note| within(note.moved_by(run.offset_frames), &free)));
            arrived.push((run, free));
        }
        settled.mark(run.to(before), ());
    }
    let in_the_way: Vec<Range<i32>> = arrived.iter().map(|(_, frames)| frames.clone()).collect();
    make_room(&mut take, &in_the_way, heard, keep);
    for (run, frames) in arrived {
        let (chords, keys) = match run.source {
            Source::Placed => (&before.song.chords, &before.song.keys),
            Source::Lost(n) => (&before.lost[n].chords, &before.lost[n].keys),
        };
        take.song.chords.copy_from(chords, frames.clone(), run.offset_frames);
        // Given chords lie on the song's beats, so a nudge leaves them, and a move only fills their gaps.
        if !run.is_within_a_nudge() {
            for gap in before.song.given_chords.gaps(frames.clone()) {
                take.song.given_chords.copy_from(&before.song.given_chords, gap, run.offset_frames);
            }
        }
        take.song.keys.copy_from(keys, frames, run.offset_frames);
    }
    take.notes.extend(arrivals);
    take.notes.sort_by_key(|note| note.curve.first);
    take.lost.retain(|phrase| phrase.is_lost.contains(&true));
    take
}

/// The rest of a phrase has moved too, where playback did not reach it, or a note is too short to be found by itself.
fn with_neighbours(mut run: Run, all: &[Run], take: &Take, heard: &Lane<bool>) -> Run {
    let notes = run.source.notes(take);
    let offset = run.offset_frames;
    // So has the next phrase, if a nudge would run into it.
    let widest_gap = PAUSE_FRAMES as i32 + if run.is_within_a_nudge() { offset.abs() } else { 0 };
    let follows = |n: usize| notes[n].span().start - notes[n - 1].span().end < widest_gap;
    let source = run.source;
    let is_found =
        |n: usize| all.iter().any(|other| other.source == source && other.notes.contains(&n));
    let is_carried = |n: usize| {
        heard.at(notes[n].middle() + offset).is_none()
            || notes[n].span().len() < TELLING_FRAMES && !is_found(n)
    };
    while run.notes.start > 0 && follows(run.notes.start) && is_carried(run.notes.start - 1) {
        run.notes.start -= 1;
    }
    while run.notes.end < notes.len() && follows(run.notes.end) && is_carried(run.notes.end) {
        run.notes.end += 1;
    }
    run
}

/// A nudged note leaves its place. One that is found far away stays until its own place is played, since it may have been copied.
fn leave_sources(take: &mut Take, moving: &[Run], staying: &[Run]) {
    let mut has_left = vec![false; take.notes.len()];
    for run in moving {
        match run.source {
            Source::Lost(n) => {
                let phrase = Arc::make_mut(&mut take.lost[n]);
                phrase.is_lost[run.notes.clone()].fill(false);
                for found in &phrase.notes[run.notes.clone()] {
                    let same_place = overlapping(&take.notes, found.span());
                    for note in
                        take.notes[same_place].iter_mut().filter(|note| is_part_of(note, found))
                    {
                        Arc::make_mut(note).may_have_moved = true;
                    }
                }
            }
            Source::Placed if run.is_within_a_nudge() => has_left[run.notes.clone()].fill(true),
            Source::Placed => {
                for note in &mut take.notes[run.notes.clone()] {
                    Arc::make_mut(note).may_have_moved = true;
                }
            }
        }
    }
    for run in staying {
        has_left[run.notes.clone()].fill(false);
    }
    let mut has_left = has_left.into_iter();
    take.notes.retain(|_| has_left.next() == Some(false));
}

fn is_part_of(part: &TakeNote, whole: &TakeNote) -> bool {
    whole.curve.frames[whole.curve.index_of(part.curve.first)..].starts_with(&part.curve.frames)
}

/// Its part within `frames`. A sliver is dropped, but a note that is short by itself is not.
pub fn within(note: TakeNote, frames: &Range<i32>) -> Option<Arc<TakeNote>> {
    let span = note.span();
    if frames.start <= span.start && span.end <= frames.end {
        return Some(note.into());
    }
    note.part(frames.clone()).filter(|part| part.span().len() >= SHORTEST_NOTE_FRAMES).map(Arc::new)
}

/// Clears `spans`. A note that lies mostly outside them is only trimmed.
pub fn make_room(take: &mut Take, spans: &[Range<i32>], heard: &Lane<bool>, keep: Keep) {
    if spans.iter().all(|span| take.overlapping(span.clone()).is_empty()) {
        return;
    }
    let mut cleared = Lane::default();
    for span in spans {
        cleared.mark(span.clone(), ());
    }
    let mut is_lost = vec![false; take.notes.len()];
    let mut left = Vec::new();
    for (note, is_lost) in take.notes.iter().zip(&mut is_lost) {
        if cleared.overlapping(note.span()).is_empty() {
            left.push(note.clone());
            continue;
        }
        let parts = cleared.gaps(note.span()).into_iter();
        let parts: Vec<_> = parts.filter_map(|free| within(TakeNote::clone(note), &free)).collect();
        if 2 * parts.iter().map(|part| part.span().len()).sum::<usize>() > note.span().len() {
            left.extend(parts);
        } else {
            *is_lost = !note.may_have_moved && (keep == Keep::All || note.is_edited());
            // What has not been played of it may still be sung as it was.
            left.extend(parts.into_iter().filter(|part| heard.at(part.middle()).is_none()));
        }
    }
    lose(take, &is_lost);
    take.notes = left;
}

/// Each note is kept with its whole phrase, which is what it can be found by.
fn lose(take: &mut Take, is_lost: &[bool]) {
    let phrases = take.notes.chunk_by(|a, b| b.span().start - a.span().end < PAUSE_FRAMES as i32);
    for notes in phrases {
        let frames = notes[0].span().start..notes[notes.len() - 1].span().end;
        let is_lost = &is_lost[overlapping(&take.notes, frames.clone())];
        if is_lost.contains(&true) {
            let mut phrase = LostPhrase {
                notes: notes.to_vec(),
                is_lost: is_lost.to_vec(),
                ..LostPhrase::default()
            };
            phrase.chords.copy_from(&take.song.chords, frames.clone(), 0);
            phrase.keys.copy_from(&take.song.keys, frames, 0);
            take.lost.push(phrase.into());
        }
    }
}
