//! Which notes a stream of messages is holding, and how they are bent.

use super::channels::{Channels, SysExJoiner};
use super::message::{Message, Notes};
use super::scale::NoteSet;

/// More at once than this, and the oldest is let go.
const MAX_HELD: usize = 64;
/// The most that a note's own tuning can move it, in CLAP and in VST3.
const MAX_TUNING_SEMITONES: f32 = 120.0;

// The high half of a status byte.
const NOTE_OFF: u8 = 0x8;
const NOTE_ON: u8 = 0x9;
const CONTROL_CHANGE: u8 = 0xb;
const PITCH_BEND: u8 = 0xe;

// Controllers.
const ALL_SOUND_OFF: u8 = 120;
pub const ALL_NOTES_OFF: u8 = 123;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Held {
    pub channel: u8,
    pub key: u8,
    /// 0 to 1.
    pub velocity: f32,
    /// The host's, if it gave one.
    id: Option<i32>,
    /// Notes with no id share a key, and it sounds until each has ended.
    presses: u8,
    has_sostenuto: bool,
    tuning_semitones: f32,
}

impl Held {
    /// Whether only a pedal holds it.
    pub fn is_pedalled(&self) -> bool {
        self.presses == 0
    }

    pub fn is_same_note(&self, other: &Self) -> bool {
        (self.channel, self.key, self.id) == (other.channel, other.key, other.id)
    }

    fn is_among(&self, notes: Notes) -> bool {
        let by_key = notes.channel.is_none_or(|channel| channel == self.channel)
            && notes.key.is_none_or(|key| key == self.key);
        match (notes.id, self.id) {
            (Some(wanted), Some(own)) => by_key && wanted == own,
            (Some(_), None) => by_key && notes.key.is_some(),
            (None, _) => by_key,
        }
    }
}

pub struct Keyboard {
    held: [Held; MAX_HELD],
    count: usize,
    pub channels: Channels,
    joiner: SysExJoiner,
}

impl Default for Keyboard {
    fn default() -> Self {
        Self {
            held: [Held::default(); MAX_HELD],
            count: 0,
            channels: Channels::default(),
            joiner: SysExJoiner::default(),
        }
    }
}

impl Keyboard {
    /// What it does not know, it ignores.
    pub fn play(&mut self, message: &Message) {
        match *message {
            Message::Midi(ref bytes, length) => self.play_midi(&bytes[..length]),
            Message::Press { channel, key, id, velocity } => self.press(Held {
                channel: channel & 15,
                key: key & 127,
                id,
                velocity,
                ..Held::default()
            }),
            Message::Lift(notes) => self.lift(notes),
            Message::Choke(notes) => self.release(|held| held.is_among(notes)),
            Message::Tune { notes, semitones } if semitones.abs() <= MAX_TUNING_SEMITONES => {
                let tuned = self.held[..self.count].iter_mut().filter(|held| held.is_among(notes));
                tuned.for_each(|held| held.tuning_semitones = semitones);
            }
            Message::Tune { .. } => {}
        }
    }

    fn play_midi(&mut self, message: &[u8]) {
        if let Some(so_far) = self.joiner.join(message) {
            return self.channels.system_exclusive(so_far);
        }
        let [status, first, second, ..] = *message else { return };
        let channel = status & 15;
        let first = first & 127;
        let second = second & 127;
        match status >> 4 {
            NOTE_ON if second > 0 => self.press(Held {
                channel,
                key: first,
                velocity: f32::from(second) / 127.0,
                ..Held::default()
            }),
            NOTE_OFF | NOTE_ON => {
                self.lift(Notes { channel: Some(channel), key: Some(first), id: None })
            }
            CONTROL_CHANGE => self.control(channel, first, second),
            PITCH_BEND => self.channels.bend(channel, second, first),
            _ => {}
        }
    }

    /// Oldest first. `channel` is counted from 0, and brings its MPE zone with it. `None` hears them all.
    pub fn held(&self, channel: Option<u8>) -> impl DoubleEndedIterator<Item = Held> + Clone {
        let is_heard = move |held: &Held| {
            channel.is_none_or(|channel| self.channels.reaches(channel, held.channel))
        };
        self.held[..self.count].iter().copied().filter(is_heard)
    }

    pub fn held_notes(&self, channel: Option<u8>) -> NoteSet {
        self.held(channel).map(|held| i32::from(held.key)).collect()
    }

    /// Semitones by which `note` is bent and retuned.
    pub fn bend(&self, note: Held) -> f32 {
        self.channels.offset(note.channel, note.key) + note.tuning_semitones
    }

    fn press(&mut self, note: Held) {
        let is_repeated = |held: &Held| {
            held.is_same_note(&note)
                || held.is_pedalled() && (held.channel, held.key) == (note.channel, note.key)
        };
        let before = self.held(None).find(is_repeated).unwrap_or_default();
        self.release(is_repeated);
        if self.count == MAX_HELD {
            self.held.rotate_left(1);
            self.count -= 1;
        }
        self.held[self.count] = Held {
            presses: before.presses.saturating_add(1),
            has_sostenuto: before.has_sostenuto,
            ..note
        };
        self.count += 1;
    }

