//! Lines sung notes up with written ones, by their pitches and their order, whatever the tempo, octave and key.
//!
//! A beam search, with one step for each sung note. A path has a place in the score and the singer's offset from it,
//! which follows the singer's drift. It can stay, skip, jump to a repeat, or be lost. Costs are negative logarithms.

use std::collections::HashSet;
use std::num::NonZeroU32;

use crate::music::key_finder::within_octave;
use crate::take::song::MelodyNote;

/// The standard deviation of a note about its written pitch, once the offset is taken out.
const SCATTER_SEMITONES: f32 = 0.5;
/// The most that a note's pitch can cost.
const WRONG_NOTE_COST: f32 = 4.5;
/// A shorter note says less.
const FULL_WEIGHT_S: f32 = 0.2;
/// The share of a note's miss that is put down to drift.
const DRIFT_FOLLOWED: f32 = 0.2;
/// A larger miss moves the offset no further.
const LARGEST_DRIFT_SEMITONES: f32 = 1.0;

/// For singing one written note as two.
const STAY_COST: f32 = 1.6;
/// For that, with a pause between the two.
const STAY_AFTER_PAUSE_COST: f32 = 3.0;
/// A longer gap between notes is a pause.
const PAUSE_S: f32 = 0.15;
/// For each written note that is passed over.
const SKIP_COST: f32 = 2.6;
/// Repeated notes are often sung as one.
const SKIP_A_REPEAT_COST: f32 = 1.3;
const MOST_SKIPPED_NOTES: usize = 3;
/// For going to anywhere in the score.
const JUMP_COST: f32 = 9.0;
/// Added if the jump takes a new offset.
const NEW_OFFSET_COST: f32 = 4.0;
/// For starting anywhere but at the first note.
const LATE_START_COST: f32 = 4.0;
/// For starting in any key but the written one.
const ANOTHER_KEY_COST: f32 = 2.0;
/// For each note that fits nothing.
const LOST_COST: f32 = 1.7;
/// Added for the first of a run of those.
const GETTING_LOST_COST: f32 = 3.0;

/// The standard deviation of the logarithm of a note's length against the written one, at the path's tempo.
const LENGTH_SCATTER: f32 = 0.45;
/// The most that a note's length can cost.
const WRONG_LENGTH_COST: f32 = 1.5;
/// A singer may breathe for as long as they like, so a length with a pause in it counts for this share.
const PAUSED_LENGTH_SHARE: f32 = 0.5;
/// The share of a note's slip in length that is put down to a change of tempo.
const TEMPO_FOLLOWED: f32 = 0.2;
/// A larger slip, as a logarithm, moves the tempo no further.
const LARGEST_SLIP: f32 = 0.7;
/// Notes that start together still have a length to divide by.
const SHORTEST_LENGTH_S: f64 = 0.01;

/// How many paths are kept. With the reach of a jump, it keeps the time linear.
const BEAM_PATHS: usize = 160;
/// Paths whose offsets round to the same step are one.
const OFFSET_STEP_SEMITONES: f32 = 0.5;
/// How far through the score a jump can reach, either way.
const JUMP_REACH_NOTES: usize = 200;
/// A lost path also tries one far stretch of the score, and the next after this many sung notes.
const NOTES_PER_FAR_STRETCH: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    pub written: usize,
    /// From the written pitch to the singer's, within an octave.
    pub offset_semitones: f32,
}

#[derive(Clone, Copy)]
struct Path {
    cost: f32,
    /// The last place that it had.
    place: Place,
    is_lost: bool,
    /// When the singer reached that place.
    since_s: f64,
    /// The logarithm of sung time over written time.
    tempo: Option<f32>,
    /// Its index in the beam of the step before.
    from: u16,
}

/// What is kept of a path, to trace it back.
#[derive(Clone, Copy)]
struct Trace {
    /// Counted from 1. `None` while it is lost.
    written: Option<NonZeroU32>,
    offset_semitones: f32,
    from: u16,
}

impl Trace {
    fn of(path: &Path) -> Self {
        Self {
            written: NonZeroU32::new(path.place.written as u32 + 1).filter(|_| !path.is_lost),
            offset_semitones: path.place.offset_semitones,
            from: path.from,
        }
    }
}

/// The place of each sung note, or `None` where it fits nothing. And the mean cost of a note.
pub fn align(sung: &[MelodyNote], written: &[MelodyNote]) -> (Vec<Option<Place>>, f32) {
    if sung.is_empty() || written.is_empty() {
        return (vec![None; sung.len()], LOST_COST);
    }
    let mut beam: Vec<Path> = Vec::new();
    let mut traces: Vec<Vec<Trace>> = Vec::new();
    let mut total = 0.0;
    for (n, note) in sung.iter().enumerate() {
        let follows_pause = n > 0 && (note.start_s - sung[n - 1].end_s) as f32 > PAUSE_S;
        let step = Step { note, written, follows_pause };
        let mut paths = Vec::new();
        for (from, path) in (0..).zip(&beam) {
            step.go_on(&Path { from, ..*path }, &mut paths);
        }
        step.jump(beam.first(), n, &mut paths);
        beam = prune(paths);
        let least = beam[0].cost;
        for path in &mut beam {
            path.cost -= least;
        }
        total += least;
        traces.push(beam.iter().map(Trace::of).collect());
    }
    let mut at = 0;
    let back = traces.iter().rev().map(|step| {
        let Trace { written, offset_semitones, from } = step[at];
        at = from.into();
        written.map(|number| Place { written: number.get() as usize - 1, offset_semitones })
    });
    let mut places: Vec<_> = back.collect();
    places.reverse();
    (places, total / sung.len() as f32)
}

