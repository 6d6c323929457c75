//! How real tunes move: counted in hymns and popular songs by `cargo xtask fit FOLDER tunes`.

use crate::dsp::network::read_weights;

/// In semitones. A wider leap counts as this one.
pub const WIDEST_LEAP: i32 = 13;
pub const INTERVALS: usize = 2 * WIDEST_LEAP as usize + 1;

/// For each note above the tonic of the major scale, the share of all steps that leave it by each interval.
pub static STEPS: [f32; 12 * INTERVALS] =
    read_weights(include_bytes!("../../../assets/weights/tunes.bin"));

/// An interval's place in a row of [`STEPS`].
pub fn interval_index(semitones: i32) -> usize {
    (semitones.clamp(-WIDEST_LEAP, WIDEST_LEAP) + WIDEST_LEAP) as usize
}
