//! One step of a beam search for all the voices' notes. It does not allocate.
//!
//! The voices are placed one at a time, and paths that have come to the same notes are merged, as in Viterbi's algorithm.
//! So the work grows with the number of voices, and not with the number of their combinations.

use std::ops::RangeInclusive;

use super::costs::{MOST_CANDIDATES, PartCosts};
use super::moment::{Freedom, Moment, NO_NOTE, NO_NOTES, Voice, Voicing};
use crate::music::scale::NoteSet;
use crate::settings::HARMONY_VOICES;

/// Wider than the notes that one voice can choose from, so that a single part is planned exactly.
const BEAM_WIDTH: usize = 24;

#[derive(Clone, Copy)]
pub struct Path {
    pub notes: Voicing,
    cost: f32,
    /// Its index in the beam of the moment before.
    pub from: u8,
}

/// The cheapest paths, in order. Never empty.
#[derive(Clone)]
pub struct Beam {
    paths: [Path; BEAM_WIDTH],
    count: usize,
    /// The lead's note at their end.
    lead: Option<i32>,
}

impl Default for Beam {
    fn default() -> Self {
        Self::starting_from(NO_NOTES, None)
    }
}

impl Beam {
    pub fn starting_from(notes: Voicing, lead: Option<i32>) -> Self {
        Self { paths: [Path { notes, cost: 0.0, from: 0 }; BEAM_WIDTH], count: 1, lead }
    }

    pub fn paths(&self) -> &[Path] {
        &self.paths[..self.count]
    }

    /// `weight` scales all costs but those of moving.
    pub fn step(&self, moment: &Moment, weight: f32, costs: &PartCosts) -> Self {
        let mut beam = Self { lead: Some(moment.lead), ..self.clone() };
        for (from, path) in (0..).zip(&mut beam.paths[..self.count]) {
            path.from = from;
            // So that precision is not lost along a phrase.
            path.cost -= self.paths[0].cost;
            for (note, voice) in path.notes.iter_mut().zip(&moment.voices) {
                *note = voice.map_or(NO_NOTE, |_| *note);
            }
        }
        let order = placing_order(moment);
        let ranges = ranges(moment, costs);
        let lead_stays = self.lead == beam.lead;
        for (turn, placed) in order.iter().enumerate() {
            let Some((index, voice)) = *placed else { break };
            let is_last = !order[turn + 1..].iter().flatten().any(|(_, voice)| voice.takes_room());
            let placed = &order[..turn];
            beam = beam.place(&Placing {
                index,
                voice,
                range: ranges[index].clone(),
                placed,
                is_last,
                lead_stays,
                moment,
                weight,
                costs,
            });
        }
        beam
    }

    fn place(&self, placing: &Placing) -> Self {
        let mut next = Self { count: 0, ..self.clone() };
        let mut candidates = [(0, 0.0); MOST_CANDIDATES];
        let found = placing.costs.candidates(placing.moment, &placing.voice);
        let found = found.filter(|(note, _)| placing.range.contains(note));
        let count = candidates.iter_mut().zip(found).map(|(slot, found)| *slot = found).count();
        candidates[..count].sort_unstable_by(|a, b| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0)));

        for path in self.paths() {
            let mut notes = path.notes;
            if let Freedom::Twin(twin) = placing.voice.freedom {
                notes[placing.index] = notes[usize::from(twin)];
                next.offer(Path { notes, ..*path });
                continue;
            }
            for &(note, own_cost) in &candidates[..count] {
                let cost = path.cost + placing.weight * own_cost;
                if !next.has_room_for(cost) {
                    break;
                }
                notes[placing.index] = note as i16;
                next.offer(Path { notes, cost: cost + placing.cost_on(path, note), ..*path });
            }
        }
        next
    }

    fn has_room_for(&self, cost: f32) -> bool {
        self.count < BEAM_WIDTH || cost < self.paths[BEAM_WIDTH - 1].cost
    }

    fn offer(&mut self, path: Path) {
        if !self.has_room_for(path.cost) {
            return;
        }
        let dropped = match self.paths().iter().position(|other| other.notes == path.notes) {
            Some(same) if self.paths[same].cost <= path.cost => return,
            Some(same) => same,
            None => {
                self.count = BEAM_WIDTH.min(self.count + 1);
                self.count - 1
            }
        };
        let rank = self.paths[..dropped].partition_point(|other| other.cost <= path.cost);
        self.paths.copy_within(rank..dropped, rank + 1);
        self.paths[rank] = path;
    }
}

