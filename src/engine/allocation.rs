//! Gives held MIDI notes to harmony voices.

use super::settings::HARMONY_VOICES;
use crate::music::keyboard::Held;

/// A voice freed this recently is playing legato, and glides to the next note.
const LEGATO_S: f32 = 0.03;

#[derive(Clone, Copy, Default)]
struct Seat {
    /// The note that it sings, or last sang.
    note: Option<Held>,
    holding: bool,
    free_s: f32,
}

#[derive(Default)]
pub struct Allocation {
    seats: [Seat; HARMONY_VOICES],
}

impl Allocation {
    /// A note keeps its voice for as long as its key is down. With no voice free, a new note takes one
    /// that only the pedal holds, or else waits.
    pub fn assign(
        &mut self,
        held: impl Iterator<Item = Held> + Clone,
        open: [bool; HARMONY_VOICES],
        step_s: f32,
    ) -> [Option<Held>; HARMONY_VOICES] {
        let same = |a: Held, b: Held| (a.channel, a.key) == (b.channel, b.key);
        for (seat, open) in self.seats.iter_mut().zip(open) {
            let still = seat
                .note
                .filter(|_| seat.holding && open)
                .and_then(|note| held.clone().find(|&held| same(held, note)));
            seat.free_s = if seat.holding { 0.0 } else { seat.free_s + step_s };
            (seat.holding, seat.note) = (still.is_some(), still.or(seat.note));
        }
        for note in held.filter(|note| !note.pedalled) {
            if self
                .seats
                .iter()
                .any(|seat| seat.holding && seat.note.is_some_and(|seated| same(seated, note)))
            {
                continue;
            }
            let offers = self
                .seats
                .iter_mut()
                .zip(open)
                .filter(|(_, open)| *open)
                .filter_map(|(seat, _)| Some((seat.cost(note)?, seat)));
            if let Some((_, seat)) = offers.min_by(|a, b| a.0.total_cmp(&b.0)) {
                *seat = Seat { note: Some(note), holding: true, free_s: 0.0 };
            }
        }
        self.seats.map(|seat| seat.note.filter(|_| seat.holding))
    }
}

impl Seat {
    /// Best is the nearest legato voice, then the one that has rested longest, then a pedalled one.
    fn cost(&self, note: Held) -> Option<f32> {
        const RESTING: f32 = 200.0;
        const PEDALLED: f32 = 400.0;
        let Some(last) = self.note else { return Some(RESTING) };
        let distance = f32::from(last.key.abs_diff(note.key));
        match self.holding {
            true => last.pedalled.then_some(PEDALLED + distance),
            false if self.free_s < LEGATO_S => Some(distance),
            false => Some(RESTING + (2.0 - self.free_s).max(0.0)),
        }
    }
}
