//! Singers whom the recordings lack: exact ones with accidentals and changes of key, steady ones who sink, and loose ones who do not.

use descant::internals::Random;
use descant::internals::drift::allowed::AllowedNotes;
use descant::internals::drift::model::HeardNote;

use super::takes::Take;
use super::tunes::{WrittenNote, is_in_major, tonic_of};

const NOTES: usize = 40;
const BEAT_S: f32 = 0.5;

/// Real tunes with their own accidentals. A third get a chromatic passage too, and a third a change of key.
pub fn exact(tunes: &[Vec<WrittenNote>], count: usize, random: &mut Random) -> Vec<Take> {
    let take = |n: usize| {
        let mut tune = excerpt(tunes, random);
        match n % 3 {
            0 => {
                for written in &mut tune[NOTES / 2..] {
                    written.note += (1.6 * random.bipolar()) as i32;
                }
            }
            1 => tune[NOTES / 2..].iter_mut().for_each(|written| written.note += 1),
            _ => {}
        }
        let scatter = 0.03 + 0.09 * random.unit();
        Take { tonic: None, ..sing(format!("exact {n}"), &tune, scatter, 0.0, random) }
    };
    (0..count).map(take).collect()
}

/// Each ends up to a semitone from where it began, and most of them flat.
pub fn sinking(tunes: &[Vec<WrittenNote>], count: usize, random: &mut Random) -> Vec<Take> {
    let take = |n: usize| {
        let tune = excerpt(tunes, random);
        let scatter = 0.05 + 0.15 * random.unit();
        let end = (0.5 + 0.5 * random.unit()) * if n.is_multiple_of(4) { 1.0 } else { -1.0 };
        sing(format!("sinking {n}"), &tune, scatter, end, random)
    };
    (0..count).map(take).collect()
}

/// Each note misses at random, by up to 40 cents, and nothing drifts. A third go up a semitone halfway.
/// A third sing a few of the tune's notes in any order, since the first notes of an odd tune are the hardest.
pub fn loose(tunes: &[Vec<WrittenNote>], count: usize, random: &mut Random) -> Vec<Take> {
    let take = |n: usize| {
        let mut tune = excerpt(tunes, random);
        match n % 3 {
            0 => {
                let mut any = || tune[(random.unit() * NOTES as f32) as usize % NOTES];
                tune = (0..NOTES / 2).map(|_| any()).collect();
            }
            1 => tune[NOTES / 2..].iter_mut().for_each(|written| written.note += 1),
            _ => {}
        }
        let mut take = sing(format!("loose {n}"), &tune, 0.0, 0.0, random);
        take.notes.iter_mut().for_each(|note| note.pitch += 0.4 * random.bipolar());
        take
    };
    (0..count).map(take).collect()
}

fn excerpt(tunes: &[Vec<WrittenNote>], random: &mut Random) -> Vec<WrittenNote> {
    let tune = &tunes[(random.unit() * tunes.len() as f32) as usize % tunes.len()];
    let first = (random.unit() * tune.len() as f32) as usize;
    tune.iter().cycle().skip(first).take(NOTES).copied().collect()
}

fn sing(
    name: String,
    tune: &[WrittenNote],
    scatter: f32,
    end_offset: f32,
    random: &mut Random,
) -> Take {
    let heard = |(n, written): (usize, &WrittenNote)| {
        // Three even draws add up to a bell with a deviation of 1.
        let miss = scatter * (random.bipolar() + random.bipolar() + random.bipolar());
        HeardNote {
            pitch: written.note as f32 + end_offset * n as f32 / NOTES as f32 + miss,
            rise: 0.0,
            length_s: (written.beats * BEAT_S).max(0.12),
            pause_s: written.rest_beats * BEAT_S,
            allowed: AllowedNotes::default(),
            anchor: None,
        }
    };
    let written: Vec<i32> = tune.iter().map(|written| written.note).collect();
    let tonic = tonic_of(&written);
    Take {
        name,
        notes: tune.iter().enumerate().map(heard).collect(),
        tonic: written.iter().all(|&note| is_in_major(note, tonic)).then_some(tonic),
        written: written.into_iter().enumerate().collect(),
    }
}
