//! A summary of the features, which is stored with the weights so that the two cannot drift apart.

use std::f32::consts::TAU;

use super::model::{FINGERPRINT, Model};
use super::params::TrackerParams;
use super::range_hz;
use super::tracker::Tracker;
use crate::analysis::Timing;
use crate::dsp::random::Random;
use crate::settings::{Mode, VoiceRange};

const RATE_HZ: f32 = 24_000.0;
/// They span the range, with leaps both ways.
const NOTES_HZ: [f32; 6] = [220.0, 75.0, 150.0, 400.0, 1300.0, 600.0];
const NOTE_S: f32 = 0.4;
/// What the tracker is given at each hop.
const HISTORY_SAMPLES: usize = 3000;

/// The mean size of each input of the networks, over a fixed phrase in both modes.
pub fn fingerprint(model: &Model) -> [f32; FINGERPRINT] {
    let phrase = phrase();
    let mut sums = [0.0; FINGERPRINT];
    let mut count = 0.0;
    for mode in [Mode::Studio, Mode::Live] {
        let timing = Timing::of(mode, RATE_HZ);
        let mut tracker = Tracker::with(RATE_HZ, model.clone(), TrackerParams::NETWORKS_ALONE);
        for input in phrase.windows(HISTORY_SAMPLES).step_by(timing.hop) {
            tracker.analyse(input, timing, &range_hz(VoiceRange::Auto));
            // In noise the best candidate is a toss-up, which rounding could turn. So only notes count.
            if let Some((search, refinement)) = tracker.last_search().zip(tracker.last_refinement())
            {
                let inputs = search.voicing_inputs.iter().chain(&refinement.inputs);
                sums.iter_mut().zip(inputs).for_each(|(sum, input)| *sum += input.abs());
                count += 1.0;
            }
        }
    }
    sums.map(|sum| sum / f32::max(count, 1.0))
}

/// Notes that swell and fade, with vibrato, over a little noise.
fn phrase() -> Vec<f32> {
    let mut random = Random::new(1);
    let mut phase = 0.0;
    let mut phrase = vec![0.0; HISTORY_SAMPLES];
    for note_hz in NOTES_HZ {
        for n in 0..(NOTE_S * RATE_HZ) as usize {
            let time_s = n as f32 / RATE_HZ;
            let hz = note_hz * (1.0 + 0.03 * (TAU * 6.0 * time_s).sin());
            phase = (phase + TAU * hz / RATE_HZ) % TAU;
            let wave: f32 = (1..=8).map(|k| (k as f32 * phase).sin() / k as f32).sum();
            let level = 0.1 * (0.5 * TAU * time_s / NOTE_S).sin();
            phrase.push(level * wave + 0.005 * random.bipolar());
        }
    }
    phrase
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::pitch::model::{FITTED, WEIGHTS};

    #[test]
    fn the_weights_were_fitted_to_these_features() {
        let found = fingerprint(&Model::fitted());
        assert!(found.iter().any(|mean| mean.abs() > 0.5), "the phrase was not tracked");
        for (n, (found, stored)) in found.iter().zip(&FITTED[WEIGHTS..]).enumerate() {
            assert!(
                (found - stored).abs() < 0.01,
                "input {n} has changed from {stored} to {found}: run `cargo xtask fit FOLDER tracker`"
            );
        }
    }
}
