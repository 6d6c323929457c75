//! Decides how each harmonic of a shifted voice is made from a harmonic of the source.
//!
//! Frequencies are counted in source harmonics, and `E` is log₂ of the envelope. For output harmonic `m`:
//!
//! ```text
//! place  = warp.source(m · ratio)                      where it reads the envelope
//! k      = round(place), with hysteresis               the source band that it copies
//! gain   = 2^(E(place) − E(k))                         up high, √(mean energy of the bands that m replaces / energy[k])
//! width  = 1                                           up high, as much as `ratio` for a band of breath
//! makeup = 1 + NOISE_MAKEUP · band_mismatch · noise[k]
//! level  = √(Σ energy / Σ gain² · energy[k])           which restores the frame's energy
//! turn   = m · (pulse.phase + phase_offset) − k · pulse.phase + carried[m]
//! re[m] + j im[m] = level · gain · makeup / √width · e^(j turn)
//! ```
//!
//! The turn takes the source's pulse out of the band and puts the output's in, so the harmonics still add up to a sharp pulse.

use std::f32::consts::{PI, TAU};
use std::ops::Range;

use super::band_memory::BandMemory;
use super::voice_phase::VoicePhase;
use super::warp::Warp;
use crate::analysis::Timing;
use crate::analysis::analysed_frame::AnalysedFrame;
use crate::analysis::frame::TOP_HZ;
use crate::dsp::math::{exp2_each, lerp, sin_cos_each, smoothstep};
use crate::dsp::simd::*;
use crate::dsp::window::hann;
use crate::records::Shift;

/// The lowest note of a piano. Lower voices have too many harmonics, and no pitch to speak of.
const LOWEST_OUTPUT_HZ: f32 = 27.0;
/// The harmonics of the lowest output, in whole vectors.
pub const MAX_OUTPUT_HARMONICS: usize =
    ((TOP_HZ / LOWEST_OUTPUT_HZ) as usize + 2).next_multiple_of(LANES);
/// A weak band is raised by at most this, as log₂ of amplitude (18 dB).
const MAX_BOOST_LOG2: f32 = 3.0;
/// The fundamental is lowered by at most this, as log₂ of amplitude (9 dB).
const MAX_FUNDAMENTAL_DROP_LOG2: f32 = 1.5;
/// Once the fundamental has fallen back on its own band, it stays there until it is this much (3 dB) over that limit.
const FUNDAMENTAL_HYSTERESIS_LOG2: f32 = 0.5;
/// A band of breath is widened to meet its neighbours, but to no more than this many source harmonics.
const WIDEST_BAND: f32 = 2.0;
/// Noise where two bands overlap partly cancels when they are turned against each other.
/// A band of pure noise is raised by up to this share to make up for it.
const NOISE_MAKEUP: f32 = 0.35;
/// Past this shift (a semitone), neighbouring bands come from different harmonics, and their noise is unrelated.
const UNRELATED_SHIFT: f32 = 0.06;
/// How far such bands count as opposed. More would lift the random peaks of their noise over the singer's own, which is heard as buzz.
const UNRELATED_MISMATCH: f32 = 0.1;
/// The limit of the gain that restores a frame's energy (20 dB).
const MAX_RESTORING_GAIN: f32 = 10.0;
/// Across this band, harmonics stop following the envelope's curve, and take the energy of the bands that they replace.
const HIGH_BAND_HZ: Range<f32> = 3000.0..5000.0;
/// That holds only for a shift beyond this range (one to two semitones). In a smaller one the mean would blur the envelope.
const FAR_SHIFT: Range<f32> = 0.06..0.12;

/// How breath shows in a band.
struct Breath {
    /// Across this share of breath, a high band turns from a harmonic into breath.
    noise: Range<f32>,
    /// What a band gains in energy for each source harmonic by which it is widened, as a share.
    energy_per_width: f32,
}

const STUDIO_BREATH: Breath = Breath { noise: 0.15..0.5, energy_per_width: 1.0 };
/// Half of Live's frame is a repeat of one period, which gathers the noise round the harmonics.
const LIVE_BREATH: Breath = Breath { noise: 0.08..0.3, energy_per_width: 0.7 };

