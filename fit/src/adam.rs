//! The Adam optimiser, with a clipped gradient and decoupled weight decay.

const MEAN_MEMORY: f32 = 0.9;
const SQUARE_MEMORY: f32 = 0.99;
const LONGEST_GRADIENT: f32 = 1.0;

pub struct Adam {
    mean: Vec<f32>,
    square: Vec<f32>,
    steps: i32,
    weight_decay: f32,
}

impl Adam {
    pub fn new(weights: usize, weight_decay: f32) -> Self {
        Self { mean: vec![0.0; weights], square: vec![0.0; weights], steps: 0, weight_decay }
    }

    /// `gradient` is of the mean loss.
    pub fn step(&mut self, weights: &mut [f32], gradient: &[f32], rate: f32) {
        self.steps += 1;
        let length = gradient.iter().map(|slope| slope * slope).sum::<f32>().sqrt();
        let clip = LONGEST_GRADIENT / length.max(LONGEST_GRADIENT);
        let [mean_bias, square_bias] =
            [MEAN_MEMORY, SQUARE_MEMORY].map(|memory| 1.0 - memory.powi(self.steps));
        for (n, weight) in weights.iter_mut().enumerate() {
            let slope = clip * gradient[n];
            self.mean[n] = MEAN_MEMORY * self.mean[n] + (1.0 - MEAN_MEMORY) * slope;
            self.square[n] = SQUARE_MEMORY * self.square[n] + (1.0 - SQUARE_MEMORY) * slope * slope;
            let direction =
                self.mean[n] / mean_bias / ((self.square[n] / square_bias).sqrt() + 1e-8);
            *weight -= rate * (direction + self.weight_decay * *weight);
        }
    }
}

/// A learning rate that warms up to `peak`, and falls to nothing as `progress` goes from 0 to 1.
pub fn scheduled_rate(peak: f32, progress: f32) -> f32 {
    peak * (50.0 * progress + 0.02).min(1.0) * (0.5 + 0.5 * (std::f32::consts::PI * progress).cos())
}
