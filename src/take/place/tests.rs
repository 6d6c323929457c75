use std::ops::Range;

use super::placer::{Found, Placer};
use crate::analysis::contour::frame::SungFrame;
use crate::music::chord::{Chord, ChordName};
use crate::music::scale::Key;
use crate::take::Take;
use crate::take::capture::phrase::Phrase;
use crate::take::edit::Amount;
use crate::take::lane::Span;
use crate::take::testing::{PHRASE_FRAMES, sung};

type Contour = Vec<Option<SungFrame>>;

fn silence(frames: usize) -> Contour {
    vec![None; frames]
}

fn phrases(first: i32, contour: &[Option<SungFrame>]) -> Vec<Phrase> {
    let mut phrase = Phrase::default();
    let mut phrases: Vec<_> =
        (first..).zip(contour).filter_map(|(number, frame)| phrase.push(number, *frame)).collect();
    phrases.extend(phrase.finish());
    phrases
}

fn capture(take: &mut Take, first: i32, contour: &[Option<SungFrame>]) {
    let mut placer = Placer::default();
    for phrase in phrases(first, contour) {
        placer.capture(take, &phrase.find_notes(&mut Default::default()));
    }
    placer.settle(take);
}

fn play(take: &mut Take, first: i32, contour: &[Option<SungFrame>]) -> Option<Found> {
    let mut placer = Placer::default();
    for phrase in phrases(first, contour) {
        placer.listen(take, phrase);
    }
    let found = placer.place(take);
    placer.settle(take);
    found
}

/// Four phrases, with each note edited in a way of its own.
fn edited() -> (Take, Contour) {
    let contour = sung(1, 4);
    let mut take = Take::default();
    capture(&mut take, 0, &contour);
    for n in 0..take.notes.len() {
        take.edit(n).amounts[Amount::Drift] = n as f32;
    }
    (take, contour)
}

/// Each edit, and its first frame.
fn edits(take: &Take) -> Vec<(i32, i32)> {
    let edited = take.notes.iter().filter(|note| note.is_edited());
    edited.map(|note| (note.edit.amounts[Amount::Drift] as i32, note.curve.first)).collect()
}

/// The edits that lay within each of `clips`, moved by its offset.
fn moved(take: &Take, clips: &[(Range<i32>, i32)]) -> Vec<(i32, i32)> {
    let of_clip = |(frames, offset): &(Range<i32>, i32)| {
        let inside = edits(take).into_iter().filter(|(_, first)| frames.contains(first));
        inside.map(|(edit, first)| (edit, first + offset)).collect::<Vec<_>>()
    };
    clips.iter().flat_map(of_clip).collect()
}

#[test]
fn edits_follow_clips_that_are_nudged_moved_copied_split_or_swapped() {
    const HALF: i32 = 2 * PHRASE_FRAMES;
    const ALL: Range<i32> = 0..2 * HALF;
    let (before, contour) = edited();
    let cases = [
        ("in place", vec![(ALL, 0)]),
        ("nudged by 30 ms", vec![(ALL, 3)]),
        ("nudged by 500 ms", vec![(ALL, 50)]),
        ("moved by a minute", vec![(ALL, 6000)]),
        ("with bars inserted", vec![(ALL, 170)]),
        ("with a chorus copied", vec![(ALL, 0), (HALF..2 * HALF, 2000)]),
        ("split, and half moved", vec![(0..HALF, 0), (HALF..2 * HALF, 333)]),
        ("with its halves swapped", vec![(HALF..2 * HALF, -HALF), (0..HALF, HALF)]),
    ];
    for (name, clips) in cases {
        let mut timeline = silence(8000);
        for (frames, offset) in &clips {
            timeline[(frames.start + offset) as usize..][..frames.len()]
                .copy_from_slice(&contour[frames.start as usize..frames.end as usize]);
        }
        let mut played = before.clone();
        assert_eq!(play(&mut played, 0, &timeline).is_some(), name != "in place");
        let mut captured = before.clone();
        capture(&mut captured, 0, &timeline);
        for take in [played, captured] {
            assert_eq!(edits(&take), moved(&before, &clips), "{name}");
            assert_eq!((take.notes.len(), take.lost.len()), (edits(&take).len(), 0), "{name}");
        }
    }
}

#[test]
fn a_note_that_is_found_far_away_stays_in_its_old_place_until_that_is_played() {
    let (before, contour) = edited();
    let mut take = before.clone();
    play(&mut take, 6000, &contour);
    assert_eq!(edits(&take), moved(&before, &[(0..6000, 0), (0..6000, 6000)]));
    let mut copied = take.clone();
    play(&mut copied, 0, &contour);
    play(&mut copied, 0, &silence(2000));
    assert_eq!(edits(&copied), edits(&take), "a copy is kept while it is muted");
    play(&mut take, 0, &silence(2000));
    assert_eq!(edits(&take), moved(&before, &[(0..6000, 6000)]));
}

#[test]
fn the_chords_go_with_their_notes() {
    let (mut take, contour) = edited();
    let chord = ChordName { root: Key::D, kind: Chord::Minor };
    take.song.chords.lay(Span::chosen(60..90, chord));
    play(&mut take, 6000, &contour);
    assert_eq!(take.song.chords.span_at(6070), Some(&Span::chosen(6060..6090, chord)));
}

#[test]
fn a_muted_clip_deletes_nothing_and_any_jumps_keep_every_edit() {
    let (before, contour) = edited();
    let mut take = before.clone();
    capture(&mut take, 0, &silence(contour.len()));
    assert!(take == before);
    for length in [7, 23, 61, 150] {
        for start in (0..contour.len() - length).step_by(37) {
            capture(&mut take, start as i32, &contour[start..start + length]);
        }
    }
    assert_eq!(edits(&take), edits(&before));
}

#[test]
fn a_capture_that_starts_on_a_short_word_keeps_its_edit_though_it_is_read_a_little_differently() {
    let word =
        |pitch: f32| [silence(40), vec![Some(SungFrame::new(pitch, -20.0)); 12], silence(40)];
    let mut take = Take::default();
    capture(&mut take, 0, &word(60.0).concat());
    take.edit(0);
    capture(&mut take, 0, &word(60.06).concat());
    assert_eq!(edits(&take).len(), 1);
    capture(&mut take, 0, &word(60.3).concat());
    assert_eq!((edits(&take).len(), take.lost_edits().count()), (0, 1));
}

#[test]
fn a_part_that_is_sung_again_gets_no_old_edit_and_they_come_back_with_their_singing() {
    let (before, contour) = edited();
    let again = sung(2, 4);
    let mut take = before.clone();
    assert_eq!(play(&mut take, 0, &again), None);
    assert_eq!(play(&mut take, 3000, &again), None);
    capture(&mut take, 0, &again);
    assert_eq!((edits(&take).len(), take.lost_edits().count()), (0, before.notes.len()));
    play(&mut take, 3000, &contour);
    assert_eq!((edits(&take), take.lost.len()), (moved(&before, &[(0..3000, 3000)]), 0));
}
