//! Turns the notes that a singer passes through into notes that start and end, as they are sung.

/// How long a note must last to count: after a gap, and after another note.
const ONSET_S: f32 = 0.02;
const CHANGE_S: f32 = 0.04;
/// A shorter gap does not end a note.
pub const GAP_S: f32 = 0.02;

/// From 0 to 1, which is full scale.
pub fn velocity(level_db: f32) -> f32 {
    (1.0 + level_db / 60.0).clamp(0.05, 1.0)
}

pub fn midi_key(pitch: f32) -> u8 {
    pitch.round().clamp(0.0, 127.0) as u8
}

/// The note that was playing, if any, ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NoteChange {
    /// The key and the velocity of the next.
    pub started: Option<(u8, f32)>,
}

#[derive(Default)]
pub struct Transcriber {
    playing: Option<u8>,
    heard: Option<u8>,
    heard_s: f32,
}

impl Transcriber {
    pub fn hear(&mut self, note: Option<f32>, level_db: f32, step_s: f32) -> Option<NoteChange> {
        let key = note.map(midi_key);
        self.heard_s = if std::mem::replace(&mut self.heard, key) == key {
            self.heard_s + step_s
        } else {
            0.0
        };
        let needed_s = match (self.playing, key) {
            (None, _) => ONSET_S,
            (_, None) => GAP_S,
            _ => CHANGE_S,
        };
        (key != self.playing && self.heard_s >= needed_s).then(|| {
            self.playing = key;
            NoteChange { started: key.map(|key| (key, velocity(level_db))) }
        })
    }
}