/// Each voice with its index. Those with no choice come first, and then the others from the lead outwards.
fn placing_order(moment: &Moment) -> [Option<(usize, Voice)>; HARMONY_VOICES] {
    let mut order = std::array::from_fn(|n| Some((n, moment.voices[n]?)));
    order.sort_unstable_by_key(|placed| match placed {
        Some((n, voice)) => {
            let turn = match voice.freedom {
                Freedom::Fixed => 0,
                Freedom::Key | Freedom::Chord => 1,
                Freedom::Twin(_) => 2,
            };
            (turn, voice.interval.steps().abs(), *n)
        }
        None => (i32::MAX, 0, 0),
    });
    order
}

/// For each voice, the notes that leave room for those further from the lead. Each range holds a note that it may sing.
///
/// Otherwise the beam could fill with paths on which an inner voice has taken an outer one's last note.
fn ranges(moment: &Moment, costs: &PartCosts) -> [RangeInclusive<i32>; HARMONY_VOICES] {
    let mut ranges = std::array::from_fn(|_| i32::MIN..=i32::MAX);
    for side in [-1, 1] {
        let mut voices: [_; HARMONY_VOICES] = std::array::from_fn(|n| {
            let is_here = |voice: &Voice| {
                voice.takes_room() && (voice.wanted_note() - moment.lead).signum() == side
            };
            Some((n, moment.voices[n].filter(is_here)?))
        });
        voices.sort_unstable_by_key(|voice| {
            voice.map(|(n, voice)| (-side * voice.place, -side * n as i32))
        });
        // Notes are multiplied by `side`, so that further out is always higher.
        let mut taken = i32::MAX;
        for (n, voice) in voices.into_iter().flatten() {
            let notes = costs.candidates(moment, &voice).map(|(note, _)| side * note);
            let free = notes.filter(|&note| side * moment.lead < note && note < taken);
            if let Some(furthest) = free.max() {
                taken = furthest;
                ranges[n] = if side > 0 { i32::MIN..=furthest } else { -furthest..=i32::MAX };
            }
        }
    }
    ranges
}

/// One voice's turn.
struct Placing<'a> {
    index: usize,
    voice: Voice,
    range: RangeInclusive<i32>,
    /// The voices that already have their new notes.
    placed: &'a [Option<(usize, Voice)>],
    /// Whether it is the last that is heard.
    is_last: bool,
    lead_stays: bool,
    moment: &'a Moment,
    weight: f32,
    costs: &'a PartCosts,
}

impl Placing<'_> {
    /// The costs of `note` that depend on the path: moving there, and singing it beside the others.
    fn cost_on(&self, path: &Path, note: i32) -> f32 {
        let moving = match path.notes[self.index] {
            NO_NOTE => 0.0,
            last => self.costs.of_moving(note - i32::from(last), self.lead_stays),
        };
        if !self.voice.takes_room() {
            return moving;
        }
        let mut together = 0.0;
        let mut sung = NoteSet::from_iter([self.moment.lead]);
        for (n, other) in self.placed.iter().flatten().filter(|(_, other)| other.takes_room()) {
            let other_note = i32::from(path.notes[*n]);
            let side = (self.voice.place, self.index).cmp(&(other.place, *n)) as i32;
            together += self.costs.between_voices(note - other_note, side);
            sung = sung.with(NoteSet::from_iter([other_note]));
        }
        together += self.costs.of_filling(self.moment, sung, note, self.is_last);
        moving + self.weight * together
    }
}
