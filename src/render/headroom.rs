//! Turns the backing down, never the lead, when together they would clip.

use crate::dsp::math::{approach, greater, lerp, peak};

/// The backing is eased down as the mix passes this level.
const EASE_ABOVE: f32 = 0.88;
/// The backing cannot take the mix past this level.
const CEILING: f32 = 0.98;
/// What the ceiling leaves under full scale.
const SPARE: f32 = 0.02;
/// Just over unity, so that the gain arrives there and does not only approach it.
const RECOVERY_TARGET: f32 = 1.01;
/// The time that the gain takes to fall from 1 to 0.
const ATTACK_S: f32 = 0.001;
/// Of the gain's recovery, and of the input's recent peak.
const RELEASE_HALF_LIFE_S: f32 = 0.15;

pub struct Headroom {
    gain: f32,
    input_peak: f32,
    /// The gain at each sample of the last hop.
    pub curve: Vec<f32>,
}

impl Headroom {
    pub fn new(longest_hop: usize) -> Self {
        Self { gain: 1.0, input_peak: 0.0, curve: vec![1.0; longest_hop] }
    }

    pub fn reset(&mut self) {
        self.gain = 1.0;
        self.input_peak = 0.0;
        self.curve.fill(1.0);
    }

    /// `lead` and `backing` hold one hop of each channel, after `output_gain`.
    pub fn guard(
        &mut self,
        input: &[f32],
        lead: &[&[f32]],
        backing: &[&[f32]],
        output_gain: f32,
        rate_hz: f32,
    ) {
        let hop = lead[0].len();
        self.input_peak = greater(
            peak(input),
            self.input_peak * (1.0 - approach(hop as f32 / rate_hz, RELEASE_HALF_LIFE_S)),
        )
        .max(1e-6);
        // A host has room above full scale. A take that uses it keeps its harmony.
        let scale = output_gain * (2.0 * self.input_peak - SPARE).max(1.0);
        let curve = &mut self.curve[..hop];
        curve.fill(1.0);
        if self.gain == 1.0
            && lead
                .iter()
                .zip(backing)
                .all(|(lead, backing)| peak(lead) + peak(backing) <= EASE_ABOVE * scale)
        {
            return;
        }
        let allowed = |n: usize, limit: f32| {
            let room = lead.iter().zip(backing).map(|(lead, backing)| {
                (limit * scale - lead[n] * backing[n].signum()).max(0.0)
                    / (backing[n].abs() + 1e-20)
            });
            room.fold(1.0, f32::min)
        };
        let attack = 1.0 / (ATTACK_S * rate_hz);
        let release = approach(1.0 / rate_hz, RELEASE_HALF_LIFE_S);
        // Backwards, so that the gain starts to fall before a peak.
        let mut coming = 1.0;
        for (n, gain) in curve.iter_mut().enumerate().rev() {
            coming = allowed(n, EASE_ABOVE).min(coming + attack);
            *gain = coming;
        }
        for (n, gain) in curve.iter_mut().enumerate() {
            let recovered = lerp(self.gain, RECOVERY_TARGET, release);
            self.gain = gain.clamp(self.gain - attack, recovered).min(allowed(n, CEILING));
            *gain = self.gain;
        }
    }
}
