//! Gathers blocks of any size into hops.

use std::ops::Range;

use super::input::{copy_sanitised, sanitise};

/// One hop of input, as it fills.
pub struct HopBuffer {
    pub channels: [Vec<f32>; 2],
    /// The middle of the sidechain.
    pub sidechain: Vec<f32>,
    /// How many samples it has.
    filled: usize,
}

impl HopBuffer {
    pub fn new(longest_hop: usize) -> Self {
        let silence = || vec![0.0; longest_hop];
        Self { channels: [silence(), silence()], sidechain: silence(), filled: 0 }
    }

    pub fn reset(&mut self) {
        self.filled = 0;
    }

    /// Takes as much of `part` of a block as a hop of `hop` samples has room for, and says where in the hop that went.
    ///
    /// The hop is whole once that ends at `hop`. A sidechain that is shorter than the block is silent.
    pub fn fill<'a>(
        &mut self,
        channels: impl Iterator<Item = &'a [f32]>,
        sidechain: [&[f32]; 2],
        part: Range<usize>,
        hop: usize,
    ) -> Range<usize> {
        let count = (hop - self.filled).min(part.len());
        let from = part.start..part.start + count;
        let to = self.filled..self.filled + count;
        for (channel, gathered) in channels.zip(&mut self.channels) {
            copy_sanitised(&channel[from.clone()], &mut gathered[to.clone()]);
        }
        let middle = &mut self.sidechain[to.clone()];
        match sidechain.map(|side| side.get(from.clone())) {
            [Some(left), Some(right)] => {
                for (middle, (left, right)) in middle.iter_mut().zip(left.iter().zip(right)) {
                    *middle = sanitise(0.5 * (left + right));
                }
            }
            _ => middle.fill(0.0),
        }
        self.filled = to.end % hop;
        to
    }
}
