//! Estimates the key, and the singer's reference pitch, from the notes that are sung.
//!
//! A hidden Markov model, stepped once a note. Its state is the place of the scale within the octave, to a tenth of
//! a semitone, with the profile (major, minor or no key) and the kind of singer. So a singer who is flat, or who sinks, still fits one scale.

use std::f32::consts::TAU;
use std::ops::Range;

use super::scale::{Key, Scale};
use super::steady_notes::SteadyNote;
use crate::dsp::math::{fast_exp2, fast_log2};

/// A place is where a scale may lie within the octave.
const PLACES_PER_SEMITONE: usize = 10;
const PLACES: usize = 12 * PLACES_PER_SEMITONE;

/// The places within a semitone of a key, from the lowest.
const OFFSETS: usize = 2 * PLACES_PER_SEMITONE;

/// A number for each place of the major scale's tonic, from C up.
pub type Places = [f32; PLACES];

/// The notes of a kind of tune.
struct KeyProfile {
    /// How often tunes are in it.
    share: f32,
    /// Semitones above the tonic of the major scale with the same notes.
    tonic: usize,
    /// How likely each note above the tonic is, in proportion.
    degrees: [f32; 12],
    /// How likely each is as a tune's first or last note, which tends to be of the tonic's triad.
    ends: [f32; 12],
}

/// Major; minor, which may raise its sixth and seventh; and music in no key.
const PROFILES: [KeyProfile; 3] = [
    KeyProfile {
        share: 0.6,
        tonic: 0,
        degrees: [1.45, 0.015, 1.1, 0.015, 1.4, 0.8, 0.02, 1.5, 0.015, 0.65, 0.02, 0.4],
        ends: [6.0, 0.02, 0.7, 0.02, 2.0, 0.5, 0.02, 3.0, 0.02, 0.5, 0.02, 0.4],
    },
    KeyProfile {
        share: 0.37,
        tonic: 9,
        degrees: [1.45, 0.015, 0.9, 1.2, 0.015, 0.95, 0.015, 1.35, 0.7, 0.02, 0.8, 0.08],
        ends: [6.0, 0.02, 0.7, 2.0, 0.02, 0.5, 0.02, 3.0, 0.4, 0.02, 0.5, 0.05],
    },
    KeyProfile { share: 0.03, tonic: 0, degrees: [1.0; 12], ends: [1.0; 12] },
];

/// Standard deviations, in semitones.
struct SingerSkill {
    /// Of a note about its place in the scale.
    scatter: f32,
    /// Of the whole scale, from one note to the next. At most 0.07, which the places can express.
    drift: f32,
    /// Of the whole scale about the written key, less `flat`.
    mistuning: f32,
    /// Not a deviation but a mean: untrained voices fall short of a pitch more often than they pass it.
    flat: f32,
}

/// Trained, amateur and unsure. The worse the notes fit any scale, the less each of them says.
const SKILLS: [SingerSkill; 3] = [
    SingerSkill { scatter: 0.12, drift: 0.015, mistuning: 0.2, flat: 0.0 },
    SingerSkill { scatter: 0.22, drift: 0.025, mistuning: 0.3, flat: 0.1 },
    SingerSkill { scatter: 0.33, drift: 0.04, mistuning: 0.35, flat: 0.1 },
];
/// The share of notes that are slips, of the singer or of the tracker, and may lie anywhere.
const SLIPS: f32 = 0.04;
/// Tunes repeat their notes, and singers their errors, so a note counts as less than one new fact.
const INDEPENDENCE: f32 = 0.9;
/// The share of changes of key that keep the singer and their offset. The rest are new songs.
const SAME_SINGER: f32 = 0.8;
/// Tunes are written most often with few sharps or flats: in C this many times as often as in F#.
const PLAIN_KEY_ODDS: f32 = 3.0;

/// How a scale that lies between two keys is named.
#[derive(Clone, Copy)]
pub enum Naming {
    /// The key that needs the least correction.
    Nearest,
    /// The key that the singer set out to sing in, which may be the further one.
    Meant,
}

/// By singer and by offset from a key: the share of a scale there that goes by that key's name.
type Shares = [[f32; OFFSETS]; SKILLS.len()];

impl Naming {
    /// How much a major key's notes are favoured before anything is sung.
    fn odds(self, major_key: Key) -> f32 {
        let accidentals = within_octave(7.0 * major_key as usize as f32).abs();
        match self {
            Self::Nearest => 1.0,
            Self::Meant => PLAIN_KEY_ODDS.powf(-(accidentals / 6.0).powi(2)),
        }
    }

