//! Where on the host's timeline each sample of input lay, across loops and jumps.

use std::collections::VecDeque;

/// A smaller step is the host's rounding, and no jump.
const JUMP_S: f64 = 0.001;
/// More jumps than this within the latency, and the oldest is forgotten.
const MAX_JUMPS: usize = 64;

pub struct Timeline {
    rate_hz: f64,
    /// The count of samples at each jump, and the time from there on. `None` while the host is stopped.
    jumps: VecDeque<(i64, Option<f64>)>,
}

impl Timeline {
    pub fn new(rate_hz: f32) -> Self {
        Self { rate_hz: rate_hz.into(), jumps: VecDeque::with_capacity(MAX_JUMPS) }
    }

    pub fn reset(&mut self) {
        self.jumps.clear();
    }

    /// `clock` counts the samples so far.
    pub fn locate(&mut self, clock: i64, time_s: Option<f64>) {
        let time_s = time_s.filter(|time_s| time_s.is_finite());
        let goes_on = match (self.time_s(clock), time_s) {
            (Some(expected_s), Some(time_s)) => (time_s - expected_s).abs() < JUMP_S,
            (expected_s, time_s) => expected_s == time_s,
        };
        if !goes_on {
            if self.jumps.len() == MAX_JUMPS {
                self.jumps.pop_front();
            }
            self.jumps.push_back((clock, time_s));
        }
    }

    pub fn time_s(&self, clock: i64) -> Option<f64> {
        let (start, time_s) = self.jumps.iter().rfind(|(start, _)| *start <= clock)?;
        Some((*time_s)? + (clock - start) as f64 / self.rate_hz)
    }
}
