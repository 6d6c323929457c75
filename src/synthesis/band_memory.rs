//! Lets an output harmonic change its source band without a step in its phase, which would be heard as a thump.
//!
//! A third, a fifth and an octave each put a low harmonic halfway between two bands, and tuning moves it to and fro.

use std::f32::consts::TAU;

use crate::analysis::analysed_frame::AnalysedFrame;
use crate::dsp::simd::*;

/// How many output harmonics are remembered, counting from 0. Higher ones are too weak and too close to thump.
const REMEMBERED: usize = 4 * LANES;
/// A harmonic keeps its band until it lies this many source harmonics from it.
const KEPT_WITHIN: f32 = 0.65;
/// Carried phase is let go by detuning its harmonic by this share (5 cents), so that the pulse grows sharp again.
const RELEASE_DETUNING: f32 = 0.003;

#[derive(Default)]
pub struct BandMemory {
    /// The band that each harmonic copied in the last frame, or 0 if it was not made.
    bands: [f32; REMEMBERED],
    /// What is added to each harmonic's phase to hide its changes of band.
    carried_turns: [f32; REMEMBERED],
}

impl BandMemory {
    pub fn carries_nothing(&self) -> bool {
        self.carried_turns.iter().all(|&turns| turns == 0.0)
    }

    pub fn fundamental_kept_its_band(&self) -> bool {
        self.bands[1] == 1.0
    }

    /// The bands of the harmonics from `first`: the nearest to their `places`, unless the last is nearly as near.
    #[inline(always)]
    pub fn choose<S: Simd>(&self, places: Floats<S>, first: usize) -> Floats<S> {
        let nearest = places.round_ties_even();
        if first >= REMEMBERED {
            return nearest;
        }
        let last = load(places.simd, &self.bands, first);
        (places - last).abs().simd_lt(KEPT_WITHIN).select(last, nearest)
    }

    /// Takes the `bands` of a frame that has this many `harmonics`, and comes `periods` of the output after the last.
    #[inline(always)]
    pub fn follow<S: Simd>(
        &mut self,
        simd: S,
        bands: &[f32],
        harmonics: usize,
        source: &AnalysedFrame,
        periods: f32,
    ) {
        let zero = splat(simd, 0.0);
        for first in (0..REMEMBERED).step_by(LANES) {
            let numbers = count_from(simd, first);
            let sounds = numbers.simd_ge(1.0) & numbers.simd_le(harmonics as f32);
            let bands = sounds.select(load(simd, bands, first), zero);
            if !bands.simd_eq(load(simd, &self.bands, first)).all_true() {
                self.change_bands(first, bands.to_array(), source);
            }
            let turns = sounds.select(load(simd, &self.carried_turns, first), zero);
            let turns = turns - turns.round_ties_even();
            let most = numbers * (RELEASE_DETUNING * periods);
            store(turns - turns.max(-most).min(most), &mut self.carried_turns, first);
        }
    }

    /// What to add to the phases of the harmonics from `first`.
    #[inline(always)]
    pub fn carried_turns<S: Simd>(&self, simd: S, first: usize) -> Floats<S> {
        if first < REMEMBERED { load(simd, &self.carried_turns, first) } else { splat(simd, 0.0) }
    }

    fn change_bands(&mut self, first: usize, bands: [f32; LANES], source: &AnalysedFrame) {
        for (m, band) in (first..).zip(bands) {
            let last = std::mem::replace(&mut self.bands[m], band);
            if last != band && last > 0.0 && band > 0.0 {
                self.carried_turns[m] += turns_between(source, band, last);
            }
        }
    }
}

/// By how much the harmonic `to` leads the harmonic `from`, once the pulse is taken out of both.
fn turns_between(source: &AnalysedFrame, from: f32, to: f32) -> f32 {
    let geometry = &source.geometry;
    let at = |band: f32| source.spectrum.at(band.min(geometry.harmonics as f32) * geometry.spacing);
    ((at(to) * at(from).conj()).arg() - (to - from) * source.pulse.phase) / TAU
}
