//! Gathers settled pitches into notes. A key or a reference is judged by notes: the frames of one all miss alike.

/// A pitch this far from the note's mean begins another note.
const OFF_THE_MEAN_SEMITONES: f32 = 0.5;
/// Anything shorter is a pause in a slide.
const SHORTEST_S: f32 = 0.03;
/// A shorter note may not have reached its pitch, so it counts for less.
const FULL_WEIGHT_S: f32 = 0.3;
/// A longer note is reported without waiting for its end.
const LONGEST_WAIT_S: f32 = 0.6;

#[derive(Clone, Copy, Debug, Default)]
pub struct SteadyNote {
    pub pitch: f32,
    /// From 0 to 1.
    pub weight: f32,
}

impl SteadyNote {
    pub fn new(pitch: f32, seconds: f32) -> Self {
        Self { pitch, weight: (seconds / FULL_WEIGHT_S).min(1.0) }
    }
}

#[derive(Clone, Default)]
pub struct SteadyNotes {
    mean: f32,
    held_s: f32,
    reported: bool,
    began: bool,
}

impl SteadyNotes {
    /// Gives each note once.
    pub fn hear(&mut self, pitch: f32, step_s: f32) -> Option<SteadyNote> {
        self.began = self.held_s == 0.0 || (pitch - self.mean).abs() > OFF_THE_MEAN_SEMITONES;
        if self.began {
            let ended = self.finish();
            self.mean = pitch;
            self.held_s = step_s;
            self.reported = false;
            return ended;
        }
        self.held_s += step_s;
        self.mean += (pitch - self.mean) * step_s / self.held_s.min(LONGEST_WAIT_S);
        if self.held_s < LONGEST_WAIT_S { None } else { self.finish() }
    }

    /// Whether the last pitch was the first of a note.
    pub fn began(&self) -> bool {
        self.began
    }

    /// The note that is being sung, unless it has been given already.
    fn finish(&mut self) -> Option<SteadyNote> {
        let is_new = !std::mem::replace(&mut self.reported, true);
        (is_new && self.held_s >= SHORTEST_S).then(|| SteadyNote::new(self.mean, self.held_s))
    }
}
