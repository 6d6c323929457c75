//! The singer's pitch and the lead's, each taken apart. Pitches are in semitones, against the reference pitch.

/// A note is settled enough to tell the key once it has lasted this long.
const SETTLED_S: f32 = 0.04;

/// What the singer is doing, in semitones.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sung {
    pub pitch: f32,
    /// The pitch without its vibrato and its inflection.
    pub centre: f32,
    /// The note of the scale that is meant.
    pub note: f32,
    /// What correction pulls the centre to: the note, or in a slide the one that is being passed, or the middle of a trill.
    pub pull: f32,
    /// The passing part of the pitch's distance from the note.
    pub scoop: f32,
    /// Since the note began.
    pub held_s: f32,
    /// From 0 to 1: how surely the voice is on its way to another note.
    pub sliding: f32,
    /// From 0 to 1: how much of the movement about the centre is vibrato.
    pub vibrato: f32,
}

impl Sung {
    /// Of a pitch that never moves.
    pub fn steady(pitch: f32, note: f32, held_s: f32) -> Self {
        Self { pitch, centre: pitch, note, pull: note, held_s, ..Self::default() }
    }

    pub fn is_settled(&self) -> bool {
        self.sliding < 0.5 && self.held_s > SETTLED_S
    }
}

/// The lead's pitch in parts, in semitones, before it is transposed.
#[derive(Clone, Copy, Debug, Default)]
pub struct LeadPitch {
    pub sung: Sung,
    /// The note that it is tuned to.
    pub note: f32,
    /// Added to the sung centre.
    pub correction: f32,
    /// The share of the singer's movement about the centre that is kept.
    pub kept: f32,
    pub added_vibrato: f32,
}

impl LeadPitch {
    pub fn centre(&self) -> f32 {
        self.sung.centre + self.correction
    }

    /// How far the lead is from its centre, leaving out added vibrato.
    pub fn movement(&self) -> f32 {
        self.kept * (self.sung.pitch - self.sung.centre)
    }

    /// Added to the sung pitch, it gives the lead's.
    pub fn change(&self) -> f32 {
        self.correction
            + (self.kept - 1.0) * (self.sung.pitch - self.sung.centre)
            + self.added_vibrato
    }
}
