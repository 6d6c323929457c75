//! Decides how each harmonic of a shifted voice is made from a harmonic of the source.
//!
//! Frequencies are counted in source harmonics, and `E` is log₂ of the envelope. For output harmonic `m`:
//!
//! ```text
//! place  = warp.source(m · ratio)              where it reads the envelope
//! k      = round(place)                        the source band that it copies
//! gain   = 2^min(E(place) − E(k), MAX_BOOST)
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

use std::f32::consts::TAU;
use std::ops::Range;

use multiversion::multiversion;

use super::warp::Warp;
use crate::analysis::Timing;
use crate::analysis::analysed_frame::AnalysedFrame;
use crate::analysis::envelope::MAX_HARMONICS;
use crate::analysis::frame::TOP_HZ;
use crate::dsp::math::{
    LANES, approach, fast_exp2, fill_phasors, greater, lerp, lesser, round_split, slew, sum_lanes,
    wrap_phase,
};
use crate::records::Shift;

/// The lowest note of a piano. Lower voices have too many harmonics, and no pitch to speak of.
const LOWEST_OUTPUT_HZ: f32 = 27.0;
const MAX_OUTPUT_HARMONICS: usize =
    ((TOP_HZ / LOWEST_OUTPUT_HZ) as usize + 2).next_multiple_of(LANES);
/// How fast a voice that is no longer shifted drifts back into phase with its source: within 0.7 s.
const REJOIN_HZ: f32 = 0.75;
/// Limits, as log₂ of amplitude: on raising a weak band (18 dB), and on lowering the fundamental (9 dB).
const MAX_BOOST: f32 = 3.0;
const MAX_FUNDAMENTAL_DROP: f32 = 1.5;
/// Noise where two bands overlap partly cancels when they are turned against each other.
/// A band of pure noise is raised by up to this share to make up for it.
const NOISE_MAKEUP: f32 = 0.35;
/// Past this shift (a semitone), neighbouring bands come from different harmonics, and their noise is unrelated.
const UNRELATED_SHIFT: f32 = 0.06;
/// With no look-ahead, part of the measured jitter is error. Taking all of it out would roughen the high harmonics.
const LIVE_JITTER_TRUST: f32 = 0.68;
const MAX_RESTORING_GAIN: f32 = 10.0;
/// Across this band, the gain that restores the energy gives way to its recent mean.
const HIGH_BAND_HZ: Range<f32> = 3000.0..5000.0;
const HIGH_GAIN_HALF_LIFE_S: f32 = 0.15;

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
        (self.phase_offset, self.last_ratio) = (0.0, None);
    }

    /// Whether `shift` would give the source back.
    pub fn is_transparent(&self, shift: &Shift) -> bool {
        *shift == Shift::NONE && self.phase_offset == 0.0
    }

    fn advance(&mut self, source: &AnalysedFrame, ratio: f32, shift: &Shift, timing: Timing) {
        let last_ratio = self.last_ratio.replace(ratio);
        let (Some(last_ratio), Some(advance)) = (last_ratio, source.pulse.advance) else {
            // Under a level envelope, harmonics that are further apart must each be stronger by this much.
            (self.phase_offset, self.slow_gain) = (0.0, ratio.sqrt());
            return;
        };
        let mean_ratio = 0.5 * (last_ratio + ratio);
        let jitter_trust = if timing.has_lookahead() { 1.0 } else { LIVE_JITTER_TRUST };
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
    pub source: [i32; MAX_OUTPUT_HARMONICS],
    pub re: [f32; MAX_OUTPUT_HARMONICS],
    pub im: [f32; MAX_OUTPUT_HARMONICS],
    undo_re: [f32; MAX_HARMONICS],
    undo_im: [f32; MAX_HARMONICS],
}

impl Default for HarmonicMap {
    fn default() -> Self {
        Self {
            ratio: 1.0,
            harmonics: 0,
            source: [0; MAX_OUTPUT_HARMONICS],
            re: [0.0; MAX_OUTPUT_HARMONICS],
            im: [0.0; MAX_OUTPUT_HARMONICS],
            undo_re: [0.0; MAX_HARMONICS],
            undo_im: [0.0; MAX_HARMONICS],
        }
    }
}

/// How much of the spectrum a singer makes. In a choir the high harmonics blur into one, so one singer makes them for all.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Share {
    /// Under [`HIGH_BAND_HZ`], and over it.
    pub low: f32,
    pub high: f32,
}

