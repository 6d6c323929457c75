//! What the tracker practises on: a labelled voice, in a room, over a band or in noise.

use std::f32::consts::TAU;
use std::path::Path;

use anyhow::Result;
use descant::internals::tracking::{lerp, peak};

use super::dice::Dice;
use super::labels::{Label, STEP_S, label, label_between};
use super::signal::{add, convolve, resample, rms, shelve};
use super::singer::sing;
use crate::data::{read_audio, recordings};
use crate::grid_search::FOLDS;

/// Long enough for the tracker to learn a singer's level, and then to be wrong about it.
const SCENE_S: f32 = 10.0;
/// Most are tracked at 12 kHz, as 48 kHz is, for half the work.
const RATES_HZ: [f32; 10] = [24e3, 24e3, 24e3, 24e3, 24e3, 24e3, 22_050.0, 22_050.0, 16e3, 8e3];
/// What a room's response holds before this is the direct sound.
const DIRECT_S: f32 = 0.003;
/// A room's response is cut off here.
const LONGEST_ROOM_S: f32 = 1.5;

#[derive(Clone)]
struct Recording {
    samples: Vec<f32>,
    rate_hz: f32,
    labels: Vec<Label>,
}

pub struct Material {
    singing: Vec<Recording>,
    speech: Vec<Recording>,
    music: Vec<Recording>,
    noise: Vec<Recording>,
    rooms: Rooms,
}

/// Impulse responses.
pub struct Rooms(Vec<Recording>);

pub struct Scene {
    pub is_speech: bool,
    pub samples: Vec<f32>,
    pub rate_hz: f32,
    labels: Vec<Label>,
}

/// The recordings in `folder` whose names are `wanted`. Voices are labelled.
fn read(folder: &Path, is_voice: bool, wanted: fn(&str) -> bool) -> Result<Vec<Recording>> {
    let mut found = Vec::new();
    for path in recordings(folder)? {
        if wanted(&path.file_name().unwrap_or_default().to_string_lossy()) {
            let (samples, rate_hz) = read_audio(&path)?;
            let labels = if is_voice { label(&samples, rate_hz) } else { Vec::new() };
            found.push(Recording { samples, rate_hz, labels });
        }
    }
    anyhow::ensure!(
        found.len() >= FOLDS,
        "{} needs at least {FOLDS} of each kind of recording: see docs/methods.md",
        folder.display()
    );
    Ok(found)
}

/// No two folds share a recording.
fn fold_of(all: &[Recording], fold: usize) -> Vec<Recording> {
    all.iter().skip(fold).step_by(FOLDS).cloned().collect()
}

impl Rooms {
    pub fn read(folder: &Path) -> Result<Self> {
        read(&folder.join("rooms"), false, |_| true).map(Self)
    }

    pub fn fold(&self, fold: usize) -> Self {
        Self(fold_of(&self.0, fold))
    }

    /// `level` is the RMS of `samples`.
    pub fn add(&self, dice: &mut Dice, samples: &mut [f32], rate_hz: f32, level: f32) {
        let room = dice.pick(&self.0);
        let loudest = peak(&room.samples);
        let start = room.samples.iter().position(|sample| sample.abs() == loudest).unwrap_or(0);
        let step = room.rate_hz / rate_hz * dice.scale(0.8, 1.25);
        let mut tail = resample(&room.samples, start, step, (LONGEST_ROOM_S * rate_hz) as usize);
        tail.iter_mut().take((DIRECT_S * rate_hz) as usize).for_each(|sample| *sample = 0.0);
        let echoes = convolve(samples, &tail);
        add(samples, &echoes, level * dice.gain(-14.0, -2.0));
    }
}

impl Material {
    pub fn read(folder: &Path) -> Result<Self> {
        Ok(Self {
            singing: read(&folder.join("singing"), true, |_| true)?,
            speech: read(&folder.join("speech"), true, |_| true)?,
            music: read(&folder.join("noise"), false, |name| name.starts_with("music"))?,
            noise: read(&folder.join("noise"), false, |name| !name.starts_with("music"))?,
            rooms: Rooms::read(folder)?,
        })
    }

