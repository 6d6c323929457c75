//! Levels, pans, the mix and the bypass, as one gain for each source in each channel.

use std::f32::consts::{FRAC_PI_4, SQRT_2};

use multiversion::multiversion;

use super::input::Input;
use super::settings::{HARMONY_VOICES, Settings};
use super::smooth::{Pace, Ramp, Smooth};
use super::voices::Voices;
use crate::dsp::math::db_to_gain;

#[derive(Clone, Copy, Default)]
pub struct Gains<T> {
    dry: T,
    lead: T,
    harmony: [[T; 2]; HARMONY_VOICES],
}

impl Gains<f32> {
    pub fn wanted(settings: &Settings, stereo_output: bool) -> Self {
        if settings.bypass {
            return Self { dry: 1.0, ..Self::default() };
        }
        let output = db_to_gain(settings.output_db);
        let wet = output * settings.mix_percent / 100.0;
        let harmony = settings.voices.map(|voice| {
            // Constant power, and unity in the middle, as the lead is.
            let (right, left) = ((voice.pan_percent / 100.0 + 1.0) * FRAC_PI_4).sin_cos();
            let pan =
                if stereo_output { [left.max(0.0) * SQRT_2, right * SQRT_2] } else { [1.0; 2] };
            pan.map(|pan| if voice.on { wet * pan * db_to_gain(voice.level_db) } else { 0.0 })
        });
        Self { dry: output - wet, lead: if settings.lead { wet } else { 0.0 }, harmony }
    }
}

impl Gains<Smooth> {
    pub fn follow(&mut self, wanted: &Gains<f32>, pace: Pace) -> Gains<Ramp> {
        Gains {
            dry: self.dry.ramp(wanted.dry, pace),
            lead: self.lead.ramp(wanted.lead, pace),
            harmony: std::array::from_fn(|n| {
                [0, 1].map(|side| self.harmony[n][side].ramp(wanted.harmony[n][side], pace))
            }),
        }
    }
}

impl Gains<Ramp> {
    pub fn lead_is_heard(&self) -> bool {
        !self.lead.is_silent()
    }

    pub fn harmony_heard(&self) -> [bool; HARMONY_VOICES] {
        self.harmony.map(|sides| !sides.into_iter().all(Ramp::is_silent))
    }

    pub fn is_silent(&self) -> bool {
        self.dry.is_silent() && !self.lead_is_heard() && !self.harmony_heard().contains(&true)
    }
}

#[multiversion(targets("x86_64+avx2"))]
pub fn mix(
    gains: &Gains<Ramp>,
    input: &Input,
    voices: &Voices,
    latency_samples: usize,
    channel: usize,
    out: &mut [f32],
) {
    let dry = input.channel(channel);
    out.fill(0.0);
    gains.dry.add(&dry[dry.len() - latency_samples..], out);
    gains.lead.add(&voices.lead[if input.is_stereo() { channel } else { 0 }].samples, out);
    for (sides, part) in gains.harmony.iter().zip(&voices.harmony) {
        sides[channel].add(&part.samples, out);
    }
}
