//! Renders one harmony voice: one singer, or in a choir up to four, each with their own timing and place.
//!
//! Only the first sings the consonants and the highest harmonics. So the consonants neither pile up nor comb.

use std::f32::consts::{FRAC_PI_4, SQRT_2};
use std::ops::Range;

use super::voices::RenderRequest;
use crate::analysis::analysed_frame::AnalysedFrame;
use crate::decide::choir::{MAX_SINGERS, Variation};
use crate::decide::decider::HarmonyDecision;
use crate::dsp::delay::Delay;
use crate::dsp::fft::Fft;
use crate::dsp::history::SampleHistory;
use crate::dsp::math::lerp;
use crate::dsp::random::Random;
use crate::dsp::smooth::{HopTime, Ramp, Smooth};
use crate::music::semitones_to_ratio;
use crate::records::Shift;
use crate::settings::MAX_TIME_DRIFT_MS;
use crate::synthesis::harmonic_map::{HarmonicMap, Share, VoicePhase};
use crate::synthesis::overlap::OverlapAdd;
use crate::synthesis::shifter::Shifter;

/// Each singer but the first comes in late by some time in this range, drawn anew after each pause.
pub const LATENESS_S: Range<f32> = 0.006..0.036;
/// For two, three and four singers: where each stands about the voice's own pan, from -1 to 1.
const PLACES: [[f32; MAX_SINGERS]; MAX_SINGERS - 1] =
    [[-0.3, 0.3, 0.0, 0.0], [0.0, 0.6, -0.6, 0.0], [-0.2, 0.25, -0.7, 0.65]];

/// What the voices share.
pub struct Tools<'a> {
    pub source: &'a AnalysedFrame,
    pub map: &'a mut HarmonicMap,
    pub shifter: &'a mut Shifter,
    pub fft: &'a mut Fft,
    pub segment: &'a mut [f32],
    pub rise: &'a [f32],
}

struct Singer {
    phase: VoicePhase,
    overlap: OverlapAdd,
    sung: SampleHistory,
    lateness: usize,
    /// Samples until all that they sang has come out.
    ringing: usize,
    gain: Smooth,
    sides: [Smooth; 2],
}

pub struct Section {
    voice: usize,
    channels: usize,
    rate_hz: f32,
    random: Random,
    singers: [Singer; MAX_SINGERS],
    sides: [Vec<f32>; 2],
    delays: [Delay; 2],
    /// Whether the sides differ.
    is_spread: bool,
    /// Samples until its delays have run dry. At 0 it costs nothing.
    tail_samples: usize,
}

impl Section {
    pub fn new(voice: usize, rate_hz: f32, longest_hop: usize, channels: usize) -> Self {
        let singer = |n: usize| Singer {
            phase: VoicePhase::default(),
            overlap: OverlapAdd::new(longest_hop),
            sung: SampleHistory::new(
                longest_hop + if n > 0 { (LATENESS_S.end * rate_hz) as usize } else { 0 },
            ),
            lateness: 0,
            ringing: 0,
            gain: Smooth::default(),
            sides: Default::default(),
        };
        Self {
            voice,
            channels,
            rate_hz,
            random: Random::new(0),
            singers: std::array::from_fn(singer),
            sides: [(); 2].map(|()| vec![0.0; longest_hop]),
            delays: [(); 2].map(|()| {
                Delay::new((MAX_TIME_DRIFT_MS / 1000.0 * rate_hz) as usize + 1, longest_hop)
            }),
            is_spread: false,
            tail_samples: 0,
        }
    }

    /// Also sets the hop.
    pub fn reset(&mut self, hop: usize) {
        self.silence();
        self.random = Random::new(self.voice as u64);
        self.sides.iter_mut().for_each(|side| side.resize(hop, 0.0));
    }

    fn silence(&mut self) {
        for singer in &mut self.singers {
            singer.phase.rest();
            singer.overlap.reset();
            singer.sung.reset();
            (singer.ringing, singer.gain, singer.sides) = Default::default();
        }
        self.delays.iter_mut().for_each(Delay::reset);
        (self.tail_samples, self.is_spread) = (0, false);
    }

    pub fn output(&self, side: usize) -> Option<&[f32]> {
        (self.tail_samples > 0).then(|| &self.sides[if self.is_spread { side } else { 0 }][..])
    }

