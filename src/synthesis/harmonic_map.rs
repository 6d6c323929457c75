//! Decides how each harmonic of a shifted voice is made from a harmonic of the source.
//!
//! Frequencies are counted in source harmonics, and `E` is log₂ of the envelope. For output harmonic `m`:
//!
//! ```text
//! place  = warp.source(m · ratio)              where it reads the envelope
//! k      = round(place)                        the source band that it copies
//! gain   = 2^min(E(place) − E(k), MAX_BOOST_LOG2)  up high, E(place) is at most the mean of the bands that m replaces
//! makeup = 1 + NOISE_MAKEUP · band_mismatch · noise[k]
//! level  = √(Σ energy / Σ gain² · energy[k])   which restores the frame's energy
//! turn   = m · (pulse.phase + phase_offset) − k · pulse.phase
//! re[m] + j im[m] = level · gain · makeup · e^(j turn)
//! ```
//!
//! The turn takes the source's pulse out of the band and puts the output's in, so the harmonics still add up
//! to a sharp pulse. From one frame to the next, with the parts of the pulse's `advance`:
//!
//! ```text
//! phase_offset += (ratio − 1) · (expected + realigned + surplus)   the new pitch
//!               − jitter_trust · ratio · (1 − follow) · surplus    less the jitter that is not wanted
//!               + ratio · skipped                                  when time is stretched
//! ```

use std::f32::consts::{PI, TAU};
use std::ops::Range;

use super::warp::Warp;
use crate::analysis::Timing;
use crate::analysis::analysed_frame::AnalysedFrame;
use crate::analysis::frame::TOP_HZ;
use crate::dsp::math::{exp2_each, lerp, sin_cos_each, slew, wrap_phase};
use crate::dsp::simd::*;
use crate::dsp::window::hann;
use crate::records::Shift;

/// The lowest note of a piano. Lower voices have too many harmonics, and no pitch to speak of.
const LOWEST_OUTPUT_HZ: f32 = 27.0;
/// The harmonics of the lowest output, in whole vectors.
pub const MAX_OUTPUT_HARMONICS: usize =
    ((TOP_HZ / LOWEST_OUTPUT_HZ) as usize + 2).next_multiple_of(LANES);
/// How fast a voice that is no longer shifted drifts back into phase with its source: within 0.7 s.
const REJOIN_HZ: f32 = 0.75;
/// A weak band is raised by at most this, as log₂ of amplitude (18 dB).
const MAX_BOOST_LOG2: f32 = 3.0;
/// The fundamental is lowered by at most this, as log₂ of amplitude (9 dB).
const MAX_FUNDAMENTAL_DROP_LOG2: f32 = 1.5;
/// Noise where two bands overlap partly cancels when they are turned against each other.
/// A band of pure noise is raised by up to this share to make up for it.
const NOISE_MAKEUP: f32 = 0.35;
/// Past this shift (a semitone), neighbouring bands come from different harmonics, and their noise is unrelated.
const UNRELATED_SHIFT: f32 = 0.06;
/// In Live, part of the measured jitter is error. Taking all of it out would roughen the high harmonics.
const LIVE_JITTER_TRUST: f32 = 0.68;
/// The limit of the gain that restores a frame's energy (20 dB).
const MAX_RESTORING_GAIN: f32 = 10.0;
/// Across this band, the gain that restores the energy gives way to its recent mean.
const HIGH_BAND_HZ: Range<f32> = 3000.0..5000.0;
/// The time constant of that mean.
const HIGH_GAIN_MEMORY_S: f32 = 0.72;

/// What a shifted voice carries from frame to frame.
#[derive(Default)]
pub struct VoicePhase {
    /// Of the output's pulse over the source's, in radians of their fundamentals.
    phase_offset: f32,
    last_ratio: Option<f32>,
    /// The recent mean of the gain that restores the energy.
    slow_gain: f32,
}

impl VoicePhase {
    /// The voice next starts in phase with its source.
    pub fn rest(&mut self) {
        self.phase_offset = 0.0;
        self.last_ratio = None;
    }

    /// Whether `shift` would give the source back.
    pub fn is_transparent(&self, shift: &Shift) -> bool {
        *shift == Shift::NONE && self.phase_offset == 0.0
    }

