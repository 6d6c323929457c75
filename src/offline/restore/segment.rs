//! Tells the singer from everything else in a pitch track (Miller 3.2).

use std::ops::Range;

use crate::dsp::math::lerp;
use crate::offline::pitch_track::PitchTrack;
use crate::records::{Pitch, SAME_NOTE_RATIO};

/// Readings are voice where this many in a row keep this close to a line, in octaves.
const GROUP: usize = 5;
const MAX_RESIDUAL: f32 = 0.012;
/// A voice cannot stop for less than this, nor sing for less than that.
const LONGEST_DROPOUT_S: f64 = 0.03;
const SHORTEST_NOTE_S: f64 = 0.04;
/// A note this far under the usual level is the singer's only if it is this clear.
const QUIET_DB: f32 = 9.0;
const CLEAR: f32 = 0.92;

pub fn segment(mut track: PitchTrack) -> PitchTrack {
    keep_straight(&mut track);
    fill_dropouts(&mut track);
    drop_accompaniment(&mut track);
    track
}

fn keep_straight(track: &mut PitchTrack) {
    let mut straight = vec![false; track.0.len()];
    for (first, group) in track.0.windows(GROUP).enumerate() {
        let octaves: Option<Vec<f32>> =
            group.iter().map(|(_, pitch)| pitch.hz.map(f32::log2)).collect();
        if octaves.is_some_and(|octaves| residual(&octaves) < MAX_RESIDUAL) {
            straight[first..first + GROUP].fill(true);
        }
    }
    track
        .0
        .iter_mut()
        .zip(straight)
        .for_each(|((_, pitch), straight)| pitch.hz = pitch.hz.filter(|_| straight));
}

/// The RMS distance of evenly spaced values from their regression line.
fn residual(values: &[f32]) -> f32 {
    let count = values.len() as f32;
    let (mean, x) = (values.iter().sum::<f32>() / count, |n: usize| n as f32 - (count - 1.0) / 2.0);
    let slope = values.iter().enumerate().map(|(n, value)| x(n) * (value - mean)).sum::<f32>()
        / (0..values.len()).map(|n| x(n) * x(n)).sum::<f32>();
    (values.iter().enumerate().map(|(n, value)| (value - mean - slope * x(n)).powi(2)).sum::<f32>()
        / count)
        .sqrt()
}

/// The runs of voiced readings.
fn runs(track: &PitchTrack) -> Vec<Range<usize>> {
    let mut end = 0;
    let chunks = track.0.chunk_by(|a, b| a.1.hz.is_some() == b.1.hz.is_some());
    chunks
        .filter_map(|chunk| {
            end += chunk.len();
            chunk[0].1.hz.map(|_| end - chunk.len()..end)
        })
        .collect()
}

fn fill_dropouts(track: &mut PitchTrack) {
    for pair in runs(track).windows(2) {
        let (before, after) = (pair[0].end - 1, pair[1].start);
        let ends = track.0[before].1.hz.zip(track.0[after].1.hz);
        if let Some((from, to)) = ends.filter(|(from, to)| {
            track.0[after].0 - track.0[before].0 <= LONGEST_DROPOUT_S
                && SAME_NOTE_RATIO.contains(&(from / to))
        }) {
            (before + 1..after).for_each(|n| {
                track.0[n].1.hz =
                    Some(lerp(from, to, (n - before) as f32 / (after - before) as f32))
            });
        }
    }
}

/// Miller did this by eye. The accompaniment's notes are quieter than the singer's, and less clear.
fn drop_accompaniment(track: &mut PitchTrack) {
    let quantile = |readings: &[(f64, Pitch)], value: fn(&Pitch) -> f32, share: f32| {
        let mut values: Vec<f32> = readings
            .iter()
            .filter(|(_, pitch)| pitch.hz.is_some())
            .map(|(_, pitch)| value(pitch))
            .collect();
        values.sort_by(f32::total_cmp);
        values.get((share * values.len() as f32) as usize).copied().unwrap_or(0.0)
    };
    let usual_db = quantile(&track.0, |pitch| pitch.level_db, 0.7);
    for run in runs(track) {
        let readings = &mut track.0[run];
        let is_short = readings[readings.len() - 1].0 - readings[0].0 < SHORTEST_NOTE_S;
        let is_quiet = quantile(readings, |pitch| pitch.level_db, 0.8) < usual_db - QUIET_DB;
        if is_short || is_quiet && quantile(readings, |pitch| pitch.periodicity, 0.7) < CLEAR {
            readings.iter_mut().for_each(|(_, pitch)| pitch.hz = None);
        }
    }
}
