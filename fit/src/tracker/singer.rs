//! A synthetic singer, for what the recordings lack: the ends of the range, wide leaps, rough notes and plain tones.
//!
//! The ranges of the draws are meant to be wider than real voices'.

use std::f32::consts::{PI, TAU};

use descant::internals::tracking::{HIGHEST_HEARD_HZ, lerp, smoothstep};

use super::dice::Dice;
use super::labels::{Label, STEP_S};
use super::signal::{Resonator, add, rms, shelve};

const LOWEST_HZ: f32 = 53.0;
/// Some phrases are whistled above all that the tracker hears.
const HIGHEST_HZ: f32 = 5200.0;
/// The lowest and the highest place of each formant.
const FORMANTS_HZ: [(f32, f32); 4] =
    [(270.0, 950.0), (800.0, 2300.0), (2300.0, 3300.0), (3300.0, 3900.0)];
/// Pitch and formants move once in so many samples.
const BLOCK_SAMPLES: usize = 16;

#[derive(Clone, Copy, PartialEq)]
enum Timbre {
    Vowel,
    Sawtooth,
    /// The fundamental alone, or with weak overtones.
    Flute,
}

struct SyntheticVoice {
    timbre: Timbre,
    has_fundamental: bool,
    has_even_harmonics: bool,
    vibrato_octaves: f32,
    vibrato_hz: f32,
    jitter_octaves: f32,
    breath: f32,
}

impl SyntheticVoice {
    /// The wave before the vocal tract, at `phase` in turns. `overtones` is the gain of all but the fundamental.
    fn source(&self, phase: f32, harmonics: f32, overtones: f32) -> f32 {
        let mut pulse = pulses(phase, harmonics);
        if !self.has_even_harmonics && self.has_fundamental {
            pulse = 0.5 * (pulse - pulses(phase + 0.5, harmonics));
        }
        let fundamental = (TAU * phase).cos();
        overtones * (pulse - fundamental) + f32::from(self.has_fundamental) * fundamental
    }
}

#[derive(Clone, Copy)]
struct SyntheticNote {
    octaves: f32,
    length_s: f32,
    slide_s: f32,
    formants_hz: [f32; 4],
    /// A rough note's pulses repeat over this many periods.
    rough_periods: f32,
    /// The depth of that pattern, which is 0 for a clean note.
    roughness: f32,
}

/// At least `length` samples of phrases and pauses, and their labels.
pub fn sing(dice: &mut Dice, rate_hz: f32, length: usize) -> (Vec<f32>, Vec<Label>) {
    let is_exact = dice.chance(0.3);
    let life = if is_exact { 0.0 } else { 1.0 };
    let voice = SyntheticVoice {
        timbre: *dice.pick(&[
            Timbre::Vowel,
            Timbre::Vowel,
            Timbre::Vowel,
            Timbre::Sawtooth,
            Timbre::Flute,
        ]),
        has_fundamental: dice.chance(0.8),
        has_even_harmonics: dice.chance(0.92),
        vibrato_octaves: life * dice.between(-0.04, 0.12).max(0.0),
        vibrato_hz: dice.between(4.5, 7.5),
        jitter_octaves: life * dice.scale(0.001, 0.012),
        breath: life * dice.gain(-45.0, -12.0),
    };
    let top_hz = if voice.has_fundamental { HIGHEST_HZ } else { 1500.0 };
    let range = (LOWEST_HZ.log2(), top_hz.min(0.4 * rate_hz).log2());
    let mut centre = dice.between(range.0, range.1.min(11.0));
    let wanders = dice.chance(0.5);
    let mut samples = Vec::new();
    let mut pitches = Vec::new();
    while samples.len() < length {
        if wanders {
            centre = dice.between(range.0, range.1);
        }
        let notes = compose(dice, centre, range);
        let (phrase, octaves) = sing_phrase(dice, &voice, &notes, rate_hz);
        samples.extend(phrase);
        pitches.extend(octaves.into_iter().map(Some));
        let pause = (dice.scale(0.03, 0.6) * rate_hz) as usize / BLOCK_SAMPLES;
        let mut consonant = dice.noise(pause * BLOCK_SAMPLES);
        shelve(&mut consonant, dice.scale(0.02, 0.3), dice.between(0.0, 1.0), 1.0);
        let gain = if dice.chance(0.3) { dice.gain(-30.0, 0.0) } else { 0.0 };
        samples.extend(consonant.iter().map(|sample| gain * sample));
        pitches.extend(std::iter::repeat_n(None, pause));
    }
    let highest = HIGHEST_HEARD_HZ.log2();
    let labels =
        (0..).map_while(|n| pitches.get((n as f32 * STEP_S * rate_hz) as usize / BLOCK_SAMPLES));
    let label = |octaves: &Option<f32>| {
        octaves.filter(|&octaves| octaves < highest).map_or(Label::Unvoiced, Label::Octaves)
    };
    (samples, labels.map(label).collect())
}

