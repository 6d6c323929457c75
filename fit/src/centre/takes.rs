//! Real singers' pitch, with the published times of their notes.

use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result};
use descant::internals::notes::contour::{ContourFrame, STEP_S};
use descant::internals::notes::hz_to_pitch;
use descant::internals::tracking::range_hz;
use descant::internals::{Timing, Tracker};
use descant::{Mode, VoiceRange};

use crate::data::{files, read_audio, recordings};

/// One take in this many is kept out of training, for the report.
const HELD_OUT_EVERY: usize = 6;

#[derive(Default)]
pub struct Take {
    pub frames: Vec<Option<ContourFrame>>,
    pub notes: Vec<Range<usize>>,
    /// The vibrato that was added to each frame, if any was.
    pub added_vibrato: Vec<f32>,
    pub held_out: bool,
    /// The number of its recording. Both modes' readings of one recording have the same.
    pub recording: usize,
    /// `None` for a published contour.
    pub tracked_in: Option<Mode>,
    /// The notes of its score, if it has one.
    pub written: Vec<f32>,
}

/// A note less its way in and its way out.
pub fn body(note: &Range<usize>) -> Range<usize> {
    note.start + (note.len() / 4).min(8)..note.end - (note.len() / 6).min(5)
}

pub fn quantiles<const N: usize>(values: &[f32], shares: [f32; N]) -> [f32; N] {
    let mut sorted = values.to_vec();
    sorted.sort_unstable_by(f32::total_cmp);
    shares.map(|share| {
        let place = share * (sorted.len() - 1) as f32;
        let [below, above] = [place.floor(), place.ceil()].map(|n| sorted[n as usize]);
        below + (above - below) * place.fract()
    })
}

pub fn median(values: &[f32]) -> f32 {
    quantiles(values, [0.5])[0]
}

pub fn spread(values: &[f32]) -> f32 {
    let [low, high] = quantiles(values, [0.05, 0.95]);
    high - low
}

/// The contours, and the recordings that have notes, as the engine's tracker hears them.
pub fn read(folder: &Path) -> Result<Vec<Take>> {
    let contours = files(&folder.join("contours"), &["csv"])?;
    let sung = recordings(&folder.join("singing"))?;
    let mut takes = Vec::new();
    let labelled =
        contours.iter().chain(&sung).filter(|path| path.with_extension("notes.csv").exists());
    for (n, path) in labelled.enumerate() {
        let versions = if contours.contains(path) {
            let frame = |[pitch, level_db]: [f32; 2]| {
                (pitch > 0.0).then_some(ContourFrame { pitch, level_db })
            };
            vec![(None, rows(path)?.into_iter().map(frame).collect())]
        } else {
            let (samples, rate_hz) = read_audio(path)?;
            [Mode::Studio, Mode::Live]
                .map(|mode| (Some(mode), track(&samples, Timing::of(mode, rate_hz))))
                .into()
        };
        let place = |time_s: f32| (time_s / STEP_S).round() as usize;
        let notes = rows(&path.with_extension("notes.csv"))?;
        let written = written_notes(&path.with_extension("notes.csv"))?;
        for (tracked_in, frames) in versions {
            let notes = notes
                .iter()
                .map(|&[onset_s, length_s]| place(onset_s)..place(onset_s) + place(length_s));
            let notes = notes.filter(|note| note.end <= frames.len()).collect();
            takes.push(Take {
                frames,
                notes,
                held_out: n % HELD_OUT_EVERY == 0,
                recording: n,
                tracked_in,
                written: written.clone(),
                ..Take::default()
            });
        }
    }
    Ok(takes)
}

/// The third column, where it is filled in.
fn written_notes(path: &Path) -> Result<Vec<f32>> {
    let text = std::fs::read_to_string(path)?;
    Ok(text.lines().filter_map(|line| line.split(',').nth(2)?.trim().parse().ok()).collect())
}

/// The first two columns.
pub fn rows(path: &Path) -> Result<Vec<[f32; 2]>> {
    let text =
        std::fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))?;
    let row = |line: &str| {
        let mut cells = line.split(',').map(|cell| cell.trim().parse().ok());
        Some([cells.next()??, cells.next()??])
    };
    let lines = text.lines().enumerate().skip(1);
    lines
        .map(|(n, line)| {
            row(line).with_context(|| {
                format!("{}, line {}: expected two numbers", path.display(), n + 1)
            })
        })
        .collect()
}

pub fn track(samples: &[f32], timing: Timing) -> Vec<Option<ContourFrame>> {
    let mut tracker = Tracker::new(timing.rate_hz);
    let history = (0.125 * timing.rate_hz) as usize;
    let padded = [&vec![0.0; history][..], samples].concat();
    let mut frames = Vec::new();
    for end in (timing.hop..=samples.len()).step_by(timing.hop) {
        let pitch =
            tracker.analyse(&padded[end..end + history], timing, &range_hz(VoiceRange::Auto));
        let time_s = (end as f32 - timing.ahead as f32 + 0.5 * timing.hop as f32) / timing.rate_hz;
        if time_s >= frames.len() as f32 * STEP_S {
            frames.push(
                pitch
                    .hz
                    .map(|hz| ContourFrame { pitch: hz_to_pitch(hz), level_db: pitch.level_db }),
            );
        }
    }
    frames
}
