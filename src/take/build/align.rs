//! Lines sung notes up with written ones, by their pitches and their order, whatever the tempo, octave and key.
//!
//! A beam search, with one step for each sung note. A path has a place in the score and the singer's offset from it,
//! which follows the singer's drift. It can stay, skip, jump to a repeat, or be lost. Costs are negative logarithms.

use std::collections::HashSet;

use crate::music::key_finder::within_octave;

/// How far a note is from its written pitch, once the offset is taken out: the deviation in semitones, and the most that it costs.
const SCATTER: f32 = 0.5;
const WRONG_NOTE: f32 = 4.5;
/// A shorter note says less.
const FULL_WEIGHT_S: f32 = 0.2;
/// The share of a note's miss that is put down to drift.
const DRIFT_FOLLOWED: f32 = 0.2;
/// One written note sung as two, and that after a pause.
const STAY: f32 = 1.6;
const STAY_AFTER_PAUSE: f32 = 3.0;
const PAUSE_S: f32 = 0.15;
/// For each written note that is passed over. Repeated ones are often sung as one.
const SKIP: f32 = 2.6;
const SKIP_A_REPEAT: f32 = 1.3;
const MOST_SKIPPED: usize = 3;
/// To anywhere in the score, and more for a new offset.
const JUMP: f32 = 9.0;
const NEW_OFFSET: f32 = 4.0;
/// For a start anywhere but at the first note, and in any key but the written one.
const LATE_START: f32 = 4.0;
const ANOTHER_KEY: f32 = 2.0;
/// For each note that fits nothing, and for the first of them.
const LOST: f32 = 1.7;
const GETTING_LOST: f32 = 3.0;
/// A note's length against the written one, at the path's tempo: the deviation of its logarithm, and the most that it costs.
const LENGTH_SCATTER: f32 = 0.45;
const WRONG_LENGTH: f32 = 1.5;
const TEMPO_FOLLOWED: f32 = 0.2;
/// These keep the time linear: the paths that are kept, and the written notes that a jump can reach, either way.
const BEAM: usize = 160;
const JUMP_REACH: usize = 200;

#[derive(Clone, Copy, Debug)]
pub struct Note {
    pub start_s: f64,
    pub end_s: f64,
    pub pitch: f32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    pub written: usize,
    /// Semitones from the written pitch to the singer's, within an octave.
    pub offset: f32,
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
    /// Its place in the beam of the step before.
    from: u16,
}

/// What is kept of a path, to trace it back.
#[derive(Clone, Copy)]
struct Trace {
    written: Option<std::num::NonZeroU32>,
    offset: f32,
    from: u16,
}

/// The place of each sung note, or `None` where it fits nothing. And the cost of it all, for each note.
pub fn align(sung: &[Note], written: &[Note]) -> (Vec<Option<Place>>, f32) {
    if sung.is_empty() || written.is_empty() {
        return (vec![None; sung.len()], LOST);
    }
    let (mut beam, mut traces, mut total) = (Vec::<Path>::new(), Vec::<Vec<Trace>>::new(), 0.0);
    for (n, note) in sung.iter().enumerate() {
        let step = Step {
            note,
            written,
            follows_pause: n > 0 && (note.start_s - sung[n - 1].end_s) as f32 > PAUSE_S,
        };
        let mut paths = Vec::new();
        for (from, path) in (0..).zip(&beam) {
            step.go_on(&Path { from, ..*path }, &mut paths);
        }
        step.jump(beam.first(), n, &mut paths);
        beam = prune(paths);
        let least = beam[0].cost;
        beam.iter_mut().for_each(|path| path.cost -= least);
        total += least;
        let trace = |path: &Path| Trace {
            written: std::num::NonZeroU32::new(path.place.written as u32 + 1)
                .filter(|_| !path.is_lost),
            offset: path.place.offset,
            from: path.from,
        };
        traces.push(beam.iter().map(trace).collect());
    }
    let mut at = 0;
    let back = traces.iter().rev().map(|step| {
        let Trace { written, offset, from } = step[at];
        at = from.into();
        written.map(|number| Place { written: number.get() as usize - 1, offset })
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
        seen.insert((path.place.written, (2.0 * path.place.offset).round() as i8, path.is_lost))
    });
    distinct.take(BEAM).collect()
}