    fn advance(&mut self, source: &AnalysedFrame, ratio: f32, shift: &Shift, timing: Timing) {
        let last_ratio = self.last_ratio.replace(ratio);
        let (Some(last_ratio), Some(advance)) = (last_ratio, source.pulse.advance) else {
            // Under a level envelope, harmonics that are further apart must each be stronger by this much.
            self.phase_offset = 0.0;
            self.slow_gain = ratio.sqrt();
            return;
        };
        let mean_ratio = 0.5 * (last_ratio + ratio);
        let jitter_trust = if timing.is_centred() { 1.0 } else { LIVE_JITTER_TRUST };
        let gained = (mean_ratio - 1.0) * (advance.expected + advance.realigned + advance.surplus)
            - jitter_trust * mean_ratio * (1.0 - shift.follow) * advance.surplus;
        self.phase_offset = wrap_phase(self.phase_offset + gained + mean_ratio * advance.skipped);
        if *shift == Shift::NONE && source.pulse.keeps_time {
            self.phase_offset = slew(self.phase_offset, 0.0, TAU * REJOIN_HZ * timing.hop_s());
        }
    }
}

/// Output harmonic m is the band of harmonic `source[m]`, moved to `m × ratio` and multiplied by `re[m] + j im[m]`.
pub struct HarmonicMap {
    pub ratio: f32,
    pub harmonics: usize,
    pub source: [f32; MAX_OUTPUT_HARMONICS],
    pub re: [f32; MAX_OUTPUT_HARMONICS],
    pub im: [f32; MAX_OUTPUT_HARMONICS],
}

impl Default for HarmonicMap {
    fn default() -> Self {
        Self {
            ratio: 1.0,
            harmonics: 0,
            source: [0.0; MAX_OUTPUT_HARMONICS],
            re: [0.0; MAX_OUTPUT_HARMONICS],
            im: [0.0; MAX_OUTPUT_HARMONICS],
        }
    }
}

/// How much of the spectrum a singer makes. In a choir the high harmonics blur into one, so one singer makes them for all.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BandGains {
    /// The gain under [`HIGH_BAND_HZ`].
    pub low: f32,
    /// The gain over it.
    pub high: f32,
}

impl BandGains {
    pub const WHOLE: Self = Self { low: 1.0, high: 1.0 };
}

impl HarmonicMap {
    pub fn plan(
        &mut self,
        source: &AnalysedFrame,
        shift: &Shift,
        voice: &mut VoicePhase,
        timing: Timing,
    ) {
        self.plan_share(source, shift, BandGains::WHOLE, voice, timing);
    }

    pub fn plan_share(
        &mut self,
        source: &AnalysedFrame,
        shift: &Shift,
        share: BandGains,
        voice: &mut VoicePhase,
        timing: Timing,
    ) {
        // A tuning can ask for any pitch at all. Above the top, there are no harmonics to make.
        self.ratio = shift
            .ratio
            .max(LOWEST_OUTPUT_HZ / source.geometry.hz)
            .min(2.0 * TOP_HZ / source.geometry.hz);
        let mut bands = source.geometry.harmonics;
        let mut wanted_energy = source.envelope.total_energy;
        if share.high == 0.0 {
            bands = bands.min((HIGH_BAND_HZ.end / source.geometry.hz) as usize);
            wanted_energy = source.envelope.energy_up_to(bands);
        }
        self.harmonics =
            (((bands as f32 + 0.5) / self.ratio) as usize).min(MAX_OUTPUT_HARMONICS - 1);
        voice.advance(source, self.ratio, shift, timing);
        let energy =
            vectorised!(|simd| choose_bands(simd, self, source, shift, voice.phase_offset));

        // Where the new harmonics miss a formant, the gain that restores the energy leaps. The low
        // harmonics carry the level and take it at once; in the high ones it would be a burst of hiss.
        let gain = (wanted_energy / (energy + 1e-20)).sqrt().min(MAX_RESTORING_GAIN);
        voice.slow_gain = lerp(voice.slow_gain, gain, timing.hop_s() / HIGH_GAIN_MEMORY_S);
        let gain =
            BandGains { low: share.low * gain, high: share.high * voice.slow_gain.min(gain) };
        vectorised!(|simd| turn_bands(simd, self, source, voice.phase_offset, gain));
    }
}

/// From 0 to 1 across [`HIGH_BAND_HZ`], for these harmonics of `hz`.
#[inline(always)]
fn highness<S: Simd>(numbers: Floats<S>, hz: f32) -> Floats<S> {
    let per_hz = 1.0 / (HIGH_BAND_HZ.end - HIGH_BAND_HZ.start);
    (numbers * (hz * per_hz) - HIGH_BAND_HZ.start * per_hz).max(0.0).min(1.0)
}

