//! Renders one harmony voice: one singer, or in a choir up to four, each with their own timing and place.
//!
//! Only the first sings the consonants and the highest harmonics. So the consonants neither pile up nor comb.

use std::f32::consts::{FRAC_PI_4, SQRT_2};
use std::ops::Range;

use super::request::RenderRequest;
use crate::analysis::analysed_frame::AnalysedFrame;
use crate::dsp::delay::Delay;
use crate::dsp::fft::Fft;
use crate::dsp::history::SampleHistory;
use crate::dsp::math::lerp;
use crate::dsp::random::Random;
use crate::dsp::smooth::{HopTime, Ramp, Smooth};
use crate::music::semitones_to_ratio;
use crate::records::HarmonyDecision;
use crate::records::Shift;
use crate::records::{MAX_SINGERS, Variation};
use crate::settings::MAX_TIME_DRIFT_MS;
use crate::synthesis::harmonic_map::{BandGains, HarmonicMap};
use crate::synthesis::overlap::OverlapAdd;
use crate::synthesis::shifter::Shifter;
use crate::synthesis::voice_phase::VoicePhase;

/// Each singer but the first comes in late by some time in this range, drawn anew after each pause.
pub const LATENESS_S: Range<f32> = 0.006..0.036;
/// A section is rendered for this many hops beyond its longest delay, so that the overlap-add runs dry too.
const TAIL_HOPS: usize = 4;
/// For two, three and four singers: where each stands about the voice's own pan, from -1 to 1.
const PLACES: [[f32; MAX_SINGERS]; MAX_SINGERS - 1] =
    [[-0.3, 0.3, 0.0, 0.0], [0.0, 0.6, -0.6, 0.0], [-0.2, 0.25, -0.7, 0.65]];

/// The analysed frame, and the one shifter and its buffers, which the voices use in turn.
pub struct SharedShifter<'a> {
    pub source: &'a AnalysedFrame,
    pub map: &'a mut HarmonicMap,
    pub shifter: &'a mut Shifter,
    pub fft: &'a mut Fft,
    pub segment: &'a mut [f32],
    pub rise: &'a [f32],
}

/// One singer's sound on its way out.
struct SingerTrack {
    phase: VoicePhase,
    overlap: OverlapAdd,
    sung: SampleHistory,
    /// In samples.
    lateness: usize,
    /// Samples until all that they sang has come out.
    ringing: usize,
    gain: Smooth,
    sides: [Smooth; 2],
}

pub struct ChoirSection {
    voice: usize,
    channels: usize,
    rate_hz: f32,
    random: Random,
    singers: [SingerTrack; MAX_SINGERS],
    sides: [Vec<f32>; 2],
    delays: [Delay; 2],
    /// Whether the sides differ.
    is_spread: bool,
    /// Samples until its delays have run dry. At 0 it costs nothing.
    tail_samples: usize,
}

impl ChoirSection {
    pub fn new(voice: usize, rate_hz: f32, longest_hop: usize, channels: usize) -> Self {
        let singer = |n: usize| SingerTrack {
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
            singer.ringing = 0;
            singer.gain = Smooth::default();
            singer.sides = [Smooth::default(); 2];
        }
        self.delays.iter_mut().for_each(Delay::reset);
        self.tail_samples = 0;
        self.is_spread = false;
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
        request: &RenderRequest,
        shared: &mut SharedShifter,
    ) {
        let hop = request.timing.hop;
        if is_heard {
            let longest_delay_s = MAX_TIME_DRIFT_MS / 1000.0 + LATENESS_S.end;
            self.tail_samples = (longest_delay_s * self.rate_hz) as usize + TAIL_HOPS * hop;
        } else if self.tail_samples > hop {
            self.tail_samples -= hop;
        } else {
            return self.silence();
        }
        if request.singers > 1 && self.channels == 2 && !self.is_spread {
            self.is_spread = true;
            let [left, right] = &mut self.delays;
            right.copy_from(left);
        }
        let sides = 1 + usize::from(self.is_spread);
        self.sides[..sides].iter_mut().for_each(|side| side.fill(0.0));
        let shift = decision.shift.filter(|_| is_heard);
        let gain = f32::from(is_heard) * decision.gain;
        for n in 0..MAX_SINGERS {
            let low = self.singers[n].follow_gain(n, request);
            let shift = shift.filter(|_| low > 0.0).map(|shift| varied(shift, decision.singers[n]));
            if n > 0 && self.singers[n].ringing == 0 {
                if shift.is_none() {
                    continue;
                }
                self.bring_in(n);
            }
            let is_first = f32::from(n == 0);
            let gains = BandGains { low, high: is_first };
            let consonant_gain = is_first * request.consonant_gain;
            self.singers[n].sing(shift, gains, gain, consonant_gain, request, shared);
            self.add_to_sides(n, request);
        }
        for (delay, side) in self.delays.iter_mut().zip(&mut self.sides).take(sides) {
            delay.process(side, decision.delay_s * self.rate_hz);
        }
    }

    /// Singer `n` starts after a pause, with a new lateness.
    fn bring_in(&mut self, n: usize) {
        let lateness_s = lerp(LATENESS_S.start, LATENESS_S.end, self.random.unit());
        self.singers[n].lateness = (lateness_s * self.rate_hz) as usize;
        self.singers[n].sung.reset();
    }

    /// Adds the hop that is due from singer `n`, at their place.
    fn add_to_sides(&mut self, n: usize, request: &RenderRequest) {
        let hop = request.timing.hop;
        let singer = &mut self.singers[n];
        let sung = &singer.sung.latest(singer.lateness + hop)[..hop];
        if self.is_spread {
            let ramps = place(&mut singer.sides, self.voice, n, request.singers, request.hop_time);
            self.sides.iter_mut().zip(ramps).for_each(|(side, ramp)| ramp.add(sung, side));
        } else {
            Ramp::UNITY.add(sung, &mut self.sides[0]);
        }
    }
}

fn varied(shift: Shift, variation: Variation) -> Shift {
    let [pitch, formant] =
        [variation.pitch_semitones, variation.formant_semitones].map(semitones_to_ratio);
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

impl SingerTrack {
    /// The gain of singer `n`, who shares a constant power with the others, or fades out if the choir is too small.
    fn follow_gain(&mut self, n: usize, request: &RenderRequest) -> f32 {
        let wanted =
            if n < request.singers { (request.singers as f32).sqrt().recip() } else { 0.0 };
        self.gain.follow(wanted, request.hop_time)
    }

    /// Adds a hop to [`Self::sung`]. With no `shift` it is the input's consonant.
    fn sing(
        &mut self,
        shift: Option<Shift>,
        share: BandGains,
        gain: f32,
        consonant_gain: f32,
        request: &RenderRequest,
        shared: &mut SharedShifter,
    ) {
        let timing = request.timing;
        let source = shared.source;
        let gain = if let Some(shift) = shift {
            self.ringing = self.lateness + 2 * timing.hop;
            shared.map.plan_share(source, &shift, share, &mut self.phase, timing);
            shared.shifter.render(
                shared.map,
                &source.spectrum,
                &source.geometry,
                consonant_gain,
                shared.fft,
                shared.segment,
            );
            gain
        } else {
            self.ringing = self.ringing.saturating_sub(timing.hop);
            self.phase.rest();
            shared.segment.copy_from_slice(request.input.delayed(None, timing));
            gain * consonant_gain
        };
        self.overlap.add(shared.segment, gain, shared.rise, self.sung.extend(timing.hop));
    }
}
