//! Real singers' notes as the note finder hears them, each with the note that was written.

use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result};
use descant::Mode;
use descant::internals::Timing;
use descant::internals::drift::allowed::AllowedNotes;
use descant::internals::drift::model::HeardNote;
use descant::internals::notes::centre_model::CentreModel;
use descant::internals::notes::contour::{ContourFrame, STEP_S};
use descant::internals::notes::{FoundNote, centre_of, filled, find_notes, rise_of};

use super::tunes::tonic_of;
use crate::centre::takes::{body, median, rows, track};
use crate::data::{files, read_audio, recordings};

/// A shorter note, in frames, is heard by the model but is not scored.
const SHORTEST_SCORED: usize = 12;
/// A singer who is further than this from the score, in semitones, is taken to have chosen another key.
const OWN_KEY: f32 = 0.75;
/// A take with fewer of its steps within a semitone of the written ones is not of that tune.
const LEAST_FAITHFUL: f32 = 0.75;

pub struct Take {
    pub name: String,
    /// With no key given.
    pub notes: Vec<HeardNote>,
    /// For each written note that is scored: its place in `notes`, and its MIDI number.
    pub written: Vec<(usize, i32)>,
    /// Of the major key that the user would give. `None` if no one key holds the tune.
    pub tonic: Option<i32>,
}

pub fn read(folder: &Path) -> Result<Vec<Take>> {
    let contours = files(&folder.join("contours"), &["csv"])?;
    let mut takes = Vec::new();
    for path in contours.iter().chain(&recordings(&folder.join("singing"))?) {
        let score = read_score(&path.with_extension("notes.csv"))?;
        if score.is_empty() {
            continue;
        }
        let frames = if contours.contains(path) {
            let frame = |[pitch, level_db]: [f32; 2]| {
                (pitch > 0.0).then_some(ContourFrame { pitch, level_db })
            };
            rows(path)?.into_iter().map(frame).collect()
        } else {
            let (samples, rate_hz) = read_audio(path)?;
            track(&samples, Timing::of(Mode::Studio, rate_hz))
        };
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into();
        takes.extend(label(name, &frames, &score));
    }
    Ok(takes)
}

/// Each note's frames and MIDI number. Empty if the written notes were not published.
fn read_score(path: &Path) -> Result<Vec<(Range<usize>, i32)>> {
    if !path.exists() {
        return Ok(Vec::new());
    }
    let text =
        std::fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))?;
    let note = |line: &str| {
        let mut cells = line.split(',').map(|cell| cell.trim().parse::<f32>().ok());
        let [onset, length] =
            [cells.next()??, cells.next()??].map(|s| (s / STEP_S).round() as usize);
        Some((onset..onset + length, cells.next()?? as i32))
    };
    Ok(text.lines().filter_map(note).collect())
}

fn label(
    name: String,
    frames: &[Option<ContourFrame>],
    score: &[(Range<usize>, i32)],
) -> Option<Take> {
    let found = find_notes(frames, &mut CentreModel::default());
    let pitches = |note: &FoundNote| -> Vec<f32> {
        filled(&frames[note.held.clone()]).iter().map(|frame| frame.pitch).collect()
    };
    let notes: Vec<HeardNote> = (found.iter().enumerate())
        .map(|(n, note)| (n, note, pitches(note)))
        .map(|(n, note, pitches)| HeardNote {
            rise: rise_of(&pitches),
            pitch: centre_of(pitches),
            length_s: note.frames.len() as f32 * STEP_S,
            pause_s: (note.frames.start - found[..n].last().map_or(0, |last| last.frames.end))
                as f32
                * STEP_S,
            allowed: AllowedNotes::default(),
            anchor: None,
        })
        .collect();
    let scored = score.iter().filter(|(span, _)| span.len() >= SHORTEST_SCORED);
    let mut written: Vec<(usize, i32)> = scored
        .filter_map(|(span, written)| {
            let body = body(span);
            let shared =
                |n: &usize| body.clone().filter(|at| found[*n].frames.contains(at)).count();
            let n = (0..found.len()).max_by_key(shared).filter(|n| 2 * shared(n) > body.len())?;
            let octaves = ((notes[n].pitch - *written as f32) / 12.0).round() as i32;
            Some((n, written + 12 * octaves))
        })
        .collect();
    let misses: Vec<f32> = written.iter().map(|&(n, note)| notes[n].pitch - note as f32).collect();
    let faithful = misses.array_windows().filter(|[a, b]| (b - a).abs() < 1.0).count();
    if (faithful as f32) < LEAST_FAITHFUL * misses.len() as f32 || misses.is_empty() {
        return None;
    }
    let offset = median(&misses);
    if offset.abs() > OWN_KEY {
        written.iter_mut().for_each(|(_, note)| *note += offset.round() as i32);
    }
    let tonic = tonic_of(&written.iter().map(|&(_, note)| note).collect::<Vec<_>>());
    Some(Take { name, notes, written, tonic: Some(tonic) })
}
