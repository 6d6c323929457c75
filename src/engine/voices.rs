//! Renders one hop of the lead and of each harmony voice.

use super::input::Input;
use crate::analysis::Timing;
use crate::analysis::analysed_frame::{AnalysedFrame, AnalysisOptions};
use crate::analysis::frame::Spectrum;
use crate::dsp::delay::Delay;
use crate::dsp::fft::Fft;
use crate::notes::decider::{Decision, HarmonyDecision};
use crate::records::Shift;
use crate::settings::{HARMONY_VOICES, MAX_TIME_DRIFT_MS};
use crate::synthesis::harmonic_map::{HarmonicMap, VoicePhase};
use crate::synthesis::overlap::{OverlapAdd, fill_rise};
use crate::synthesis::shifter::Shifter;

/// One channel of one voice.
struct Channel {
    overlap: OverlapAdd,
    samples: Vec<f32>,
}

struct HarmonyChannel {
    phase: VoicePhase,
    channel: Channel,
    delay: Delay,
    /// Samples until its delay has run dry. At 0 it costs nothing.
    tail_samples: usize,
}

/// What one hop is made from.
pub struct RenderRequest<'a> {
    pub input: &'a Input,
    pub timing: Timing,
    pub decision: &'a Decision,
    pub options: AnalysisOptions,
    /// What the harmony sings in place of the voice.
    pub held: Option<&'a AnalysedFrame>,
    /// A voice that the mixer does not hear is not rendered.
    pub lead_heard: bool,
    pub harmony_heard: [bool; HARMONY_VOICES],
    /// The backing's consonants, all together, against one voice's.
    pub consonant_gain: f32,
}

pub struct Voices {
    source: Box<AnalysedFrame>,
    channel_spectrum: Spectrum,
    map: Box<HarmonicMap>,
    shifter: Shifter,
    segment: Vec<f32>,
    rise: Vec<f32>,
    longest_delay: usize,
    lead_phase: VoicePhase,
    lead: [Channel; 2],
    singers: [HarmonyChannel; HARMONY_VOICES],
}

impl Voices {
    pub fn new(rate_hz: f32, longest_hop: usize, fft: &Fft) -> Self {
        let longest_delay = (MAX_TIME_DRIFT_MS / 1000.0 * rate_hz) as usize + 1;
        let channel =
            || Channel { overlap: OverlapAdd::new(longest_hop), samples: vec![0.0; longest_hop] };
        Self {
            source: AnalysedFrame::new(fft).into(),
            channel_spectrum: Spectrum::new(fft.largest_size()),
            map: Box::default(),
            shifter: Shifter::new(fft),
            segment: vec![0.0; 2 * longest_hop],
            rise: vec![0.0; longest_hop],
            longest_delay,
            lead_phase: VoicePhase::default(),
            lead: [channel(), channel()],
            singers: std::array::from_fn(|_| HarmonyChannel {
                phase: VoicePhase::default(),
                channel: channel(),
                delay: Delay::new(longest_delay, longest_hop),
                tail_samples: 0,
            }),
        }
    }

    /// Also sets the hop, which is no longer than the one given to [`Self::new`].
    pub fn reset(&mut self, hop: usize) {
        self.source.pulse.restart();
        self.lead_phase.rest();
        self.singers.iter_mut().for_each(HarmonyChannel::silence);
        for channel in
            self.lead.iter_mut().chain(self.singers.iter_mut().map(|singer| &mut singer.channel))
        {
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

    /// `None` for a voice that is silent.
    pub fn harmony(&self, n: usize) -> Option<&[f32]> {
        let singer = &self.singers[n];
        (singer.tail_samples > 0).then_some(&singer.channel.samples)
    }

    pub fn render(&mut self, request: &RenderRequest, fft: &mut Fft) {
        let lead = request.decision.lead.filter(|shift| {
            request.lead_heard
                && (request.options.clean > 0.0 || !self.lead_phase.is_transparent(shift))
        });
        let backing: [Option<HarmonyDecision>; HARMONY_VOICES] = std::array::from_fn(|n| {
            Some(request.decision.harmony[n])
                .filter(|backing| request.harmony_heard[n] && backing.gain > 0.0)
        });
        let singing = backing.iter().flatten().count();
        self.source.options = request.options;
        match request
            .decision
            .sung_hz
            .filter(|_| lead.is_some() || singing > 0 && request.held.is_none())
        {
            Some(hz) => self.source.analyse(request.input.mid(), hz, request.timing, fft),
            None => self.source.pulse.restart(),
        }
        self.render_lead(lead, request, fft);
        for (n, backing) in backing.into_iter().enumerate() {
            self.render_harmony(
                n,
                backing,
                request.consonant_gain / singing.max(1) as f32,
                request,
                fft,
            );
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
                // Both channels take the same recipe, so the image holds.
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
            channel.overlap.add(&self.segment, &self.rise, &mut channel.samples);
        }
    }

    fn render_harmony(
        &mut self,
        n: usize,
        backing: Option<HarmonyDecision>,
        consonant_gain: f32,
        request: &RenderRequest,
        fft: &mut Fft,
    ) {
        let (singer, timing) = (&mut self.singers[n], request.timing);
        match backing {
            Some(_) => singer.tail_samples = self.longest_delay + 3 * timing.hop,
            None if singer.tail_samples > timing.hop => singer.tail_samples -= timing.hop,
            None if singer.tail_samples > 0 => return singer.silence(),
            None => return,
        }
        let gain = match backing {
            Some(HarmonyDecision { shift: Some(shift), gain, .. }) => {
                let source = request.held.unwrap_or(&self.source);
                self.map.plan(source, &shift, &mut singer.phase, timing);
                self.shifter.render(
                    &self.map,
                    &source.spectrum,
                    &source.geometry,
                    consonant_gain,
                    fft,
                    &mut self.segment,
                );
                gain
            }
            _ => {
                singer.phase.rest();
                self.segment.copy_from_slice(request.input.delayed(None, timing));
                backing.map_or(0.0, |backing| backing.gain * consonant_gain)
            }
        };
        self.segment.iter_mut().for_each(|sample| *sample *= gain);
        singer.channel.overlap.add(&self.segment, &self.rise, &mut singer.channel.samples);
        singer.delay.process(
            &mut singer.channel.samples,
            request.decision.harmony[n].delay_s * timing.rate_hz,
        );
    }
}

impl HarmonyChannel {
    fn silence(&mut self) {
        self.phase.rest();
        self.channel.overlap.reset();
        self.delay.reset();
        self.tail_samples = 0;
    }
}
