//! The plugin's buses, and the outputs that carry the lead and each voice alone.

use nice_plug::prelude::*;

use crate::analysis::Timing;
use crate::engine::hop::Hop;
use crate::render::mixer::Stem;
use crate::settings::{HARMONY_VOICES, Mode};

const STEREO: NonZeroU32 = new_nonzero_u32(2);
const STEMS: usize = 1 + HARMONY_VOICES;
const STEM_NAMES: [&str; STEMS] = [
    "Lead", "Voice 1", "Voice 2", "Voice 3", "Voice 4", "Voice 5", "Voice 6", "Voice 7", "Voice 8",
];

pub const LAYOUTS: &[AudioIOLayout] =
    &[layout("Stereo", 2, 2), layout("Mono", 1, 1), layout("Mono to stereo", 1, 2)];

const fn layout(name: &'static str, inputs: u32, outputs: u32) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(inputs),
        main_output_channels: NonZeroU32::new(outputs),
        aux_input_ports: &[STEREO],
        aux_output_ports: &[STEREO; STEMS],
        names: PortNames {
            layout: Some(name),
            aux_inputs: &["Sidechain"],
            aux_outputs: &STEM_NAMES,
            ..PortNames::const_default()
        },
    }
}

/// Holds one hop of each stem while it goes out, as the engine holds the mix.
pub struct StemOutputs {
    /// Empty for a stem that is silent, or has no bus.
    hops: [[Vec<f32>; 2]; STEMS],
    /// How much of the hop has gone out.
    sent: usize,
    is_mono: bool,
}

impl StemOutputs {
    pub fn new(rate_hz: f32, is_mono: bool) -> Self {
        let hop = || Vec::with_capacity(Timing::of(Mode::Studio, rate_hz).hop);
        Self { hops: std::array::from_fn(|_| [hop(), hop()]), sent: 0, is_mono }
    }

    pub fn reset(&mut self) {
        self.hops.as_flattened_mut().iter_mut().for_each(Vec::clear);
    }

    /// Takes the hop that has just been rendered.
    pub fn refill(&mut self, hop: &Hop, buses: &[Buffer]) {
        self.reset();
        self.sent = 0;
        for (n, (channels, bus)) in self.hops.iter_mut().zip(buses).enumerate() {
            let stem = n.checked_sub(1).map_or(Stem::Lead, Stem::Voice);
            let is_silent = matches!(stem, Stem::Voice(voice) if !hop.is_sounding(voice));
            let connected =
                bus.as_slice_immutable().iter().take_while(|out| !is_silent && !out.is_empty());
            for (side, samples) in channels.iter_mut().enumerate().take(connected.count()) {
                samples.resize(hop.timing.hop, 0.0);
                hop.stem(stem, if self.is_mono { 0 } else { side }, samples);
            }
        }
    }

    /// Writes the next samples to `part` of the buses, which the framework has cleared.
    pub fn send(&mut self, part: std::ops::Range<usize>, buses: &mut [Buffer]) {
        for (channels, bus) in self.hops.iter().zip(buses) {
            for (samples, out) in channels.iter().zip(bus.as_slice()) {
                if let Some((samples, out)) =
                    samples.get(self.sent..).zip(out.get_mut(part.clone()))
                {
                    out.iter_mut().zip(samples).for_each(|(out, sample)| *out = *sample);
                }
            }
        }
        self.sent += part.len();
    }
}
