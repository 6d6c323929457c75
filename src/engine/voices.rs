//! Renders one hop of the lead and of each harmony voice.

use super::input::Input;
use super::notes::Choice;
use super::settings::HARMONY_VOICES;
use crate::analysis::Timing;
use crate::analysis::frame::{Shape, Spectrum};
use crate::analysis::source::Source;
use crate::dsp::fft::Fft;
use crate::synthesis::overlap::{Overlap, fill_rise};
use crate::synthesis::recipe::{Recipe, Track};
use crate::synthesis::shifter::Shifter;

/// The backing's consonants, all together, against one voice's. Louder, they would smear the lead's.
const CONSONANT_GAIN: f32 = 0.5;

/// The rendered hop of one channel of one voice.
pub struct Part {
    overlap: Overlap,
    pub samples: Vec<f32>,
}

pub struct Voices {
    fft: Fft,
    source: Source,
    channel_spectrum: Spectrum,
    recipe: Recipe,
    shifter: Shifter,
    segment: Vec<f32>,
    rise: Vec<f32>,
    lead_track: Track,
    harmony_tracks: Vec<Track>,
    pub lead: [Part; 2],
    pub harmony: [Part; HARMONY_VOICES],
}

impl Voices {
    pub fn new(rate_hz: f32, longest_hop: usize) -> Self {
        let fft = Shape::transforms(rate_hz);
        let part = |_| Part { overlap: Overlap::new(longest_hop), samples: vec![0.0; longest_hop] };
        Self {
            source: Source::new(&fft),
            channel_spectrum: Spectrum::new(fft.largest_size()),
            recipe: Recipe::default(),
            shifter: Shifter::new(&fft),
            segment: vec![0.0; 2 * longest_hop],
            rise: vec![0.0; longest_hop],
            lead_track: Track::default(),
            harmony_tracks: (0..HARMONY_VOICES).map(|_| Track::default()).collect(),
            lead: std::array::from_fn(part),
            harmony: std::array::from_fn(part),
            fft,
        }
    }

    /// Also sets the hop, which is no longer than the one given to [`Self::new`].
    pub fn reset(&mut self, hop: usize) {
        self.source.pulse.lose();
        self.harmony_tracks.iter_mut().chain([&mut self.lead_track]).for_each(Track::rest);
        for part in self.lead.iter_mut().chain(&mut self.harmony) {
            part.overlap.reset();
            part.samples.resize(hop, 0.0);
        }
        self.segment.resize(2 * hop, 0.0);
        self.rise.resize(hop, 0.0);
        fill_rise(&mut self.rise);
    }

    /// `heard` says which harmony voices are worth the work.
    pub fn render(
        &mut self,
        input: &Input,
        sung: Option<(f32, Choice)>,
        lead_heard: bool,
        heard: [bool; HARMONY_VOICES],
        timing: Timing,
    ) {
        let lead = sung
            .map(|(_, choice)| choice.lead)
            .filter(|shift| lead_heard && !self.lead_track.is_transparent(shift));
        match sung.filter(|_| lead.is_some() || heard.contains(&true)) {
            Some((hz, _)) => self.source.analyse(input.mid(), hz, timing, &mut self.fft),
            None => self.source.pulse.lose(),
        }
        let dry = |samples: &'_ [f32], segment: &mut [f32], gain: f32| {
            for (out, sample) in
                segment.iter_mut().zip(&samples[samples.len() - timing.latency_samples()..])
            {
                *out = sample * gain;
            }
        };

        match &lead {
            Some(shift) => self.recipe.plan(&self.source, shift, &mut self.lead_track, timing),
            None => self.lead_track.rest(),
        }
        for (channel, part) in
            self.lead.iter_mut().enumerate().take(if input.is_stereo() { 2 } else { 1 })
        {
            if lead.is_some() {
                let spectrum = if input.is_stereo() {
                    self.source.frame_channel(
                        input.channel(channel),
                        timing,
                        &mut self.fft,
                        &mut self.channel_spectrum,
                    );
                    &self.channel_spectrum
                } else {
                    &self.source.spectrum
                };
                self.shifter.render(
                    &self.recipe,
                    spectrum,
                    &self.source.shape,
                    1.0,
                    &mut self.fft,
                    &mut self.segment,
                );
            } else {
                dry(input.channel(channel), &mut self.segment, 1.0);
            }
            part.overlap.add(&self.segment, &self.rise, &mut part.samples);
        }

        let consonant_gain =
            CONSONANT_GAIN / heard.iter().filter(|&&heard| heard).count().max(1) as f32;
        for (n, (part, track)) in self.harmony.iter_mut().zip(&mut self.harmony_tracks).enumerate()
        {
            match sung {
                _ if !heard[n] => {
                    track.rest();
                    part.overlap.reset();
                    continue;
                }
                Some((_, choice)) => {
                    self.recipe.plan(&self.source, &choice.harmony[n], track, timing);
                    self.shifter.render(
                        &self.recipe,
                        &self.source.spectrum,
                        &self.source.shape,
                        consonant_gain,
                        &mut self.fft,
                        &mut self.segment,
                    );
                }
                None => {
                    track.rest();
                    dry(input.mid(), &mut self.segment, consonant_gain);
                }
            }
            part.overlap.add(&self.segment, &self.rise, &mut part.samples);
        }
    }
}
