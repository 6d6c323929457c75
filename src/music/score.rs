//! Music in time, as a MIDI file holds it.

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

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Note {
    pub start_s: f64,
    pub end_s: f64,
    pub key: u8,
    /// 0 to 1.
    pub velocity: f32,
}