/// Output harmonic m is the band of harmonic `source[m]`, moved to `m × ratio` and multiplied by `re[m] + j im[m]`.
pub struct HarmonicMap {
    pub ratio: f32,
    pub harmonics: usize,
    pub source: [f32; MAX_OUTPUT_HARMONICS],
    /// Of each band, in source harmonics.
    pub width: [f32; MAX_OUTPUT_HARMONICS],
    /// No band is wider than this.
    pub widest: f32,
    pub re: [f32; MAX_OUTPUT_HARMONICS],
    pub im: [f32; MAX_OUTPUT_HARMONICS],
}

impl Default for HarmonicMap {
    fn default() -> Self {
        Self {
            ratio: 1.0,
            harmonics: 0,
            source: [0.0; MAX_OUTPUT_HARMONICS],
            width: [1.0; MAX_OUTPUT_HARMONICS],
            widest: 1.0,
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
        self.widest = self.ratio.clamp(1.0, WIDEST_BAND);
        let warp = Warp::new(shift.formant, shift.gender, source.geometry.hz);
        let periods = self.ratio * source.geometry.hz * timing.hop_s();
        let energy = vectorised!(|simd| {
            let energy = choose_bands(simd, self, source, &warp, voice, timing);
            voice.bands.follow(simd, &self.source, self.harmonics, source, periods);
            energy
        });

        // Where the new harmonics miss a formant, the gain that restores the energy leaps. The low harmonics
        // carry the level and take it. In the high ones it would be a burst of hiss, so they only make up for their spacing.
        let gain = (wanted_energy / (energy + 1e-20)).sqrt().min(MAX_RESTORING_GAIN);
        let high_gain = gain.min(warp.source(self.ratio).sqrt());
        let gain = BandGains { low: share.low * gain, high: share.high * high_gain };
        vectorised!(|simd| turn_bands(simd, self, source, voice, gain));
    }
}

/// From 0 to 1 across [`HIGH_BAND_HZ`], for these harmonics of `hz`.
#[inline(always)]
fn highness<S: Simd>(numbers: Floats<S>, hz: f32) -> Floats<S> {
    let per_hz = 1.0 / (HIGH_BAND_HZ.end - HIGH_BAND_HZ.start);
    (numbers * (hz * per_hz) - HIGH_BAND_HZ.start * per_hz).max(0.0).min(1.0)
}

/// Fills the map's sources and widths, and leaves each band's gain in `re`. Returns the energy that they would give.
///
/// It is two short loops, since the processor can overlap the iterations of a short loop but not of a long one.
#[inline(always)]
fn choose_bands<S: Simd>(
    simd: S,
    map: &mut HarmonicMap,
    source: &AnalysedFrame,
    warp: &Warp,
    voice: &VoicePhase,
    timing: Timing,
) -> f32 {
    let step = warp.source(map.ratio);
    let farness =
        smoothstep(FAR_SHIFT.start, FAR_SHIFT.end, (step - 1.0).abs().max((map.ratio - 1.0).abs()));
    choose_sources(simd, map, source, warp, &voice.bands, farness);
    // From 0, where neighbouring bands are in phase, to 1 where they are opposed.
    let unrelated = ((step - 1.0).abs() / UNRELATED_SHIFT).min(1.0);
    let band_mismatch = lerp(1.0 - hann(voice.phase_offset / PI), UNRELATED_MISMATCH, unrelated);
    choose_gains(simd, map, source, band_mismatch, farness, timing)
}

/// Leaves each low harmonic's wanted level in `re`, and each high one's wanted energy in `im`.
#[inline(always)]
fn choose_sources<S: Simd>(
    simd: S,
    map: &mut HarmonicMap,
    source: &AnalysedFrame,
    warp: &Warp,
    memory: &BandMemory,
    farness: f32,
) {
    let envelope = &source.envelope;
    let step = warp.source(map.ratio);
    for first in (0..map.harmonics + 1).step_by(LANES) {
        let numbers = count_from(simd, first);
        let mut ratios = splat(simd, map.ratio);
        if first == 0 && envelope.spares_fundamental {
            // The lowest harmonics keep the levels that they had before the shift (Röbel and Rodet, equation 9).
            ratios += (exp2_each((numbers - 1.5) * 6.0) + 1.0).recip() * (1.0 - map.ratio);
        }
        let places = warp.source_of_each(numbers * ratios);
        let mut bands = memory.choose(places.max(1.0).min(source.geometry.harmonics as f32), first);
        let highness = highness(numbers, map.ratio * source.geometry.hz) * farness;
        if highness[LANES - 1] > 0.0 {
            store(envelope.mean_energy(places, 0.5 * step), &mut map.im, first);
        }
        if highness[0] < 1.0 {
            let mut wanted = envelope.at_each(places);
            if first == 0 {
                // A voice that is nearly a sine would vanish in the gap above its fundamental.
                let least = envelope.level(1) - MAX_FUNDAMENTAL_DROP_LOG2;
                let margin =
                    f32::from(memory.fundamental_kept_its_band()) * FUNDAMENTAL_HYSTERESIS_LOG2;
                let vanishes = numbers.simd_eq(1.0) & wanted.simd_lt(least + margin);
                bands = vanishes.select(numbers, bands);
                wanted = vanishes.select(wanted.max(least), wanted);
            }
            store(wanted, &mut map.re, first);
        }
        store(bands, &mut map.source, first);
    }
}

/// Replaces what is wanted with gains in `re`, fills the widths, and returns the energy that they would give.
#[inline(always)]
fn choose_gains<S: Simd>(
    simd: S,
    map: &mut HarmonicMap,
    source: &AnalysedFrame,
    band_mismatch: f32,
    farness: f32,
    timing: Timing,
) -> f32 {
    let envelope = &source.envelope;
    let breath = if timing.is_centred() { STUDIO_BREATH } else { LIVE_BREATH };
    let zero = splat(simd, 0.0);
    let mut energies = zero;
    for first in (0..map.harmonics + 1).step_by(LANES) {
        let numbers = count_from(simd, first);
        let highness = highness(numbers, map.ratio * source.geometry.hz) * farness;
        let bands = load(simd, &map.source, first).to_int();
        let [energy, noise, breath_share] = envelope.bands(bands);
        let mut power_gains = zero;
        let mut widths = splat(simd, 1.0);
        if highness[0] < 1.0 {
            let boost = load(simd, &map.re, first) - envelope.levels(bands);
            power_gains = exp2_each(boost.min(MAX_BOOST_LOG2) * 2.0);
        }
        if highness[LANES - 1] > 0.0 {
            let wanted = load(simd, &map.im, first);
            let breathiness = (breath_share - breath.noise.start)
                * (breath.noise.end - breath.noise.start).recip();
            let breathiness = breathiness.max(0.0).min(1.0) * highness;
            widths += breathiness * (map.widest - 1.0);
            let high_gains = (wanted / (energy + 1e-30)).min((2.0 * MAX_BOOST_LOG2).exp2());
            power_gains += highness * (high_gains - power_gains);
        }
        let sounds = numbers.simd_ge(1.0) & numbers.simd_le(map.harmonics as f32);
        let power_gains = sounds.select(power_gains, zero);
        energies += power_gains * energy;
        let makeup = noise.mul_add(NOISE_MAKEUP * band_mismatch, 1.0);
        let widening = (widths - 1.0).mul_add(breath.energy_per_width, 1.0);
        store((power_gains / widening).sqrt() * makeup, &mut map.re, first);
        store(widths, &mut map.width, first);
    }
    energies.reduce_sum()
}

/// Gives each band its turn, and the gain of the low band or of the high one.
#[inline(always)]
fn turn_bands<S: Simd>(
    simd: S,
    map: &mut HarmonicMap,
    source: &AnalysedFrame,
    voice: &VoicePhase,
    gain: BandGains,
) {
    let pulse_turns = source.pulse.phase / TAU;
    let offset_turns = voice.phase_offset / TAU;
    for first in (0..map.harmonics + 1).step_by(LANES) {
        let numbers = count_from(simd, first);
        let bands = load(simd, &map.source, first);
        let level = highness(numbers, map.ratio * source.geometry.hz)
            .mul_add(gain.high - gain.low, gain.low);
        let gains = level * load(simd, &map.re, first);
        let turns = numbers * offset_turns + (numbers - bands) * pulse_turns;
        let (sin, cos) = sin_cos_each(turns + voice.bands.carried_turns(simd, first));
        store(gains * cos, &mut map.re, first);
        store(gains * sin, &mut map.im, first);
    }
}