struct Step<'a> {
    note: &'a Note,
    written: &'a [Note],
    follows_pause: bool,
}

impl Step<'_> {
    fn weight(&self) -> f32 {
        ((self.note.end_s - self.note.start_s) as f32 / FULL_WEIGHT_S).min(1.0)
    }

    /// `path` with this note sung as written note `to`.
    fn arrive(&self, path: &Path, to: usize, cost: f32) -> Path {
        let miss = within_octave(self.note.pitch - self.written[to].pitch - path.place.offset);
        let drift = DRIFT_FOLLOWED * self.weight() * miss.clamp(-1.0, 1.0);
        Path {
            cost: path.cost
                + cost
                + self.weight() * (0.5 * (miss / SCATTER).powi(2)).min(WRONG_NOTE),
            place: Place { written: to, offset: within_octave(path.place.offset + drift) },
            is_lost: false,
            since_s: self.note.start_s,
            ..*path
        }
    }

    fn lose(&self, path: &Path) -> Path {
        let cost = self.weight() * LOST + if path.is_lost { 0.0 } else { GETTING_LOST };
        Path { cost: path.cost + cost, is_lost: true, ..*path }
    }

    fn go_on(&self, path: &Path, paths: &mut Vec<Path>) {
        let at = path.place.written;
        paths.push(self.lose(path));
        paths.push(Path {
            since_s: path.since_s,
            ..self.arrive(path, at, if self.follows_pause { STAY_AFTER_PAUSE } else { STAY })
        });
        let mut skipped = 0.0;
        for to in at + 1..self.written.len().min(at + 2 + MOST_SKIPPED) {
            let written_s = (self.written[to].start_s - self.written[at].start_s).max(0.01);
            let tempo = ((self.note.start_s - path.since_s).max(0.01) / written_s).ln() as f32;
            let slip = tempo - path.tempo.unwrap_or(tempo);
            let length = (0.5 * (slip / LENGTH_SCATTER).powi(2)).min(WRONG_LENGTH);
            let tempo =
                Some(path.tempo.map_or(tempo, |old| old + TEMPO_FOLLOWED * slip.clamp(-0.7, 0.7)));
            // A singer may breathe for as long as they like.
            let length = if self.follows_pause { 0.5 * length } else { length };
            paths.push(Path { tempo, ..self.arrive(path, to, skipped + length) });
            let is_repeat = |other: &Note| other.pitch == self.written[to].pitch;
            let repeats =
                is_repeat(&self.written[to - 1]) || self.written.get(to + 1).is_some_and(is_repeat);
            skipped += if repeats { SKIP_A_REPEAT } else { SKIP };
        }
    }

    /// From the best path, or from nowhere at the first note.
    fn jump(&self, best: Option<&Path>, step: usize, paths: &mut Vec<Path>) {
        let nowhere = Path {
            cost: 0.0,
            place: Place { written: 0, offset: 0.0 },
            is_lost: true,
            since_s: self.note.start_s,
            tempo: None,
            from: 0,
        };
        let path = best.map_or(nowhere, |best| Path { from: 0, ..*best });
        let (at, count) = (path.place.written, self.written.len());
        // A path that is lost looks further afield, a stretch of the score at a time.
        let far = if path.is_lost { step / 8 % count.div_ceil(JUMP_REACH) * JUMP_REACH } else { 0 };
        let near = at.saturating_sub(JUMP_REACH)..count.min(at + JUMP_REACH);
        for to in
            near.clone().chain((far..count.min(far + JUMP_REACH)).filter(|to| !near.contains(to)))
        {
            let (cost, new_offset) = best
                .map_or((if to == 0 { 0.0 } else { LATE_START }, ANOTHER_KEY), |_| {
                    (JUMP, NEW_OFFSET)
                });
            let offset = within_octave(self.note.pitch - self.written[to].pitch);
            paths.push(self.arrive(&path, to, cost));
            paths.push(self.arrive(
                &Path { place: Place { written: to, offset }, ..path },
                to,
                cost + new_offset,
            ));
        }
        paths.extend(best.is_none().then(|| self.lose(&nowhere)));
    }
}
