//! Levels, pans, the mix and the bypass, as one gain for each source in each channel.

use std::f32::consts::{FRAC_PI_4, SQRT_2};

use super::headroom::Headroom;
use super::voices::Voices;
use crate::analysis::Timing;
use crate::analysis::input::Input;
use crate::dsp::math::db_to_gain;
use crate::dsp::smooth::{HopTime, Ramp, Smooth};
use crate::settings::{HARMONY_VOICES, Settings};

#[derive(Clone, Copy, Default)]
struct Gains<T> {
    /// The Output control. The other gains already include it: the headroom needs it alone.
    output: T,
    dry: T,
    lead: T,
    /// Of all the harmony, in the mix but not in its stems.
    backing: T,
    harmony: [[T; 2]; HARMONY_VOICES],
}

/// One of the things that add up to the mix.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stem {
    /// With any of the untouched voice that is mixed in.
    Lead,
    Voice(usize),
}

pub struct Mixer {
    channels: usize,
    wanted: Gains<f32>,
    /// Whether every gain goes to zero, as it does for a change of mode.
    pub fading_out: bool,
    smooth: Gains<Smooth>,
    ramps: Gains<Ramp>,
    backing: [Vec<f32>; 2],
    headroom: Headroom,
}

/// One hop of everything that can be heard.
#[derive(Clone, Copy)]
pub struct Sources<'a> {
    pub input: &'a Input,
    pub voices: &'a Voices,
    pub timing: Timing,
}

impl Mixer {
    pub fn new(channels: usize, longest_hop: usize) -> Self {
        Self {
            channels,
            wanted: Gains::default(),
            fading_out: false,
            smooth: Gains::default(),
            ramps: Gains::default(),
            backing: [(); 2].map(|()| vec![0.0; longest_hop]),
            headroom: Headroom::new(longest_hop),
        }
    }

    pub fn reset(&mut self) {
        self.smooth = Gains::default();
        self.headroom.reset();
    }

    pub fn set(&mut self, settings: &Settings) {
        let output = db_to_gain(settings.output_db);
        let wet = output * settings.mix_percent / 100.0;
        let soloing = settings.backing
            && (0..HARMONY_VOICES)
                .any(|n| settings.voices[n].solo && settings.source_of(n).is_some());
        let harmony = settings.voices.map(|voice| {
            // Constant power, and unity in the middle, as the lead is.
            let (right, left) = ((voice.pan_percent / 100.0 + 1.0) * FRAC_PI_4).sin_cos();
            let pan = if self.channels == 2 {
                [left.max(0.0) * SQRT_2, right * SQRT_2]
            } else {
                [1.0; 2]
            };
            let heard = settings.backing && !voice.mute && (voice.solo || !soloing);
            let level = db_to_gain(voice.level_db + settings.backing_level_db);
            pan.map(|pan| if heard { wet * pan * level } else { 0.0 })
        });
        let backing = f32::from(!settings.split_outputs);
        self.wanted = match (settings.bypass, soloing) {
            (true, _) => Gains { output: 1.0, dry: 1.0, backing, ..Gains::default() },
            (_, true) => Gains { output, backing, harmony, ..Gains::default() },
            _ => Gains {
                output,
                dry: output - wet,
                lead: if settings.lead { wet * db_to_gain(settings.lead_level_db) } else { 0.0 },
                backing,
                harmony,
            },
        };
    }

    /// Moves every gain on by a hop: towards its setting, or towards silence.
    pub fn advance(&mut self, lead_gain: f32, hop_time: HopTime) {
        let wanted = if self.fading_out { Gains::default() } else { self.wanted };
        let smooth = &mut self.smooth;
        self.ramps = Gains {
            output: smooth.output.ramp(wanted.output, hop_time),
            dry: smooth.dry.ramp(wanted.dry, hop_time),
            lead: smooth.lead.ramp(wanted.lead * lead_gain, hop_time),
            backing: smooth.backing.ramp(self.wanted.backing, hop_time),
            harmony: std::array::from_fn(|n| {
                let [left, right] = &mut smooth.harmony[n];
                let wanted = wanted.harmony[n];
                [left.ramp(wanted[0], hop_time), right.ramp(wanted[1], hop_time)]
            }),
        };
    }

    pub fn hears(&self, stem: Stem) -> bool {
        match stem {
            Stem::Lead => !self.ramps.lead.is_silent(),
            Stem::Voice(n) => !self.ramps.harmony[n].into_iter().all(Ramp::is_silent),
        }
    }

    /// Over the last hop and both sides.
    pub fn voice_gain(&self, n: usize) -> f32 {
        let [left, right] = self.ramps.harmony[n];
        0.25 * (left.from + left.to + right.from + right.to)
    }

    pub fn is_silent(&self) -> bool {
        self.ramps.dry.is_silent()
            && !self.hears(Stem::Lead)
            && !(0..HARMONY_VOICES).any(|n| self.hears(Stem::Voice(n)))
    }

    pub fn mix(&mut self, sources: Sources, out: &mut [Vec<f32>; 2]) {
        let hop = sources.timing.hop;
        let channels = self.channels;
        for (channel, out) in out.iter_mut().enumerate().take(channels) {
            self.stem(Stem::Lead, sources, channel, &mut out[..hop]);
        }
        if (0..HARMONY_VOICES).all(|n| sources.voices.harmony(n, 0).is_none()) {
            return self.headroom.reset();
        }
        for (channel, backing) in self.backing.iter_mut().enumerate().take(channels) {
            backing.fill(0.0);
            for (n, sides) in self.ramps.harmony.iter().enumerate() {
                sides[channel]
                    .add(sources.voices.harmony(n, channel).unwrap_or(&[]), &mut backing[..hop]);
            }
        }
        let [lead, backing] =
            [&*out, &self.backing].map(|pair| pair.each_ref().map(|channel| &channel[..hop]));
        self.headroom.guard(
            sources.input.newest(hop),
            &lead[..channels],
            &backing[..channels],
            self.ramps.output.from.max(self.ramps.output.to),
            sources.timing.rate_hz,
        );
        for (out, backing) in out.iter_mut().zip(&mut self.backing).take(channels) {
            backing[..hop]
                .iter_mut()
                .zip(&self.headroom.curve)
                .for_each(|(sample, gain)| *sample *= gain);
            self.ramps.backing.add(backing, &mut out[..hop]);
        }
    }

    /// Writes one stem's share of the last hop's mix.
    pub fn stem(&self, stem: Stem, sources: Sources, channel: usize, out: &mut [f32]) {
        out.fill(0.0);
        match stem {
            Stem::Lead => {
                self.ramps.dry.add(sources.input.delayed(Some(channel), sources.timing), out);
                self.ramps.lead.add(
                    sources.voices.lead(if sources.input.is_stereo() { channel } else { 0 }),
                    out,
                );
            }
            Stem::Voice(n) => {
                self.ramps.harmony[n][channel]
                    .add(sources.voices.harmony(n, channel).unwrap_or(&[]), out);
                out.iter_mut().zip(&self.headroom.curve).for_each(|(sample, gain)| *sample *= gain);
            }
        }
    }
}
