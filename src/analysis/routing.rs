//! The Input control: which side of a stereo input is the voice, and which is an instrument.

use crate::dsp::math::lerp;
use crate::dsp::smooth::{HopTime, Ramp, Smooth};
use crate::settings::Settings;

/// For each side, how much of it is replaced by the other.
#[derive(Default)]
pub struct Routing([Smooth; 2]);

impl Routing {
    /// Takes one hop. It leaves the voice on both sides, and adds the instrument to `sidechain`.
    pub fn route(
        &mut self,
        [left, right]: [&mut [f32]; 2],
        sidechain: &mut [f32],
        settings: &Settings,
        hop_time: HopTime,
    ) {
        if let Some(side) = settings.input.instrument_side() {
            Ramp::UNITY.add(if side == 0 { left } else { right }, sidechain);
        }
        let voice = settings.input.voice_side().filter(|_| !settings.bypass);
        let ramps =
            [0, 1].map(|side| self.0[side].ramp((voice == Some(1 - side)).into(), hop_time));
        if ramps.into_iter().all(Ramp::is_silent) {
            return;
        }
        let step = 1.0 / left.len() as f32;
        for (n, (left, right)) in left.iter_mut().zip(right).enumerate() {
            let [to_left, to_right] = ramps.map(|ramp| lerp(ramp.from, ramp.to, n as f32 * step));
            let [was_left, was_right] = [*left, *right];
            *left = was_left * (1.0 - to_left) + was_right * to_left;
            *right = was_right * (1.0 - to_right) + was_left * to_right;
        }
    }
}
