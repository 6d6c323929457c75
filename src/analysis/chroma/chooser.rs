//! Names the chord as it is played: each rival gathers evidence until one takes over.

use super::frames::FRAME_S;
use super::templates::{CHORDS, Fits, best_of, name_of};
use crate::dsp::math::lerp;
use crate::music::chord::ChordName;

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

pub struct ChordChooser {
    chord: Option<usize>,
    held_s: f32,
    /// 1 for each chord that shares two notes with `chord`, or else 0.
    related: [f32; CHORDS],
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
            related: [0.0; CHORDS],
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
            if is_steady {
                self.take_leader();
            }
            return self.chord.map(name_of);
        };
        for (n, evidence) in self.evidence.iter_mut().enumerate() {
            let lead = fits.chords[n] - fits.chords[chord] - MARGIN * (1.0 + self.related[n]);
            *evidence = (*evidence + fits.weight * lead).clamp(0.0, MOST_EVIDENCE);
        }
        self.held_s += FRAME_S;
        if is_steady
            && self.evidence[leader]
                > EVIDENCE
                    + EVIDENCE_AGAINST_A_SETTLED_CHORD * self.held_s.min(1.0) * self.related[leader]
        {
            self.take_leader();
        }
        self.chord.map(name_of)
    }

    fn take_leader(&mut self) {
        let notes = name_of(self.leader).notes();
        self.related =
            std::array::from_fn(|n| f32::from(name_of(n).notes().shared_with(notes) >= 2));
        self.chord = Some(self.leader);
        self.held_s = 0.0;
        self.evidence = [0.0; CHORDS];
    }
}
