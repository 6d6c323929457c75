//! Names the chord in a stream of chroma, as it is played.

use super::frames::{Chroma, FRAME_S};
use super::params::ChordParams;
use crate::dsp::math::lerp;
use crate::music::chord::{Chord, ChordName};
use crate::music::scale::{Key, NoteSet};

/// The kinds of chord that are told apart.
const KINDS: [Chord; 9] = [
    Chord::Major,
    Chord::Minor,
    Chord::Dominant7,
    Chord::Major7,
    Chord::Minor7,
    Chord::Sus4,
    Chord::Sus2,
    Chord::Diminished,
    Chord::Augmented,
];
/// Each kind on each root.
pub const CHORDS: usize = 12 * KINDS.len();
/// A bass that has this share of the notes counts for half.
const FAINT_BASS: f32 = 0.15;
/// A frame counts in full once its best cosine is this far over the least.
const FULL_CLARITY: f32 = 0.2;
/// A frame with more weight than this holds a chord.
const CLEAR_WEIGHT: f32 = 0.3;
/// A chord has settled after this long.
const SETTLING_S: f32 = 1.0;

pub fn name_of(n: usize) -> ChordName {
    ChordName { root: Key::of(n as i32), kind: KINDS[n / 12] }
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

pub struct Templates {
    params: ChordParams,
    /// The chroma of each kind of chord on C, of unit length.
    chroma: [[f32; 12]; KINDS.len()],
    /// The fit by which each kind must beat a triad.
    handicaps: [f32; KINDS.len()],
    /// Of each chord.
    notes: [NoteSet; CHORDS],
}

fn length(chroma: &[f32; 12]) -> f32 {
    chroma.iter().map(|value| value * value).sum::<f32>().sqrt() + 1e-12
}

impl Default for Templates {
    fn default() -> Self {
        Self::with(ChordParams::FITTED)
    }
}

impl Templates {
    pub fn with(params: ChordParams) -> Self {
        // Semitones above a note, within the octave, and their shares.
        let harmonics = [(0, 1.0), (7, params.third_harmonic), (4, params.fifth_harmonic)];
        let chroma = KINDS.map(|kind| {
            let mut template = [0.0; 12];
            for note in kind.notes(Key::C).iter() {
                for (above, share) in harmonics {
                    template[(note + above) as usize % 12] += share;
                }
            }
            template.map(|value| value / length(&template))
        });
        let handicaps = KINDS.map(|kind| match kind {
            Chord::Major | Chord::Minor => 0.0,
            Chord::Dominant7 | Chord::Major7 | Chord::Minor7 => params.seventh_handicap,
            Chord::Augmented => 2.0 * params.rare_handicap,
            _ => params.rare_handicap,
        });
        Self { params, chroma, handicaps, notes: std::array::from_fn(|n| name_of(n).notes()) }
    }

    pub fn fit(&self, chroma: &Chroma) -> Fits {
        let params = &self.params;
        let notes_length = length(&chroma.notes);
        let cosines = self.cosines(&chroma.notes.map(|value| value / notes_length));
        let bass_weight = params.root_in_bass / (length(&chroma.bass) + FAINT_BASS * notes_length);
        let bass_note =
            (1..12).fold(0, |best, n| if chroma.bass[n] > chroma.bass[best] { n } else { best });
        let foreign_bass = params.foreign_bass_share * chroma.bass[bass_note];
        let clarity =
            (cosines.into_iter().fold(0.0, f32::max) - params.least_cosine) / FULL_CLARITY;
        Fits {
            chords: std::array::from_fn(|n| {
                let against =
                    if self.notes[n].contains(bass_note as i32) { 0.0 } else { foreign_bass };
                cosines[n] - self.handicaps[n / 12] + bass_weight * (chroma.bass[n % 12] - against)
            }),
            weight: chroma.liveliness * clarity.clamp(0.0, 1.0),
        }
    }

    /// `notes` have unit length.
    fn cosines(&self, notes: &[f32; 12]) -> [f32; CHORDS] {
        let two_octaves = [*notes; 2];
        let mut cosines = [0.0; CHORDS];
        for (by_root, template) in cosines.as_chunks_mut::<12>().0.iter_mut().zip(&self.chroma) {
            for (wanted, found) in
                template.iter().zip(two_octaves.as_flattened().array_windows::<12>())
            {
                by_root.iter_mut().zip(found).for_each(|(cosine, found)| *cosine += wanted * found);
            }
        }
        cosines
    }
}

pub struct ChordChooser {
    params: ChordParams,
    chord: Option<usize>,
    held_s: f32,
    /// 1 for each chord that shares two notes with `chord`, or else 0.
    related: [f32; CHORDS],
    evidence: [f32; CHORDS],
    smoothed: [f32; CHORDS],
    /// The best of `smoothed`.
    leader: usize,
}

impl Default for ChordChooser {
    fn default() -> Self {
        Self::with(ChordParams::FITTED)
    }
}

impl ChordChooser {
    pub fn with(params: ChordParams) -> Self {
        Self {
            params,
            chord: None,
            held_s: 0.0,
            related: [0.0; CHORDS],
            evidence: [0.0; CHORDS],
            smoothed: [0.0; CHORDS],
            leader: 0,
        }
    }

    pub fn hear(&mut self, fits: &Fits) -> Option<ChordName> {
        if fits.is_clear() {
            self.follow_leader(fits);
        }
        let has_evidence = match self.chord {
            Some(chord) => self.gather_evidence(fits, chord),
            None => fits.is_clear(),
        };
        if has_evidence {
            self.take_leader();
        }
        self.chord.map(name_of)
    }

    fn follow_leader(&mut self, fits: &Fits) {
        for (smoothed, fit) in self.smoothed.iter_mut().zip(fits.chords) {
            *smoothed = lerp(*smoothed, fit, self.params.smoothing_share);
        }
        self.leader = best_of(&self.smoothed);
    }

    /// Returns whether the leader has enough to take over from `chord`.
    fn gather_evidence(&mut self, fits: &Fits, chord: usize) -> bool {
        let params = &self.params;
        for (n, evidence) in self.evidence.iter_mut().enumerate() {
            let lead =
                fits.chords[n] - fits.chords[chord] - params.margin * (1.0 + self.related[n]);
            *evidence = (*evidence + fits.weight * lead).max(0.0);
        }
        self.held_s += FRAME_S;
        let settled = (self.held_s / SETTLING_S).min(1.0) * self.related[self.leader];
        self.evidence[self.leader] > params.evidence + params.settled_evidence * settled
    }

    fn take_leader(&mut self) {
        let notes = name_of(self.leader).notes();
        self.chord = Some(self.leader);
        self.held_s = 0.0;
        self.related =
            std::array::from_fn(|n| f32::from(name_of(n).notes().shared_with(notes) >= 2));
        self.evidence = [0.0; CHORDS];
    }
}
