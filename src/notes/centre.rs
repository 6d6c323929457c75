//! Splits a sung pitch into the note's centre and the vibrato around it.
//!
//! A Kalman filter models the pitch as a level plus a sinusoid. A mean over the last cycle would need
//! 180 ms to settle on a new note; here the vibrato coasts through the step and only the level moves.
//! The constants were fitted together, on sung pitch tracks and on vibrato of 4.8 to 6.8 Hz.
//! Variances are in semitones squared, and their growth is per second.

use std::f32::consts::TAU;

use crate::dsp::math::{approach, lerp};

/// What is unknown at an onset: the vibrato, which may be as deep as it last was, and the scoop.
const ONSET_VIBRATO: f32 = 0.115;
const ONSET_RECALL: f32 = 0.2;
const ONSET_SCOOP: f32 = 0.1;
/// Jitter in the pitch, as a variance times the step.
const JITTER: f32 = 5.6e-4;
/// The jitter is doubled when the waveform falls this far short of repeating.
const DOUBTFUL: f32 = 0.02;
/// The level wanders slowly, and far faster while the model keeps missing on one side.
const LEVEL_DRIFT: f32 = 0.002;
const LEVEL_JUMP: f32 = 13.0;
const SURPRISE_HALF_LIFE_S: f32 = 0.0034;
const SURPRISE_FLOOR: f32 = 0.0077;
/// The vibrato changes, and more so when it is deep.
const VIBRATO_DRIFT: f32 = 0.265;
const VIBRATO_HALF_LIFE_S: f32 = 0.92;
/// Its rate is pulled by its phase error, and sinks back to the usual rate.
const USUAL_RATE_HZ: f32 = 5.7;
const RATE_PULL_HZ: f32 = 0.23;
const RATE_HALF_LIFE_S: f32 = 0.76;
const DEEPEST_VIBRATO: f32 = 1.5;
/// The centre is never further than this, plus the vibrato's depth, from the pitch.
const LEASH: f32 = 0.6;

#[derive(Clone, Copy, Debug, Default)]
pub struct Centre {
    /// The level, and the vibrato's value and quadrature.
    state: [f32; 3],
    covariance: [[f32; 3]; 3],
    rate_offset_hz: f32,
    surprise: f32,
    recent_power: f32,
    singing: bool,
}

impl Centre {
    /// The next pitch starts a note.
    pub fn rest(&mut self) {
        self.singing = false;
    }

    /// `periodicity` is the tracker's.
    pub fn follow(&mut self, pitch: f32, periodicity: f32, step_s: f32) -> f32 {
        if !std::mem::replace(&mut self.singing, true) {
            let vibrato = ONSET_VIBRATO + ONSET_RECALL * self.recent_power;
            self.state = [pitch, 0.0, 0.0];
            self.covariance = [
                [vibrato + ONSET_SCOOP, -vibrato, 0.0],
                [-vibrato, vibrato, 0.0],
                [0.0, 0.0, vibrato],
            ];
            self.surprise = 0.0;
        }
        self.coast(step_s);
        self.correct(pitch, 1.0 + ((1.0 - periodicity) / DOUBTFUL).powi(2), step_s);

        let depth = self.state[1].hypot(self.state[2]);
        let shrink = DEEPEST_VIBRATO / depth.max(DEEPEST_VIBRATO);
        let reach = LEASH + depth.min(1.0);
        self.state = [
            self.state[0].clamp(pitch - reach, pitch + reach),
            self.state[1] * shrink,
            self.state[2] * shrink,
        ];
        self.state[0]
    }

    fn coast(&mut self, step_s: f32) {
        let fade = 1.0 - approach(step_s, VIBRATO_HALF_LIFE_S);
        let (sin, cos) = (TAU * (USUAL_RATE_HZ + self.rate_offset_hz) * step_s).sin_cos();
        let turn = |[level, a, b]: [f32; 3]| {
            [level, fade * (cos * a + sin * b), fade * (cos * b - sin * a)]
        };
        self.state = turn(self.state);
        let half = self.covariance.map(turn);
        self.covariance = std::array::from_fn(|column| turn(half.map(|row| row[column])));
    }

    fn correct(&mut self, pitch: f32, doubt: f32, step_s: f32) {
        let [level, a, b] = self.state;
        let (power, miss) = (a * a + b * b, pitch - level - a);
        self.surprise = lerp(self.surprise, miss, approach(step_s, SURPRISE_HALF_LIFE_S));
        let surprise = self.surprise.powi(2) / (1.0 + 0.1 * power) + 1e-9;
        self.covariance[0][0] +=
            step_s * (LEVEL_DRIFT + LEVEL_JUMP * surprise * surprise / (surprise + SURPRISE_FLOOR));
        for part in 1..3 {
            self.covariance[part][part] += step_s * (VIBRATO_DRIFT + power.min(1.0));
        }

        let link = self.covariance.map(|row| row[0] + row[1]);
        let spread = link[0] + link[1] + doubt * JITTER / step_s;
        for (part, row) in self.covariance.iter_mut().enumerate() {
            self.state[part] += link[part] / spread * miss;
            *row = std::array::from_fn(|other| row[other] - link[part] * link[other] / spread);
        }

        let phase_error = (b * (self.state[1] - a) - a * (self.state[2] - b)) / (power + 0.025);
        let offset_hz = (self.rate_offset_hz + RATE_PULL_HZ * phase_error).clamp(-1.2, 1.8);
        self.rate_offset_hz = offset_hz * (1.0 - approach(step_s, RATE_HALF_LIFE_S)) + 1e-9;
        self.recent_power = lerp(self.recent_power, power.min(1.0) + 1e-9, approach(step_s, 0.3));
    }
}
