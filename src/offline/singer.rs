//! A synthetic singer, so that the demo needs no recording.

use std::f32::consts::TAU;
use std::ops::Range;

use crate::dsp::fft::Complex32;
use crate::dsp::math::{approach, lerp, smoothstep};
use crate::dsp::random::Random;
use crate::dsp::smooth::Wander;
use crate::music::pitch_to_hz;

/// The first three formants of a woman's sung vowels, in Hz (Calitz, table 2.2).
type FormantsHz = [f32; 3];
const AH: FormantsHz = [700.0, 1300.0, 3250.0];
const EH: FormantsHz = [550.0, 1750.0, 3250.0];
const EE: FormantsHz = [400.0, 2250.0, 3300.0];
const OH: FormantsHz = [625.0, 1240.0, 3250.0];
const OO: FormantsHz = [400.0, 800.0, 3250.0];

/// The widths of the three formants.
const BANDWIDTHS_HZ: [f32; 3] = [90.0, 110.0, 170.0];
/// No harmonic lies above this.
const TOP_HZ: f32 = 9000.0;
/// At a low rate, no harmonic lies above this share of it.
const TOP_SHARE_OF_RATE: f32 = 0.45;
/// The harmonics fade out over this band under the top.
const TOP_FADE_HZ: f32 = 2000.0;
/// The source's spectrum falls from here.
const SOURCE_POLE_HZ: f32 = 300.0;
/// Three zeros here stand in for the higher formants.
const SOURCE_ZERO_HZ: f32 = 2500.0;
/// The silence before and after the phrase.
const PAUSE_S: f32 = 0.3;
const FADE_IN_S: f32 = 0.05;
const FADE_OUT_S: f32 = 0.25;
/// The RMS level of a vowel.
const LEVEL: f32 = 0.09;
/// The noise in a vowel, against its level.
const BREATH_GAIN: f32 = 0.012;
/// The noise in a consonant, against a vowel's level.
const HISS_GAIN: f32 = 0.25;
const CONSONANT_S: f32 = 0.06;
/// The vocal tract is worked out anew this often.
const TRACT_STEP_SAMPLES: usize = 32;

/// A scoop closes half of its gap in this time.
const SCOOP_HALF_LIFE_S: f32 = 0.035;
/// The pitch and the vowel go half of the way to a new note's in this time.
const SLIDE_HALF_LIFE_S: f32 = 0.016;
/// The mouth half closes or opens in this time.
const CLOSURE_HALF_LIFE_S: f32 = 0.003;
/// The mouth never opens further, so that its closure does not decay into denormal numbers.
const LEAST_CLOSURE: f32 = 1e-9;
/// How far the pitch wanders slowly.
const WANDER_SEMITONES: f32 = 0.1;
const WANDER_HZ: f32 = 4.0;
/// How far the pitch wanders quickly.
const JITTER_SEMITONES: f32 = 0.05;
const JITTER_HZ: f32 = 22.0;
const VIBRATO_SEMITONES: f32 = 0.3;
const VIBRATO_HZ: f32 = 5.5;
/// The vibrato quickens as the pitch wanders up, so that it is uneven.
const VIBRATO_HZ_PER_SEMITONE: f32 = 6.0;
/// The vibrato grows over this part of a note.
const VIBRATO_ONSET_S: Range<f32> = 0.3..0.6;

pub struct DemoNote {
    /// The note that is meant.
    pub pitch: f32,
    pub length_s: f32,
    /// By how much it is missed.
    miss_cents: f32,
    /// From how far below it is reached.
    scoop_cents: f32,
    /// How far it drifts while it is held.
    drift_cents: f32,
    vowel: FormantsHz,
    /// Whether it ends in a consonant.
    is_closed: bool,
}

/// A phrase in C major, as an amateur sings it.
pub fn demo_phrase() -> [DemoNote; 13] {
    [
        (60.0, 0.5, -24.0, 170.0, 10.0, AH, false),
        (64.0, 0.5, 28.0, 90.0, -20.0, EH, true),
        (67.0, 0.9, -32.0, 200.0, -20.0, EE, false),
        (69.0, 0.2, -30.0, 0.0, 0.0, AH, false),
        (67.0, 0.18, 32.0, 0.0, 0.0, AH, false),
        (65.0, 0.2, 38.0, 0.0, -15.0, AH, false),
        (64.0, 0.35, -22.0, 0.0, -25.0, OH, true),
        (62.0, 0.9, 30.0, 120.0, 30.0, OO, true),
        (65.0, 0.22, -14.0, 70.0, 0.0, EH, false),
        (64.0, 0.3, -22.0, 0.0, 15.0, EH, false),
        (62.0, 0.2, 35.0, 0.0, 0.0, OH, false),
        (59.0, 0.3, 22.0, 0.0, -10.0, OH, false),
        (60.0, 1.3, -26.0, 60.0, -35.0, AH, false),
    ]
    .map(|(pitch, length_s, miss_cents, scoop_cents, drift_cents, vowel, is_closed)| {
        DemoNote { pitch, length_s, miss_cents, scoop_cents, drift_cents, vowel, is_closed }
    })
}

impl DemoNote {
    /// The pitch that the singer is making for, `held_s` into it.
    fn aim(&self, held_s: f32) -> f32 {
        let scoop_cents = self.scoop_cents * (-held_s / SCOOP_HALF_LIFE_S).exp2();
        self.pitch
            + (self.miss_cents - scoop_cents + self.drift_cents * (held_s / self.length_s - 0.5))
                / 100.0
    }
}

/// When each note starts, in seconds.
pub fn starts_s(notes: &[DemoNote]) -> impl Iterator<Item = f32> {
    notes
        .iter()
        .scan(PAUSE_S, |time_s, note| Some(std::mem::replace(time_s, *time_s + note.length_s)))
}

