//! Overlap-add of segments two hops long, under a Hann window.

use crate::dsp::simd::*;
use crate::dsp::window::hann;

pub struct OverlapAdd {
    tail: Vec<f32>,
}

impl OverlapAdd {
    pub fn new(longest_hop: usize) -> Self {
        Self { tail: vec![0.0; longest_hop] }
    }

    pub fn reset(&mut self) {
        self.tail.fill(0.0);
    }

    /// Writes the next hop to `out`. As a crossfade, it gives an untouched signal back exactly.
    pub fn add(&mut self, segment: &[f32], gain: f32, rise: &[f32], out: &mut [f32]) {
        crossfade(&mut self.tail, segment, gain, rise, out);
    }
}

fn crossfade(tail: &mut [f32], segment: &[f32], gain: f32, rise: &[f32], out: &mut [f32]) {
    vectorised!(|_| {
        let hop = out.len();
        let tail = &mut tail[..hop];
        let head = &segment[..hop];
        let next = &segment[hop..][..hop];
        let rise = &rise[..hop];
        for n in 0..hop {
            out[n] = tail[n] + (gain * head[n] - tail[n]) * rise[n];
            tail[n] = gain * next[n];
        }
    })
}

/// The rising half of the window.
pub fn fill_rise(rise: &mut [f32]) {
    let hop = rise.len() as f32;
    for (n, weight) in rise.iter_mut().enumerate() {
        *weight = hann(1.0 - n as f32 / hop);
    }
}