/// The best first, with one path for each place and offset.
fn prune(mut paths: Vec<Path>) -> Vec<Path> {
    paths.sort_unstable_by(|a, b| a.cost.total_cmp(&b.cost));
    let mut seen = HashSet::new();
    let distinct = paths.into_iter().filter(|path| {
        let offset = (path.place.offset_semitones / OFFSET_STEP_SEMITONES).round() as i8;
        seen.insert((path.place.written, offset, path.is_lost))
    });
    distinct.take(BEAM_PATHS).collect()
}

struct Step<'a> {
    note: &'a MelodyNote,
    written: &'a [MelodyNote],
    follows_pause: bool,
}

impl Step<'_> {
    fn weight(&self) -> f32 {
        ((self.note.end_s - self.note.start_s) as f32 / FULL_WEIGHT_S).min(1.0)
    }

    /// `path` with this note sung as written note `to`.
    fn arrive(&self, path: &Path, to: usize, cost: f32) -> Path {
        let offset = path.place.offset_semitones;
        let miss = within_octave(self.note.pitch - self.written[to].pitch - offset);
        let drift = DRIFT_FOLLOWED
            * self.weight()
            * miss.clamp(-LARGEST_DRIFT_SEMITONES, LARGEST_DRIFT_SEMITONES);
        let pitch_cost = (0.5 * (miss / SCATTER_SEMITONES).powi(2)).min(WRONG_NOTE_COST);
        Path {
            cost: path.cost + cost + self.weight() * pitch_cost,
            place: Place { written: to, offset_semitones: within_octave(offset + drift) },
            is_lost: false,
            since_s: self.note.start_s,
            ..*path
        }
    }

    fn lose(&self, path: &Path) -> Path {
        let cost = self.weight() * LOST_COST + if path.is_lost { 0.0 } else { GETTING_LOST_COST };
        Path { cost: path.cost + cost, is_lost: true, ..*path }
    }

    fn go_on(&self, path: &Path, paths: &mut Vec<Path>) {
        let at = path.place.written;
        let stay_cost = if self.follows_pause { STAY_AFTER_PAUSE_COST } else { STAY_COST };
        paths.push(self.lose(path));
        paths.push(Path { since_s: path.since_s, ..self.arrive(path, at, stay_cost) });
        let mut skip_cost = 0.0;
        for to in at + 1..self.written.len().min(at + 2 + MOST_SKIPPED_NOTES) {
            let (length_cost, tempo) = self.time(path, to);
            paths.push(Path {
                tempo: Some(tempo),
                ..self.arrive(path, to, skip_cost + length_cost)
            });
            let is_repeat = |other: &MelodyNote| other.pitch == self.written[to].pitch;
            let repeats =
                is_repeat(&self.written[to - 1]) || self.written.get(to + 1).is_some_and(is_repeat);
            skip_cost += if repeats { SKIP_A_REPEAT_COST } else { SKIP_COST };
        }
    }

    /// What it costs `path` to reach written note `to` now, and its tempo from then on.
    fn time(&self, path: &Path, to: usize) -> (f32, f32) {
        let written_s = self.written[to].start_s - self.written[path.place.written].start_s;
        let sung_s = self.note.start_s - path.since_s;
        let tempo = (sung_s.max(SHORTEST_LENGTH_S) / written_s.max(SHORTEST_LENGTH_S)).ln() as f32;
        let before = path.tempo.unwrap_or(tempo);
        let slip = tempo - before;
        let share = if self.follows_pause { PAUSED_LENGTH_SHARE } else { 1.0 };
        let cost = share * (0.5 * (slip / LENGTH_SCATTER).powi(2)).min(WRONG_LENGTH_COST);
        (cost, before + TEMPO_FOLLOWED * slip.clamp(-LARGEST_SLIP, LARGEST_SLIP))
    }

    /// From the best path, or from nowhere at the first note. `sung` counts the notes before this one.
    fn jump(&self, best: Option<&Path>, sung: usize, paths: &mut Vec<Path>) {
        let nowhere = Path {
            cost: 0.0,
            place: Place { written: 0, offset_semitones: 0.0 },
            is_lost: true,
            since_s: self.note.start_s,
            tempo: None,
            from: 0,
        };
        let path = best.map_or(nowhere, |best| Path { from: 0, ..*best });
        let count = self.written.len();
        let at = path.place.written;
        let near = at.saturating_sub(JUMP_REACH_NOTES)..count.min(at + JUMP_REACH_NOTES);
        let stretch = if path.is_lost {
            sung / NOTES_PER_FAR_STRETCH % count.div_ceil(JUMP_REACH_NOTES)
        } else {
            0
        };
        let far = stretch * JUMP_REACH_NOTES..count.min((stretch + 1) * JUMP_REACH_NOTES);
        for to in near.clone().chain(far.filter(|to| !near.contains(to))) {
            let (cost, new_offset_cost) = match (best, to) {
                (Some(_), _) => (JUMP_COST, NEW_OFFSET_COST),
                (None, 0) => (0.0, ANOTHER_KEY_COST),
                (None, _) => (LATE_START_COST, ANOTHER_KEY_COST),
            };
            let offset_semitones = within_octave(self.note.pitch - self.written[to].pitch);
            let transposed = Path { place: Place { written: to, offset_semitones }, ..path };
            paths.push(self.arrive(&path, to, cost));
            paths.push(self.arrive(&transposed, to, cost + new_offset_cost));
        }
        if best.is_none() {
            paths.push(self.lose(&nowhere));
        }
    }
}
