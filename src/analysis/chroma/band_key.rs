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
const FULL_WEIGHT_S: f32 = 0.8;
/// Of old chords, counted in the time that new ones take to gain their weight.
const HALF_LIFE_S: f32 = 15.0;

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
        let is_minor = match chord.kind {
            Chord::Major | Chord::Major7 | Chord::Dominant7 => Some(false),
            Chord::Minor | Chord::Minor7 => Some(true),
            _ => None,
        };
        if held_s < FULL_WEIGHT_S {
            // Old chords fade only as new ones come, so one long chord does not wipe out the key.
            let kept = 1.0 - approach(2.0 * step_s, HALF_LIFE_S);
            for (tonic, log_odds) in (0..).zip(&mut self.log_odds) {
                let outside = chord.notes().len()
                    - chord.notes().shared_with(Scale::Major.notes(Key::of(tonic)));
                let degree = Key::of(chord.root as i32 - tonic) as usize;
                let by_notes = WITHIN_THE_SCALE * OUTSIDE_THE_SCALE.powi(outside as i32);
                let odds = is_minor.map_or(by_notes, |is_minor| {
                    if is_minor { ON_MINOR[degree] } else { ON_MAJOR[degree] }
                });
                *log_odds = kept * *log_odds + odds.ln() * step_s / FULL_WEIGHT_S;
            }
            self.triads_s
                .as_flattened_mut()
                .iter_mut()
                .for_each(|time_s| *time_s = kept * *time_s + 1e-9);
        }
        if let Some(is_minor) = is_minor {
            self.triads_s[usize::from(is_minor)][chord.root as usize] += step_s;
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
