//! The demo's chords: under its take, on a piano, and as a chart with the planned parts.

use std::ops::Range;

use crate::analysis::contour::frame::{frame_at, position};
use crate::music::chord::{Chord, ChordName};
use crate::music::scale::Key;
use crate::offline::piano;
use crate::offline::singer::{DemoNote, starts_s};
use crate::take::Take;
use crate::take::context::SongReader;
use crate::take::lane::Span;

/// Each chord, and the notes of the demo's phrase that it lies under.
const CHORDS: [(Key, Chord, Range<usize>); 7] = [
    (Key::C, Chord::Major, 0..3),
    (Key::F, Chord::Major, 3..6),
    (Key::A, Chord::Minor, 6..7),
    (Key::G, Chord::Major, 7..8),
    (Key::D, Chord::Minor, 8..10),
    (Key::G, Chord::Major, 10..12),
    (Key::C, Chord::Major, 12..13),
];

/// Each with its seconds.
fn chords(notes: &[DemoNote]) -> [(Range<f32>, ChordName); 7] {
    let starts_s: Vec<f32> = starts_s(notes).collect();
    CHORDS.map(|(root, kind, under)| {
        let last = under.end - 1;
        (starts_s[under.start]..starts_s[last] + notes[last].length_s, ChordName { root, kind })
    })
}

pub fn give_chords(notes: &[DemoNote], take: &mut Take) {
    for (times_s, chord) in chords(notes) {
        let [start, end] =
            [times_s.start, times_s.end].map(|time_s| frame_at(position(time_s.into())));
        take.song.chords.lay(Span::chosen(start..end, chord));
    }
}

pub fn accompany(notes: &[DemoNote], samples: &mut [f32], rate_hz: f32) {
    for (times_s, chord) in chords(notes) {
        let [start, end] = [times_s.start, times_s.end].map(|time_s| (time_s * rate_hz) as usize);
        piano::strike(chord.notes(), &mut samples[start..end], rate_hz);
    }
}

/// A line for the chords, for the lead and for each voice, with a column for each note.
pub fn chart(song: &SongReader) -> String {
    let notes = &song.take.notes;
    let spelling = song.context(None).spelling();
    let line = |title: &str, cells: Vec<String>| {
        let cells: String = cells.iter().map(|cell| format!("{cell:4}")).collect();
        format!("{title:13}{}", cells.trim_end())
    };
    let mut last = None;
    let symbols = notes.iter().map(|note| {
        let chord = song.take.song.chords.at(note.middle());
        let new = chord.filter(|_| std::mem::replace(&mut last, chord) != chord);
        new.map(|chord| spelling.chord_symbol(chord)).unwrap_or_default()
    });
    let lead = notes.iter().map(|note| spelling.pitch_name(song.context_of(note).target(note).0));
    let mut lines = vec![line("Chords", symbols.collect()), line("Lead", lead.collect())];
    for voice in song.settings.singing_voices() {
        let pitches = notes.iter().map(|note| song.context_of(note).voice_pitch(note, voice));
        let names = pitches
            .map(|pitch| pitch.map(|pitch| spelling.pitch_name(pitch.0)).unwrap_or_default());
        lines.push(line(&song.settings.voices[voice].interval.to_string(), names.collect()));
    }
    lines.join("\n")
}
