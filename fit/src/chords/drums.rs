//! A synthetic drum kit. Its skins ring at pitches of their own, which is what can pass for a chord.

use std::f32::consts::TAU;

use super::timbre::RATE_HZ;
use crate::tracker::dice::Dice;
use crate::tracker::signal::{add, rms, shelve};

/// The modes of a round skin, against the lowest.
const MODES: [f32; 6] = [1.0, 1.59, 2.14, 2.3, 2.65, 2.92];
/// The time constant with which a skin that was struck hard sinks to its pitch.
const SINKING_S: f32 = 0.04;
const STROKE_SAMPLES: usize = RATE_HZ as usize;

/// `sharpness` is the share by which it starts high.
fn skin(dice: &mut Dice, hz: f32, decay_s: f32, sharpness: f32) -> Vec<f32> {
    let mut stroke = vec![0.0; STROKE_SAMPLES];
    // A drum machine has fewer modes.
    for (n, mode) in MODES.iter().take(1 + dice.below(MODES.len())).enumerate() {
        let ratio = mode * dice.between(0.93, 1.07);
        let gain = dice.gain(-8.0, 0.0) / (1 + n) as f32;
        for (count, sample) in stroke.iter_mut().enumerate() {
            let time_s = count as f32 / RATE_HZ;
            let ahead_s = sharpness * SINKING_S * (1.0 - (-time_s / SINKING_S).exp());
            let level = gain * (-ratio * time_s / decay_s).max(-30.0).exp();
            *sample += level * (TAU * ratio * hz * (time_s + ahead_s)).sin();
        }
    }
    stroke
}

/// A snare's wires, a cymbal, or a muted strum.
fn rattle(dice: &mut Dice, longest_s: f32) -> Vec<f32> {
    let mut stroke = dice.noise(STROKE_SAMPLES);
    let low_gain = dice.gain(-20.0, 6.0);
    shelve(&mut stroke, dice.scale(200.0, 2000.0) / RATE_HZ, low_gain, 1.0);
    let decay = dice.scale(0.02, longest_s) * RATE_HZ;
    for (n, sample) in stroke.iter_mut().enumerate() {
        *sample *= (-(n as f32) / decay).max(-30.0).exp();
    }
    stroke
}

/// Kick, snare and hi-hat in quavers. Some drummers go round the toms.
pub fn play(dice: &mut Dice, beat_s: f32, length: usize) -> Vec<f32> {
    let mut drum = |hz: [f32; 2], decay_s: [f32; 2], sharpness: f32| {
        let [hz, decay_s] = [hz, decay_s].map(|[least, most]| dice.scale(least, most));
        let sharpness = dice.between(0.0, sharpness);
        skin(dice, hz, decay_s, sharpness)
    };
    let kick = drum([45.0, 75.0], [0.04, 0.3], 2.0);
    let mut snare = drum([150.0, 280.0], [0.03, 0.15], 0.2);
    let toms = [[75.0, 100.0], [100.0, 140.0], [140.0, 200.0]].map(|hz| drum(hz, [0.1, 0.4], 0.4));
    let wires = rms(&snare) * dice.gain(-15.0, 0.0);
    add(&mut snare, &rattle(dice, 0.12), wires);
    let mut hat = vec![0.0; STROKE_SAMPLES];
    add(&mut hat, &rattle(dice, 0.3), rms(&snare) * dice.gain(-35.0, -10.0));

    let tom_share = *dice.pick(&[0.0, 0.1, 0.5]);
    let mut out = vec![0.0; length];
    for (quaver, start) in (0..length).step_by((0.5 * beat_s * RATE_HZ) as usize).enumerate() {
        let drum = match quaver % 4 {
            _ if dice.chance(tom_share) => dice.pick(&toms),
            0 => &kick,
            2 => &snare,
            _ => &hat,
        };
        let accent = dice.gain(-4.0, 0.0);
        for (out, (drum, hat)) in out[start..].iter_mut().zip(drum.iter().zip(&hat)) {
            *out += accent * (drum + hat);
        }
    }
    out
}
