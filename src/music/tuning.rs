//! A tuning from Scala files: any number of notes, repeating at any interval.

use super::grid::Grid;
use super::hz_to_pitch;
use super::scale::Key;

const MIDDLE_C: i32 = 60;
/// A cent. Anything smaller is no scale.
const SHORTEST_PERIOD_SEMITONES: f32 = 0.01;

/// Degrees that are closer than this are one.
const SAME_DEGREE_SEMITONES: f32 = 1e-4;

/// The pitches of a scale file, in semitones above its first note. The last is where it repeats.
pub struct Steps(pub Vec<f32>);

impl Steps {
    fn pitch(&self, degree: i32) -> f32 {
        let count = self.0.len() as i32;
        let within =
            (degree.rem_euclid(count) as usize).checked_sub(1).map_or(0.0, |index| self.0[index]);
        within + degree.div_euclid(count) as f32 * self.0[self.0.len() - 1]
    }
}

/// Which key plays which degree, and at what pitch.
pub struct KeyMap {
    /// One repeat of the pattern, from `middle_key`. Empty means a degree to each key.
    pub degrees: Vec<Option<i32>>,
    pub retuned_keys: std::ops::RangeInclusive<i32>,
    pub middle_key: i32,
    pub reference_key: i32,
    pub reference_hz: f32,
    /// By which each repeat of the pattern rises. 0 means the whole scale.
    pub repeat_degree: i32,
}

/// The text of the files, which is what projects and presets keep.
#[derive(Clone, Debug, PartialEq)]
pub struct TuningText {
    pub scl: String,
    pub kbm: Option<String>,
}

/// Any number of notes, repeating at any interval. See [`Engine::set_tuning`](crate::Engine::set_tuning).
#[derive(Debug, PartialEq)]
pub struct Tuning {
    pub(crate) name: String,
    pub(crate) text: TuningText,
    root: f32,
    period: f32,
    degrees: Vec<f32>,
    keys: [Option<f32>; 128],
}

impl Tuning {
    /// `steps` is not empty. The error says what is wrong with the two together.
    pub(crate) fn new(
        name: String,
        text: TuningText,
        steps: &Steps,
        map: Option<&KeyMap>,
    ) -> Result<Self, &'static str> {
        let count = steps.0.len() as i32;
        let pattern = map.filter(|map| !map.degrees.is_empty());
        let degrees =
            pattern.map_or_else(|| (0..count).map(Some).collect(), |map| map.degrees.clone());
        let period = steps.pitch(
            pattern.map(|map| map.repeat_degree).filter(|&degree| degree != 0).unwrap_or(count),
        );
        if period < SHORTEST_PERIOD_SEMITONES {
            return Err("the scale must repeat at a pitch above its first note");
        }
        let middle_key = map.map_or(MIDDLE_C, |map| map.middle_key);
        let above_root = |key: i32| {
            let from_middle = key - middle_key;
            let size = degrees.len() as i32;
            degrees[from_middle.rem_euclid(size) as usize]
                .map(|degree| steps.pitch(degree) + from_middle.div_euclid(size) as f32 * period)
        };
        let root = match map {
            Some(map) => {
                hz_to_pitch(map.reference_hz)
                    - above_root(map.reference_key).ok_or("the reference key has no degree")?
            }
            None => MIDDLE_C as f32,
        };
        let keys = std::array::from_fn(|key| match map {
            Some(map) if !map.retuned_keys.contains(&(key as i32)) => Some(key as f32),
            _ => above_root(key as i32).map(|pitch| root + pitch),
        });
        let mut degrees: Vec<f32> = degrees
            .iter()
            .flatten()
            .map(|&degree| steps.pitch(degree).rem_euclid(period) % period)
            .collect();
        degrees.sort_by(f32::total_cmp);
        degrees.dedup_by(|a, b| *a - *b < SAME_DEGREE_SEMITONES);
        Ok(Self { name, text, root, period, degrees, keys })
    }

    /// Without a keyboard map, the scale starts on `key` above middle C.
    fn moved_by(&self, key: Key) -> i32 {
        if self.text.kbm.is_some() { 0 } else { key as i32 }
    }

    pub(crate) fn grid(&self, key: Key) -> Grid<'_> {
        Grid {
            root: self.root + self.moved_by(key) as f32,
            period: self.period,
            degrees: &self.degrees,
        }
    }

    /// `None` for a MIDI key that the map leaves silent.
    pub(crate) fn key_pitch(&self, midi_key: u8, key: Key) -> Option<f32> {
        let moved = self.moved_by(key);
        let pitch = self.keys.get(usize::try_from(i32::from(midi_key) - moved).ok()?)?;
        pitch.map(|pitch| pitch + moved as f32)
    }
}
