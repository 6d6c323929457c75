//! How each singer of a harmony voice differs from the others in pitch and in tone. The renderer gives them their timing and place.

use std::f32::consts::TAU;
use std::ops::Range;

use super::backing::HarmonyPitch;
use crate::dsp::math::{approach, lerp, smoothstep};
use crate::dsp::random::Random;
use crate::dsp::smooth::{Smooth, Wander};
use crate::settings::{Choir, HARMONY_VOICES};

pub const MAX_SINGERS: usize = Choir::Four.singers();

/// Semitones. Singers in a section lie 10 to 15 cents apart: part of that is drawn for each note, and part wanders.
const NOTE_MISS: f32 = 0.1;
const DRIFT: f32 = 0.11;
const DRIFT_HZ: Range<f32> = 1.0..2.2;
/// A quick unsteadiness, which keeps the high harmonics from beating in a pattern.
const FLUTTER: f32 = 0.05;
const FLUTTER_HZ: f32 = 11.0;
const VIBRATO_DEPTH: Range<f32> = 0.07..0.2;
const VIBRATO_HZ: Range<f32> = 4.7..6.4;
/// The rate wanders with the drift, by this share, so that no two vibratos lock.
const VIBRATO_RATE_DRIFT: f32 = 0.08;
const VIBRATO_ONSET_S: Range<f32> = 0.15..0.55;
/// The share of the lead's vibrato that each lets go, in place of which they have their own.
const LEAD_VIBRATO_DROPPED: [f32; MAX_SINGERS] = [0.3, 0.8, 0.6, 0.9];
/// The size of each vocal tract, in semitones of formant, give or take the other.
const TRACTS: [f32; MAX_SINGERS] = [0.2, -0.7, 0.9, -1.2];
const TRACT_SPREAD: f32 = 0.3;
/// How slowly each reaches a new note.
const LAG_HALF_LIFE_S: Range<f32> = 0.003..0.014;
/// A step of this many semitones is a new note.
const NEW_NOTE: f32 = 0.7;

/// In semitones.
#[derive(Clone, Copy, Debug, Default)]
pub struct Variation {
    pub pitch: f32,
    pub formant: f32,
}

struct Singer {
    random: Random,
    drift: Wander,
    flutter: Wander,
    /// From 0 to 1: where they lie in each of the ranges above.
    habits: [f32; 5],
    vibrato_phase: f32,
    /// The note that they are on, for how long, and by how much they miss it.
    note: Option<f32>,
    held_s: f32,
    miss: f32,
    centre: Smooth,
    vibrato_depth: Smooth,
}

pub struct Choristers([[Singer; MAX_SINGERS]; HARMONY_VOICES]);

impl Default for Choristers {
    fn default() -> Self {
        let singer = |seed: u64| {
            let mut random = Random::new(seed);
            let (habits, vibrato_phase) = ([(); 5].map(|()| random.unit()), TAU * random.unit());
            let (drift, flutter, (note, centre, vibrato_depth)) =
                (Wander::new(seed + 100), Wander::new(seed + 200), Default::default());
            Singer {
                random,
                drift,
                flutter,
                habits,
                vibrato_phase,
                note,
                held_s: 0.0,
                miss: 0.0,
                centre,
                vibrato_depth,
            }
        };
        Self(std::array::from_fn(|voice| {
            std::array::from_fn(|n| singer((1000 + MAX_SINGERS * voice + n) as u64))
        }))
    }
}

impl Choristers {
    /// A voice with one singer is left exactly as it is.
    pub fn sing(
        &mut self,
        voice: usize,
        part: &HarmonyPitch,
        choir: Choir,
        hop_s: f32,
        variations: &mut [Variation; MAX_SINGERS],
    ) {
        let singers = &mut self.0[voice];
        if choir != Choir::One && part.change.is_some() {
            for (n, (singer, variation)) in singers.iter_mut().zip(variations).enumerate() {
                *variation = singer.sing(n, part, hop_s);
            }
        } else if singers[0].note.is_some() {
            for singer in singers {
                (singer.note, singer.centre, singer.vibrato_depth) = Default::default();
            }
        }
    }
}

impl Singer {
    fn sing(&mut self, n: usize, part: &HarmonyPitch, hop_s: f32) -> Variation {
        let [drift_hz, depth, rate, lag, tract] = self.habits;
        let within = |range: Range<f32>, share: f32| lerp(range.start, range.end, share);
        if self.note.is_none_or(|note| (part.centre - note).abs() > NEW_NOTE) {
            (self.note, self.held_s, self.miss) =
                (Some(part.centre), 0.0, NOTE_MISS * self.random.bipolar());
        }
        self.held_s += hop_s;
        let follow = approach(hop_s, within(LAG_HALF_LIFE_S, lag));
        let centre = self.centre.close(part.centre + self.miss, follow);
        let drift = self.drift.next(within(DRIFT_HZ, drift_hz) * hop_s);
        self.vibrato_phase = (self.vibrato_phase
            + TAU * within(VIBRATO_HZ, rate) * (1.0 + VIBRATO_RATE_DRIFT * drift) * hop_s)
            % TAU;
        let swell = smoothstep(VIBRATO_ONSET_S.start, VIBRATO_ONSET_S.end, self.held_s);
        let vibrato = self.vibrato_depth.close(swell * within(VIBRATO_DEPTH, depth), follow)
            * self.vibrato_phase.sin();
        Variation {
            pitch: centre - part.centre
                + DRIFT * drift
                + FLUTTER * self.flutter.next(FLUTTER_HZ * hop_s)
                + vibrato
                - LEAD_VIBRATO_DROPPED[n] * part.vibrato,
            formant: TRACTS[n] + TRACT_SPREAD * (2.0 * tract - 1.0),
        }
    }
}
