//! Which notes a stream of MIDI messages is holding, and how they are bent.

use super::scale::NoteSet;

/// More at once than this, and the oldest is let go.
const MAX_HELD: usize = 64;
/// The longest message that it knows: an octave tuning with two bytes to a note.
pub const LONGEST_MESSAGE: usize = 33;
const DEFAULT_BEND_RANGE: f32 = 2.0;

const DATA_ENTRY: u8 = 6;
const DATA_ENTRY_FINE: u8 = 38;
const SUSTAIN: u8 = 64;
const ALL_SOUND_OFF: u8 = 120;
const RESET_CONTROLLERS: u8 = 121;
pub const ALL_NOTES_OFF: u8 = 123;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Held {
    pub channel: u8,
    pub key: u8,
    /// 0 to 1.
    pub velocity: f32,
    /// Whether only the pedal holds it.
    pub pedalled: bool,
}

#[derive(Clone, Copy, Default)]
struct Channel {
    pedal: bool,
    /// -1 to 1.
    bend: f32,
    bend_range: Option<f32>,
    /// Whether each half of the registered parameter number is 0, which chooses the bend range.
    range_chosen: [bool; 2],
    /// Semitones for each of the twelve notes, from the MIDI Tuning Standard.
    detune: [f32; 12],
}

pub struct Keyboard {
    held: [Held; MAX_HELD],
    count: usize,
    channels: [Channel; 16],
}

impl Default for Keyboard {
    fn default() -> Self {
        Self { held: [Held::default(); MAX_HELD], count: 0, channels: Default::default() }
    }
}

impl Keyboard {
    /// Takes one whole message. What it does not know, it ignores.
    pub fn play(&mut self, message: &[u8]) {
        let (status, first, second) = match *message {
            [0xf0, 0x7e | 0x7f, _, 8, form @ (8 | 9), high, middle, low, ref values @ ..] => {
                let channels = u32::from(high) << 14 | u32::from(middle) << 7 | u32::from(low);
                return self.tune_octave(channels, usize::from(form) - 7, values);
            }
            [status, first, second, ..] => (status, first & 0x7f, second & 0x7f),
            _ => return,
        };
        let channel = status & 0x0f;
        match status >> 4 {
            0x9 if second > 0 => self.press(Held {
                channel,
                key: first,
                velocity: f32::from(second) / 127.0,
                pedalled: false,
            }),
            0x8 | 0x9 => self.lift(channel, |key| key == first),
            0xb => self.control(channel, first, second),
            0xe => {
                self.channels[usize::from(channel)].bend =
                    (f32::from(second) * 128.0 + f32::from(first)) / 8192.0 - 1.0
            }
            _ => {}
        }
    }

    /// Oldest first. `channel` is counted from 0, and `None` hears them all.
    pub fn held(&self, channel: Option<u8>) -> impl DoubleEndedIterator<Item = Held> + Clone {
        self.held[..self.count]
            .iter()
            .copied()
            .filter(move |held| channel.is_none_or(|channel| channel == held.channel))
    }

    pub fn held_notes(&self, channel: Option<u8>) -> NoteSet {
        self.held(channel).map(|held| i32::from(held.key)).collect()
    }

    /// Semitones by which `note` is bent and detuned.
    pub fn bend(&self, note: Held) -> f32 {
        let channel = &self.channels[usize::from(note.channel)];
        channel.bend * channel.bend_range.unwrap_or(DEFAULT_BEND_RANGE)
            + channel.detune[usize::from(note.key % 12)]
    }

    fn press(&mut self, note: Held) {
        self.release(|held| (held.channel, held.key) == (note.channel, note.key));
        if self.count == MAX_HELD {
            self.held.rotate_left(1);
            self.count -= 1;
        }
        self.held[self.count] = note;
        self.count += 1;
    }

    fn lift(&mut self, channel: u8, is_lifted: impl Fn(u8) -> bool) {
        for held in &mut self.held[..self.count] {
            held.pedalled |= held.channel == channel && is_lifted(held.key);
        }
        if !self.channels[usize::from(channel)].pedal {
            self.release(|held| held.channel == channel && held.pedalled);
        }
    }

    fn release(&mut self, ends: impl Fn(&Held) -> bool) {
        let count = std::mem::take(&mut self.count);
        for n in 0..count {
            self.held[self.count] = self.held[n];
            self.count += usize::from(!ends(&self.held[n]));
        }
    }

    fn control(&mut self, channel: u8, controller: u8, value: u8) {
        let state = &mut self.channels[usize::from(channel)];
        let sets_range = state.range_chosen == [true; 2];
        match controller {
            DATA_ENTRY if sets_range => state.bend_range = Some(value.into()),
            DATA_ENTRY_FINE if sets_range => {
                state.bend_range = Some(
                    state.bend_range.unwrap_or(DEFAULT_BEND_RANGE).floor()
                        + f32::from(value) / 100.0,
                )
            }
            98 | 99 => state.range_chosen = [false; 2],
            100 | 101 => state.range_chosen[usize::from(controller - 100)] = value == 0,
            SUSTAIN => state.pedal = value >= 64,
            RESET_CONTROLLERS => (state.pedal, state.bend, state.range_chosen) = Default::default(),
            // Hosts send these to stop everything, so the pedal does not outlast them.
            ALL_SOUND_OFF | ALL_NOTES_OFF.. => self.release(|held| held.channel == channel),
            _ => {}
        }
        self.lift(channel, |_| false);
    }

    /// Each of the twelve values takes `width` bytes: one for ±64 cents, or two for ±100.
    fn tune_octave(&mut self, channels: u32, width: usize, values: &[u8]) {
        let Some(values) = values.get(..12 * width) else { return };
        let detune = std::array::from_fn(|note| match values[note * width..][..width] {
            [high, low] => (f32::from(high) * 128.0 + f32::from(low)) / 8192.0 - 1.0,
            _ => (f32::from(values[note]) - 64.0) / 100.0,
        });
        for (_, channel) in
            self.channels.iter_mut().enumerate().filter(|(n, _)| channels >> n & 1 == 1)
        {
            channel.detune = detune;
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn nothing_is_held_once_every_key_and_pedal_is_up(messages in prop::collection::vec(prop::collection::vec(any::<u8>(), 0..5), 0..600)) {
            let mut keyboard = Keyboard::default();
            for message in &messages {
                keyboard.play(message);
            }
            for channel in 0..16 {
                (0..128).for_each(|key| keyboard.play(&[0x80 | channel, key, 0]));
                keyboard.play(&[0xb0 | channel, SUSTAIN, 0]);
            }
            prop_assert_eq!(keyboard.held(None).count(), 0);
        }
    }
}
