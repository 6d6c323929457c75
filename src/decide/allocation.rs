//! Gives held MIDI notes to harmony voices.

use crate::music::keyboard::Held;
use crate::settings::HARMONY_VOICES;

/// A voice freed this recently is playing legato, and glides to the next note.
const LEGATO_S: f32 = 0.03;
/// A voice that has rested this long is surely silent.
const LONGEST_RELEASE_S: f32 = 2.0;

/// For taking a voice that rests. It is dearer than any distance in keys.
const RESTING_COST: f32 = 200.0;
/// For taking a voice from a pedalled note. It is dearer than any voice that rests.
const PEDALLED_COST: f32 = 400.0;

#[derive(Clone, Copy, Default)]
struct Slot {
    /// The note that it sings, or last sang.
    note: Option<Held>,
    holding: bool,
    free_s: f32,
}

#[derive(Default)]
pub struct Allocation {
    slots: [Slot; HARMONY_VOICES],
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
        for (slot, open) in self.slots.iter_mut().zip(open) {
            let still = slot
                .note
                .filter(|_| slot.holding && open)
                .and_then(|note| held.clone().find(|held| held.is_same_note(&note)));
            slot.free_s = if slot.holding { 0.0 } else { slot.free_s + step_s };
            slot.holding = still.is_some();
            slot.note = still.or(slot.note);
        }
        for note in held.filter(|note| !note.is_pedalled()) {
            if self.slots.iter().any(|slot| {
                slot.holding && slot.note.is_some_and(|assigned| assigned.is_same_note(&note))
            }) {
                continue;
            }
            let offers = self
                .slots
                .iter_mut()
                .zip(open)
                .filter(|(_, open)| *open)
                .filter_map(|(slot, _)| Some((slot.cost(note)?, slot)));
            if let Some((_, slot)) = offers.min_by(|a, b| a.0.total_cmp(&b.0)) {
                *slot = Slot { note: Some(note), holding: true, free_s: 0.0 };
            }
        }
        self.slots.map(|slot| slot.note.filter(|_| slot.holding))
    }
}

impl Slot {
    /// Best is the nearest legato voice, then the one that has rested longest, then a pedalled one.
    fn cost(&self, note: Held) -> Option<f32> {
        let Some(last) = self.note else { return Some(RESTING_COST) };
        let distance = f32::from(last.key.abs_diff(note.key));
        match self.holding {
            true => last.is_pedalled().then_some(PEDALLED_COST + distance),
            false if self.free_s < LEGATO_S => Some(distance),
            false => Some(RESTING_COST + (LONGEST_RELEASE_S - self.free_s).max(0.0)),
        }
    }
}
