//! The host's note events to the engine's messages, and the lead's notes back.

use nice_plug::midi::{Channel, Key, VoiceID};
use nice_plug::prelude::{NoteEvent, SysExMessage};

use crate::music::message::{LONGEST_MESSAGE, Message, Notes};
use crate::music::transcriber::NoteChange;

#[derive(Clone, Debug, PartialEq)]
pub struct SysEx([u8; LONGEST_MESSAGE], usize);

impl SysExMessage for SysEx {
    type Buffer = [u8; LONGEST_MESSAGE];

    fn from_buffer(buffer: &[u8]) -> Option<Self> {
        let mut bytes = [0; LONGEST_MESSAGE];
        bytes.get_mut(..buffer.len())?.copy_from_slice(buffer);
        Some(Self(bytes, buffer.len()))
    }

    fn as_buffer(&self) -> (Self::Buffer, usize) {
        (self.0, self.1)
    }
}

pub type Event = NoteEvent<SysEx>;

pub fn to_message(event: &Event) -> Option<Message> {
    let notes = |id: VoiceID, channel: Channel, key: Key| Notes {
        channel: channel.number(),
        key: key.number(),
        id: id.id(),
    };
    Some(match *event {
        NoteEvent::NoteOn { voice_id, channel, key: Key::Number(key), velocity, .. } => {
            Message::Press {
                channel: channel.number().unwrap_or(0),
                key,
                id: voice_id.id(),
                velocity: f32::from(seven_bits(velocity).max(1)) / 127.0,
            }
        }
        NoteEvent::NoteOff { voice_id, channel, key, .. } => {
            Message::Lift(notes(voice_id, channel, key))
        }
        NoteEvent::Choke { voice_id, channel, key, .. } => {
            Message::Choke(notes(voice_id, channel, key))
        }
        NoteEvent::PolyTuning { voice_id, channel, key, tuning, .. } => {
            Message::Tune { notes: notes(voice_id, channel, key), semitones: tuning }
        }
        NoteEvent::MidiCC { channel, cc, value, .. } => {
            Message::midi(&[0xb0 | channel & 15, cc, seven_bits(value)])
        }
        NoteEvent::MidiPitchBend { channel, value, .. } => {
            let bend = (value * 16383.0).round().clamp(0.0, 16383.0) as u16;
            Message::midi(&[0xe0 | channel & 15, bend as u8 & 0x7f, (bend >> 7) as u8])
        }
        NoteEvent::MidiSysEx { message: SysEx(bytes, length), .. } => Message::Midi(bytes, length),
        _ => return None,
    })
}

pub fn seven_bits(value: f32) -> u8 {
    (value * 127.0).round().clamp(0.0, 127.0) as u8
}

/// Sends the lead's notes. It outlives a reset of the engine, so that every note is ended.
#[derive(Default)]
pub struct NoteOutput {
    sounding: Option<u8>,
    /// The note that sounds is to end: the engine has been reset, or the host has stopped.
    pub orphaned: bool,
}

impl NoteOutput {
    /// `send` says whether the host took the event.
    pub fn update(
        &mut self,
        change: Option<NoteChange>,
        timing: u32,
        mut send: impl FnMut(Event) -> bool,
    ) {
        let (voice_id, channel) = (VoiceID::Wildcard, Channel::Number(0));
        if self.orphaned || change.is_some() {
            self.sounding = self.sounding.filter(|&key| {
                !send(NoteEvent::NoteOff {
                    timing,
                    voice_id,
                    channel,
                    key: Key::Number(key),
                    velocity: 0.0,
                })
            });
            self.orphaned = self.sounding.is_some();
        }
        if let Some((key, velocity)) =
            change.and_then(|change| change.started).filter(|_| !self.orphaned)
        {
            self.sounding = send(NoteEvent::NoteOn {
                timing,
                voice_id,
                channel,
                key: Key::Number(key),
                velocity,
            })
            .then_some(key);
        }
    }
}
