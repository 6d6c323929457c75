//! Runs the engine over a recording with its latency taken out.

use std::collections::VecDeque;

use super::hop::Hop;
use super::processor::{BuildError, Engine, Layout};
use crate::analysis::vowel::Vowel;
use crate::music::score::TimedMessage;
use crate::settings::Settings;
use crate::settings::patch::Patch;
use crate::take::plan::PlannedTake;

pub struct OfflineEngine {
    engine: Engine,
    rate_hz: f64,
    score: VecDeque<TimedMessage>,
    /// Each with the time from which it holds.
    automation: VecDeque<(f64, Settings)>,
    /// Input samples so far.
    clock: u64,
}

impl OfflineEngine {
    pub fn new(rate_hz: f32, layout: Layout, patch: &Patch) -> Result<Self, BuildError> {
        let mut engine = Engine::new(rate_hz, layout, &patch.settings)?;
        engine.set_tuning(patch.tuning.clone());
        engine.locate(Some(0.0));
        Ok(Self {
            engine,
            rate_hz: rate_hz.into(),
            score: VecDeque::new(),
            automation: VecDeque::new(),
            clock: 0,
        })
    }

    pub fn follow(&mut self, planned: PlannedTake) {
        self.engine.set_take(Some(planned));
    }

    pub fn hold(&mut self, vowel: Vowel) {
        self.engine.set_vowel(Some(vowel));
    }

    /// Plays `score` along with the input, as a host would.
    pub fn play(&mut self, score: &[TimedMessage]) {
        self.score = score.iter().cloned().collect();
    }

    /// Sets the controls at each of these times, which are in order, as a host would.
    pub fn automate(&mut self, automation: Vec<(f64, Settings)>) {
        self.automation = automation.into();
    }

    /// From the start of this block to `time_s`. No time is never.
    fn samples_until(&self, time_s: Option<f64>) -> u64 {
        time_s.map_or(u64::MAX, |time_s| {
            ((time_s * self.rate_hz).round() as u64).saturating_sub(self.clock)
        })
    }

    /// Replaces a block of input with the output that is ready, which is shorter at the start.
    pub fn process(&mut self, block: &mut [Vec<f32>; 2], report: impl FnMut(&Hop)) {
        self.process_with(block, &[], report);
    }

    /// `sidechain` is as long as the block, or else empty.
    pub fn process_with(
        &mut self,
        block: &mut [Vec<f32>; 2],
        sidechain: &[f32],
        mut report: impl FnMut(&Hop),
    ) {
        let [left, right] = block;
        right.resize(left.len(), 0.0);
        let mut done = 0;
        while done < left.len() {
            let to_message = self.samples_until(self.score.front().map(|message| message.time_s));
            let to_settings =
                self.samples_until(self.automation.front().map(|(time_s, _)| *time_s));
            let end = to_message.min(to_settings).clamp(done as u64, left.len() as u64) as usize;
            self.engine.process_with_sidechain(
                &mut [&mut left[done..end], &mut right[done..end]],
                [sidechain.get(done..end).unwrap_or_default(); 2],
                &mut report,
            );
            let is_due = end < left.len();
            if let Some((_, settings)) =
                self.automation.pop_front_if(|_| is_due && to_settings <= to_message)
            {
                self.engine.set(&settings);
            } else if let Some(message) = self.score.pop_front_if(|_| is_due) {
                self.engine.midi(&message.bytes);
            }
            done = end;
        }
        let early =
            (self.engine.latency_samples() as u64).saturating_sub(self.clock).min(done as u64);
        self.clock += done as u64;
        for channel in block {
            channel.drain(..early as usize);
        }
    }

    /// Replaces `block` with the rest of the output.
    pub fn finish(&mut self, block: &mut [Vec<f32>; 2], report: impl FnMut(&Hop)) {
        *block = [(); 2].map(|()| vec![0.0; self.engine.latency_samples()]);
        self.process(block, report);
    }

    /// All of a mono recording at once.
    pub fn whole(mut self, samples: &[f32], report: impl FnMut(&Hop)) -> [Vec<f32>; 2] {
        let mut block = [samples.to_vec(), Vec::new()];
        block[0].resize(samples.len() + self.engine.latency_samples(), 0.0);
        self.process(&mut block, report);
        block
    }
}
