//! A synthetic singer, so that the demo needs no recording.

use std::f32::consts::TAU;

use crate::dsp::fft::Complex32;
use crate::dsp::math::{approach, lerp, smoothstep};
use crate::dsp::random::Random;
use crate::music::pitch_to_hz;

/// The first three formants of a woman's sung vowels, in Hz (Calitz, table 2.2).
type Vowel = [f32; 3];
const AH: Vowel = [700.0, 1300.0, 3250.0];
const EH: Vowel = [550.0, 1750.0, 3250.0];
const EE: Vowel = [400.0, 2250.0, 3300.0];
const OH: Vowel = [625.0, 1240.0, 3250.0];
const OO: Vowel = [400.0, 800.0, 3250.0];

const BANDWIDTHS_HZ: [f32; 3] = [90.0, 110.0, 170.0];
const TOP_HZ: f32 = 9000.0;
const PAUSE_S: f32 = 0.3;
const LEVEL: f32 = 0.09;
const BREATH: f32 = 0.012;
/// The vocal tract is worked out anew after this many samples.
const TRACT_STEP: usize = 32;

pub struct Note {
    /// The note that is meant.
    pub pitch: f32,
    pub miss_cents: f32,
    pub length_s: f32,
    vowel: Vowel,
}

/// A phrase in C major, sung badly.
pub fn demo_phrase() -> [Note; 9] {
    [
        (60.0, -32.0, 0.5, AH),
        (64.0, 28.0, 0.5, EH),
        (67.0, -38.0, 0.9, EE),
        (65.0, 35.0, 0.45, AH),
        (64.0, -30.0, 0.45, OH),
        (62.0, 40.0, 0.9, OO),
        (64.0, -35.0, 0.45, EH),
        (62.0, 25.0, 0.45, OH),
        (60.0, 36.0, 1.3, AH),
    ]
    .map(|(pitch, miss_cents, length_s, vowel)| Note { pitch, miss_cents, length_s, vowel })
}

/// When each note starts, in seconds.
pub fn starts_s(notes: &[Note]) -> impl Iterator<Item = f32> {
    notes
        .iter()
        .scan(PAUSE_S, |time_s, note| Some(std::mem::replace(time_s, *time_s + note.length_s)))
}

/// Sings `notes` legato, with a pause before and after.
pub fn sing(notes: &[Note], rate_hz: f32) -> Vec<f32> {
    let length_s: f32 = notes.iter().map(|note| note.length_s).sum();
    let mut samples = vec![0.0; (PAUSE_S * rate_hz) as usize];
    let (mut random, mut harmonics) = (Random::new(1), Vec::new());
    let (mut pitch, mut formants, mut phase, mut depth) =
        (notes[0].pitch - 0.7, notes[0].vowel, 0.0, 0.0);
    let glide = approach(1.0 / rate_hz, 0.015);
    for (note, start_s) in notes.iter().zip(starts_s(notes)) {
        for n in 0..(note.length_s * rate_hz) as usize {
            let (held_s, time_s) = (n as f32 / rate_hz, start_s - PAUSE_S + n as f32 / rate_hz);
            pitch = lerp(pitch, note.pitch + note.miss_cents / 100.0, glide);
            depth = lerp(depth, 0.08 + 0.25 * smoothstep(0.15, 0.5, held_s), glide);
            formants = std::array::from_fn(|n| lerp(formants[n], note.vowel[n], glide));
            let hz = pitch_to_hz(pitch + depth * (TAU * 5.5 * time_s).sin());
            if n % TRACT_STEP == 0 {
                tract(hz, formants, rate_hz, &mut harmonics);
            }
            phase = (phase + TAU * hz / rate_hz) % TAU;
            let turn = Complex32::cis(phase);
            let voice = harmonics
                .iter()
                .rev()
                .fold(Complex32::ZERO, |sum, harmonic| (sum + harmonic) * turn)
                .re;
            let loudness = smoothstep(0.0, 0.05, time_s) * smoothstep(0.0, 0.25, length_s - time_s);
            samples.push(LEVEL * loudness * (voice + BREATH * random.bipolar()));
        }
    }
    samples.resize(samples.len() + (PAUSE_S * rate_hz) as usize, 0.0);
    samples
}

/// The harmonics of `hz` through the glottis and the vocal tract, at unit power.
fn tract(hz: f32, formants: Vowel, rate_hz: f32, harmonics: &mut Vec<Complex32>) {
    let top_hz = TOP_HZ.min(0.45 * rate_hz);
    harmonics.clear();
    harmonics.extend((1..=(top_hz / hz) as usize).map(|number| {
        let hz = number as f32 * hz;
        let source = Complex32::new(1.0, hz / 2500.0).powi(3) / Complex32::new(1.0, hz / 300.0);
        let resonances = formants.iter().zip(BANDWIDTHS_HZ).map(|(centre, width)| {
            centre * centre / Complex32::new(centre * centre - hz * hz, hz * width)
        });
        source * resonances.product::<Complex32>() * smoothstep(0.0, 2000.0, top_hz - hz)
    }));
    let size = (0.5 * harmonics.iter().map(Complex32::norm_sqr).sum::<f32>()).sqrt();
    harmonics.iter_mut().for_each(|harmonic| *harmonic /= size);
}
