//! Renders one hop of the lead and of each harmony voice.

use super::request::RenderRequest;
use super::section::{ChoirSection, SharedShifter};
use crate::analysis::analysed_frame::AnalysedFrame;
use crate::analysis::frame::Spectrum;
use crate::dsp::fft::Fft;
use crate::records::Shift;
use crate::settings::HARMONY_VOICES;
use crate::synthesis::harmonic_map::HarmonicMap;
use crate::synthesis::overlap::{OverlapAdd, fill_rise};
use crate::synthesis::shifter::Shifter;
use crate::synthesis::voice_phase::VoicePhase;

/// One channel of the lead.
struct LeadChannel {
    overlap: OverlapAdd,
    samples: Vec<f32>,
}

pub struct Voices {
    source: Box<AnalysedFrame>,
    channel_spectrum: Spectrum,
    map: Box<HarmonicMap>,
    shifter: Shifter,
    segment: Vec<f32>,
    rise: Vec<f32>,
    lead_phase: VoicePhase,
    lead: [LeadChannel; 2],
    sections: Vec<ChoirSection>,
}

impl Voices {
    pub fn new(rate_hz: f32, longest_hop: usize, channels: usize, fft: &Fft) -> Self {
        let channel = || LeadChannel {
            overlap: OverlapAdd::new(longest_hop),
            samples: vec![0.0; longest_hop],
        };
        Self {
            source: AnalysedFrame::new(fft).into(),
            channel_spectrum: Spectrum::new(fft.largest_size()),
            map: Box::default(),
            shifter: Shifter::new(fft),
            segment: vec![0.0; 2 * longest_hop],
            rise: vec![0.0; longest_hop],
            lead_phase: VoicePhase::default(),
            lead: [channel(), channel()],
            sections: (0..HARMONY_VOICES)
                .map(|voice| ChoirSection::new(voice, rate_hz, longest_hop, channels))
                .collect(),
        }
    }

    /// Also sets the hop, which is no longer than the one given to [`Self::new`].
    pub fn reset(&mut self, hop: usize) {
        self.source.pulse.restart();
        self.lead_phase.rest();
        self.sections.iter_mut().for_each(|section| section.reset(hop));
        for channel in &mut self.lead {
            channel.overlap.reset();
            channel.samples.resize(hop, 0.0);
        }
        self.segment.resize(2 * hop, 0.0);
        self.rise.resize(hop, 0.0);
        fill_rise(&mut self.rise);
    }

    pub fn lead(&self, channel: usize) -> &[f32] {
        &self.lead[channel].samples
    }

    /// What a voice has for one side, before it is panned. `None` if it is silent.
    pub fn harmony(&self, n: usize, side: usize) -> Option<&[f32]> {
        self.sections[n].output(side)
    }

    pub fn render(&mut self, request: &RenderRequest, fft: &mut Fft) {
        let lead = request.decision.lead.filter(|shift| {
            request.lead_heard
                && (request.options.clean > 0.0 || !self.lead_phase.is_transparent(shift))
        });
        let backing: [bool; HARMONY_VOICES] = std::array::from_fn(|n| {
            request.harmony_heard[n] && request.decision.harmony[n].gain > 0.0
        });
        self.source.options = request.options;
        let needs_frame = lead.is_some() || backing.contains(&true) && request.held.is_none();
        match request.decision.sung_hz.filter(|_| needs_frame) {
            Some(hz) => self.source.analyse(request.input.mid(), hz, request.timing, fft),
            None => self.source.pulse.restart(),
        }
        self.render_lead(lead, request, fft);
        let source = request.held.unwrap_or(&self.source);
        let mut shared = SharedShifter {
            source,
            map: &mut self.map,
            shifter: &mut self.shifter,
            fft,
            segment: &mut self.segment,
            rise: &self.rise,
        };
        for (section, (decision, is_heard)) in
            self.sections.iter_mut().zip(request.decision.harmony.iter().zip(backing))
        {
            if is_heard || section.output(0).is_some() {
                section.render(decision, is_heard, request, &mut shared);
            }
        }
    }

    fn render_lead(
        &mut self,
        shift: Option<Shift>,
        &RenderRequest { input, timing, .. }: &RenderRequest,
        fft: &mut Fft,
    ) {
        match &shift {
            Some(shift) => self.map.plan(&self.source, shift, &mut self.lead_phase, timing),
            None => self.lead_phase.rest(),
        }
        for (side, channel) in
            self.lead.iter_mut().enumerate().take(if input.is_stereo() { 2 } else { 1 })
        {
            if shift.is_some() {
                // Both channels take the same map, so the image holds.
                let spectrum = if input.is_stereo() {
                    self.source.frame_channel(
                        input.channel(side),
                        timing,
                        fft,
                        &mut self.channel_spectrum,
                    );
                    &self.channel_spectrum
                } else {
                    &self.source.spectrum
                };
                self.shifter.render(
                    &self.map,
                    spectrum,
                    &self.source.geometry,
                    1.0,
                    fft,
                    &mut self.segment,
                );
            } else {
                self.segment.copy_from_slice(input.delayed(Some(side), timing));
            }
            channel.overlap.add(&self.segment, 1.0, &self.rise, &mut channel.samples);
        }
    }
}
