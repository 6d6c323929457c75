//! Filters a recording frame by frame, with one gain for all its channels.

use anyhow::Result;

use super::job::BlockSink;
use super::recording::Recording;
use crate::dsp::fft::{Fft, fast_size};
use crate::dsp::window::leaning_hann;

/// How many frames cover each sample.
const OVERLAP: usize = 4;
/// What squared Hann windows add up to at that overlap.
const WINDOW_POWER_SUM: f32 = 1.5;

pub struct Stft<'a> {
    recording: &'a Recording,
    fft: Fft,
    window: Vec<f32>,
}

impl<'a> Stft<'a> {
    pub fn new(recording: &'a Recording, window_s: f32) -> Self {
        let size = fast_size((window_s * recording.rate_hz) as usize);
        Self { recording, fft: Fft::new(size), window: leaning_hann(size, 0.5).collect() }
    }

    pub fn bins(&self) -> usize {
        self.window.len() / 2 + 1
    }

    pub fn bin_hz(&self) -> f32 {
        self.recording.rate_hz / self.window.len() as f32
    }

    /// The first sample of each frame, and the time of its middle.
    pub fn frames(&self) -> impl Iterator<Item = (i64, f64)> + use<> {
        let size = self.window.len() as i64;
        let rate_hz = f64::from(self.recording.rate_hz);
        let hop = size / OVERLAP as i64;
        (hop - size..self.recording.samples() as i64)
            .step_by(hop as usize)
            .map(move |start| (start, (start + size / 2) as f64 / rate_hz))
    }

    fn transform(&mut self, channel: Option<usize>, start: i64) {
        self.recording.read(channel, start, self.fft.samples());
        self.fft
            .samples()
            .iter_mut()
            .zip(&self.window)
            .for_each(|(sample, weight)| *sample *= weight);
        self.fft.forward();
    }

    /// The power spectrum of the middle of the channels, for the frame at `start`.
    pub fn power(&mut self, start: i64, power: &mut [f32]) {
        self.transform(None, start);
        power.iter_mut().zip(self.fft.bins()).for_each(|(power, bin)| *power = bin.norm_sqr());
    }

    /// `decide` gets each frame's time and power, and sets a gain for each bin.
    pub fn filter(
        &mut self,
        mut decide: impl FnMut(f64, &[f32], &mut [f32]),
        sink: BlockSink,
    ) -> Result<()> {
        let size = self.window.len();
        let channels = self.recording.channels();
        let mut power = vec![0.0; self.bins()];
        let mut gains = vec![1.0; self.bins()];
        let mut pending = vec![vec![0.0; size]; channels];
        let mut block = vec![Vec::new(); channels];
        let scale = 1.0 / (WINDOW_POWER_SUM * size as f32);
        for (start, time_s) in self.frames() {
            self.power(start, &mut power);
            decide(time_s, &power, &mut gains);
            for (channel, (pending, block)) in pending.iter_mut().zip(&mut block).enumerate() {
                if channels > 1 {
                    self.transform(Some(channel), start);
                }
                self.fft.bins().iter_mut().zip(&gains).for_each(|(bin, gain)| *bin *= gain * scale);
                pending
                    .iter_mut()
                    .zip(self.fft.inverse().iter().zip(&self.window))
                    .for_each(|(out, (sample, weight))| *out += sample * weight);
                block.clear();
                block.extend(pending.drain(..size / OVERLAP));
                block.truncate(if start < 0 {
                    0
                } else {
                    self.recording.samples() - start as usize
                });
                pending.resize(size, 0.0);
            }
            sink(&block)?;
        }
        Ok(())
    }
}
