//! A breathy, unsteady singer in a room. The tracker's rules for plain tones do not apply to it, so its networks decide.

use std::f32::consts::TAU;

use super::measure::rms;
use super::signals::{AH, hz, melody, samples, silence, vibrato, vowel};
use super::{Dice, RATE};

pub const NOTE_S: f32 = 0.5;
/// The rest before the first note, and after the last.
pub const REST_S: f32 = 0.6;

/// The depth of the vibrato, which starts with the first note.
pub const VIBRATO_SEMITONES: f32 = 0.15;

/// The most that the pitch strays from one 5 ms to the next, in semitones.
const JITTER_SEMITONES: f32 = 0.15;
/// The most that the level strays from one 5 ms to the next, as a share.
const SHIMMER: f32 = 0.15;
/// Against the harmonics. A breathy voice has 10 to 15 dB.
const BREATH_DB: f32 = -14.0;
/// Against the direct sound: a microphone at arm's length in a living room.
const ECHOES_DB: f32 = -12.0;
/// The time in which the echoes fall by 60 dB.
const REVERBERATION_S: f32 = 0.4;
/// The room's own noise, against the voice.
const FLOOR_DB: f32 = -35.0;

/// A rest, `notes` sung legato on "ah" with a little vibrato, and a rest.
pub fn rough_singer(notes: &[f32], seed: u64) -> Vec<f32> {
    let mut dice = Dice(seed);
    let seconds = NOTE_S * notes.len() as f32;
    let jitter = random_line(seconds, &mut dice);
    let shimmer = random_line(seconds, &mut dice);
    let pitch = |t: f32| {
        melody(notes, NOTE_S, 0.08, t)
            + vibrato(VIBRATO_SEMITONES, t)
            + JITTER_SEMITONES * jitter(t)
    };
    let harmonics = vowel(seconds, AH, pitch);
    let level = rms(&harmonics);
    let breath = dull_noise(harmonics.len(), level * gain(BREATH_DB), &mut dice);

    let mut phase = 0.0;
    let mut voice = silence(REST_S);
    for (n, (harmonics, breath)) in harmonics.into_iter().zip(breath).enumerate() {
        let t = n as f32 / RATE;
        phase = (phase + hz(pitch(t)) / RATE).fract();
        // Air flows while the folds are open, so breath pulses at the pitch.
        let airflow = 1.0 + 0.5 * (TAU * phase).cos();
        let fade = (t.min(seconds - t) / 0.03).min(1.0);
        voice.push(fade * (harmonics * (1.0 + SHIMMER * shimmer(t)) + airflow * breath));
    }
    voice.extend(silence(REST_S));

    let floor = dull_noise(voice.len(), level * gain(FLOOR_DB), &mut dice);
    in_room(&voice, &mut dice).iter().zip(floor).map(|(voice, floor)| voice + floor).collect()
}

/// When note `n` is held, clear of the slides about it, in seconds.
pub fn held_s(n: usize) -> (f32, f32) {
    let start_s = REST_S + NOTE_S * n as f32;
    (start_s + 0.12, start_s + NOTE_S - 0.06)
}

fn gain(db: f32) -> f32 {
    10f32.powf(db / 20.0)
}

/// A line through random values between -1 and 1, which are 5 ms apart.
fn random_line(seconds: f32, dice: &mut Dice) -> impl Fn(f32) -> f32 + use<> {
    const STEP_S: f32 = 0.005;
    let values: Vec<f32> =
        (0..(seconds / STEP_S) as usize + 2).map(|_| dice.between(-1.0, 1.0)).collect();
    move |time_s| {
        let place = time_s / STEP_S;
        let before = values[place as usize];
        before + (values[place as usize + 1] - before) * place.fract()
    }
}

/// Noise that falls off above 1.7 kHz, so that most of it lies among the harmonics that are tracked.
fn dull_noise(length: usize, level: f32, dice: &mut Dice) -> Vec<f32> {
    let mut last = 0.0;
    let mut noise = vec![0.0; length];
    for sample in &mut noise {
        last += 0.2 * (dice.between(-1.0, 1.0) - last);
        *sample = last;
    }
    let scale = level / rms(&noise);
    noise.iter().map(|sample| scale * sample).collect()
}

/// Adds echoes of random time and sign, which die away exponentially.
fn in_room(dry: &[f32], dice: &mut Dice) -> Vec<f32> {
    const ECHOES: usize = 150;
    let mut echoes = Vec::new();
    for _ in 0..ECHOES {
        let delay_s = dice.between(0.004, REVERBERATION_S);
        let amplitude = dice.pick(&[-1.0, 1.0]) * gain(-60.0 * delay_s / REVERBERATION_S);
        echoes.push((samples(delay_s), amplitude));
    }
    let power: f32 = echoes.iter().map(|(_, amplitude)| amplitude * amplitude).sum();
    let scale = gain(ECHOES_DB) / power.sqrt();
    let mut wet = dry.to_vec();
    for (delay, amplitude) in echoes {
        for (wet, dry) in wet[delay..].iter_mut().zip(dry) {
            *wet += scale * amplitude * dry;
        }
    }
    wet
}
