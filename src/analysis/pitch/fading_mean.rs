//! What is usual for a singer, as far as that is still known.

use crate::dsp::math::lerp;

/// A mean is fully known after this much singing.
const FAMILIAR_S: f32 = 0.4;
/// So a mean outlasts a breath, but not a verse's rest.
const FORGETTING_HALF_LIFE_S: f32 = 2.0;
/// Keeps denormal numbers out of whatever fades.
pub const FADED: f32 = 1e-6;

/// A mean over the recent singing, which is forgotten when nothing is sung.
#[derive(Default)]
pub struct FadingMean {
    mean: f32,
    heard_s: f32,
}

impl FadingMean {
    /// Counts `step_s` of `value`, in a mean over at most `span_s`.
    pub fn learn(&mut self, value: f32, step_s: f32, span_s: f32) {
        self.heard_s = (self.heard_s + step_s).min(span_s);
        self.mean = lerp(self.mean, value, step_s / self.heard_s);
    }

    pub fn fade(&mut self, step_s: f32) {
        let lost = std::f32::consts::LN_2 * step_s / FORGETTING_HALF_LIFE_S;
        self.heard_s = (self.heard_s * (1.0 - lost)).max(FADED);
    }

    pub fn mean(&self) -> f32 {
        self.mean
    }

    /// How far the mean can be trusted, from 0 to 1.
    pub fn familiarity(&self) -> f32 {
        (self.heard_s / FAMILIAR_S).min(1.0)
    }
}
