//! Songs' tunes, chords and backing parts, and the chords as a listener would name them.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use descant::internals::Random;
use descant::internals::parts::{ChordName, NoteSet};
use descant::{Chord, Key};

use crate::data::files;

/// The files have no tempo. This is 100 beats a minute.
const QUARTER_S: f32 = 0.6;
/// Of each tune, from its start: a verse and a chorus.
const MOST_NOTES: usize = 120;
/// About what the chord listener gets wrong with hindsight.
const MISHEARD_SHARE: f32 = 0.08;
/// The kinds that the listener knows. Of two that fit alike, the earlier is taken.
const KINDS: [Chord; 10] = [
    Chord::Power,
    Chord::Major,
    Chord::Minor,
    Chord::Diminished,
    Chord::Augmented,
    Chord::Sus4,
    Chord::Sus2,
    Chord::Dominant7,
    Chord::Minor7,
    Chord::Major7,
];
#[rustfmt::skip]
const KEYS: [Key; 12] = [
    Key::C, Key::CSharp, Key::D, Key::DSharp, Key::E, Key::F, Key::FSharp, Key::G, Key::GSharp, Key::A, Key::ASharp, Key::B,
];

#[derive(Clone, Copy)]
pub struct Note {
    pub start_s: f32,
    pub end_s: f32,
    pub pitch: i32,
}

impl Note {
    pub fn middle_s(&self) -> f32 {
        self.start_s.midpoint(self.end_s)
    }
}

#[derive(Clone, Copy, Default)]
pub struct SongChord {
    pub start_s: f32,
    pub played: NoteSet,
    pub heard: NoteSet,
}

pub struct Song {
    pub tune: Vec<Note>,
    /// Each lasts until the next.
    pub chords: Vec<SongChord>,
    /// The notes of the song's own backing singers.
    pub backing: Vec<Note>,
    /// The major scale that holds most of the tune and the chords.
    pub scale: NoteSet,
}

impl Song {
    pub fn chord_at(&self, time_s: f32) -> SongChord {
        let next = self.chords.partition_point(|chord| chord.start_s <= time_s);
        next.checked_sub(1).map(|n| self.chords[n]).unwrap_or_default()
    }
}

/// The pieces in `parts` that have chords.
pub fn read(folder: &Path) -> Result<Vec<Song>> {
    let mut random = Random::new(1);
    let mut songs = Vec::new();
    for path in files(&folder.join("parts"), &["csv"])? {
        let song = std::fs::read_to_string(&path).map_err(Into::into);
        let song = song.and_then(|text| parse(&text, &mut random));
        songs.push(song.with_context(|| format!("cannot read {}", path.display()))?);
    }
    songs.retain(|song| song.tune.len() > 1 && !song.chords.is_empty());
    ensure!(!songs.is_empty(), "no piece in {} has a tune and chords", folder.display());
    Ok(songs)
}

fn parse(text: &str, random: &mut Random) -> Result<Song> {
    let mut song = Song { tune: vec![], chords: vec![], backing: vec![], scale: NoteSet::ALL };
    for line in text.lines().skip(1) {
        // A chord's label may have commas of its own.
        let [start, length, part, value, ref rest @ ..] = line.split(',').collect::<Vec<_>>()[..]
        else {
            continue;
        };
        let start_s = QUARTER_S * start.parse::<f32>()?;
        let end_s = start_s + QUARTER_S * length.parse::<f32>()?;
        if part == "chord" {
            let tones = rest.last().into_iter().flat_map(|tones| tones.split_whitespace());
            let tones: Vec<i32> = tones.map(str::parse).collect::<Result<_, _>>()?;
            let played = tones.iter().copied().collect();
            let heard = tones.first().map(|&root| heard(root, played, random)).unwrap_or_default();
            song.chords.push(SongChord { start_s, played, heard });
        } else if part == "melody" && song.tune.len() < MOST_NOTES {
            if let Some(last) = song.tune.last_mut() {
                last.end_s = last.end_s.min(start_s);
            }
            song.tune.push(Note { start_s, end_s, pitch: value.parse()? });
        } else if part.contains("harmonize") {
            song.backing.push(Note { start_s, end_s, pitch: value.parse()? });
        }
    }
    song.tune.retain(|note| note.end_s > note.start_s);
    song.scale = best_scale(&song);
    Ok(song)
}

/// The nearest chord that the listener knows. Now and then it is the relative or the parallel one instead.
fn heard(root: i32, played: NoteSet, random: &mut Random) -> NoteSet {
    let on = |root: i32, kind| ChordName { root: KEYS[root.rem_euclid(12) as usize], kind }.notes();
    let misfit = |chord: &NoteSet| chord.len() + played.len() - 2 * chord.shared_with(played);
    let chance = random.bipolar();
    match (chance.abs() < MISHEARD_SHARE, chance > 0.0, played.contains(root + 3)) {
        (true, true, true) => on(root + 3, Chord::Major),
        (true, true, false) => on(root - 3, Chord::Minor),
        (true, false, true) => on(root, Chord::Major),
        (true, false, false) => on(root, Chord::Minor),
        (false, ..) => {
            KINDS.map(|kind| on(root, kind)).into_iter().min_by_key(misfit).unwrap_or(played)
        }
    }
}

fn best_scale(song: &Song) -> NoteSet {
    let held = |scale: &NoteSet| -> usize {
        let held_of = |note: &Note| {
            usize::from(scale.contains(note.pitch))
                + scale.shared_with(song.chord_at(note.middle_s()).played)
        };
        song.tune.iter().map(held_of).sum()
    };
    let scales = KEYS.map(|key| NoteSet::on(key, &[0, 2, 4, 5, 7, 9, 11]));
    scales.into_iter().max_by_key(held).unwrap_or(NoteSet::ALL)
}