    pub fn scene(&self, dice: &mut Dice) -> Scene {
        let rate_hz = *dice.pick(&RATES_HZ);
        let length = (SCENE_S * rate_hz) as usize;
        let is_synthetic = dice.chance(0.3);
        let is_speech = !is_synthetic && dice.chance(0.3);
        let (mut samples, labels) = if is_synthetic {
            sing(dice, rate_hz, length)
        } else {
            let voices = if is_speech { &self.speech } else { &self.singing };
            excerpts(dice, voices, rate_hz, length)
        };
        samples.truncate(length);
        let mut scene = Scene { is_speech, samples, rate_hz, labels };
        let is_clean = dice.chance(if is_synthetic { 0.55 } else { 0.2 });
        if dice.chance(0.25) {
            scene.add_thumps(dice);
        }
        if is_clean && dice.chance(0.5) {
            scene.change_level(dice);
        }
        if !is_clean {
            self.spoil(dice, &mut scene);
        }
        if dice.chance(0.5) {
            let cycles = dice.scale(100.0, 2000.0) / rate_hz;
            shelve(&mut scene.samples, cycles, dice.gain(-15.0, 6.0), 1.0);
        }
        let limit = if dice.chance(0.05) { 1.5 * rms(&scene.samples) } else { f32::MAX };
        let gain = dice.gain(-45.0, -12.0) / rms(&scene.samples);
        scene.samples.iter_mut().for_each(|sample| *sample = gain * sample.clamp(-limit, limit));
        scene
    }

    fn spoil(&self, dice: &mut Dice, scene: &mut Scene) {
        let level = rms(&scene.samples);
        let length = scene.samples.len();
        let rate_hz = scene.rate_hz;
        // The main trouble is a room, a band or noise. The others sometimes join it.
        let kind = dice.between(0.0, 1.0);
        if kind < 0.5 || dice.chance(0.1) {
            self.rooms.add(dice, &mut scene.samples, rate_hz, level);
        }
        if (0.5..0.8).contains(&kind) {
            self.add_bleed(dice, scene, level);
        }
        if kind >= 0.8 {
            let noise = background(dice, &self.noise, rate_hz, length);
            add(&mut scene.samples, &noise, level * dice.gain(-28.0, -6.0));
        }
        if dice.chance(0.3) {
            let mut hiss = dice.noise(length);
            shelve(&mut hiss, dice.scale(50.0, 1000.0) / rate_hz, 1.0, dice.gain(-25.0, 0.0));
            let loudest_db = if kind >= 0.8 { -5.0 } else { -25.0 };
            add(&mut scene.samples, &hiss, level * dice.gain(loudest_db - 20.0, loudest_db));
        }
        if dice.chance(0.08) {
            let step = TAU * dice.pick(&[50.0, 60.0]) / rate_hz;
            let offset = dice.between(0.0, 0.5);
            let drive = dice.between(0.5, 3.0);
            let hum =
                (0..length).map(|n| (drive * (step * n as f32).sin() + offset).clamp(-1.0, 1.0));
            add(&mut scene.samples, &hum.collect::<Vec<_>>(), level * dice.gain(-35.0, -13.0));
        }
    }

    /// One or two pieces of music, and sometimes another singer. `level` is the RMS of the voice.
    fn add_bleed(&self, dice: &mut Dice, scene: &mut Scene, level: f32) {
        let rate_hz = scene.rate_hz;
        let length = scene.samples.len();
        let mut bleed = background(dice, &self.music, rate_hz, length);
        let part = rms(&bleed);
        if dice.chance(0.5) {
            add(&mut bleed, &background(dice, &self.music, rate_hz, length), part);
        }
        if dice.chance(0.3) {
            add(&mut bleed, &sing(dice, rate_hz, length).0, part * dice.gain(-10.0, 0.0));
        }
        add(&mut scene.samples, &bleed, level * dice.gain(-24.0, -8.0));
    }
}

impl Scene {
    pub fn label_at(&self, time_s: f32) -> Label {
        label_between(&self.labels, time_s / STEP_S).unwrap_or(Label::Unsure)
    }

