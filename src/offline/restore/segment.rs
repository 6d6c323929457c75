//! Tells the singer from everything else in a pitch track (Miller 3.2).

use std::ops::Range;

use crate::dsp::math::lerp;
use crate::offline::pitch_track::PitchTrack;
use crate::records::{Pitch, SAME_NOTE_RATIO};

/// This many readings in a row are tested together for a smooth pitch.
const GROUP_READINGS: usize = 5;
/// A voice keeps this close to the group's regression line.
const MAX_RESIDUAL_OCTAVES: f32 = 0.012;
/// A gap this short is the tracker's fault, since a voice cannot stop and start so quickly.
const LONGEST_DROPOUT_S: f64 = 0.03;
/// A shorter run is not a sung note.
const SHORTEST_NOTE_S: f64 = 0.04;
/// A note this far under the singer's usual level may be the accompaniment's.
const QUIET_DB: f32 = 9.0;
/// A quiet note is the singer's only if it is this periodic.
const CLEAR_PERIODICITY: f32 = 0.92;
/// The singer's usual level is this quantile of all voiced readings.
const USUAL_LEVEL_QUANTILE: f32 = 0.7;
/// A note's level is this quantile of its readings.
const NOTE_LEVEL_QUANTILE: f32 = 0.8;
/// A note's periodicity is this quantile of its readings.
const NOTE_PERIODICITY_QUANTILE: f32 = 0.7;

pub fn segment(mut track: PitchTrack) -> PitchTrack {
    keep_straight(&mut track);
    fill_dropouts(&mut track);
    drop_accompaniment(&mut track);
    track
}

fn keep_straight(track: &mut PitchTrack) {
    let mut straight = vec![false; track.0.len()];
    for (first, group) in track.0.windows(GROUP_READINGS).enumerate() {
        let octaves: Option<Vec<f32>> =
            group.iter().map(|(_, pitch)| pitch.hz.map(f32::log2)).collect();
        if octaves.is_some_and(|octaves| residual(&octaves) < MAX_RESIDUAL_OCTAVES) {
            straight[first..first + GROUP_READINGS].fill(true);
        }
    }
    for ((_, pitch), is_straight) in track.0.iter_mut().zip(straight) {
        if !is_straight {
            pitch.hz = None;
        }
    }
}

/// The RMS distance of evenly spaced values from their regression line.
fn residual(values: &[f32]) -> f32 {
    let count = values.len() as f32;
    let mean = values.iter().sum::<f32>() / count;
    let x = |n: usize| n as f32 - (count - 1.0) / 2.0;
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
        let before = pair[0].end - 1;
        let after = pair[1].start;
        let (Some(from_hz), Some(to_hz)) = (track.0[before].1.hz, track.0[after].1.hz) else {
            continue;
        };
        let gap_s = track.0[after].0 - track.0[before].0;
        if gap_s <= LONGEST_DROPOUT_S && SAME_NOTE_RATIO.contains(&(from_hz / to_hz)) {
            for n in before + 1..after {
                let share = (n - before) as f32 / (after - before) as f32;
                track.0[n].1.hz = Some(lerp(from_hz, to_hz, share));
            }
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
    let usual_db = quantile(&track.0, |pitch| pitch.level_db, USUAL_LEVEL_QUANTILE);
    for run in runs(track) {
        let readings = &mut track.0[run];
        let is_short = readings[readings.len() - 1].0 - readings[0].0 < SHORTEST_NOTE_S;
        let is_quiet =
            quantile(readings, |pitch| pitch.level_db, NOTE_LEVEL_QUANTILE) < usual_db - QUIET_DB;
        if is_short
            || is_quiet
                && quantile(readings, |pitch| pitch.periodicity, NOTE_PERIODICITY_QUANTILE)
                    < CLEAR_PERIODICITY
        {
            readings.iter_mut().for_each(|(_, pitch)| pitch.hz = None);
        }
    }
}
