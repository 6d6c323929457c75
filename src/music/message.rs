//! What a keyboard is sent: MIDI, and the note events of CLAP and VST3, which can tell two notes on one key apart.

/// The longest MIDI message that is known: an octave tuning with two bytes to a note.
pub const LONGEST_MESSAGE: usize = 33;

/// Some of the notes that are held. `None` matches any.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Notes {
    pub channel: Option<u8>,
    pub key: Option<u8>,
    pub id: Option<i32>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Message {
    /// The bytes, and how many of them are used.
    Midi([u8; LONGEST_MESSAGE], usize),
    Press {
        channel: u8,
        key: u8,
        id: Option<i32>,
        velocity: f32,
    },
    Lift(Notes),
    /// Ends notes whatever the pedals hold.
    Choke(Notes),
    Tune {
        notes: Notes,
        semitones: f32,
    },
}

impl Message {
    pub fn midi(message: &[u8]) -> Self {
        let mut bytes = [0; LONGEST_MESSAGE];
        let length = message.len().min(LONGEST_MESSAGE);
        bytes[..length].copy_from_slice(&message[..length]);
        Self::Midi(bytes, length)
    }
}
