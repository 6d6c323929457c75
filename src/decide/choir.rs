//! How each singer of a harmony voice differs from the others in pitch and in tone. The renderer gives them their timing and place.

use std::f32::consts::TAU;
use std::ops::Range;

use super::voice_line::HarmonyPitch;
use crate::dsp::math::{approach, lerp, smoothstep};
use crate::dsp::random::Random;
use crate::dsp::smooth::{Smooth, Wander};
use crate::records::{MAX_SINGERS, Variation};
use crate::settings::{Choir, HARMONY_VOICES};

/// The most by which a singer misses each note. With the drift, a section lies 10 to 15 cents apart.
const NOTE_MISS_SEMITONES: f32 = 0.1;
/// The most by which a singer wanders within a note.
const DRIFT_SEMITONES: f32 = 0.11;
/// How quickly they wander.
const DRIFT_HZ: Range<f32> = 1.0..2.2;
/// A quick unsteadiness, which keeps the high harmonics from beating in a pattern.
const FLUTTER_SEMITONES: f32 = 0.05;
/// How quick that unsteadiness is.
const FLUTTER_HZ: f32 = 11.0;
/// Of each singer's own vibrato, either way.
const VIBRATO_DEPTH_SEMITONES: Range<f32> = 0.07..0.2;
/// The rates of trained singers' vibrato.
const VIBRATO_HZ: Range<f32> = 4.7..6.4;
/// The rate wanders with the drift, by this share, so that no two vibratos lock.
const VIBRATO_RATE_DRIFT: f32 = 0.08;
/// Vibrato swells across this part of a note.
const VIBRATO_ONSET_S: Range<f32> = 0.15..0.55;
/// The share of the lead's vibrato that each lets go, in place of which they have their own.
const LEAD_VIBRATO_DROPPED: [f32; MAX_SINGERS] = [0.3, 0.8, 0.6, 0.9];
/// How far each singer's formants lie from the lead's.
const TRACT_SEMITONES: [f32; MAX_SINGERS] = [0.2, -0.7, 0.9, -1.2];
/// The most that is added to that at random, so that no two voices have the same singers.
const TRACT_SPREAD_SEMITONES: f32 = 0.3;
/// How slowly each reaches a new note.
const LAG_HALF_LIFE_S: Range<f32> = 0.003..0.014;
/// A larger step of the part's centre draws a new miss, and starts the vibrato again.
const NEW_MISS_SEMITONES: f32 = 0.7;

/// Each singer has their own seed, counted from here.
const FIRST_SEED: usize = 1000;

/// What stays the same about one singer.
struct Habits {
    drift_hz: f32,
    vibrato_semitones: f32,
    vibrato_hz: f32,
    lag_half_life_s: f32,
    /// From -1 to 1.
    tract: f32,
}

impl Habits {
    fn draw(random: &mut Random) -> Self {
        let mut within = |range: Range<f32>| lerp(range.start, range.end, random.unit());
        Self {
            drift_hz: within(DRIFT_HZ),
            vibrato_semitones: within(VIBRATO_DEPTH_SEMITONES),
            vibrato_hz: within(VIBRATO_HZ),
            lag_half_life_s: within(LAG_HALF_LIFE_S),
            tract: random.bipolar(),
        }
    }
}

struct Chorister {
    random: Random,
    drift: Wander,
    flutter: Wander,
    habits: Habits,
    vibrato_phase: f32,
    /// The note that they are on.
    note: Option<f32>,
    /// For how long they have been on it.
    held_s: f32,
    /// Semitones by which they miss it.
    miss: f32,
    centre: Smooth,
    vibrato_depth: Smooth,
}

pub struct Choristers([[Chorister; MAX_SINGERS]; HARMONY_VOICES]);

impl Default for Choristers {
    fn default() -> Self {
        Self(std::array::from_fn(|voice| {
            std::array::from_fn(|n| Chorister::new((FIRST_SEED + MAX_SINGERS * voice + n) as u64))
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
                singer.note = None;
                singer.centre = Smooth::default();
                singer.vibrato_depth = Smooth::default();
            }
        }
    }
}

impl Chorister {
    fn new(seed: u64) -> Self {
        let mut random = Random::new(seed);
        Self {
            habits: Habits::draw(&mut random),
            vibrato_phase: TAU * random.unit(),
            random,
            // Seeds that no singer has.
            drift: Wander::new(seed + 100),
            flutter: Wander::new(seed + 200),
            note: None,
            held_s: 0.0,
            miss: 0.0,
            centre: Smooth::default(),
            vibrato_depth: Smooth::default(),
        }
    }

    fn sing(&mut self, n: usize, part: &HarmonyPitch, hop_s: f32) -> Variation {
        let habits = &self.habits;
        if self.note.is_none_or(|note| (part.centre - note).abs() > NEW_MISS_SEMITONES) {
            self.note = Some(part.centre);
            self.held_s = 0.0;
            self.miss = NOTE_MISS_SEMITONES * self.random.bipolar();
        }
        self.held_s += hop_s;
        let follow = approach(hop_s, habits.lag_half_life_s);
        let centre = self.centre.close(part.centre + self.miss, follow);
        let drift = self.drift.next(habits.drift_hz * hop_s);
        self.vibrato_phase = (self.vibrato_phase
            + TAU * habits.vibrato_hz * (1.0 + VIBRATO_RATE_DRIFT * drift) * hop_s)
            % TAU;
        let swell = smoothstep(VIBRATO_ONSET_S.start, VIBRATO_ONSET_S.end, self.held_s);
        let vibrato = self.vibrato_depth.close(swell * habits.vibrato_semitones, follow)
            * self.vibrato_phase.sin();
        Variation {
            pitch_semitones: centre - part.centre
                + DRIFT_SEMITONES * drift
                + FLUTTER_SEMITONES * self.flutter.next(FLUTTER_HZ * hop_s)
                + vibrato
                - LEAD_VIBRATO_DROPPED[n] * part.vibrato,
            formant_semitones: TRACT_SEMITONES[n] + TRACT_SPREAD_SEMITONES * habits.tract,
        }
    }
}
