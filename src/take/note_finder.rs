//! Finds the notes of a whole recording. With a phrase in view, scoops and vibrato are not taken for notes.

use std::ops::Range;

use crate::analysis::contour::centre_model::{CentreModel, Estimate};
use crate::analysis::contour::features::{FUTURE, Features, PAST, WINDOW};
use crate::analysis::contour::frame::{ContourFrame, STEP_S};
use crate::dsp::lulu::Lulu;

/// A shorter gap does not end a phrase.
const SHORTEST_GAP_FRAMES: usize = 3;
/// In frames.
pub const SHORTEST_NOTE_FRAMES: usize = 6;
/// Longer notes are found in pieces, to keep the time linear, and then joined.
const LONGEST_PIECE_FRAMES: usize = 300;
/// What one more note must save, in squared semitones times seconds.
const COST_OF_A_NOTE: f64 = 0.025;
/// A frame whose median has this expected error counts for half.
const DOUBTFUL_ERROR_SEMITONES: f32 = 0.35;
/// Neighbours closer than this are one note that drifts.
const LEAST_STEP_SEMITONES: f32 = 0.55;
/// The widest stray reading that is smoothed away.
const WIDEST_STRAY_FRAMES: usize = 3;
/// Smoothing only replaces a pitch that it would move this far, so vibrato keeps its peaks.
const STRAY_SEMITONES: f32 = 1.5;
/// A wider dip in level is a swell, and starts no note.
const WIDEST_DIP_FRAMES: usize = 14;
/// A dip in level at least this deep starts a new note, even on the same pitch.
const SHALLOWEST_DIP_DB: f32 = 7.0;

#[derive(Clone, Debug, PartialEq)]
pub struct FoundNote {
    pub frames: Range<usize>,
    /// Its median, leaving out the way in and the way out.
    pub pitch: f32,
}

/// `model` remembers the singer from the contours before this one.
pub fn find_notes(contour: &[Option<ContourFrame>], model: &mut CentreModel) -> Vec<FoundNote> {
    let mut notes = Vec::new();

    for phrase in phrases(contour) {
        let mut frames = filled(&contour[phrase.clone()]);
        remove_strays(&mut frames);
        let mut edges = vec![0];
        edges.extend(dips(&frames));
        edges.push(frames.len());
        let estimates = estimate(&frames, model);
        for &[start, end] in edges.array_windows() {
            let found = join_drifting(split(&estimates[start..end]), &frames[start..end]);
            let first = phrase.start + start;
            notes.extend(found.into_iter().map(|note| FoundNote {
                frames: first + note.frames.start..first + note.frames.end,
                ..note
            }));
        }
    }
    notes
}

/// The stretches of singing that are long enough to hold a note.
fn phrases(contour: &[Option<ContourFrame>]) -> Vec<Range<usize>> {
    let mut phrases: Vec<Range<usize>> = Vec::new();
    for n in (0..contour.len()).filter(|&n| contour[n].is_some()) {
        match phrases.last_mut() {
            Some(last) if n - last.end < SHORTEST_GAP_FRAMES => last.end = n + 1,
            _ => phrases.push(n..n + 1),
        }
    }
    phrases.retain(|phrase| phrase.len() >= SHORTEST_NOTE_FRAMES);
    phrases
}

/// Each lost reading repeats the one before, or else the first.
pub fn filled(phrase: &[Option<ContourFrame>]) -> Vec<ContourFrame> {
    let mut last = phrase.iter().flatten().next().copied().unwrap_or_default();
    phrase
        .iter()
        .map(|frame| {
            last = frame.unwrap_or(last);
            last
        })
        .collect()
}

/// LULU smoothers remove a pulse, such as an octave error or a plosive, and keep a step.
pub fn remove_strays(frames: &mut [ContourFrame]) {
    let mut smooth: Vec<f32> = frames.iter().map(|frame| frame.pitch).collect();
    Lulu::new(frames.len(), WIDEST_STRAY_FRAMES).cascade(&mut smooth, WIDEST_STRAY_FRAMES);
    for (frame, smooth) in frames.iter_mut().zip(smooth) {
        if (frame.pitch - smooth).abs() > STRAY_SEMITONES {
            frame.pitch = smooth;
        }
    }
}

