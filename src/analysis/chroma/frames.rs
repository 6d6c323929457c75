//! The band's spectrum, frame by frame: its peaks, sorted into notes at the tuning that they point to.

use std::f32::consts::{PI, TAU};
use std::ops::Range;

use super::gate::Partials;
use crate::dsp::decimator::Decimator;
use crate::dsp::fft::{Complex32, Fft};
use crate::dsp::history::SampleHistory;
use crate::dsp::interpolate::parabola_peak;
use crate::dsp::math::{approach, lerp, mean_square, peak};
use crate::dsp::window::leaning_hann;
use crate::music::hz_to_pitch;

/// The time between frames: four hops of Studio.
pub const FRAME_S: f32 = 0.0213;
/// The input is decimated to about this.
const RATE_HZ: f32 = 8000.0;
/// Long enough to part a guitar's low notes.
const WINDOW_S: f32 = 0.24;
/// The window leans to the present, to hear a change sooner.
const WINDOW_PEAK: f32 = 0.78;
const FFT_SIZE: usize = 4096;
/// A peak counts by how far it rises above this share of the mean about it.
const FLOOR: f32 = 0.45;
/// That mean reaches this many bins either way.
const FLOOR_BINS: usize = 30;
/// Peaks are raised to this power, so that one loud note does not hide the rest of its chord.
const COMPRESSION: f32 = 0.42;
/// Notes fade in across these pitches, above the rumble.
pub const FADE_IN_PITCHES: Range<f32> = 35.0..47.0;
/// No higher peak is heard.
pub const TOP_PITCH: f32 = 90.0;
/// Distortion puts a tone an octave under a guitar's power chord, and so down to here. Its fifth harmonic is no third.
pub const LOWEST_NOTE: usize = 28;
pub const NOTES: usize = TOP_PITCH as usize - LOWEST_NOTE;
/// Across these multiples of the mean about it, a peak goes from noise to a partial.
const PARTIAL_HEIGHTS: Range<f32> = 1.8..2.8;
/// A peak under this share of the highest (-34 dB) is no partial.
const FAINTEST_PARTIAL: f32 = 0.02;
/// Instruments keep their tuning, so it is a long mean.
const TUNING_HALF_LIFE_S: f32 = 10.0;
/// The offset may pass a quarter tone by this much before the notes are named anew.
const TUNING_HYSTERESIS_SEMITONES: f32 = 0.1;
/// Under this share of the recent peak of power, a chord is dying or muted, and counts for less.
const DYING: f32 = 0.25;
/// Of the recent peak of power.
const PEAK_HALF_LIFE_S: f32 = 0.5;
/// How near the peaks lie to notes, from 0 in noise to 1. Across this, a frame comes to count.
const PITCHED: Range<f32> = 0.15..0.26;
/// Of the mean that smooths how near the peaks lie to notes.
const PITCHED_HALF_LIFE_S: f32 = 0.08;

pub struct NoteSpectrum {
    /// From [`LOWEST_NOTE`] up.
    pub strengths: [f32; NOTES],
    pub partials: Partials,
    /// From 0 to 1. It is low in noise, and in a chord that is dying.
    pub liveliness: f32,
}

struct Peak {
    pitch: f32,
    strength: f32,
    /// From 0 for what may be noise, to 1 for a partial.
    prominence: f32,
}

pub struct NoteFrames {
    input: SampleHistory,
    decimator: Decimator,
    decimated: SampleHistory,
    window: Vec<f32>,
    fft: Fft,
    magnitudes: Vec<f32>,
    rate_hz: f32,
    /// Decimated samples since the last frame.
    waiting: f32,
    /// Each peak's distance from its note as an angle, summed.
    tuning: Complex32,
    offset: f32,
    peak_power: f32,
    pitchedness: f32,
}

pub fn fade(value: f32, across: Range<f32>) -> f32 {
    ((value - across.start) / (across.end - across.start)).clamp(0.0, 1.0)
}

impl NoteFrames {
    pub fn new(input_rate_hz: f32, longest_hop: usize) -> Self {
        let factor = (input_rate_hz / RATE_HZ).round().max(1.0);
        let rate_hz = input_rate_hz / factor;
        let length = (WINDOW_S * rate_hz) as usize;
        let top_bin = crate::music::pitch_to_hz(TOP_PITCH) / rate_hz * FFT_SIZE as f32;
        Self {
            // With room for the decimator's filter.
            input: SampleHistory::new(longest_hop + 16 * factor as usize),
            decimator: Decimator::new(factor as usize),
            decimated: SampleHistory::new(length),
            window: leaning_hann(length, WINDOW_PEAK).collect(),
            fft: Fft::new(FFT_SIZE),
            magnitudes: vec![0.0; top_bin as usize + FLOOR_BINS],
            rate_hz,
            waiting: 0.0,
            tuning: Complex32::ZERO,
            offset: 0.0,
            peak_power: 0.0,
            pitchedness: 0.0,
        }
    }

