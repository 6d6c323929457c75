//! Estimates the key, and the singer's reference pitch, from the pitches that are sung.

use std::f32::consts::TAU;
use std::fmt;

use super::scale::{Key, Scale};

const BINS_PER_SEMITONE: usize = 10;
const BINS: usize = 12 * BINS_PER_SEMITONE;
/// How likely each note above the tonic is, in proportion. A minor key may raise its sixth and seventh.
const MAJOR: [f32; 12] = [1.45, 0.015, 1.0, 0.015, 1.2, 0.9, 0.02, 1.35, 0.015, 0.85, 0.02, 0.7];
const MINOR: [f32; 12] = [1.45, 0.015, 0.9, 1.2, 0.015, 0.95, 0.015, 1.35, 0.7, 0.02, 0.8, 0.08];
/// Seconds of singing are counted as this many independent notes.
const NOTES_PER_S: f32 = 1.5;
/// A tune tends to open on its tonic, third or fifth: these are natural logarithms of the odds.
/// They decide between keys whose differing note has not been sung.
const OPENING_ODDS: [f32; 3] = [2.5, 1.2, 1.2];
const OPENING_S: f32 = 0.15;
/// A pitch this near the middle between two notes, in semitones, could be either and is not counted.
const UNSURE: f32 = 0.08;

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

    pub fn scale(self) -> Scale {
        if self.minor { Scale::Minor } else { Scale::Major }
    }
}

impl fmt::Display for Tonality {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.key, if self.minor { "minor" } else { "major" })
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct KeyEstimate {
    pub best: Tonality,
    pub runner_up: Tonality,
    /// The probability that `best` has the right notes. A major key and its relative minor share them.
    pub confidence: f32,
    /// Semitones by which the singer is sharp of the pitches given, within ±½.
    pub offset: f32,
}

#[derive(Clone)]
pub struct KeyFinder {
    /// Seconds spent on each pitch within the octave.
    seconds: [f32; BINS],
    /// The part of that which was the opening note, and how much of it has been heard.
    opening: [f32; BINS],
    opening_s: f32,
}

impl Default for KeyFinder {
    fn default() -> Self {
        Self { seconds: [0.0; BINS], opening: [0.0; BINS], opening_s: 0.0 }
    }
}

impl KeyFinder {
    pub fn hear(&mut self, pitch: f32, step_s: f32) {
        let bin =
            ((pitch * BINS_PER_SEMITONE as f32).round() as i32).rem_euclid(BINS as i32) as usize;
        self.seconds[bin] += step_s;
        if self.opening_s < OPENING_S {
            self.opening[bin] += step_s;
            self.opening_s += step_s;
        }
    }

    /// Keeps only `share` of what was heard, so that a new key can take over.
    pub fn fade(&mut self, share: f32) {
        self.seconds
            .iter_mut()
            .chain(&mut self.opening)
            .for_each(|seconds| *seconds = if *seconds > 1e-6 { *seconds * share } else { 0.0 });
    }

    /// `None` until something has been sung.
    pub fn estimate(&self) -> Option<KeyEstimate> {
        // A singer who misses widely on both sides can look like one who is a quarter tone off, so try both.
        let (shifted, plain) = (self.estimate_at(self.offset()?), self.estimate_at(0.0));
        Some(if shifted.0.offset.abs() > 0.25 && plain.1 > shifted.1 { plain.0 } else { shifted.0 })
    }

    /// Also gives the logarithm of its likelihood.
    fn estimate_at(&self, offset: f32) -> (KeyEstimate, f32) {
        let [notes, opening] = [&self.seconds, &self.opening].map(|bins| by_note(bins, offset));
        let profiles = [MAJOR, MINOR].map(|profile| {
            let total: f32 = profile.iter().sum();
            profile.map(|weight| (weight / total).ln())
        });
        let mut ranked: [(Tonality, f32); 24] = std::array::from_fn(|n| {
            let fit: f32 =
                (0..12).map(|step| notes[(n + step) % 12] * profiles[n / 12][step]).sum();
            let triad = [0, if n < 12 { 4 } else { 3 }, 7].into_iter().zip(OPENING_ODDS);
            let start: f32 = triad.map(|(step, odds)| opening[(n + step) % 12] * odds).sum();
            let log_likelihood = fit * NOTES_PER_S + start / OPENING_S;
            (Tonality { key: Key::of(n as i32), minor: n >= 12 }, log_likelihood)
        });
        ranked.sort_unstable_by(|a, b| b.1.total_cmp(&a.1));
        let [(best, top), (runner_up, _), ..] = ranked;
        let odds = |same_notes: bool| -> f32 {
            let keys = ranked
                .iter()
                .filter(|(key, _)| (key.major_key() == best.major_key()) == same_notes);
            keys.map(|(_, log_likelihood)| (log_likelihood - top).max(-30.0).exp()).sum()
        };
        let unsure_s = self.seconds.iter().sum::<f32>() - notes.iter().sum::<f32>();
        let estimate = KeyEstimate {
            best,
            runner_up,
            confidence: odds(true) / (odds(true) + odds(false)),
            offset,
        };
        (estimate, top - unsure_s * NOTES_PER_S * 12f32.ln())
    }

    /// The circular mean of where pitches fall within a semitone.
    fn offset(&self) -> Option<f32> {
        let (mut sin, mut cos, mut total) = (0.0, 0.0, 0.0);
        for place in 0..BINS_PER_SEMITONE {
            let seconds: f32 = self.seconds.iter().skip(place).step_by(BINS_PER_SEMITONE).sum();
            let angle = TAU * place as f32 / BINS_PER_SEMITONE as f32;
            (sin, cos, total) =
                (sin + seconds * angle.sin(), cos + seconds * angle.cos(), total + seconds);
        }
        (total > 0.0).then(|| f32::atan2(sin, cos) / TAU)
    }
}

/// Seconds on each of the twelve notes, for a singer who is `offset` sharp.
fn by_note(bins: &[f32; BINS], offset: f32) -> [f32; 12] {
    let mut notes = [0.0; 12];
    for (bin, seconds) in bins.iter().enumerate() {
        let pitch = bin as f32 / BINS_PER_SEMITONE as f32 - offset;
        if (pitch - pitch.round()).abs() < 0.5 - UNSURE {
            notes[Key::of(pitch.round() as i32) as usize] += seconds;
        }
    }
    notes
}
