//! The host's note events to and from plain MIDI.

use nice_plug::midi::{Channel, Key, VoiceID};
use nice_plug::prelude::{NoteEvent, SysExMessage};

use crate::music::keyboard::LONGEST_MESSAGE;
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

/// Calls `play` with each message that `event` stands for. A wildcard stands for many.
pub fn to_midi(event: &Event, mut play: impl FnMut(&[u8])) {
    let seven_bits = |value: f32| (value * 127.0).round().clamp(0.0, 127.0) as u8;
    match *event {
        NoteEvent::NoteOn { channel, key: Key::Number(key), velocity, .. } => {
            play(&[0x90 | channel.number().unwrap_or(0) & 15, key, seven_bits(velocity).max(1)]);
        }
        NoteEvent::NoteOff { channel, key, .. } | NoteEvent::Choke { channel, key, .. } => {
            let matches =
                |wanted: Option<u8>, number: &u8| wanted.is_none_or(|wanted| wanted == *number);
            for channel in (0..16).filter(|number| matches(channel.number(), number)) {
                (0..128)
                    .filter(|number| matches(key.number(), number))
                    .for_each(|key| play(&[0x80 | channel, key, 0]));
            }
        }
        NoteEvent::MidiCC { channel, cc, value, .. } => {
            play(&[0xb0 | channel & 15, cc, seven_bits(value)])
        }
        NoteEvent::MidiPitchBend { channel, value, .. } => {
            let bend = (value * 16383.0).round().clamp(0.0, 16383.0) as u16;
            play(&[0xe0 | channel & 15, bend as u8 & 0x7f, (bend >> 7) as u8]);
        }
        NoteEvent::MidiSysEx { message: SysEx(ref bytes, length), .. } => play(&bytes[..length]),
        _ => {}
    }
}

/// Sends the lead's notes. It outlives a reset of the engine, so that every note is ended.
#[derive(Default)]
pub struct NoteOutput {
    sounding: Option<u8>,
    /// The engine has forgotten the note that sounds.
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
