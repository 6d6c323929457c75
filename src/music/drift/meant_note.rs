//! What the pass over a whole take makes of one note.

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MeantNote {
    /// A MIDI number.
    pub note: i32,
    /// That `note` is the one.
    pub probability: f32,
    /// The next likeliest.
    pub second: i32,
    pub second_probability: f32,
    /// Semitones by which the singer is sharp here.
    pub offset: f32,
}

impl MeantNote {
    /// With the second choice first.
    pub fn swapped(self) -> Self {
        Self {
            note: self.second,
            probability: self.second_probability,
            second: self.note,
            second_probability: self.probability,
            offset: self.offset,
        }
    }
}
