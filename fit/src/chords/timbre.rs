//! The sound of one note of a synthetic guitar, piano, organ or string section.

use std::f32::consts::{PI, TAU};
use std::ops::Range;

use descant::internals::notes::pitch_to_hz;

use crate::tracker::dice::Dice;

/// The rate at which the chord listener works.
pub const RATE_HZ: f32 = 8000.0;
/// The listener hears no higher partial.
const TOP_HZ: f32 = 1700.0;
/// The time constant of a body's resonances.
const KNOCK_S: f32 = 0.06;

#[derive(Clone, Copy, PartialEq)]
pub enum Instrument {
    Guitar,
    Piano,
    Organ,
    /// Or a choir. Several play each note, and never quite agree.
    Strings,
}

/// How every note of one instrument sounds.
pub struct Timbre {
    /// Harmonic `k` falls as `k` to this power.
    slope: f32,
    /// Where the string is struck, as a share of its length. Harmonics with a node there are weak.
    strike_place: Option<f32>,
    /// The gain of the body at each fourth of an octave.
    body: [f32; 24],
    /// The body's own resonances.
    knocks_hz: Vec<f32>,
    /// The time constant of the fundamental. Higher harmonics die sooner.
    decay_s: f32,
    attack_s: f32,
    /// A long one is a pedal or an open string, which rings on into the next chord.
    release_s: f32,
    /// Harmonic `k` is sharp by this share times `k²`.
    stiffness: f32,
    /// The most by which a note is out of tune.
    scatter_semitones: f32,
}

impl Timbre {
    pub fn draw(dice: &mut Dice, instrument: Instrument) -> Self {
        let is_struck = matches!(instrument, Instrument::Guitar | Instrument::Piano);
        Self {
            // Electric pianos and pads can be nearly pure tones.
            slope: if dice.chance(0.15) { dice.between(2.0, 4.0) } else { dice.between(0.5, 2.0) },
            strike_place: is_struck.then(|| dice.between(0.1, 0.3)),
            body: std::array::from_fn(|band| {
                dice.gain(-10.0, 10.0) * (0.2 + 0.15 * band as f32).min(1.0)
            }),
            knocks_hz: (0..if is_struck { 5 } else { 0 })
                .map(|_| dice.scale(80.0, 1200.0))
                .collect(),
            decay_s: if is_struck { dice.scale(0.3, 2.0) } else { f32::INFINITY },
            attack_s: if is_struck { 0.004 } else { dice.scale(0.01, 0.08) },
            release_s: dice.scale(0.015, 0.3),
            stiffness: if is_struck { dice.scale(1e-5, 3e-4) } else { 0.0 },
            scatter_semitones: if instrument == Instrument::Strings {
                dice.between(0.1, 0.3)
            } else {
                dice.between(0.02, 0.15)
            },
        }
    }

    pub fn play(
        &self,
        dice: &mut Dice,
        pitch: f32,
        held_s: Range<f32>,
        gain: f32,
        out: &mut [f32],
    ) {
        let fundamental_hz = pitch_to_hz(pitch + self.scatter_semitones * dice.0.bipolar());
        let held = ((held_s.end - held_s.start) * RATE_HZ) as usize;
        let mut note = vec![0.0; held + (4.0 * self.release_s * RATE_HZ) as usize];
        for k in (1..=(TOP_HZ / fundamental_hz).min(16.0) as usize).map(|k| k as f32) {
            let hz = k * fundamental_hz * (1.0 + self.stiffness * k * k);
            let body = self.body[((4.0 * (hz / 40.0).log2()) as usize).min(self.body.len() - 1)];
            let comb = self.strike_place.map_or(1.0, |place| (PI * k * place).sin().abs());
            let level = gain * body * comb * k.powf(-self.slope) * dice.gain(-4.0, 4.0);
            let kept = (-(0.8 + 0.2 * k) / (self.decay_s * RATE_HZ)).exp();
            add_partial(&mut note, TAU * hz / RATE_HZ, dice.between(0.0, TAU), level, kept);
        }
        // The hammer or the pick also knocks the body, which rings at pitches of its own.
        for &hz in &self.knocks_hz {
            let kept = (-1.0 / (KNOCK_S * RATE_HZ)).exp();
            let length = note.len().min((5.0 * KNOCK_S * RATE_HZ) as usize);
            add_partial(
                &mut note[..length],
                TAU * hz / RATE_HZ,
                0.0,
                gain * dice.gain(-30.0, -14.0),
                kept,
            );
        }
        let release = (-1.0 / (self.release_s * RATE_HZ)).exp();
        let mut fading = 1.0;
        let first = (held_s.start.max(0.0) * RATE_HZ) as usize;
        for (n, (out, sample)) in out.iter_mut().skip(first).zip(note).enumerate() {
            fading *= if n < held { 1.0 } else { release };
            *out += sample * fading * (n as f32 / (self.attack_s * RATE_HZ)).min(1.0);
        }
    }
}

/// A sine that moves on by `step` radians, and keeps `kept` of its level, at each sample.
fn add_partial(samples: &mut [f32], step: f32, phase: f32, level: f32, kept: f32) {
    let (sin, cos) = step.sin_cos();
    let (mut im, mut re) = phase.sin_cos();
    for sample in samples {
        *sample += level * im;
        // The offset keeps denormal numbers out.
        let next_re = kept * (re * cos - im * sin) + 1e-12;
        im = kept * (re * sin + im * cos);
        re = next_re;
    }
}
