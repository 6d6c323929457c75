//! Renders one hop of the lead and of each harmony voice.

use super::input::Input;
use super::notes::{Backing, Choice};
use super::settings::{HARMONY_VOICES, MAX_TIME_DRIFT_MS};
use crate::analysis::Timing;
use crate::analysis::frame::Spectrum;
use crate::analysis::source::{Source, Treatment};
use crate::dsp::delay::Delay;
use crate::dsp::fft::Fft;
use crate::synthesis::overlap::{Overlap, fill_rise};
use crate::synthesis::recipe::{Recipe, Shift, Track};
use crate::synthesis::shifter::Shifter;

/// One channel of one voice.
struct Channel {
    overlap: Overlap,
    samples: Vec<f32>,
}

struct Singer {
    track: Track,
    channel: Channel,
    delay: Delay,
    /// Samples until its delay has run dry. At 0 it costs nothing.
    ringing: usize,
}

/// What one hop is made from.
pub struct Order<'a> {
    pub input: &'a Input,
    pub timing: Timing,
    pub hz: Option<f32>,
    pub choice: &'a Choice,
    pub treatment: Treatment,
    /// What the harmony sings in place of the voice.
    pub held: Option<&'a Source>,
    /// A voice that the mixer does not hear is not rendered.
    pub lead_heard: bool,
    pub harmony_heard: [bool; HARMONY_VOICES],
    /// The backing's consonants, all together, against one voice's.
    pub consonant_gain: f32,
}

pub struct Voices {
    source: Box<Source>,
    channel_spectrum: Spectrum,
    recipe: Box<Recipe>,
    shifter: Shifter,
    segment: Vec<f32>,
    rise: Vec<f32>,
    longest_delay: usize,
    lead_track: Track,
    lead: [Channel; 2],
    singers: [Singer; HARMONY_VOICES],
}

impl Voices {
    pub fn new(rate_hz: f32, longest_hop: usize, fft: &Fft) -> Self {
        let longest_delay = (MAX_TIME_DRIFT_MS / 1000.0 * rate_hz) as usize + 1;
        let channel =
            || Channel { overlap: Overlap::new(longest_hop), samples: vec![0.0; longest_hop] };
        Self {
            source: Source::new(fft).into(),
            channel_spectrum: Spectrum::new(fft.largest_size()),
            recipe: Box::default(),
            shifter: Shifter::new(fft),
            segment: vec![0.0; 2 * longest_hop],
            rise: vec![0.0; longest_hop],
            longest_delay,
            lead_track: Track::default(),
            lead: [channel(), channel()],
            singers: std::array::from_fn(|_| Singer {
                track: Track::default(),
                channel: channel(),
                delay: Delay::new(longest_delay, longest_hop),
                ringing: 0,
            }),
        }
    }

    /// Also sets the hop, which is no longer than the one given to [`Self::new`].
    pub fn reset(&mut self, hop: usize) {
        self.source.pulse.lose();
        self.lead_track.rest();
        self.singers.iter_mut().for_each(Singer::silence);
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
        (singer.ringing > 0).then_some(&singer.channel.samples)
    }

    pub fn render(&mut self, order: &Order, fft: &mut Fft) {
        let lead = order.choice.lead.filter(|shift| {
            order.lead_heard
                && (order.treatment.clean > 0.0 || !self.lead_track.is_transparent(shift))
        });
        let backing: [Option<Backing>; HARMONY_VOICES] = std::array::from_fn(|n| {
            Some(order.choice.harmony[n])
                .filter(|backing| order.harmony_heard[n] && backing.gain > 0.0)
        });
        let singing = backing.iter().flatten().count();
        self.source.treatment = order.treatment;
        match order.hz.filter(|_| lead.is_some() || singing > 0 && order.held.is_none()) {
            Some(hz) => self.source.analyse(order.input.mid(), hz, order.timing, fft),
            None => self.source.pulse.lose(),
        }
        self.render_lead(lead, order, fft);
        for (n, backing) in backing.into_iter().enumerate() {
            self.render_singer(
                n,
                backing,
                order.consonant_gain / singing.max(1) as f32,
                order,
                fft,
            );
        }
    }

    fn render_lead(
        &mut self,
        shift: Option<Shift>,
        &Order { input, timing, .. }: &Order,
        fft: &mut Fft,
    ) {
        match &shift {
            Some(shift) => self.recipe.plan(&self.source, shift, &mut self.lead_track, timing),
            None => self.lead_track.rest(),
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
                    &self.recipe,
                    spectrum,
                    &self.source.shape,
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

    fn render_singer(
        &mut self,
        n: usize,
        backing: Option<Backing>,
        consonant_gain: f32,
        order: &Order,
        fft: &mut Fft,
    ) {
        let (singer, timing) = (&mut self.singers[n], order.timing);
        match backing {
            Some(_) => singer.ringing = self.longest_delay + 3 * timing.hop,
            None if singer.ringing > timing.hop => singer.ringing -= timing.hop,
            None if singer.ringing > 0 => return singer.silence(),
            None => return,
        }
        let gain = match backing {
            Some(Backing { shift: Some(shift), gain, .. }) => {
                let source = order.held.unwrap_or(&self.source);
                self.recipe.plan(source, &shift, &mut singer.track, timing);
                self.shifter.render(
                    &self.recipe,
                    &source.spectrum,
                    &source.shape,
                    consonant_gain,
                    fft,
                    &mut self.segment,
                );
                gain
            }
            _ => {
                singer.track.rest();
                self.segment.copy_from_slice(order.input.delayed(None, timing));
                backing.map_or(0.0, |backing| backing.gain * consonant_gain)
            }
        };
        self.segment.iter_mut().for_each(|sample| *sample *= gain);
        singer.channel.overlap.add(&self.segment, &self.rise, &mut singer.channel.samples);
        singer
            .delay
            .process(&mut singer.channel.samples, order.choice.harmony[n].delay_s * timing.rate_hz);
    }
}

impl Singer {
    fn silence(&mut self) {
        self.track.rest();
        self.channel.overlap.reset();
        self.delay.reset();
        self.ringing = 0;
    }
}
