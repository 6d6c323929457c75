//! The key of a run of chords.

use crate::dsp::math::approach;
use crate::music::chord::{Chord, ChordName};
use crate::music::key_finder::{KeyEstimate, Tonality};
use crate::music::scale::{Key, Scale};

/// How often a song has a major chord on each note above the tonic of its major scale, in proportion.
const ON_MAJOR: [f32; 12] = [1.0, 0.01, 0.05, 0.02, 0.12, 0.75, 0.01, 0.75, 0.02, 0.04, 0.07, 0.01];
/// How often it has a minor chord there.
const ON_MINOR: [f32; 12] = [0.02, 0.01, 0.45, 0.01, 0.4, 0.03, 0.02, 0.02, 0.01, 0.8, 0.01, 0.03];
/// The odds of any other kind of chord that lies within the scale.
const WITHIN_THE_SCALE: f32 = 0.5;
/// Each of its notes that lies outside the scale multiplies those odds by this.
const OUTSIDE_THE_SCALE: f32 = 0.15;
/// A chord is one fact, however long it lasts. It counts in full after this long.
pub const FULL_WEIGHT_S: f32 = 0.8;
/// Of old chords, counted in the time that new ones take to gain their weight.
const HALF_LIFE_S: f32 = 15.0;

/// In log odds: two chords that are quite foreign to a key pay for a change, and a few borrowed ones do not.
pub const COST_OF_A_NEW_KEY: f32 = 7.5;

/// Semitones from a major key up to its relative minor.
const RELATIVE_MINOR_SEMITONES: usize = 9;

#[derive(Default)]
pub struct BandKey {
    /// For the major scale on each note.
    log_odds: [f32; 12],
    /// The time on each major chord, and then on each minor one.
    triads_s: [[f32; 12]; 2],
    /// The last chord, and for how many seconds it has been held.
    last: Option<(ChordName, f32)>,
}

impl BandKey {
    pub fn hear(&mut self, chord: ChordName, step_s: f32) -> KeyEstimate {
        let held_s =
            self.last.filter(|(last, _)| *last == chord).map_or(0.0, |(_, held_s)| held_s) + step_s;
        self.last = Some((chord, held_s));
        if held_s < FULL_WEIGHT_S {
            // Old chords fade only as new ones come, so one long chord does not wipe out the key.
            let kept = 1.0 - approach(2.0 * step_s, HALF_LIFE_S);
            for (tonic, log_odds) in (0..).zip(&mut self.log_odds) {
                *log_odds =
                    kept * *log_odds + odds_in_key(chord, tonic).ln() * step_s / FULL_WEIGHT_S;
            }
            self.triads_s
                .as_flattened_mut()
                .iter_mut()
                .for_each(|time_s| *time_s = kept * *time_s + 1e-9);
        }
        for (minor, triads_s) in [false, true].into_iter().zip(&mut self.triads_s) {
            if is_tonic(chord, Tonality { key: chord.root, minor }) {
                triads_s[chord.root as usize] += step_s;
            }
        }
        self.estimate()
    }

    fn estimate(&self) -> KeyEstimate {
        let mut ranked: [usize; 12] = std::array::from_fn(|n| n);
        ranked.sort_unstable_by(|&a, &b| self.log_odds[b].total_cmp(&self.log_odds[a]));
        let tonality = |major: usize| {
            let relative = (major + RELATIVE_MINOR_SEMITONES) % 12;
            let minor = self.triads_s[1][relative] > self.triads_s[0][major];
            Tonality { key: Key::of(if minor { relative } else { major } as i32), minor }
        };
        let total: f32 = self
            .log_odds
            .iter()
            .map(|log_odds| (log_odds - self.log_odds[ranked[0]]).max(-30.0).exp())
            .sum();
        KeyEstimate {
            best: tonality(ranked[0]),
            runner_up: tonality(ranked[1]),
            confidence: 1.0 / total,
            offset: 0.0,
        }
    }
}

/// `None` for a chord that is neither.
fn is_minor(chord: ChordName) -> Option<bool> {
    match chord.kind {
        Chord::Major | Chord::Major7 | Chord::Dominant7 => Some(false),
        Chord::Minor | Chord::Minor7 => Some(true),
        _ => None,
    }
}

/// A power chord has no third, so it takes the key's.
fn is_tonic(chord: ChordName, key: Tonality) -> bool {
    chord.root == key.key && (chord.kind == Chord::Power || is_minor(chord) == Some(key.minor))
}

/// `tonic` is that of the major scale.
fn odds_in_key(chord: ChordName, tonic: i32) -> f32 {
    let degree = Key::of(chord.root as i32 - tonic) as usize;
    match is_minor(chord) {
        Some(true) => ON_MINOR[degree],
        Some(false) => ON_MAJOR[degree],
        None => {
            let inside = chord.notes().shared_with(Scale::Major.notes(Key::of(tonic)));
            WITHIN_THE_SCALE * OUTSIDE_THE_SCALE.powi((chord.notes().len() - inside) as i32)
        }
    }
}

/// What a chord that is held for this long says of the major scale on each note.
pub fn log_odds_in_each_key(chord: ChordName, held_s: f32) -> [f32; 12] {
    let weight = (held_s / FULL_WEIGHT_S).min(1.0);
    std::array::from_fn(|tonic| weight * odds_in_key(chord, tonic as i32).ln())
}

/// The major key on `tonic` or its relative minor, whichever has its own chord for more seconds.
pub fn name_scale(tonic: usize, chords: impl Iterator<Item = (ChordName, f32)>) -> Tonality {
    let major = Tonality { key: Key::of(tonic as i32), minor: false };
    let minor = Tonality { key: Key::of((tonic + RELATIVE_MINOR_SEMITONES) as i32), minor: true };
    let lead_s = chords.map(|(chord, held_s)| {
        held_s * (f32::from(is_tonic(chord, minor)) - f32::from(is_tonic(chord, major)))
    });
    if lead_s.sum::<f32>() > 0.0 { minor } else { major }
}