/// One legato phrase.
fn compose(dice: &mut Dice, centre: f32, (lowest, highest): (f32, f32)) -> Vec<SyntheticNote> {
    let mut notes: Vec<SyntheticNote> = Vec::new();
    for _ in 0..*dice.pick(&[1, 1, 2, 3, 4, 6]) {
        let mut note = SyntheticNote {
            octaves: centre + dice.between(-0.3, 0.3),
            length_s: dice.scale(0.1, 1.0),
            slide_s: dice.scale(0.002, 0.12),
            formants_hz: FORMANTS_HZ.map(|(low, high)| dice.scale(low, high)),
            rough_periods: *dice.pick(&[2.0, 2.0, 3.0]),
            roughness: 0.0,
        };
        if let Some(last) = notes.last() {
            if dice.chance(0.5) {
                note.formants_hz = last.formants_hz;
            }
            if dice.chance(0.2) && last.octaves < 9.5 {
                note.octaves = last.octaves;
                note.roughness = dice.between(0.05, 0.35);
            } else if dice.chance(0.5) {
                // Leaps to a harmonic or a subharmonic are the hard ones: the old period still fits.
                let leap = dice.pick(&[1.5f32, 2.0, 2.0, 2.0, 2.0, 3.0, 4.0]).log2();
                let is_down = dice.chance(if last.octaves < centre - 0.5 { 0.2 } else { 0.7 });
                note.octaves = last.octaves + if is_down { -leap } else { leap };
            }
        }
        if !(lowest..highest).contains(&note.octaves) {
            note.octaves = (centre + dice.between(-0.2, 0.2)).clamp(lowest, highest);
        }
        // Singers tune the first formant to a harmonic, which then drowns the others.
        let harmonic_hz = note.octaves.exp2() * dice.pick(&[1.0, 2.0, 2.0, 3.0]);
        if dice.chance(0.3) && (FORMANTS_HZ[0].0..FORMANTS_HZ[0].1).contains(&harmonic_hz) {
            note.formants_hz[0] = harmonic_hz * dice.between(0.95, 1.08);
        }
        notes.push(note);
    }
    notes
}

