//! How well each chord fits a frame's chroma.

use std::ops::Range;

use super::folder::Chroma;
use super::frames::FRAME_S;
use super::params::{ChordParams, PowerParams};
use crate::dsp::math::{greater, lerp};
use crate::music::chord::{Chord, ChordName};
use crate::music::scale::Key;

/// Each with the fit by which it must beat a plain triad, for being rarer. The power chord is last, and has rules of its own.
const KINDS: [(Chord, f32); 10] = [
    (Chord::Major, 0.0),
    (Chord::Minor, 0.0),
    (Chord::Dominant7, 0.06),
    (Chord::Major7, 0.06),
    (Chord::Minor7, 0.06),
    (Chord::Sus4, 0.11),
    (Chord::Sus2, 0.11),
    (Chord::Diminished, 0.11),
    (Chord::Augmented, 0.2),
    (Chord::Power, 0.0),
];
/// Each kind on each root.
pub const CHORDS: usize = 12 * KINDS.len();
/// A note's third and fifth harmonics sound a fifth and a major third above it, by these shares.
const HARMONICS: [(i32, f32); 3] = [(0, 1.0), (7, 0.24), (4, 0.1)];
/// A chord's seventh against its other notes.
const SEVENTH: f32 = 0.8;
/// What a root in the bass adds to a fit.
const ROOT_IN_THE_BASS: f32 = 0.08;
/// A bass that has this share of the notes counts for half.
const FAINT_BASS: f32 = 0.15;
/// A bass note that the chord lacks takes away this share of what a root adds. It tells a seventh from the triad within it.
const FOREIGN_BASS: f32 = 0.8;
/// Across these cosines with the best template, a frame goes from noise, or a single note, to a chord.
const CLEAR_FIT: Range<f32> = 0.68..0.88;
/// A frame tells no more of the player's habit than this lead does.
const MOST_POWER_LEAD: f32 = 0.1;
/// A frame with more weight than this holds a chord.
const CLEAR_WEIGHT: f32 = 0.3;

pub fn name_of(n: usize) -> ChordName {
    ChordName { root: Key::of(n as i32), kind: KINDS[n / 12].0 }
}

/// The place of the first of the highest.
pub fn best_of(values: &[f32; CHORDS]) -> usize {
    let highest = highest_of(values);
    values.iter().position(|&value| value == highest).unwrap_or(0)
}

/// Root by root first, which the compiler can do in vectors.
fn highest_of(values: &[f32; CHORDS]) -> f32 {
    let mut by_root = [f32::MIN; 12];
    for kind in values.as_chunks::<12>().0 {
        by_root.iter_mut().zip(kind).for_each(|(most, &value)| *most = greater(*most, value));
    }
    by_root.into_iter().fold(f32::MIN, greater)
}

pub struct Fits {
    /// As [`name_of`] numbers them.
    pub chords: [f32; CHORDS],
    /// From 0 to 1: how far the frame can be believed.
    pub weight: f32,
}

impl Fits {
    pub fn is_clear(&self) -> bool {
        self.weight > CLEAR_WEIGHT
    }
}

/// One kind of chord.
struct Template {
    /// On C, and of unit length.
    chroma: [f32; 12],
    /// The fit by which it must beat a triad.
    handicap: f32,
    /// For each bass note, 1 on each root whose chord lacks it.
    lacks: [[f32; 12]; 12],
}

impl Template {
    fn of((kind, handicap): (Chord, f32)) -> Self {
        let mut chroma = [0.0; 12];
        for note in kind.notes(Key::C).iter() {
            for (above, share) in HARMONICS {
                chroma[(note + above) as usize % 12] +=
                    share * if note >= 10 { SEVENTH } else { 1.0 };
            }
        }
        let lacks =
            |note: usize, root: usize| !kind.notes(Key::of(root as i32)).contains(note as i32);
        Self {
            chroma: chroma.map(|value| value / length(&chroma)),
            handicap,
            lacks: std::array::from_fn(|note| std::array::from_fn(|root| lacks(note, root).into())),
        }
    }
}