    fn lift(&mut self, notes: Notes) {
        let is_one_key = notes.channel.is_some() && notes.key.is_some();
        let down = self.held[..self.count]
            .iter_mut()
            .filter(|held| held.presses > 0 && held.is_among(notes));
        for held in down.take(if is_one_key { 1 } else { MAX_HELD }) {
            held.presses = if is_one_key { held.presses - 1 } else { 0 };
        }
        self.release_unheld();
    }

    fn control(&mut self, channel: u8, controller: u8, value: u8) {
        let before = self.channels;
        self.channels.control(channel, controller, value);
        // Sostenuto catches what sounds as it goes down, and nothing after.
        for held in &mut self.held[..self.count] {
            held.has_sostenuto = self.channels.has_sostenuto(held.channel)
                && (held.has_sostenuto || !before.has_sostenuto(held.channel));
        }
        // Hosts send these to stop everything, so the pedals do not outlast them.
        if let ALL_SOUND_OFF | ALL_NOTES_OFF.. = controller {
            self.release(|held| before.reaches(channel, held.channel));
        }
        self.release_unheld();
    }

    fn release_unheld(&mut self) {
        let sustained: [bool; 16] = std::array::from_fn(|n| self.channels.has_sustain(n as u8));
        self.release(|held| {
            held.is_pedalled() && !held.has_sostenuto && !sustained[usize::from(held.channel)]
        });
    }

    fn release(&mut self, ends: impl Fn(&Held) -> bool) {
        let count = std::mem::take(&mut self.count);
        for n in 0..count {
            self.held[self.count] = self.held[n];
            self.count += usize::from(!ends(&self.held[n]));
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::music::channels::{SOSTENUTO, SUSTAIN};
    use crate::testing::seeded;

    /// The pitches that sound after `messages`.
    fn sounding(messages: &[&[u8]]) -> Vec<f32> {
        let mut keyboard = Keyboard::default();
        messages.iter().for_each(|message| keyboard.play_midi(message));
        keyboard.held(None).map(|held| f32::from(held.key) + keyboard.bend(held)).collect()
    }

    const ZONE: [&[u8]; 3] = [&[0xb0, 101, 0], &[0xb0, 100, 6], &[0xb0, 6, 7]];

    #[test]
    fn a_key_sounds_until_each_of_its_notes_has_ended() {
        let (on, off): (&[u8], &[u8]) = (&[0x90, 60, 99], &[0x80, 60, 0]);
        assert_eq!(sounding(&[on, on, off]), [60.0]);
        assert_eq!(sounding(&[on, on, off, off]), [0.0; 0]);
        assert_eq!(sounding(&[off, on, off]), [0.0; 0]);
    }

    #[test]
    fn sostenuto_holds_only_what_was_down() {
        let played: [&[u8]; 5] = [
            &[0x90, 60, 99],
            &[0xb0, SOSTENUTO, 127],
            &[0x90, 64, 99],
            &[0x80, 60, 0],
            &[0x80, 64, 0],
        ];
        assert_eq!(sounding(&played), [60.0]);
        assert_eq!(sounding(&[&played[..], &[&[0xb0, SOSTENUTO, 0]]].concat()), [0.0; 0]);
    }

    #[test]
    fn an_mpe_note_takes_its_own_bend_and_its_zones_bend_and_pedal() {
        let played: [&[u8]; 6] = [
            &[0x91, 60, 99],
            &[0x99, 40, 99],
            &[0xe1, 0, 0x50],
            &[0xe0, 0, 0x20],
            &[0xb0, SUSTAIN, 127],
            &[0x81, 60, 0],
        ];
        assert_eq!(sounding(&[&ZONE[..], &played].concat()), [71.0, 40.0]);
    }

    #[test]
    fn registered_tunings_add_up_and_other_parameters_are_ignored() {
        let rpn = |number, value| [[0xb0, 101, 0], [0xb0, 100, number], [0xb0, 6, value]];
        let messages = [rpn(2, 66), rpn(1, 96), [[0xb0, 99, 0], [0xb0, 6, 0], [0x90, 60, 99]]];
        assert_eq!(
            sounding(&messages.as_flattened().iter().map(|bytes| &bytes[..]).collect::<Vec<_>>()),
            [62.5]
        );
    }

    #[test]
    fn a_tuning_may_come_in_packets() {
        let whole =
            [&[0xf0, 0x7e, 0x7f, 8, 8, 3, 0x7f, 0x7f, 114][..], &[64; 11], &[0xf7]].concat();
        for cut in 1..whole.len() {
            assert_eq!(sounding(&[&whole[..cut], &whole[cut..], &[0x90, 60, 99]]), [60.5]);
        }
    }

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn nothing_is_held_once_every_key_and_pedal_is_up(messages in prop::collection::vec(prop::collection::vec(any::<u8>(), 0..5), 0..600)) {
            let mut keyboard = Keyboard::default();
            for message in &messages {
                keyboard.play_midi(message);
            }
            keyboard.lift(Notes { channel: None, key: None, id: None });
            for channel in 0..16 {
                [SUSTAIN, SOSTENUTO].into_iter().for_each(|pedal| keyboard.play_midi(&[0xb0 | channel, pedal, 0]));
            }
            prop_assert_eq!(keyboard.held(None).count(), 0);
        }
    }
}
