//! Runs the engine over a recording with its latency taken out.

use crate::engine::processor::{BuildError, Engine, Hop, Layout};
use crate::engine::settings::Settings;

pub struct Aligned {
    pub engine: Engine,
    /// Output samples still to be dropped.
    early: usize,
}

impl Aligned {
    pub fn new(rate_hz: f32, layout: Layout, settings: &Settings) -> Result<Self, BuildError> {
        let engine = Engine::new(rate_hz, layout, settings)?;
        Ok(Self { early: engine.latency_samples(), engine })
    }

    /// Replaces a block of input with the output that is ready, which is shorter at the start.
    pub fn process(&mut self, block: &mut [Vec<f32>; 2], report: impl FnMut(&Hop)) {
        let [left, right] = block;
        right.resize(left.len(), 0.0);
        self.engine.process_and_report(&mut [left, right], report);
        let dropped = self.early.min(block[0].len());
        self.early -= dropped;
        for channel in block {
            channel.drain(..dropped);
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