/// The samples, and the pitch of each block of them in octaves.
fn sing_phrase(
    dice: &mut Dice,
    voice: &SyntheticVoice,
    notes: &[SyntheticNote],
    rate_hz: f32,
) -> (Vec<f32>, Vec<f32>) {
    let mut samples = Vec::new();
    let mut pitches = Vec::new();
    let mut phase = 0.0;
    let mut jitter = 0.0;
    let mut tract = [Resonator::default(); 4];
    let block_s = BLOCK_SAMPLES as f32 / rate_hz;
    let width_hz = dice.between(60.0, 180.0);
    let overtones = match voice.timbre {
        Timbre::Flute if voice.has_fundamental => dice.between(-0.2, 0.3).max(0.0),
        _ => 1.0,
    };
    for (n, note) in notes.iter().enumerate() {
        let last = &notes[n.saturating_sub(1)];
        for block in 0..(note.length_s / block_s) as usize {
            let time_s = block as f32 * block_s;
            let arrival = smoothstep(0.0, note.slide_s, time_s);
            jitter += 100.0 * block_s * (5.0 * dice.0.bipolar() - jitter);
            let vibrato = (TAU * voice.vibrato_hz * pitches.len() as f32 * block_s).sin();
            let octaves = lerp(last.octaves, note.octaves, arrival)
                + voice.vibrato_octaves * vibrato
                + voice.jitter_octaves * jitter;
            pitches.push(octaves);
            for (k, formant) in tract.iter_mut().enumerate() {
                let change = smoothstep(0.0, 0.04, time_s);
                let hz = lerp(last.formants_hz[k], note.formants_hz[k], change);
                formant.tune(hz.min(0.42 * rate_hz), width_hz * (1.0 + 0.4 * k as f32), rate_hz);
            }
            let hz = octaves.exp2();
            let harmonics = ((0.45 * rate_hz).min(7000.0) / hz).max(1.0);
            for _ in 0..BLOCK_SAMPLES {
                // Six turns hold a whole number of rough cycles.
                phase += hz / rate_hz;
                phase -= if phase >= 6.0 { 6.0 } else { 0.0 };
                let mut pulse = voice.source(phase, harmonics, overtones);
                if note.roughness > 0.0 {
                    pulse *=
                        1.0 + arrival * note.roughness * (TAU * phase / note.rough_periods).cos();
                }
                if voice.timbre == Timbre::Vowel {
                    pulse = tract.iter_mut().fold(pulse, |sample, formant| formant.run(sample));
                }
                samples.push(pulse);
            }
        }
    }
    let tilt_hz = if voice.timbre == Timbre::Vowel {
        dice.scale(80.0, 2000.0)
    } else {
        dice.scale(30.0, 200.0)
    };
    shelve(&mut samples, tilt_hz / rate_hz, 1.0, 0.0);
    shape(dice, &mut samples, voice.breath, rate_hz);
    (samples, pitches)
}

/// The sum of equal cosine harmonics at `phase` in turns. The last one fades in with its fraction.
fn pulses(phase: f32, harmonics: f32) -> f32 {
    let angle = PI * (phase - (phase + 0.5) as u32 as f32);
    let whole = harmonics as u32 as f32;
    if angle.abs() < 1e-5 {
        return harmonics;
    }
    let sum = 0.5 * ((2.0 * whole + 1.0) * angle).sin() / angle.sin() - 0.5;
    sum + (harmonics - whole) * (2.0 * (whole + 1.0) * angle).cos()
}

/// Evens out the level, adds breath, and gives the phrase its attack and its release.
fn shape(dice: &mut Dice, samples: &mut [f32], breath: f32, rate_hz: f32) {
    let span = (0.04 * rate_hz) as usize;
    let levels: Vec<f32> = (0..samples.len() / span + 2)
        .map(|n| rms(&samples[(n.max(1) - 1) * span..((n + 1) * span).min(samples.len())]))
        .collect();
    for (n, block) in samples.chunks_mut(span).enumerate() {
        let from = levels[n];
        let to = if block.len() < span { levels[n] } else { levels[n + 1].max(0.1 * levels[n]) };
        for (k, sample) in block.iter_mut().enumerate() {
            *sample /= lerp(from, to, k as f32 / span as f32);
        }
    }
    add(samples, &dice.noise(samples.len()), breath);
    let [attack, release] = [0.03, 0.06].map(|longest_s| dice.scale(0.001, longest_s) * rate_hz);
    let length = samples.len() as f32;
    let from = dice.gain(-8.0, 0.0);
    let to = dice.gain(-12.0, 0.0);
    for (n, sample) in samples.iter_mut().enumerate() {
        let n = n as f32;
        *sample *= lerp(from, to, n / length) * (n / attack).min((length - n) / release).min(1.0);
    }
}
