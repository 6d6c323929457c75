//! Written tunes, and the statistics of their steps.

use std::path::Path;

use anyhow::{Context, Result};
use descant::internals::drift::tunes::{INTERVALS, WIDEST_LEAP, interval_index};

use crate::data::{files, write_weights};

pub const MAJOR: [i32; 7] = [0, 2, 4, 5, 7, 9, 11];
/// A tune with more of its notes outside its scale changes key, which the model allows for by itself.
const MOST_OUTSIDE: f32 = 0.06;
/// Each row is filled out with this many tunes' worth of steps that depend only on their size and where they land.
const SMOOTHING_TUNES: f32 = 2.0;

#[derive(Clone, Copy)]
pub struct WrittenNote {
    pub note: i32,
    pub beats: f32,
    pub rest_beats: f32,
}

pub fn is_in_major(note: i32, tonic: i32) -> bool {
    MAJOR.contains(&(note - tonic).rem_euclid(12))
}

/// The major key that holds most of the notes. Of two that hold as many, the one with more on its triad.
pub fn tonic_of(notes: &[i32]) -> i32 {
    let fit = |tonic: &i32| {
        let inside = notes.iter().filter(|&&note| is_in_major(note, *tonic));
        let on_triad =
            notes.iter().filter(|&&note| [0, 4, 7].contains(&(note - tonic).rem_euclid(12)));
        (inside.count(), on_triad.count())
    };
    (0..12).max_by_key(fit).unwrap_or(0)
}

/// The melody of each piece in `parts`.
pub fn read(folder: &Path) -> Result<Vec<Vec<WrittenNote>>> {
    let mut tunes = Vec::new();
    for path in files(&folder.join("parts"), &["csv"])? {
        let text = std::fs::read_to_string(&path)
            .with_context(|| format!("cannot read {}", path.display()))?;
        let (mut tune, mut end) = (Vec::new(), 0.0);
        for line in text.lines() {
            if let [start, beats, "melody", note, ..] = line.split(',').collect::<Vec<_>>()[..] {
                let (start, beats): (f32, f32) = (start.parse()?, beats.parse()?);
                tune.push(WrittenNote { note: note.parse()?, beats, rest_beats: start - end });
                end = start + beats;
            }
        }
        tunes.extend((tune.len() > 1).then_some(tune));
    }
    Ok(tunes)
}

/// Each tune counts alike, however long it is.
pub fn count_steps(folder: &Path) -> Result<()> {
    let mut steps = [[0.0; INTERVALS]; 12];
    for tune in read(folder)? {
        let notes: Vec<i32> = tune.iter().map(|written| written.note).collect();
        let tonic = tonic_of(&notes);
        let outside = notes.iter().filter(|&&note| !is_in_major(note, tonic)).count();
        if outside as f32 <= MOST_OUTSIDE * notes.len() as f32 {
            for &[from, to] in notes.array_windows() {
                steps[(from - tonic).rem_euclid(12) as usize][interval_index(to - from)] +=
                    1.0 / (notes.len() - 1) as f32;
            }
        }
    }
    let by_degree = steps.map(|row| row.iter().sum::<f32>());
    let tunes: f32 = by_degree.iter().sum();
    for (degree, row) in steps.iter_mut().enumerate() {
        let guess: [f32; INTERVALS] = std::array::from_fn(|n| {
            let interval = n as i32 - WIDEST_LEAP;
            by_degree[(degree as i32 + interval).rem_euclid(12) as usize]
                / (1.0 + (interval as f32 / 3.0).powi(2))
        });
        let scale = SMOOTHING_TUNES / guess.iter().sum::<f32>();
        for (share, guess) in row.iter_mut().zip(guess) {
            *share = (*share + scale * guess) / tunes;
        }
    }
    write_weights("tunes", steps.as_flattened())
}
