//! Turns the notes that a singer passes through into notes that start and end, as they are sung.

/// After a gap, a note must last this long to count.
const ONSET_S: f32 = 0.02;
/// After another note, it must last this long.
const CHANGE_S: f32 = 0.04;
/// A shorter gap does not end a note.
const GAP_S: f32 = 0.02;
/// A fall this far under the recent peak is a dip.
const REPEAT_DIP_DB: f32 = 8.0;
/// A note is sung again when its level rises this far out of a dip.
const RISE_DB: f32 = 6.0;
/// The peak sinks faster than a singer fades, so a fade and a swell are not a dip.
const PEAK_FALL_DB_PER_S: f32 = 40.0;

/// The range of levels that velocities span.
const VELOCITY_RANGE_DB: f32 = 60.0;
/// A velocity of 0 would end the note.
const LEAST_VELOCITY: f32 = 0.05;

/// From 0 to 1, which is full scale.
pub fn velocity(level_db: f32) -> f32 {
    (1.0 + level_db / VELOCITY_RANGE_DB).clamp(LEAST_VELOCITY, 1.0)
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
    peak_db: Option<f32>,
    /// The lowest level since it fell into a dip.
    trough_db: Option<f32>,
    since_dip_s: Option<f32>,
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
        // A dip may be the way into another note, so a repeat waits as long as a change does.
        let has_risen = self.has_risen_from_a_dip(level_db, step_s);
        self.since_dip_s =
            self.since_dip_s.map(|since_s| since_s + step_s).or(has_risen.then_some(0.0));
        let repeats = key.is_some() && key == self.playing && self.since_dip_s > Some(CHANGE_S);
        let changes = key != self.playing && self.heard_s >= needed_s;
        if !repeats && !changes {
            return None;
        }
        self.playing = key;
        self.peak_db = None;
        self.trough_db = None;
        self.since_dip_s = None;
        Some(NoteChange { started: key.map(|key| (key, velocity(level_db))) })
    }

    fn has_risen_from_a_dip(&mut self, level_db: f32, step_s: f32) -> bool {
        let peak_db = self
            .peak_db
            .map_or(level_db, |peak_db| level_db.max(peak_db - PEAK_FALL_DB_PER_S * step_s));
        self.peak_db = Some(peak_db);
        if let Some(trough_db) = &mut self.trough_db {
            *trough_db = trough_db.min(level_db);
        } else if level_db < peak_db - REPEAT_DIP_DB {
            self.trough_db = Some(level_db);
        }
        self.trough_db.take_if(|trough_db| level_db > *trough_db + RISE_DB).is_some()
    }
}
