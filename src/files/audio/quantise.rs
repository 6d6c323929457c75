//! From floating-point samples to integers, and to and from the telephone codes of G.711.

use crate::dsp::random::Random;

/// Added to a magnitude, so that each segment starts at a power of two.
const MU_LAW_BIAS: u32 = 0x84;
/// A-law inverts every other bit.
const A_LAW_INVERTED_BITS: u8 = 0x55;
/// Both laws code 16-bit samples.
const MAX_MAGNITUDE: u32 = 0x7fff;

pub struct Quantiser {
    dither: Random,
}

impl Default for Quantiser {
    fn default() -> Self {
        Self { dither: Random::new(0) }
    }
}

impl Quantiser {
    /// A sample that fits exactly, as untouched audio and silence do, gets no dither. Nothing wraps.
    pub fn integer(&mut self, sample: f32, bits: u8) -> i32 {
        let scale = (1u64 << (bits - 1)) as f64;
        let mut value = f64::from(sample) * scale;
        if value != value as i64 as f64 {
            value += f64::from(self.dither.unit() - self.dither.unit());
        }
        // Offset so that the cast, which cuts towards zero, rounds to nearest.
        ((value.clamp(-scale, scale - 1.0) + scale + 0.5) as i64 - scale as i64) as i32
    }

    pub fn mu_law(&mut self, sample: f32) -> u8 {
        let (is_negative, magnitude) = self.sign_and_magnitude(sample);
        let biased = (magnitude + MU_LAW_BIAS).min(MAX_MAGNITUDE);
        let segment = biased.ilog2() - 7;
        !(u32::from(is_negative) << 7 | segment << 4 | biased >> (segment + 3) & 0xf) as u8
    }

    pub fn a_law(&mut self, sample: f32) -> u8 {
        let (is_negative, magnitude) = self.sign_and_magnitude(sample);
        let segment = magnitude.max(0x80).ilog2() - 7;
        (u32::from(!is_negative) << 7 | segment << 4 | magnitude >> (segment.max(1) + 3) & 0xf)
            as u8
            ^ A_LAW_INVERTED_BITS
    }

    fn sign_and_magnitude(&mut self, sample: f32) -> (bool, u32) {
        let value = self.integer(sample, 16);
        (value < 0, value.unsigned_abs().min(MAX_MAGNITUDE))
    }
}

pub fn mu_law_to_sample(code: u8) -> f32 {
    let code = i32::from(!code);
    let bias = MU_LAW_BIAS as i32;
    let magnitude = ((((code & 0xf) << 3) + bias) << (code >> 4 & 7)) - bias;
    (if code & 0x80 == 0 { magnitude } else { -magnitude }) as f32 / 32768.0
}

pub fn a_law_to_sample(code: u8) -> f32 {
    let code = i32::from(code ^ A_LAW_INVERTED_BITS);
    let segment = code >> 4 & 7;
    let step = (code & 0xf) << 4 | 8;
    let magnitude = if segment == 0 { step } else { (step + 0x100) << (segment - 1) };
    (if code & 0x80 == 0 { -magnitude } else { magnitude }) as f32 / 32768.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn telephone_codes_survive_a_round_trip() {
        let mut quantiser = Quantiser::default();
        for code in 0..=255 {
            assert_eq!(quantiser.a_law(a_law_to_sample(code)), code);
            assert_eq!(
                mu_law_to_sample(quantiser.mu_law(mu_law_to_sample(code))),
                mu_law_to_sample(code)
            );
        }
        assert_eq!(
            [mu_law_to_sample(0x80), a_law_to_sample(0xaa)],
            [32124.0 / 32768.0, 32256.0 / 32768.0]
        );
    }

    #[test]
    fn dither_keeps_a_level_that_lies_between_two_steps() {
        let mut quantiser = Quantiser::default();
        let sum: i32 = (0..10_000).map(|_| quantiser.integer(0.25 / 32768.0, 16)).sum();
        assert!((2300..2700).contains(&sum), "{sum}");
    }

    #[test]
    fn exact_samples_are_untouched_and_loud_ones_do_not_wrap() {
        let mut quantiser = Quantiser::default();
        assert_eq!(
            [0.0, -1.0, -0.5, 7.0, -7.0].map(|sample| quantiser.integer(sample, 16)),
            [0, -32768, -16384, 32767, -32768]
        );
        assert_eq!(quantiser.integer(2.0, 32), i32::MAX);
    }
}
