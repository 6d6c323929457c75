//! Intervals as musicians count them.

use std::fmt;

use crate::choices::AsNumber;

/// A distance in a scale, up to two octaves either way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    steps: i8,
}

impl Interval {
    pub(crate) const MAX_STEPS: i8 = 14;

    /// `3` is a third above, `-8` an octave below and `1` a unison. `None` for 0, and past ±15.
    pub const fn new(count: i8) -> Option<Self> {
        match count {
            1..=15 => Some(Self { steps: count - 1 }),
            -15..=-1 => Some(Self { steps: count + 1 }),
            _ => None,
        }
    }

    /// The number that [`Self::new`] takes.
    pub const fn count(self) -> i8 {
        if self.steps < 0 { self.steps - 1 } else { self.steps + 1 }
    }

    /// In a scale of seven notes.
    pub(crate) fn steps(self) -> i32 {
        self.steps.into()
    }

    /// Or a unison.
    pub(crate) fn is_octave(self) -> bool {
        self.steps % 7 == 0
    }

    /// Its size where there are no seven notes to count. Thirds and sixths lie between minor and
    /// major, nearer the major, so that whichever the scale has is found.
    pub(crate) fn usual_semitones(self) -> f32 {
        const SIZES: [f32; 7] = [0.0, 1.9, 3.6, 5.1, 7.0, 8.6, 10.3];
        let steps = usize::from(self.steps.unsigned_abs());
        (SIZES[steps % 7] + 12.0 * (steps / 7) as f32).copysign(self.steps.into())
    }

    /// Reads `+3`, `-8`, or a name as it is displayed.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let text = text.trim();
        text.parse().ok().and_then(Self::new).or_else(|| {
            (-Self::MAX_STEPS..=Self::MAX_STEPS)
                .map(|steps| Self { steps })
                .find(|interval| interval.to_string().eq_ignore_ascii_case(text))
        })
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let direction = if self.steps < 0 { "down" } else { "up" };
        match self.count().abs() {
            1 => write!(f, "Unison"),
            2 => write!(f, "2nd {direction}"),
            3 => write!(f, "3rd {direction}"),
            8 => write!(f, "Octave {direction}"),
            15 => write!(f, "2 octaves {direction}"),
            count => write!(f, "{count}th {direction}"),
        }
    }
}

impl AsNumber for Interval {
    fn to_number(self) -> f32 {
        self.steps.into()
    }

    fn from_number(number: f32) -> Self {
        Self { steps: i8::from_number(number).clamp(-Self::MAX_STEPS, Self::MAX_STEPS) }
    }
}

/// The pure interval near `semitones`, or `semitones` itself if none is within a third of a semitone.
pub fn just(semitones: f32) -> f32 {
    const RATIOS: [(u8, u8); 12] = [
        (1, 1),
        (16, 15),
        (9, 8),
        (6, 5),
        (5, 4),
        (4, 3),
        (45, 32),
        (3, 2),
        (8, 5),
        (5, 3),
        (9, 5),
        (15, 8),
    ];
    let whole = semitones.abs().round() as usize;
    let (over, under) = RATIOS[whole % 12];
    let pure = (12.0 * ((whole / 12) as f32 + (f32::from(over) / f32::from(under)).log2()))
        .copysign(semitones);
    if (pure - semitones).abs() < 1.0 / 3.0 { pure } else { semitones }
}
