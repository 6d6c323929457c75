//! Music in time, as a MIDI file holds it.

use super::keyboard::Keyboard;
use super::message::Message;

/// General MIDI's drums, counted from 0.
pub const DRUM_CHANNEL: u8 = 9;

/// A message as a MIDI cable would carry it.
#[derive(Clone, Debug, PartialEq)]
pub struct TimedMessage {
    pub time_s: f64,
    pub bytes: Vec<u8>,
}

impl TimedMessage {
    /// The channel and key of a note, and whether it starts.
    pub fn note(&self) -> Option<((u8, u8), bool)> {
        match self.bytes[..] {
            [status @ 0x80..=0x9f, key, velocity] => {
                Some(((status & 15, key), status >= 0x90 && velocity > 0))
            }
            _ => None,
        }
    }
}

/// Takes out the drums' notes, unless theirs is the `chosen` channel, or MPE has made it an ordinary one.
pub fn remove_drums(score: &mut Vec<TimedMessage>, chosen: Option<u8>) {
    let mut keyboard = Keyboard::default();
    score.retain(|message| {
        keyboard.play(&Message::midi(&message.bytes));
        chosen == Some(DRUM_CHANNEL)
            || keyboard.channels.manager(DRUM_CHANNEL).is_some()
            || message.note().is_none_or(|((channel, _), _)| channel != DRUM_CHANNEL)
    });
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MidiNote {
    pub start_s: f64,
    pub end_s: f64,
    pub key: u8,
    /// 0 to 1.
    pub velocity: f32,
}