    /// Plosives on a close microphone: low, quickly damped, and often louder than the voice.
    fn add_thumps(&mut self, dice: &mut Dice) {
        let level = rms(&self.samples);
        for _ in 0..8 {
            let start = dice.below(self.samples.len());
            let hz = dice.scale(25.0, 130.0);
            let decay_s = dice.scale(0.008, 0.05);
            let height = level * dice.gain(0.0, 20.0);
            let rumble_share = dice.between(-1.0, 1.0).max(0.0);
            let mut rumble = dice.noise((6.0 * decay_s * self.rate_hz) as usize);
            (0..2).for_each(|_| shelve(&mut rumble, hz / self.rate_hz, 1.0, 0.0));
            let rumble_gain = 0.7 / rms(&rumble);
            for (n, (sample, rumble)) in self.samples[start..].iter_mut().zip(rumble).enumerate() {
                let time_s = n as f32 / self.rate_hz;
                let wave = lerp((TAU * hz * time_s).sin(), rumble_gain * rumble, rumble_share);
                *sample += height * (-time_s / decay_s).exp() * wave;
            }
        }
    }

    /// From some pause on, the singer is much softer or much louder.
    fn change_level(&mut self, dice: &mut Dice) {
        let earliest = (dice.between(0.2, 0.6) * SCENE_S / STEP_S) as usize;
        let pause = (earliest..self.labels.len()).find(|&n| self.labels[n] == Label::Unvoiced);
        let start = (pause.unwrap_or(earliest) as f32 * STEP_S * self.rate_hz) as usize;
        let gain = dice.gain(-32.0, 12.0);
        self.samples.iter_mut().skip(start).for_each(|sample| *sample *= gain);
    }
}

/// Stretches of one recording, played faster or slower as if by another singer, with pauses between them.
fn excerpts(
    dice: &mut Dice,
    voices: &[Recording],
    rate_hz: f32,
    length: usize,
) -> (Vec<f32>, Vec<Label>) {
    let voice = dice.pick(voices);
    let speed = dice.scale(0.7, 1.4);
    let mut samples = Vec::new();
    let mut labels = Vec::new();
    let samples_in = |frames: usize| (frames as f32 * STEP_S * rate_hz) as usize;
    while samples.len() < length {
        let pause = if dice.chance(0.4) { dice.scale(0.1, 2.0) / STEP_S } else { 0.0 };
        labels.extend(std::iter::repeat_n(Label::Unvoiced, 1 + pause as usize));
        samples.resize(samples_in(labels.len()), 0.0);
        let earliest = dice.below(voice.labels.len() * 3 / 4);
        let first = voice.labels[..earliest]
            .iter()
            .rposition(|label| *label == Label::Unvoiced)
            .unwrap_or(0);
        let start = (first as f32 * STEP_S * voice.rate_hz) as usize;
        samples.extend(resample(
            &voice.samples,
            start,
            speed * voice.rate_hz / rate_hz,
            length - samples.len().min(length),
        ));
        let shifted =
            (0..).map_while(|n| label_between(&voice.labels, first as f32 + n as f32 * speed));
        labels.extend(shifted.map(|label| {
            label.octaves().map_or(label, |octaves| Label::Octaves(octaves + speed.log2()))
        }));
        samples.resize(samples_in(labels.len()).min(length), 0.0);
    }
    (samples, labels)
}

/// `length` samples of one of `sounds`, at another speed and repeated if need be.
fn background(dice: &mut Dice, sounds: &[Recording], rate_hz: f32, length: usize) -> Vec<f32> {
    // The longer of two, or the many short guitar takes would drown the other music.
    let [a, b] = [(); 2].map(|_| dice.pick(sounds));
    let sound = if a.samples.len() >= b.samples.len() { a } else { b };
    let step = sound.rate_hz / rate_hz * dice.scale(0.6, 1.5);
    let start = dice.below(sound.samples.len().saturating_sub((step * length as f32) as usize));
    resample(&sound.samples, start, step, length).into_iter().cycle().take(length).collect()
}
