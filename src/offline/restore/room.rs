//! Miller's room (5.4): scattered echoes of either sign, falling by 60 dB in 1.8 s.

use crate::dsp::history::SampleHistory;
use crate::dsp::math::db_to_gain;
use crate::dsp::random::Random;

/// The reverberation time.
const DECAY_S: f32 = 1.8;
/// How far the echoes fall in the reverberation time.
const DECAY_DB: f32 = -60.0;
const FIRST_ECHO_S: f32 = 0.015;
/// Miller could afford twenty, which flutter.
const ECHOES: usize = 300;
/// All the echoes together, against the voice.
const LEVEL_DB: f32 = -12.0;
const BLOCK_SAMPLES: usize = 2048;

pub struct Room {
    /// The delay in samples and the gain of each, earliest first.
    echoes: Vec<(usize, f32)>,
    past: SampleHistory,
}

impl Room {
    /// Each `seed` is another place in the room.
    pub fn new(rate_hz: f32, seed: u64) -> Self {
        let mut random = Random::new(seed);
        let mut echoes: Vec<(usize, f32)> = (0..ECHOES)
            .map(|n| {
                // Denser early on, where they are loud.
                let share = ((n as f32 + random.unit()) / ECHOES as f32).powi(2);
                let gain = db_to_gain(DECAY_DB * share) * share.powf(0.25);
                (
                    ((FIRST_ECHO_S + share * DECAY_S) * rate_hz) as usize,
                    gain.copysign(random.bipolar()),
                )
            })
            .collect();
        let scale =
            db_to_gain(LEVEL_DB) / echoes.iter().map(|(_, gain)| gain * gain).sum::<f32>().sqrt();
        echoes.iter_mut().for_each(|(_, gain)| *gain *= scale);
        Self { past: SampleHistory::new(echoes[ECHOES - 1].0 + BLOCK_SAMPLES), echoes }
    }

    pub fn process(&mut self, samples: &mut [f32]) {
        for block in samples.chunks_mut(BLOCK_SAMPLES) {
            self.past.push(block);
            for &(delay, gain) in &self.echoes {
                let past = self.past.latest(delay + block.len());
                block.iter_mut().zip(past).for_each(|(out, sample)| *out += gain * sample);
            }
        }
    }
}
