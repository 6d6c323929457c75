//! The recent past of a signal, readable as one slice.

pub struct SampleHistory {
    samples: Vec<f32>,
    end: usize,
    kept: usize,
}

impl SampleHistory {
    /// Keeps the newest `kept` samples, which start as silence.
    pub fn new(kept: usize) -> Self {
        Self { samples: vec![0.0; 2 * kept], end: kept, kept }
    }

    pub fn reset(&mut self) {
        self.samples.fill(0.0);
        self.end = self.kept;
    }

    /// Makes room for `count` new samples, at most `kept`, and returns them to be written.
    pub fn extend(&mut self, count: usize) -> &mut [f32] {
        if self.end + count > self.samples.len() {
            self.samples.copy_within(self.end - self.kept..self.end, 0);
            self.end = self.kept;
        }
        self.end += count;
        &mut self.samples[self.end - count..self.end]
    }

    pub fn push(&mut self, samples: &[f32]) {
        self.extend(samples.len()).copy_from_slice(samples);
    }

    /// Everything kept, oldest first.
    pub fn all(&self) -> &[f32] {
        self.latest(self.kept)
    }

    /// The newest `count` samples, at most `kept`, oldest first.
    pub fn latest(&self, count: usize) -> &[f32] {
        &self.samples[self.end - count..self.end]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn holds_the_newest_samples_in_order() {
        let mut history = SampleHistory::new(5);
        for start in (0..60).step_by(3).map(|n| n as f32) {
            history.push(&[start, start + 1.0, start + 2.0]);
            assert_eq!(history.latest(2), [start + 1.0, start + 2.0]);
        }
        assert_eq!(history.all(), [55.0, 56.0, 57.0, 58.0, 59.0]);
    }
}
