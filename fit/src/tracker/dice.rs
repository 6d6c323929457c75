//! Seeded draws.

use descant::internals::Random;
use descant::internals::tracking::{db_to_gain, lerp};

pub struct Dice(pub Random);

impl Dice {
    pub fn between(&mut self, low: f32, high: f32) -> f32 {
        lerp(low, high, self.0.unit())
    }

    /// Evenly on a logarithmic scale.
    pub fn scale(&mut self, low: f32, high: f32) -> f32 {
        self.between(low.ln(), high.ln()).exp()
    }

    pub fn gain(&mut self, low_db: f32, high_db: f32) -> f32 {
        db_to_gain(self.between(low_db, high_db))
    }

    pub fn chance(&mut self, probability: f32) -> bool {
        self.0.unit() < probability
    }

    pub fn below(&mut self, count: usize) -> usize {
        ((self.0.unit() * count as f32) as usize).min(count.saturating_sub(1))
    }

    pub fn pick<'a, T>(&mut self, choices: &'a [T]) -> &'a T {
        &choices[self.below(choices.len())]
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for n in 1..items.len() {
            items.swap(n, self.below(n + 1));
        }
    }

    pub fn noise(&mut self, length: usize) -> Vec<f32> {
        (0..length).map(|_| self.0.bipolar()).collect()
    }
}
