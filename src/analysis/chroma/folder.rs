//! Folds a spectrum of notes into chroma: how strongly each of the twelve notes sounds.

use std::ops::Range;

use super::frames::{FADE_IN_PITCHES, LOWEST_NOTE, NOTES, NoteSpectrum, TOP_PITCH, fade};
use super::gate::DrumGate;
use super::params::{ChordParams, PowerParams};
use crate::dsp::math::{dot, greater};

/// Notes fade out across these pitches, where peaks are mostly harmonics.
const FADE_OUT_PITCHES: Range<f32> = 66.0..TOP_PITCH;
/// The bass fades out across these pitches.
const BASS_FADE_PITCHES: Range<f32> = 43.0..57.0;
/// From a note up to its fifth harmonic.
const FIFTH_HARMONIC_SEMITONES: usize = 28;

/// From C up.
#[derive(Clone, Copy)]
pub struct Chroma {
    pub notes: [f32; 12],
    /// The same without noise and fifth harmonics, to tell whether a third is played.
    pub bare: [f32; 12],
    pub bass: [f32; 12],
    /// From 0 to 1. It is low in a chord that is dying, and 0 in drums and noise.
    pub liveliness: f32,
}

pub struct ChromaFolder {
    params: PowerParams,
    gate: DrumGate,
}

impl Default for ChromaFolder {
    fn default() -> Self {
        Self::with(ChordParams::FITTED)
    }
}

/// Of those that are no stronger than the mean of all.
fn mean_of_the_weak(notes: &[f32; 12]) -> f32 {
    let mean = notes.iter().sum::<f32>() / 12.0;
    let is_weak = notes.map(|strength| f32::from(strength <= mean));
    dot(notes, &is_weak) / greater(is_weak.iter().sum(), 1.0)
}

impl ChromaFolder {
    pub fn with(params: ChordParams) -> Self {
        Self { params: params.power, gate: DrumGate::with(params.gate) }
    }

    pub fn fold(&mut self, spectrum: &NoteSpectrum) -> Chroma {
        let liveliness = spectrum.liveliness * f32::from(self.gate.passes(spectrum.partials));
        let mut chroma = Chroma { notes: [0.0; 12], bare: [0.0; 12], bass: [0.0; 12], liveliness };
        for n in FADE_IN_PITCHES.start as usize + 1 - LOWEST_NOTE..NOTES {
            let strength = spectrum.strengths[n];
            let class = (LOWEST_NOTE + n) % 12;
            let note = (LOWEST_NOTE + n) as f32;
            let weight = fade(note, FADE_IN_PITCHES) * (1.0 - fade(note, FADE_OUT_PITCHES));
            let lower =
                n.checked_sub(FIFTH_HARMONIC_SEMITONES).map_or(0.0, |n| spectrum.strengths[n]);
            chroma.notes[class] += weight * strength;
            chroma.bare[class] +=
                weight * greater(strength - self.params.fifth_harmonic * lower, 0.0);
            chroma.bass[class] += strength * (1.0 - fade(note, BASS_FADE_PITCHES));
        }
        let pedestal = self.params.pedestal_share * mean_of_the_weak(&chroma.bare);
        chroma.bare = chroma.bare.map(|strength| greater(strength - pedestal, 0.0));
        chroma
    }
}