    fn shares(self) -> Shares {
        SKILLS.map(|singer| {
            let (flat, deviation) = match self {
                Self::Nearest => (0.0, pitch_of(1)),
                Self::Meant => (singer.flat, singer.mistuning),
            };
            let odds = |n: usize| (-0.5 * ((offset_at(n) + flat) / deviation).powi(2)).exp();
            std::array::from_fn(|n| odds(n) / (odds(n) + odds((n + PLACES_PER_SEMITONE) % OFFSETS)))
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tonality {
    pub key: Key,
    pub minor: bool,
}

impl Tonality {
    /// The major key with the same notes.
    pub fn major_key(self) -> Key {
        Key::of(self.key as i32 + if self.minor { 3 } else { 0 })
    }

    pub fn transposed(self, semitones: i32) -> Self {
        Self { key: Key::of(self.key as i32 + semitones), ..self }
    }

    pub fn scale(self) -> Scale {
        if self.minor { Scale::Minor } else { Scale::Major }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct KeyEstimate {
    pub best: Tonality,
    pub runner_up: Tonality,
    /// The probability that `best` has the right notes. A major key and its relative minor share them.
    pub confidence: f32,
    /// Semitones by which the singer is sharp of the pitches given. It may pass ±½.
    pub offset: f32,
}

#[derive(Clone)]
pub struct KeyFinder {
    /// By singer and by profile. They add up to 1.
    chances: [[Places; PROFILES.len()]; SKILLS.len()],
}

impl Default for KeyFinder {
    fn default() -> Self {
        let by_profile = PROFILES.map(|profile| profile.share / (SKILLS.len() * PLACES) as f32);
        Self { chances: [by_profile.map(|chance| [chance; PLACES]); SKILLS.len()] }
    }
}

impl KeyFinder {
    /// Goes on from an earlier estimate, but is never so sure of it that a new song cannot be heard.
    pub fn believing(estimate: KeyEstimate) -> Self {
        const SUREST: f32 = 0.95;
        let mut finder = Self::default();
        let belief = estimate.confidence.min(SUREST);
        let pitch = estimate.best.major_key() as usize as f32 + estimate.offset;
        let place = ((pitch * PLACES_PER_SEMITONE as f32).round() as i32).rem_euclid(PLACES as i32);
        for by_profile in &mut finder.chances {
            by_profile[usize::from(estimate.best.minor)][place as usize] +=
                belief / (1.0 - belief) / SKILLS.len() as f32;
        }
        finder.normalise();
        finder
    }

    /// Returns the logarithm of the note's likelihood. `at_end` is for the first or the last note of a tune.
    pub fn hear(&mut self, note: SteadyNote, at_end: bool) -> f32 {
        for (by_profile, singer) in self.chances.iter_mut().zip(&SKILLS) {
            let nearness = [nearness(note.pitch, singer.scatter); 2];
            for (chances, profile) in by_profile.iter_mut().zip(&PROFILES) {
                drift(chances, singer.drift);
                let degrees = if at_end { &profile.ends } else { &profile.degrees };
                let total: f32 = degrees.iter().sum();
                let mut likelihoods = [SLIPS / 12.0; PLACES];
                for (degree, share) in degrees.iter().enumerate() {
                    let nearness = &nearness.as_flattened()
                        [(profile.tonic + degree) % 12 * PLACES_PER_SEMITONE..];
                    let weight = (1.0 - SLIPS) * share / total;
                    likelihoods
                        .iter_mut()
                        .zip(nearness)
                        .for_each(|(sum, near)| *sum += weight * near);
                }
                for (chance, likelihood) in chances.iter_mut().zip(likelihoods) {
                    *chance *= fast_exp2(fast_log2(likelihood) * INDEPENDENCE * note.weight);
                }
            }
        }
        self.normalise().ln()
    }

    /// Allows that, with the probability `chance`, a new key begins here.
    pub fn allow_change(&mut self, chance: f32) {
        for by_profile in &mut self.chances {
            let by_offset: [f32; PLACES_PER_SEMITONE] = std::array::from_fn(|offset| {
                by_profile.as_flattened().iter().skip(offset).step_by(PLACES_PER_SEMITONE).sum()
            });
            for (chances, profile) in by_profile.iter_mut().zip(&PROFILES) {
                for (old, same_offset) in chances.iter_mut().zip(by_offset.iter().cycle()) {
                    let any_offset = 1.0 / (SKILLS.len() * PLACES_PER_SEMITONE) as f32;
                    let singer = SAME_SINGER * same_offset + (1.0 - SAME_SINGER) * any_offset;
                    *old += chance * (singer * profile.share / 12.0 - *old);
                }
            }
        }
    }

    pub fn places(&self) -> Places {
        std::array::from_fn(|place| self.chances.as_flattened().iter().map(|row| row[place]).sum())
    }

    /// The probability that the scale is nearest to the notes of this major key.
    pub fn chance_of(&self, major_key: Key) -> f32 {
        self.by_offset(major_key, 0..PROFILES.len(), &Naming::Nearest.shares()).iter().sum()
    }

    pub fn estimate(&self, naming: Naming) -> KeyEstimate {
        let shares = naming.shares();
        let chance = |major_key, profiles| {
            naming.odds(major_key)
                * self.by_offset(major_key, profiles, &shares).iter().sum::<f32>()
        };
        let mut ranked: [(Tonality, f32); 24] = std::array::from_fn(|n| {
            let tonality = Tonality { key: Key::of(n as i32), minor: n >= 12 };
            let profile = n / 12;
            (tonality, chance(tonality.major_key(), profile..profile + 1))
        });
        ranked.sort_unstable_by(|a, b| b.1.total_cmp(&a.1));
        // The notes are chosen first, since a tuner needs them more than the tonic.
        let scales: [f32; 12] =
            std::array::from_fn(|n| chance(Key::of(n as i32), 0..PROFILES.len()));
        let of_notes = |tonality: Tonality| scales[tonality.major_key() as usize];
        let best = ranked.iter().fold(ranked[0].0, |best, &(other, _)| {
            if of_notes(other) > of_notes(best) { other } else { best }
        });
        let by_offset = self.by_offset(best.major_key(), 0..PROFILES.len(), &shares);
        let moment: f32 =
            by_offset.iter().enumerate().map(|(n, chance)| offset_at(n) * chance).sum();
        KeyEstimate {
            best,
            runner_up: ranked[usize::from(ranked[0].0 == best)].0,
            confidence: of_notes(best) / scales.iter().sum::<f32>(),
            offset: moment / by_offset.iter().sum::<f32>(),
        }
    }

    /// The chance of being in one of `profiles` with the notes of `major_key`, at each offset from it.
    fn by_offset(&self, major_key: Key, profiles: Range<usize>, shares: &Shares) -> [f32; OFFSETS] {
        std::array::from_fn(|n| {
            let place = ((major_key as usize + 11) * PLACES_PER_SEMITONE + n) % PLACES;
            let of_singer = |(by_profile, shares): (&[Places; PROFILES.len()], &[f32; OFFSETS])| {
                shares[n] * by_profile[profiles.clone()].iter().map(|row| row[place]).sum::<f32>()
            };
            self.chances.iter().zip(shares).map(of_singer).sum()
        })
    }

    /// Returns what the chances added up to.
    fn normalise(&mut self) -> f32 {
        let all = self.chances.as_flattened_mut().as_flattened_mut();
        let total: f32 = all.iter().sum();
        // The floor keeps clear of denormal numbers, which are slow.
        all.iter_mut().for_each(|chance| *chance = (*chance / total).max(1e-30));
        total
    }
}

/// Semitones above C.
pub fn pitch_of(place: usize) -> f32 {
    place as f32 / PLACES_PER_SEMITONE as f32
}

/// The shortest way round the octave, within ±6 semitones.
pub fn within_octave(semitones: f32) -> f32 {
    semitones - 12.0 * (semitones / 12.0).round()
}

fn offset_at(n: usize) -> f32 {
    pitch_of(n) - 1.0
}

/// The density of singing `pitch` when each place is meant.
fn nearness(pitch: f32, scatter: f32) -> Places {
    std::array::from_fn(|place| {
        let miss = within_octave(pitch - pitch_of(place)) / scatter;
        (-0.5 * miss * miss).max(-30.0).exp() / (scatter * TAU.sqrt())
    })
}

/// One step of a random walk.
fn drift(chances: &mut Places, semitones: f32) {
    let before = *chances;
    let share = 0.5 * (semitones * PLACES_PER_SEMITONE as f32).powi(2);
    for (place, chance) in chances.iter_mut().enumerate() {
        let beside = before[(place + 1) % PLACES] + before[(place + PLACES - 1) % PLACES];
        *chance += share * (beside - 2.0 * *chance);
    }
}