/// Sings `notes`, with a pause before and after.
pub fn sing(notes: &[DemoNote], rate_hz: f32) -> Vec<f32> {
    let length_s: f32 = notes.iter().map(|note| note.length_s).sum();
    let mut samples = vec![0.0; (PAUSE_S * rate_hz) as usize];
    let mut singer = DemoSinger::new(&notes[0], rate_hz);
    for (note, start_s) in notes.iter().zip(starts_s(notes)) {
        for n in 0..(note.length_s * rate_hz) as usize {
            let time_s = start_s - PAUSE_S + n as f32 / rate_hz;
            let fade =
                smoothstep(0.0, FADE_IN_S, time_s) * smoothstep(0.0, FADE_OUT_S, length_s - time_s);
            samples.push(LEVEL * fade * singer.next_sample(note, n));
        }
    }
    samples.resize(samples.len() + (PAUSE_S * rate_hz) as usize, 0.0);
    samples
}

struct DemoSinger {
    rate_hz: f32,
    /// The share of the way that the pitch and the vowel move in a sample.
    slide_step: f32,
    /// The share of the way that the mouth moves in a sample.
    closure_step: f32,
    /// Without wander and vibrato.
    pitch: f32,
    wander: Wander,
    jitter: Wander,
    vibrato_semitones: f32,
    vibrato_phase: f32,
    formants: FormantsHz,
    /// From 0 in a vowel to 1 in a consonant.
    closure: f32,
    /// The fundamental's phase.
    phase: f32,
    harmonics: Vec<Complex32>,
    noise: Random,
}

impl DemoSinger {
    fn new(first: &DemoNote, rate_hz: f32) -> Self {
        Self {
            rate_hz,
            slide_step: approach(1.0 / rate_hz, SLIDE_HALF_LIFE_S),
            closure_step: approach(1.0 / rate_hz, CLOSURE_HALF_LIFE_S),
            pitch: first.aim(0.0),
            wander: Wander::new(2),
            jitter: Wander::new(3),
            vibrato_semitones: 0.0,
            vibrato_phase: 0.0,
            formants: first.vowel,
            closure: 0.0,
            phase: 0.0,
            harmonics: Vec::new(),
            noise: Random::new(1),
        }
    }

    /// Sample `n` of `note`, with a vowel at unit power.
    fn next_sample(&mut self, note: &DemoNote, n: usize) -> f32 {
        let held_s = n as f32 / self.rate_hz;
        let hz = pitch_to_hz(self.next_pitch(note, held_s));
        let is_consonant = note.is_closed && held_s > note.length_s - CONSONANT_S;
        self.closure =
            lerp(self.closure, f32::from(is_consonant) + LEAST_CLOSURE, self.closure_step);
        for (formant, wanted) in self.formants.iter_mut().zip(note.vowel) {
            *formant = lerp(*formant, wanted, self.slide_step);
        }
        if n.is_multiple_of(TRACT_STEP_SAMPLES) {
            tract(hz, self.formants, self.rate_hz, &mut self.harmonics);
        }
        self.phase = (self.phase + TAU * hz / self.rate_hz) % TAU;
        let phasor = Complex32::cis(self.phase);
        let voice = self
            .harmonics
            .iter()
            .rev()
            .fold(Complex32::ZERO, |sum, harmonic| (sum + harmonic) * phasor)
            .re;
        (1.0 - self.closure) * voice
            + lerp(BREATH_GAIN, HISS_GAIN, self.closure) * self.noise.bipolar()
    }

    fn next_pitch(&mut self, note: &DemoNote, held_s: f32) -> f32 {
        let wander = WANDER_SEMITONES * self.wander.next(WANDER_HZ / self.rate_hz);
        let jitter = JITTER_SEMITONES * self.jitter.next(JITTER_HZ / self.rate_hz);
        self.pitch = lerp(self.pitch, note.aim(held_s), self.slide_step);
        let onset = smoothstep(VIBRATO_ONSET_S.start, VIBRATO_ONSET_S.end, held_s);
        self.vibrato_semitones =
            lerp(self.vibrato_semitones, (VIBRATO_SEMITONES + wander) * onset, self.slide_step);
        let vibrato_hz = VIBRATO_HZ + VIBRATO_HZ_PER_SEMITONE * wander;
        self.vibrato_phase = (self.vibrato_phase + TAU * vibrato_hz / self.rate_hz) % TAU;
        self.pitch + wander + jitter + self.vibrato_semitones * self.vibrato_phase.sin()
    }
}

/// The harmonics of `hz` through the glottis and the vocal tract, at unit power.
fn tract(hz: f32, formants: FormantsHz, rate_hz: f32, harmonics: &mut Vec<Complex32>) {
    let top_hz = TOP_HZ.min(TOP_SHARE_OF_RATE * rate_hz);
    harmonics.clear();
    harmonics.extend((1..=(top_hz / hz) as usize).map(|number| {
        let hz = number as f32 * hz;
        let source = Complex32::new(1.0, hz / SOURCE_ZERO_HZ).powi(3)
            / Complex32::new(1.0, hz / SOURCE_POLE_HZ);
        let resonances = formants.iter().zip(BANDWIDTHS_HZ).map(|(centre, width)| {
            centre * centre / Complex32::new(centre * centre - hz * hz, hz * width)
        });
        source * resonances.product::<Complex32>() * smoothstep(0.0, TOP_FADE_HZ, top_hz - hz)
    }));
    let rms = (0.5 * harmonics.iter().map(Complex32::norm_sqr).sum::<f32>()).sqrt();
    harmonics.iter_mut().for_each(|harmonic| *harmonic /= rms);
}