/// Fills the map's sources, and leaves each band's gain in `re`. Returns the energy that they would give.
///
/// It is two short loops, since the processor can overlap the iterations of a short loop but not of a long one.
#[inline(always)]
fn choose_bands<S: Simd>(
    simd: S,
    map: &mut HarmonicMap,
    source: &AnalysedFrame,
    shift: &Shift,
    phase_offset: f32,
) -> f32 {
    let warp = Warp::new(shift.formant, shift.gender, source.geometry.hz);
    let step = warp.source(map.ratio);
    choose_sources(simd, map, source, &warp, step);
    // From 0, where neighbouring bands are in phase, to 1 where they are opposed. Unrelated bands count ½.
    let band_mismatch =
        lerp(1.0 - hann(phase_offset / PI), 0.5, ((step - 1.0).abs() / UNRELATED_SHIFT).min(1.0));
    choose_gains(simd, map, source, band_mismatch)
}

/// Leaves each harmonic's wanted level in `re`. Neighbours read the envelope `step` source harmonics apart.
#[inline(always)]
fn choose_sources<S: Simd>(
    simd: S,
    map: &mut HarmonicMap,
    source: &AnalysedFrame,
    warp: &Warp,
    step: f32,
) {
    let envelope = &source.envelope;
    for first in (0..map.harmonics + 1).step_by(LANES) {
        let numbers = count_from(simd, first);
        let mut ratios = splat(simd, map.ratio);
        if first == 0 && envelope.spares_fundamental {
            // The lowest harmonics keep the levels that they had before the shift (Röbel and Rodet, equation 9).
            ratios += (exp2_each((numbers - 1.5) * 6.0) + 1.0).recip() * (1.0 - map.ratio);
        }
        let places = warp.source_of_each(numbers * ratios);
        let mut bands = places.max(1.0).min(source.geometry.harmonics as f32).round_ties_even();
        let mut wanted = envelope.at_each(places);
        let highness = highness(numbers, map.ratio * source.geometry.hz);
        if highness[LANES - 1] > 0.0 {
            // A harmonic that stands for more than one band must not take a narrow resonance for all of them.
            wanted +=
                highness * (envelope.mean_level(places, 0.5 * step.max(1.0)) - wanted).min(0.0);
        }
        if first == 0 {
            // A voice that is nearly a sine would vanish in the gap above its fundamental.
            let least = splat(simd, envelope.level(1) - MAX_FUNDAMENTAL_DROP_LOG2);
            let vanishes = numbers.simd_eq(1.0) & wanted.simd_lt(least);
            bands = vanishes.select(numbers, bands);
            wanted = vanishes.select(least, wanted);
        }
        store(bands, &mut map.source, first);
        store(wanted, &mut map.re, first);
    }
}

/// Replaces the wanted levels in `re` with gains, and returns the energy that they would give.
#[inline(always)]
fn choose_gains<S: Simd>(
    simd: S,
    map: &mut HarmonicMap,
    source: &AnalysedFrame,
    band_mismatch: f32,
) -> f32 {
    let envelope = &source.envelope;
    let zero = splat(simd, 0.0);
    let mut energies = zero;
    for first in (0..map.harmonics + 1).step_by(LANES) {
        let numbers = count_from(simd, first);
        let wanted = load(simd, &map.re, first);
        let [level, energy, noise] = envelope.bands(load(simd, &map.source, first).to_int());
        let sounds = numbers.simd_ge(1.0) & numbers.simd_le(map.harmonics as f32);
        let gains = sounds.select(exp2_each((wanted - level).min(MAX_BOOST_LOG2)), zero);
        energies += gains * gains * energy;
        store(gains * noise.mul_add(NOISE_MAKEUP * band_mismatch, 1.0), &mut map.re, first);
    }
    energies.reduce_sum()
}

/// Gives each band its turn, and the gain of the low band or of the high one.
#[inline(always)]
fn turn_bands<S: Simd>(
    simd: S,
    map: &mut HarmonicMap,
    source: &AnalysedFrame,
    phase_offset: f32,
    gain: BandGains,
) {
    let pulse_turns = source.pulse.phase / TAU;
    let offset_turns = phase_offset / TAU;
    for first in (0..map.harmonics + 1).step_by(LANES) {
        let numbers = count_from(simd, first);
        let bands = load(simd, &map.source, first);
        let level = highness(numbers, map.ratio * source.geometry.hz)
            .mul_add(gain.high - gain.low, gain.low);
        let gains = level * load(simd, &map.re, first);
        let (sin, cos) = sin_cos_each(numbers * offset_turns + (numbers - bands) * pulse_turns);
        store(gains * cos, &mut map.re, first);
        store(gains * sin, &mut map.im, first);
    }
}
