//! Counts how well a clip's chords were named.

use std::fmt;
use std::ops::Range;

use descant::internals::chords::{ChordName, FRAME_S};
use descant::internals::tracking::dot;

/// Of drums, power chords, triads and sevenths. A third that goes unheard changes a saved project's harmony,
/// and power chords are played here more often than in songs.
const WEIGHTS: [f32; 4] = [1.0, 0.25, 1.0, 1.0];
/// The right triad with the wrong seventh or suspension costs this share of a wrong triad.
const WRONG_KIND_COST: f32 = 0.25;
/// A change that was not played moves the harmony voices, so each costs as much as this time on a wrong chord.
const CHANGE_COST_S: f32 = 0.3;
/// A harmony voice takes its note as a chord begins, so being late counts twice, up to this long.
const OPENING_S: f32 = 0.5;
/// A change that is heard this much before a chord is that chord's.
const EARLY_S: f32 = 0.15;

/// Of the frames in which one kind of thing is played.
#[derive(Clone, Copy, Default)]
struct Count {
    all: u32,
    /// With the root, the third and the fifth that are played, and no third if none is.
    right_triad: u32,
    /// With the other notes too, or as many of them as a name can have.
    right_kind: u32,
}

#[derive(Clone, Copy, Default)]
pub struct Tally {
    /// By how many notes are played: none, as by drums; two; three; and more.
    counts: [Count; 4],
    /// Beyond one for each chord.
    extra_changes: u32,
    /// At the start of each chord, before it is named.
    late_frames: u32,
    chords: u32,
}

impl Tally {
    /// `played` has seconds and pitch classes. `heard` has each frame's time and chord.
    pub fn add(&mut self, played: &[(Range<f32>, Vec<i32>)], heard: &[(f32, Option<ChordName>)]) {
        let within = |span_s: Range<f32>| {
            let place = |time_s: f32| heard.partition_point(|frame| frame.0 < time_s);
            &heard[place(span_s.start)..place(span_s.end)]
        };
        for run in played.chunk_by(|a, b| a.1 == b.1) {
            let span_s = run[0].0.start..run[run.len() - 1].0.end;
            let tones = &run[0].1;
            // A lone bass note has no right name.
            if tones.len() == 1 {
                continue;
            }
            let early = within(span_s.start - EARLY_S..span_s.end - EARLY_S);
            self.extra_changes +=
                early.chunk_by(|a, b| a.1 == b.1).count().saturating_sub(2) as u32;
            self.chords += 1;
            let opening_s = span_s.start..span_s.end.min(span_s.start + OPENING_S);
            let is_late = |frame: &&(f32, Option<ChordName>)| !judge(tones, frame.1).0;
            self.late_frames += within(opening_s).iter().take_while(is_late).count() as u32;
            for frames in within(span_s).chunk_by(|a, b| a.1 == b.1) {
                self.count(tones, frames[0].1, frames.len() as u32);
            }
        }
    }

    fn count(&mut self, tones: &[i32], chord: Option<ChordName>, frames: u32) {
        let (is_triad_right, is_kind_right) = judge(tones, chord);
        let count = &mut self.counts[tones.len().clamp(1, 4) - 1];
        count.all += frames;
        count.right_triad += frames * u32::from(is_triad_right);
        count.right_kind += frames * u32::from(is_triad_right && is_kind_right);
    }

    pub fn merge(&mut self, other: &Self) {
        for (count, other) in self.counts.iter_mut().zip(other.counts) {
            count.all += other.all;
            count.right_triad += other.right_triad;
            count.right_kind += other.right_kind;
        }
        self.extra_changes += other.extra_changes;
        self.late_frames += other.late_frames;
        self.chords += other.chords;
    }

    /// In percent of the time.
    pub fn loss(&self) -> f32 {
        let wrong = self.counts.map(|count| {
            (count.all - count.right_triad) as f32
                + WRONG_KIND_COST * (count.right_triad - count.right_kind) as f32
        });
        let all: u32 = self.counts.iter().map(|count| count.all).sum();
        let changes = CHANGE_COST_S / FRAME_S * self.extra_changes as f32;
        100.0 * (dot(&wrong, &WEIGHTS) + self.late_frames as f32 + changes) / all as f32
    }
}

/// Whether `chord` has the right triad, and whether it is of the right kind.
fn judge(tones: &[i32], chord: Option<ChordName>) -> (bool, bool) {
    match chord {
        None => (tones.is_empty(), true),
        Some(chord) => {
            let notes = chord.notes();
            let shared = tones.iter().filter(|&&tone| notes.contains(tone)).count();
            let is_kind_right = shared == notes.len() && shared >= tones.len().min(4);
            let is_triad_right = tones.first() == Some(&(chord.root as i32))
                && tones.iter().take(3).all(|&tone| notes.contains(tone))
                && (tones.len() > 2 || is_kind_right);
            (is_triad_right, is_kind_right)
        }
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (name, count) in ["drums", "power chords", "triads", "sevenths"].iter().zip(self.counts)
        {
            let [triad, kind] = [count.right_triad, count.right_kind]
                .map(|right| 100.0 * right as f32 / count.all as f32);
            write!(f, "{name} {triad:.1} % ({kind:.1} exactly), ")?;
        }
        write!(
            f,
            "{:.2} extra changes for each chord",
            self.extra_changes as f32 / self.chords as f32
        )
    }
}

#[cfg(test)]
mod tests {
    use descant::{Chord, Key};

    use super::*;

    /// Two seconds of `tones`, heard as each of `kinds` on C in turn.
    fn loss(tones: &[i32], kinds: &[Option<Chord>]) -> f32 {
        let chord =
            |n: usize| kinds[n * kinds.len() / 100].map(|kind| ChordName { root: Key::C, kind });
        let heard: Vec<_> = (0..100).map(|n| (0.02 * n as f32, chord(n))).collect();
        let mut tally = Tally::default();
        tally.add(&[(0.0..2.0, tones.to_vec())], &heard);
        tally.loss()
    }

    #[test]
    fn a_made_up_third_a_chord_in_drums_and_a_flicker_all_cost() {
        let [major, seventh, power] = [Chord::Major, Chord::Major7, Chord::Power].map(Some);
        assert_eq!([loss(&[0, 7], &[power]), loss(&[], &[None])], [0.0; 2]);
        assert_eq!([loss(&[0, 7], &[major]), loss(&[], &[major])], [50.0, 125.0]);
        assert!(
            loss(&[0, 4, 7], &[major, seventh, seventh, major])
                > loss(&[0, 4, 7], &[major, major, seventh, seventh])
        );
    }
}