    pub fn reset(&mut self) {
        self.input.reset();
        self.decimator.reset();
        self.decimated.reset();
        self.waiting = 0.0;
        self.tuning = Complex32::ZERO;
        self.offset = 0.0;
        self.peak_power = 0.0;
        self.pitchedness = 0.0;
    }

    /// Semitones by which the instruments are sharp.
    pub fn offset(&self) -> f32 {
        self.offset
    }

    /// Takes one hop, and gives a frame if one is due.
    pub fn hear(&mut self, samples: &[f32]) -> Option<NoteSpectrum> {
        self.input.push(samples);
        self.waiting +=
            self.decimator.run(self.input.all(), samples.len(), &mut self.decimated).len() as f32;
        (self.waiting >= FRAME_S * self.rate_hz).then(|| {
            self.waiting -= FRAME_S * self.rate_hz;
            self.frame()
        })
    }

    fn frame(&mut self) -> NoteSpectrum {
        self.transform();
        self.follow_tuning();
        let mut spectrum = self.sort_peaks();
        spectrum.liveliness = self.follow_power() * fade(self.pitchedness, PITCHED);
        spectrum
    }

    fn transform(&mut self) {
        let (windowed, padding) = self.fft.samples().split_at_mut(self.window.len());
        windowed
            .iter_mut()
            .zip(self.decimated.all().iter().zip(&self.window))
            .for_each(|(out, (sample, weight))| *out = sample * weight);
        padding.fill(0.0);
        self.magnitudes
            .iter_mut()
            .zip(self.fft.forward())
            .for_each(|(magnitude, bin)| *magnitude = bin.norm_sqr().sqrt() + 1e-9);
    }

    /// From 1, down to 0 as the sound dies away.
    fn follow_power(&mut self) -> f32 {
        let power = mean_square(self.decimated.latest(self.window.len() / 3)) + 1e-20;
        self.peak_power = power.max(self.peak_power * (1.0 - approach(FRAME_S, PEAK_HALF_LIFE_S)));
        (power / self.peak_power / DYING).min(1.0)
    }

    fn follow_tuning(&mut self) {
        self.tuning = self.tuning * (1.0 - approach(FRAME_S, TUNING_HALF_LIFE_S)) + 1e-20;
        for Peak { pitch, strength, .. } in peaks(&self.magnitudes, self.rate_hz) {
            self.tuning += Complex32::from_polar(
                strength * strength * fade(pitch, FADE_IN_PITCHES),
                TAU * pitch.fract(),
            );
        }
        let step = self.tuning.arg() / TAU - self.offset;
        self.offset += step - step.round();
        if self.offset.abs() > 0.5 + TUNING_HYSTERESIS_SEMITONES {
            self.offset -= self.offset.round();
        }
    }

    /// Also follows how near the peaks lie to notes.
    fn sort_peaks(&mut self) -> NoteSpectrum {
        let mut spectrum = NoteSpectrum {
            strengths: [0.0; NOTES],
            partials: Partials::default(),
            liveliness: 1.0,
        };
        let mut on_notes = 0.0;
        let mut total = 1e-20;
        for Peak { pitch, strength, prominence } in peaks(&self.magnitudes, self.rate_hz) {
            let note = (pitch - self.offset).round();
            let nearness = (PI * (pitch - self.offset - note)).cos().powi(2);
            if let Some(sum) = spectrum.strengths.get_mut((note as usize).wrapping_sub(LOWEST_NOTE))
            {
                *sum += strength * nearness;
            }
            if pitch >= FADE_IN_PITCHES.start + 0.5 {
                on_notes += strength * strength * nearness;
                total += strength * strength;
                spectrum.partials.count += prominence;
                spectrum.partials.in_tune += prominence * (2.0 * nearness - 1.0);
            }
        }
        self.pitchedness = lerp(
            self.pitchedness,
            2.0 * on_notes / total - 1.0,
            approach(FRAME_S, PITCHED_HALF_LIFE_S),
        );
        spectrum
    }
}

fn peaks(magnitudes: &[f32], rate_hz: f32) -> impl Iterator<Item = Peak> {
    let faintest = FAINTEST_PARTIAL * peak(magnitudes);
    let tops = magnitudes
        .array_windows()
        .enumerate()
        .filter(|(_, [below, at, above])| at > below && at >= above);
    tops.filter_map(move |(n, &[below, at, above])| {
        let about = &magnitudes
            [(n + 1).saturating_sub(FLOOR_BINS)..magnitudes.len().min(n + 2 + FLOOR_BINS)];
        let mean = about.iter().sum::<f32>() / about.len() as f32;
        let excess = at - FLOOR * mean;
        if excess <= 0.0 {
            return None;
        }
        let bin = (n + 1) as f32 + parabola_peak(below.ln(), at.ln(), above.ln()).0;
        let pitch = hz_to_pitch(bin * rate_hz / FFT_SIZE as f32);
        let is_heard = (LOWEST_NOTE as f32 - 0.5..TOP_PITCH).contains(&pitch);
        is_heard.then(|| Peak {
            pitch,
            strength: excess.powf(COMPRESSION),
            prominence: f32::from(at > faintest) * fade(at / mean, PARTIAL_HEIGHTS),
        })
    })
}