/// The bottoms of the dips in level. The U smoother fills exactly those, and leaves swells and fades.
fn dips(frames: &[ContourFrame]) -> Vec<usize> {
    let mut filled_db: Vec<f32> = frames.iter().map(|frame| frame.level_db).collect();
    Lulu::new(frames.len(), WIDEST_DIP_FRAMES).u(&mut filled_db, WIDEST_DIP_FRAMES);
    let depth_db = |n: usize| filled_db[n] - frames[n].level_db;
    let mut bottoms: Vec<usize> = Vec::new();
    for n in (SHORTEST_NOTE_FRAMES..frames.len().saturating_sub(SHORTEST_NOTE_FRAMES))
        .filter(|&n| depth_db(n) > SHALLOWEST_DIP_DB)
    {
        match bottoms.last_mut() {
            Some(last) if n - *last < WIDEST_DIP_FRAMES / 2 + 1 => {
                *last = if depth_db(n) > depth_db(*last) { n } else { *last }
            }
            _ => bottoms.push(n),
        }
    }
    bottoms
}

/// What the centre model makes of each frame, with Look-ahead.
fn estimate(frames: &[ContourFrame], model: &mut CentreModel) -> Vec<Estimate> {
    let padded: Vec<Option<ContourFrame>> = [None; PAST]
        .into_iter()
        .chain(frames.iter().copied().map(Some))
        .chain([None; FUTURE])
        .collect();
    let windows = padded.array_windows::<WINDOW>().zip(frames);
    windows
        .map(|(window, &now)| model.estimate(now.pitch, &Features::new(now, window, true), true))
        .collect()
}

/// The level steps that fit the estimated medians best, by least squares and dynamic programming.
fn split(estimates: &[Estimate]) -> Vec<Range<usize>> {
    let count = estimates.len();
    // Running sums of the weight times the pitch to the powers 0, 1 and 2.
    let mut sums = vec![[0.0; 3]];
    for (n, estimate) in estimates.iter().enumerate() {
        let weight =
            f64::from(STEP_S / (1.0 + (estimate.error / DOUBTFUL_ERROR_SEMITONES).powi(2)));
        let pitch = f64::from(estimate.median);
        sums.push([
            sums[n][0] + weight,
            sums[n][1] + weight * pitch,
            sums[n][2] + weight * pitch * pitch,
        ]);
    }
    let shortest = SHORTEST_NOTE_FRAMES.min(count);
    // For each end: the least cost up to it, and where the last note then starts.
    let mut best = vec![(f64::INFINITY, 0); count + 1];
    best[0].0 = 0.0;
    for end in shortest..=count {
        let costs = (end.saturating_sub(LONGEST_PIECE_FRAMES)..=end - shortest).map(|start| {
            let [weight, sum, squares] =
                std::array::from_fn(|power| sums[end][power] - sums[start][power]);
            (best[start].0 + squares - sum * sum / weight + COST_OF_A_NOTE, start)
        });
        best[end] =
            costs.fold(best[end], |least, cost| if cost.0 < least.0 { cost } else { least });
    }
    let mut notes: Vec<_> = std::iter::successors(Some(best[count].1..count), |note| {
        (note.start > 0).then(|| best[note.start].1..note.start)
    })
    .collect();
    notes.reverse();
    notes
}

/// Joins neighbours that are too close in pitch to be two notes.
fn join_drifting(pieces: Vec<Range<usize>>, frames: &[ContourFrame]) -> Vec<FoundNote> {
    let note = |range: Range<usize>| FoundNote {
        pitch: centre_of(frames[range.clone()].iter().map(|frame| frame.pitch).collect()),
        frames: range,
    };
    let mut notes: Vec<FoundNote> = Vec::new();
    for piece in pieces.into_iter().map(note) {
        match notes.last_mut() {
            Some(last) if (last.pitch - piece.pitch).abs() < LEAST_STEP_SEMITONES => {
                last.frames.end = piece.frames.end
            }
            _ => notes.push(piece),
        }
    }
    notes.into_iter().map(|joined| note(joined.frames)).collect()
}

/// A note of `count` frames, less its way in (at most 80 ms) and its way out (at most 50 ms).
pub fn body_of(count: usize) -> Range<usize> {
    (count / 4).min(8)..count - (count / 6).min(5)
}

/// The median of the body of a note, which has at least one pitch.
pub fn centre_of(mut pitches: Vec<f32>) -> f32 {
    let body = body_of(pitches.len());
    let body = &mut pitches[body];
    *body.select_nth_unstable_by(body.len() / 2, f32::total_cmp).1
}