    /// Call it while the voice is heard, and after that for as long as it has an output.
    #[inline(never)]
    pub fn render(
        &mut self,
        decision: &HarmonyDecision,
        is_heard: bool,
        consonant_gain: f32,
        request: &RenderRequest,
        tools: &mut Tools,
    ) {
        let (hop, hop_time) = (request.timing.hop, request.hop_time);
        match self.tail_samples {
            _ if is_heard => {
                self.tail_samples = ((MAX_TIME_DRIFT_MS / 1000.0 + LATENESS_S.end) * self.rate_hz)
                    as usize
                    + 4 * hop
            }
            left if left > hop => self.tail_samples -= hop,
            _ => return self.silence(),
        }
        if request.singers > 1
            && self.channels == 2
            && !std::mem::replace(&mut self.is_spread, true)
        {
            let [left, right] = &mut self.delays;
            right.copy_from(left);
        }
        let count = 1 + usize::from(self.is_spread);
        self.sides[..count].iter_mut().for_each(|side| side.fill(0.0));
        let shift = decision.shift.filter(|_| is_heard);
        for n in 0..MAX_SINGERS {
            let (singer, is_in) = (&mut self.singers[n], n < request.singers);
            let low = singer.gain.follow(
                if is_in { (request.singers as f32).sqrt().recip() } else { 0.0 },
                hop_time,
            );
            let shift = shift.filter(|_| low > 0.0).map(|shift| varied(shift, decision.singers[n]));
            if n > 0 && singer.ringing == 0 {
                if shift.is_none() {
                    continue;
                }
                singer.lateness = (lerp(LATENESS_S.start, LATENESS_S.end, self.random.unit())
                    * self.rate_hz) as usize;
                singer.sung.reset();
            }
            let is_first = f32::from(n == 0);
            let gain = f32::from(is_heard) * decision.gain;
            singer.sing(
                shift,
                Share { low, high: is_first },
                gain,
                is_first * consonant_gain,
                request,
                tools,
            );
            let sung = &singer.sung.latest(singer.lateness + hop)[..hop];
            let ramps = if self.is_spread {
                place(&mut singer.sides, self.voice, n, request.singers, hop_time)
            } else {
                [Ramp::UNITY; 2]
            };
            self.sides[..count].iter_mut().zip(ramps).for_each(|(side, ramp)| ramp.add(sung, side));
        }
        for (delay, side) in self.delays.iter_mut().zip(&mut self.sides).take(count) {
            delay.process(side, decision.delay_s * self.rate_hz);
        }
    }
}

fn varied(shift: Shift, variation: Variation) -> Shift {
    let [pitch, formant] = [variation.pitch, variation.formant].map(semitones_to_ratio);
    Shift { ratio: shift.ratio * pitch, formant: shift.formant * formant, ..shift }
}

/// At constant power. Every other voice stands the other way round, so that the choir as a whole is balanced.
fn place(
    sides: &mut [Smooth; 2],
    voice: usize,
    singer: usize,
    singers: usize,
    hop_time: HopTime,
) -> [Ramp; 2] {
    let place = singers.checked_sub(2).map_or(0.0, |row| PLACES[row][singer])
        * if voice.is_multiple_of(2) { 1.0 } else { -1.0 };
    let (right, left) = ((place + 1.0) * FRAC_PI_4).sin_cos();
    [sides[0].ramp(left * SQRT_2, hop_time), sides[1].ramp(right * SQRT_2, hop_time)]
}

impl Singer {
    /// Adds a hop to [`Self::sung`]. With no `shift` it is the input's consonant.
    fn sing(
        &mut self,
        shift: Option<Shift>,
        share: Share,
        gain: f32,
        consonant_gain: f32,
        request: &RenderRequest,
        tools: &mut Tools,
    ) {
        let (timing, source) = (request.timing, tools.source);
        let gain = if let Some(shift) = shift {
            self.ringing = self.lateness + 2 * timing.hop;
            tools.map.plan_share(source, &shift, share, &mut self.phase, timing);
            tools.shifter.render(
                tools.map,
                &source.spectrum,
                &source.geometry,
                consonant_gain,
                tools.fft,
                tools.segment,
            );
            gain
        } else {
            self.ringing = self.ringing.saturating_sub(timing.hop);
            self.phase.rest();
            tools.segment.copy_from_slice(request.input.delayed(None, timing));
            gain * consonant_gain
        };
        self.overlap.add(tools.segment, gain, tools.rise, self.sung.extend(timing.hop));
    }
}