pub struct Templates {
    params: PowerParams,
    kinds: Box<[Template]>,
    /// By how much a power chord has lately fitted better than any other.
    power_lead: f32,
}

fn length(chroma: &[f32; 12]) -> f32 {
    chroma.iter().map(|value| value * value).sum::<f32>().sqrt() + 1e-12
}

impl Default for Templates {
    fn default() -> Self {
        Self::with(ChordParams::FITTED.power)
    }
}

impl Templates {
    pub fn with(params: PowerParams) -> Self {
        Self { params, power_lead: 0.0, kinds: KINDS.into_iter().map(Template::of).collect() }
    }

    pub fn fit(&mut self, chroma: &Chroma) -> Fits {
        let notes_length = length(&chroma.notes);
        let notes = chroma.notes.map(|value| value / notes_length);
        let bare_length = length(&chroma.bare);
        let bare = chroma.bare.map(|value| value / bare_length);
        let mut chords = self.cosines(&notes, &bare);
        let clarity = (chords[..CHORDS - 12].iter().copied().fold(0.0, greater) - CLEAR_FIT.start)
            / (CLEAR_FIT.end - CLEAR_FIT.start);

        let bass_length = length(&chroma.bass) + FAINT_BASS * notes_length;
        let bass = chroma.bass.map(|value| value / bass_length);
        let bass_note = (1..12).fold(0, |best, n| if bass[n] > bass[best] { n } else { best });
        let foreign = ROOT_IN_THE_BASS * FOREIGN_BASS * bass[bass_note];
        for (fits, kind) in chords.as_chunks_mut::<12>().0.iter_mut().zip(&self.kinds) {
            for ((fit, on_root), lacks) in fits.iter_mut().zip(bass).zip(kind.lacks[bass_note]) {
                *fit += ROOT_IN_THE_BASS * on_root - foreign * lacks - kind.handicap;
            }
        }
        let weight = chroma.liveliness * clarity.clamp(0.0, 1.0);
        self.weigh_power_chords(&bare, weight, &mut chords);
        Fits { chords, weight }
    }

    /// A triad's third can be as faint as the one that distortion gives a power chord. But power chords come in runs.
    fn weigh_power_chords(&mut self, bare: &[f32; 12], weight: f32, chords: &mut [f32; CHORDS]) {
        let params = &self.params;
        let mut power: [f32; 12] = std::array::from_fn(|root| {
            let [minor, major, fourth] = [3, 4, 5].map(|step| bare[(root + step) % 12]);
            chords[CHORDS - 12 + root]
                - params.handicap
                - params.third_cost * greater(greater(minor, major), fourth)
        });
        chords[CHORDS - 12..].fill(f32::MIN);
        let lead = power.into_iter().fold(f32::MIN, greater) - highest_of(chords);
        power.iter_mut().for_each(|fit| *fit += params.habit_share * self.power_lead);
        chords[CHORDS - 12..].copy_from_slice(&power);
        let lead = lead.clamp(-MOST_POWER_LEAD, MOST_POWER_LEAD);
        self.power_lead = lerp(self.power_lead, lead, weight * FRAME_S / params.habit_s);
    }

    pub fn reset(&mut self) {
        self.power_lead = 0.0;
    }

    /// Both have unit length. A power chord is matched with `bare`.
    fn cosines(&self, notes: &[f32; 12], bare: &[f32; 12]) -> [f32; CHORDS] {
        let mut cosines = [0.0; CHORDS];
        for (n, (by_root, kind)) in
            cosines.as_chunks_mut::<12>().0.iter_mut().zip(&self.kinds).enumerate()
        {
            let two_octaves = [if KINDS[n].0 == Chord::Power { *bare } else { *notes }; 2];
            let turned = two_octaves.as_flattened().array_windows::<12>();
            for (wanted, found) in kind.chroma.iter().zip(turned) {
                by_root.iter_mut().zip(found).for_each(|(cosine, found)| *cosine += wanted * found);
            }
        }
        cosines
    }
}
