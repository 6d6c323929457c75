//! Names the chord in a stream of chroma, as it is played.

use std::ops::Range;

use super::frames::{Chroma, FRAME_S};
use crate::dsp::math::lerp;
use crate::music::chord::{Chord, ChordName};
use crate::music::scale::Key;

/// Each with the fit by which it must beat a plain triad, for being rarer.
const KINDS: [(Chord, f32); 9] = [
    (Chord::Major, 0.0),
    (Chord::Minor, 0.0),
    (Chord::Dominant7, 0.06),
    (Chord::Major7, 0.06),
    (Chord::Minor7, 0.06),
    (Chord::Sus4, 0.11),
    (Chord::Sus2, 0.11),
    (Chord::Diminished, 0.11),
    (Chord::Augmented, 0.2),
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
/// A frame with more weight than this holds a chord.
const CLEAR_WEIGHT: f32 = 0.3;

/// A rival gathers evidence while it fits better by this margin, which doubles if it shares two notes with the chord.
const MARGIN: f32 = 0.03;
/// A rival takes over with this much evidence.
const EVIDENCE: f32 = 0.3;
/// A rival that shares two notes needs up to this much more, as the chord settles over its first second.
const EVIDENCE_AGAINST_A_SETTLED_CHORD: f32 = 0.5;
/// No rival gathers more than this.
const MOST_EVIDENCE: f32 = 9.0;
/// A rival must also have been the best for this many frames, since two chords overlap as one gives way.
const STEADY_FRAMES: usize = 3;
/// Each frame's share of the smoothed fits that say which is the best.
const SMOOTHING: f32 = 0.6;

pub fn name_of(n: usize) -> ChordName {
    ChordName { root: Key::of(n as i32), kind: KINDS[n / 12].0 }
}

pub fn best_of(values: &[f32; CHORDS]) -> usize {
    (1..CHORDS).fold(0, |best, n| if values[n] > values[best] { n } else { best })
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

/// The chroma of each kind of chord on C, of unit length.
pub struct Templates([[f32; 12]; KINDS.len()]);

fn length(chroma: &[f32; 12]) -> f32 {
    chroma.iter().map(|value| value * value).sum::<f32>().sqrt() + 1e-12
}

impl Default for Templates {
    fn default() -> Self {
        Self(KINDS.map(|(kind, _)| {
            let mut template = [0.0; 12];
            for note in kind.notes(Key::C).iter() {
                for (above, share) in HARMONICS {
                    template[(note + above) as usize % 12] +=
                        share * if note >= 10 { SEVENTH } else { 1.0 };
                }
            }
            template.map(|value| value / length(&template))
        }))
    }
}

impl Templates {
    pub fn fit(&self, chroma: &Chroma) -> Fits {
        let notes = length(&chroma.notes);
        let twice = [chroma.notes; 2];
        let cosines: [f32; CHORDS] = std::array::from_fn(|n| {
            self.0[n / 12]
                .iter()
                .zip(&twice.as_flattened()[n % 12..])
                .map(|(wanted, found)| wanted * found)
                .sum::<f32>()
                / notes
        });
        let bass = ROOT_IN_THE_BASS / (length(&chroma.bass) + FAINT_BASS * notes);
        let lowest =
            (1..12).fold(0, |best, n| if chroma.bass[n] > chroma.bass[best] { n } else { best });
        let clarity =
            (cosines[best_of(&cosines)] - CLEAR_FIT.start) / (CLEAR_FIT.end - CLEAR_FIT.start);
        Fits {
            chords: std::array::from_fn(|n| {
                let is_foreign = !name_of(n).notes().contains(lowest as i32);
                let against = FOREIGN_BASS * f32::from(is_foreign) * chroma.bass[lowest];
                cosines[n] - KINDS[n / 12].1 + bass * (chroma.bass[n % 12] - against)
            }),
            weight: chroma.liveliness * clarity.clamp(0.0, 1.0),
        }
    }
}

pub struct ChordChooser {
    chord: Option<usize>,
    held_s: f32,
    evidence: [f32; CHORDS],
    smoothed: [f32; CHORDS],
    /// The best of `smoothed`.
    leader: usize,
    /// For how many frames it has been the best.
    led_frames: usize,
}

impl Default for ChordChooser {
    fn default() -> Self {
        Self {
            chord: None,
            held_s: 0.0,
            evidence: [0.0; CHORDS],
            smoothed: [0.0; CHORDS],
            leader: 0,
            led_frames: 0,
        }
    }
}

impl ChordChooser {
    pub fn hear(&mut self, fits: &Fits) -> Option<ChordName> {
        if fits.is_clear() {
            self.smoothed =
                std::array::from_fn(|n| lerp(self.smoothed[n], fits.chords[n], SMOOTHING));
            let best = best_of(&self.smoothed);
            self.led_frames = if best == self.leader { self.led_frames + 1 } else { 0 };
            self.leader = best;
        }
        let leader = self.leader;
        let is_steady = self.led_frames >= STEADY_FRAMES;
        let Some(chord) = self.chord else {
            self.chord = is_steady.then_some(leader);
            return self.chord.map(name_of);
        };
        let notes = name_of(chord).notes();
        let is_related = |n: usize| f32::from(name_of(n).notes().shared_with(notes) >= 2);
        for (n, evidence) in self.evidence.iter_mut().enumerate() {
            let lead = fits.chords[n] - fits.chords[chord] - MARGIN * (1.0 + is_related(n));
            *evidence = (*evidence + fits.weight * lead).clamp(0.0, MOST_EVIDENCE);
        }
        self.held_s += FRAME_S;
        if is_steady
            && self.evidence[leader]
                > EVIDENCE
                    + EVIDENCE_AGAINST_A_SETTLED_CHORD * self.held_s.min(1.0) * is_related(leader)
        {
            self.chord = Some(leader);
            self.held_s = 0.0;
            self.evidence = [0.0; CHORDS];
        }
        self.chord.map(name_of)
    }
}