impl Share {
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
        self.plan_share(source, shift, Share::WHOLE, voice, timing);
    }

    pub fn plan_share(
        &mut self,
        source: &AnalysedFrame,
        shift: &Shift,
        share: Share,
        voice: &mut VoicePhase,
        timing: Timing,
    ) {
        // A tuning can ask for any pitch at all. Above the top, there are no harmonics to make.
        self.ratio = shift
            .ratio
            .max(LOWEST_OUTPUT_HZ / source.geometry.hz)
            .min(2.0 * TOP_HZ / source.geometry.hz);
        let (mut bands, mut wanted_energy) =
            (source.geometry.harmonics, source.envelope.total_energy);
        if share.high == 0.0 {
            bands = bands.min((HIGH_BAND_HZ.end / source.geometry.hz) as usize);
            wanted_energy = source.envelope.energy[1..=bands].iter().sum();
        }
        self.harmonics =
            (((bands as f32 + 0.5) / self.ratio) as usize).min(MAX_OUTPUT_HARMONICS - 1);
        voice.advance(source, self.ratio, shift, timing);
        let energy = choose_bands(self, source, shift, voice.phase_offset);

        // Where the new harmonics miss a formant, the gain that restores the energy leaps. The low
        // harmonics carry the level and take it at once; in the high ones it would be a burst of hiss.
        let gain = (wanted_energy / (energy + 1e-20)).sqrt().min(MAX_RESTORING_GAIN);
        voice.slow_gain =
            lerp(voice.slow_gain, gain, approach(timing.hop_s(), HIGH_GAIN_HALF_LIFE_S));
        apply_gains(
            self,
            source.geometry.hz,
            share.low * gain,
            share.high * voice.slow_gain.min(gain),
        );
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn apply_gains(map: &mut HarmonicMap, source_hz: f32, low_gain: f32, high_gain: f32) {
    let width_hz = HIGH_BAND_HZ.end - HIGH_BAND_HZ.start;
    let (step, start) = (map.ratio * source_hz / width_hz, HIGH_BAND_HZ.start / width_hz);
    for (m, (re, im)) in map.re[..=map.harmonics].iter_mut().zip(&mut map.im).enumerate() {
        let gain =
            lerp(low_gain, high_gain, lesser(greater(m as i32 as f32 * step - start, 0.0), 1.0));
        (*re, *im) = (*re * gain, *im * gain);
    }
}

/// How far harmonic `m` keeps the level that it had before the shift (Röbel and Rodet, equation 9).
#[inline(always)]
fn spared_share(m: f32) -> f32 {
    1.0 / (1.0 + fast_exp2((m - 1.5) * 6.0))
}

/// Fills the map, and returns the energy that it would give.
#[multiversion(targets("x86_64+avx2"))]
fn choose_bands(
    map: &mut HarmonicMap,
    source: &AnalysedFrame,
    shift: &Shift,
    phase_offset: f32,
) -> f32 {
    let inputs = (source.geometry.harmonics + 1).next_multiple_of(LANES);
    let outputs = (map.harmonics + 1).next_multiple_of(LANES);
    fill_phasors(-source.pulse.phase, &mut map.undo_re[..inputs], &mut map.undo_im[..inputs]);
    fill_phasors(source.pulse.phase + phase_offset, &mut map.re[..outputs], &mut map.im[..outputs]);
    let warp = Warp::new(shift.formant, shift.gender, source.geometry.hz);
    let (ratio, last_input, last_output) =
        (map.ratio, source.geometry.harmonics as f32, map.harmonics as f32);
    let envelope = &source.envelope;
    let mut energies = [0.0; LANES];
    let groups = map.source[..outputs].as_chunks_mut::<LANES>().0.iter_mut();
    let turns = map.re.as_chunks_mut::<LANES>().0.iter_mut().zip(map.im.as_chunks_mut::<LANES>().0);
    // From 0, where neighbouring bands are in phase, to 1 where they are opposed. Unrelated bands count ½.
    let band_mismatch = lerp(
        (0.5 * phase_offset).sin().powi(2),
        0.5,
        ((warp.source(ratio) - 1.0).abs() / UNRELATED_SHIFT).min(1.0),
    );
    for (group, (bands, (re, im))) in groups.zip(turns).enumerate() {
        let numbers: [f32; LANES] =
            std::array::from_fn(|lane| (group * LANES + lane) as i32 as f32);
        let spared = if group == 0 && envelope.spares_fundamental {
            numbers.map(spared_share)
        } else {
            [0.0; LANES]
        };
        let places = std::array::from_fn(|n| warp.source(numbers[n] * lerp(ratio, 1.0, spared[n])));
        *bands = places.map(|place| round_split(lesser(greater(place, 1.0), last_input)).0);
        let mut wanted = envelope.at(places);
        // A voice that is nearly a sine would vanish in the gap above its fundamental.
        if group == 0 && wanted[1] < envelope.level(1) - MAX_FUNDAMENTAL_DROP {
            (bands[1], wanted[1]) = (1, envelope.level(1) - MAX_FUNDAMENTAL_DROP);
        }
        let index = bands.map(|k| (k as usize).min(MAX_HARMONICS - 1));
        let (level, energy) = (index.map(|k| envelope.level(k)), index.map(|k| envelope.energy[k]));
        let noise = index.map(|k| envelope.noise[k]);
        let (undo_re, undo_im) = (index.map(|k| map.undo_re[k]), index.map(|k| map.undo_im[k]));
        for n in 0..LANES {
            let sounds = (numbers[n] >= 1.0) & (numbers[n] <= last_output);
            let gain =
                if sounds { fast_exp2(lesser(wanted[n] - level[n], MAX_BOOST)) } else { 0.0 };
            energies[n] += gain * gain * energy[n];
            let gain = gain * (1.0 + NOISE_MAKEUP * band_mismatch * noise[n]);
            (re[n], im[n]) = (
                gain * (re[n] * undo_re[n] - im[n] * undo_im[n]),
                gain * (re[n] * undo_im[n] + im[n] * undo_re[n]),
            );
        }
    }
    sum_lanes(energies)
}
