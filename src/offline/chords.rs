//! The chords, keys and tuning of a whole recording of instruments.

use std::ops::Range;

use crate::analysis::Timing;
use crate::analysis::chroma::chords::{CHORDS, Fits, best_of, name_of};
use crate::analysis::chroma::{ChordListener, LONGEST_REST_S};
use crate::analysis::input::sanitise;
use crate::music::chord::ChordName;
use crate::music::key_finder::Tonality;
use crate::settings::Mode;

/// For a Viterbi path: what a change costs, against the fits summed over frames.
const COST_OF_A_CHANGE: f32 = 3.0;
/// From the end of a frame back to the change that it shows.
const FRAME_LAG_S: f64 = 0.1;
/// A key counts once it has been heard for this long, and is then taken to have begun this long before.
const LASTING_KEY_S: f64 = 12.0;
const KEY_LAG_S: f64 = 4.0;

/// In seconds. `None` is no chord.
pub type ChordSpans = Vec<(Range<f64>, Option<ChordName>)>;

struct Frame {
    time_s: f64,
    /// The chord that the best path was on before, and a bit for each chord that came from it and not from itself.
    best_before: u8,
    changed: u128,
    is_clear: bool,
}

pub struct ChordFinder {
    listener: Box<ChordListener>,
    timing: Timing,
    waiting: Vec<f32>,
    samples: u64,
    scores: [f32; CHORDS],
    frames: Vec<Frame>,
    /// Each change as the plugin hears it.
    heard: Vec<(f64, Option<ChordName>)>,
    keys: Vec<(f64, Tonality)>,
    pub offset: Option<f32>,
}

impl ChordFinder {
    pub fn new(rate_hz: f32) -> Self {
        let (timing, (waiting, frames, keys)) =
            (Timing::of(Mode::Studio, rate_hz), Default::default());
        let listener = ChordListener::new(rate_hz, timing.hop).into();
        Self {
            listener,
            timing,
            waiting,
            samples: 0,
            scores: [0.0; CHORDS],
            frames,
            heard: vec![(0.0, None)],
            keys,
            offset: None,
        }
    }

    fn time_s(&self) -> f64 {
        self.samples as f64 / f64::from(self.timing.rate_hz)
    }

    pub fn hear(&mut self, samples: impl Iterator<Item = f32>) {
        for sample in samples {
            self.waiting.push(sanitise(sample));
            self.samples += 1;
            if self.waiting.len() == self.timing.hop {
                self.run_hop();
                self.waiting.clear();
            }
        }
    }

    fn run_hop(&mut self) {
        if let Some(fits) = self.listener.hear(&self.waiting, self.timing.hop_s()) {
            self.extend_paths(&fits);
        }
        let (band, time_s) = (self.listener.band, self.time_s());
        self.offset = band.offset.or(self.offset);
        if self.heard.last().is_some_and(|(_, chord)| *chord != band.chord) {
            self.heard.push((time_s, band.chord));
        }
        let is_new = |key: &Tonality| {
            self.keys.last().is_none_or(|(_, last)| last.major_key() != key.major_key())
        };
        self.keys.extend(band.key.map(|key| key.best).filter(is_new).map(|key| (time_s, key)));
        // Major or minor is settled last.
        if let Some(((_, last), key)) = self.keys.last_mut().zip(band.key) {
            *last = key.best;
        }
    }

    fn extend_paths(&mut self, fits: &Fits) {
        let best = best_of(&self.scores);
        let (top, mut changed) = (self.scores[best], 0);
        for (n, (score, fit)) in self.scores.iter_mut().zip(fits.chords).enumerate() {
            changed |= u128::from(*score < top - COST_OF_A_CHANGE) << n;
            *score = (*score - top).max(-COST_OF_A_CHANGE) + fits.weight * fit;
        }
        let time_s = (self.time_s() - FRAME_LAG_S).max(0.0);
        self.frames.push(Frame {
            time_s,
            best_before: best as u8,
            changed,
            is_clear: fits.is_clear(),
        });
    }

    pub fn in_real_time(&self) -> ChordSpans {
        self.spans(self.heard.iter().copied())
    }

    pub fn with_hindsight(&self) -> ChordSpans {
        let mut chord = best_of(&self.scores);
        let back = self.frames.iter().rev().map(|frame| {
            let this = chord;
            chord = if frame.changed >> chord & 1 == 1 { frame.best_before.into() } else { chord };
            (frame, this)
        });
        let mut path: Vec<_> = back
            .filter(|(frame, _)| frame.is_clear)
            .map(|(frame, chord)| (frame.time_s, Some(name_of(chord))))
            .collect();
        path.reverse();
        let ends = path.iter().skip(1).map(|(time_s, _)| *time_s).chain([self.time_s()]);
        let with_rests = path.iter().zip(ends).flat_map(|(&(time_s, chord), next_s)| {
            let rest =
                (next_s - time_s > LONGEST_REST_S.into()).then_some((time_s + FRAME_LAG_S, None));
            [(time_s, chord)].into_iter().chain(rest)
        });
        self.spans([(0.0, None)].into_iter().chain(with_rests))
    }

    fn spans(&self, changes: impl Iterator<Item = (f64, Option<ChordName>)>) -> ChordSpans {
        let mut changes: Vec<_> = changes.collect();
        changes.dedup_by_key(|(_, chord)| *chord);
        let ends = changes.iter().skip(1).map(|(time_s, _)| *time_s).chain([self.time_s()]);
        changes
            .iter()
            .zip(ends)
            .map(|(&(start_s, chord), end_s)| (start_s..end_s, chord))
            .filter(|(span, _)| !span.is_empty())
            .collect()
    }

    /// Where each key that lasts begins. In a short recording it is the one that was heard last.
    pub fn keys(&self) -> Vec<(f64, Tonality)> {
        let ends = self.keys.iter().skip(1).map(|(time_s, _)| *time_s).chain([self.time_s()]);
        let lasting = self
            .keys
            .iter()
            .zip(ends)
            .filter(|((start_s, _), end_s)| end_s - start_s > LASTING_KEY_S);
        let lasting: Vec<_> =
            lasting.map(|(&(start_s, key), _)| (start_s - KEY_LAG_S, key)).collect();
        if lasting.is_empty() { self.keys.last().copied().into_iter().collect() } else { lasting }
    }
}
