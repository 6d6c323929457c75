//! The pitches that a voice may land on.

use super::interval::Interval;

/// A pattern of pitches that repeats without end. Its notes are numbered from the root.
#[derive(Clone, Copy, Debug)]
pub struct Grid<'a> {
    pub root: f32,
    /// Semitones after which the pattern repeats.
    pub period: f32,
    /// Semitones above the root, rising, under `period`. Never empty.
    pub degrees: &'a [f32],
}

impl Grid<'_> {
    pub fn pitch(&self, note: i32) -> f32 {
        let count = self.degrees.len() as i32;
        self.root
            + note.div_euclid(count) as f32 * self.period
            + self.degrees[note.rem_euclid(count) as usize]
    }

    pub fn nearest(&self, pitch: f32) -> i32 {
        let repeats = ((pitch - self.root) / self.period).floor();
        let within = pitch - self.root - repeats * self.period;
        let above = repeats as i32 * self.degrees.len() as i32
            + self.degrees.partition_point(|&degree| degree < within) as i32;
        if self.pitch(above) - pitch < pitch - self.pitch(above - 1) { above } else { above - 1 }
    }

    pub fn snap(&self, pitch: f32) -> f32 {
        self.pitch(self.nearest(pitch))
    }

    /// The pitch that lies `interval` from the note nearest to `pitch`.
    pub fn step(&self, pitch: f32, interval: Interval) -> f32 {
        let note = self.nearest(pitch);
        if self.degrees.len() == 7 && (self.period - 12.0).abs() < 0.5 {
            return self.pitch(note + interval.steps());
        }
        let found = self.nearest(self.pitch(note) + interval.usual_semitones());
        self.pitch(if found == note { note + interval.steps().signum() } else { found })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn steps(degrees: &[f32], from: f32, counts: [i8; 4]) -> [f32; 4] {
        counts.map(|count| {
            Grid { root: 0.0, period: 12.0, degrees }.step(from, Interval::new(count).unwrap())
                - from
        })
    }

    #[test]
    fn thirds_in_a_major_scale_are_major_or_minor() {
        let major = [0.0, 2.0, 4.0, 5.0, 7.0, 9.0, 11.0];
        assert_eq!(steps(&major, 60.0, [3, -3, 5, -15]), [4.0, -3.0, 7.0, -24.0]);
        assert_eq!(steps(&major, 71.0, [3, -3, 5, 1]), [3.0, -4.0, 6.0, 0.0]);
    }

    #[test]
    fn interval_names_keep_their_size_in_other_scales() {
        let chromatic: Vec<f32> = (0..12u8).map(f32::from).collect();
        assert_eq!(steps(&chromatic, 61.0, [3, 5, -4, 8]), [4.0, 7.0, -5.0, 12.0]);
        let minor_pentatonic = [0.0, 3.0, 5.0, 7.0, 10.0];
        assert_eq!(steps(&minor_pentatonic, 60.0, [3, 5, -8, 2]), [3.0, 7.0, -12.0, 3.0]);
    }
}
