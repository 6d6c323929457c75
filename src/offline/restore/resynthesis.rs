//! Miller's restoration: the voice is analysed, made regular, and sung anew. Nothing of the recording is left.

use crate::analysis::frame::TOP_HZ;
use crate::analysis::performance::{
    COEFFICIENTS, FRAME_S, Performance, PerformanceFrame, SILENT_DB,
};
use crate::dsp::lulu::Lulu;

/// Crackle lasts no longer than this.
const CRACKLE_FRAMES: usize = 2;
/// A low-pass filter over time, for each coefficient.
const SMOOTHING_TAPS: [f32; 5] = [1.0, 3.0, 4.0, 3.0, 1.0];
/// A note swells for this long from the noise that hid its start (Miller 5.3).
const EASE_IN_S: f64 = 0.04;
/// A note dies away for this long into the noise that hid its end.
const EASE_OUT_S: f64 = 0.1;
/// How far a note falls over either ease.
const EASE_DB: f32 = 40.0;

/// Leaves only the sung notes, with their log spectra smoothed over time (Miller 4.3.1) and their ends eased.
pub fn regularise(performance: &mut Performance) {
    for run in performance.instants.chunk_by_mut(|a, b| a.hz.is_some() == b.hz.is_some()) {
        if run[0].hz.is_none() {
            run.iter_mut().for_each(|instant| instant.level_db = SILENT_DB);
            continue;
        }
        // What seems to be breath is mostly the disc's hiss, so the pulses take the whole band.
        run.iter_mut().for_each(|instant| instant.voiced_to_hz = 2.0 * TOP_HZ);
        smooth(run, |instant| &mut instant.level_db);
        (0..COEFFICIENTS).for_each(|n| smooth(run, |instant| &mut instant.cepstrum[n]));
    }
    ease_out(&mut performance.instants, EASE_OUT_S);
    // Backwards, a note's start is its end.
    performance.instants.reverse();
    ease_out(&mut performance.instants, EASE_IN_S);
    performance.instants.reverse();
}

fn smooth(run: &mut [PerformanceFrame], value: impl Fn(&mut PerformanceFrame) -> &mut f32) {
    let mut upper: Vec<f32> = run.iter_mut().map(|instant| *value(instant)).collect();
    let mut lower = upper.clone();
    let mut lulu = Lulu::new(run.len(), CRACKLE_FRAMES);
    lulu.lu(&mut upper, CRACKLE_FRAMES);
    lulu.ul(&mut lower, CRACKLE_FRAMES);
    let last = run.len() - 1;
    for (n, instant) in run.iter_mut().enumerate() {
        let near = (0..SMOOTHING_TAPS.len())
            .map(|tap| (n + tap).saturating_sub(SMOOTHING_TAPS.len() / 2).min(last));
        *value(instant) = near
            .zip(SMOOTHING_TAPS)
            .map(|(n, weight)| weight * 0.5 * (upper[n] + lower[n]))
            .sum::<f32>()
            / SMOOTHING_TAPS.iter().sum::<f32>();
    }
}

/// Carries the last instant of each note on into the silence after it, ever more quietly.
fn ease_out(instants: &mut [PerformanceFrame], length_s: f64) {
    let steps = (length_s / FRAME_S) as usize;
    let mut since = usize::MAX;
    for n in 0..instants.len() {
        since = if instants[n].hz.is_some() { 0 } else { since.saturating_add(1) };
        if (1..=steps).contains(&since) {
            instants[n] = PerformanceFrame {
                level_db: instants[n - 1].level_db - EASE_DB / steps as f32,
                ..instants[n - 1]
            };
        }
    }
}
