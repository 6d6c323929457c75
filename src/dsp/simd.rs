//! Vectors of eight floats, in code that is compiled for each kind of processor and chosen as it runs.
//!
//! A function that takes or gives a vector must be `#[inline(always)]`, to become part of its caller's copy.

pub use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8, u8x32};

/// Floats handled together by the hot loops: one AVX register, or two of SSE or NEON.
pub const LANES: usize = 8;

pub type Floats<S> = f32x8<S>;
pub type Ints<S> = i32x8<S>;

/// Runs `|simd| body` as compiled for this processor. Plain loops in it are vectorised too.
macro_rules! vectorised {
    (|$simd:pat_param| $body:expr) => {
        fearless_simd::dispatch!(fearless_simd::Level::new(), $simd => $body)
    };
}
pub(crate) use vectorised;

/// The first use asks the processor what it has, under a lock. So call this off the audio thread.
pub fn detect_processor() {
    std::hint::black_box(fearless_simd::Level::new());
}

#[inline(always)]
pub fn splat<S: Simd>(simd: S, value: f32) -> Floats<S> {
    Floats::splat(simd, value)
}

/// `first`, `first + 1` and so on.
#[inline(always)]
pub fn count_from<S: Simd>(simd: S, first: usize) -> Floats<S> {
    Floats::load_array(simd, [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]) + first as i32 as f32
}

#[inline(always)]
pub fn load<S: Simd>(simd: S, values: &[f32], first: usize) -> Floats<S> {
    Floats::from_slice(simd, &values[first..first + LANES])
}

#[inline(always)]
pub fn store<S: Simd>(vector: Floats<S>, values: &mut [f32], first: usize) {
    vector.store_slice(&mut values[first..first + LANES]);
}

/// The values at eight places, and those that follow them. A place past the end reads the last two.
#[inline(always)]
pub fn gather_pairs<S: Simd>(simd: S, values: &[f32], places: Ints<S>) -> (Floats<S>, Floats<S>) {
    let last = values.len().max(2) - 2;
    let mut pairs = [[0.0; 2]; LANES];
    for (pair, &place) in pairs.iter_mut().zip(places.as_array()) {
        let place = (place as u32 as usize).min(last);
        pair.copy_from_slice(&values[place..place + 2]);
    }
    load(simd, pairs.as_flattened(), 0).deinterleave(load(simd, pairs.as_flattened(), LANES))
}

/// Eight places to read from, in any table. If they lie close together, that takes two loads and a shuffle.
pub struct Gather<S: Simd> {
    places: Ints<S>,
    first: usize,
    /// Whether all lie within two vectors from the first.
    is_close: bool,
    /// The shuffle that picks the four bytes of each from those vectors.
    bytes: u8x32<S>,
}

impl<S: Simd> Gather<S> {
    #[inline(always)]
    pub fn new(places: Ints<S>) -> Self {
        let from_first = places - places[0];
        Self {
            places,
            first: places[0] as u32 as usize,
            is_close: (from_first >> 4).simd_eq(0).all_true(),
            bytes: (from_first * 0x0404_0404 + 0x0302_0100).bitcast(),
        }
    }

    /// A place past the end reads the last value.
    #[inline(always)]
    pub fn read(&self, values: &[f32]) -> Floats<S> {
        let simd = self.places.simd;
        match values.get(self.first..self.first + 2 * LANES).filter(|_| self.is_close) {
            Some(near) => {
                load(simd, near, 0).concat_swizzle_dyn(load(simd, near, LANES), self.bytes)
            }
            None => Floats::from_fn(simd, |n| {
                values[(self.places[n] as u32 as usize).min(values.len() - 1)]
            }),
        }
    }
}

/// Each row's sum, in its own lane.
#[inline(always)]
pub fn sum_rows<S: Simd>([a, b, c, d, e, f, g, h]: [Floats<S>; LANES]) -> Floats<S> {
    sum_pairs(
        sum_pairs(sum_pairs(a, b), sum_pairs(c, d)),
        sum_pairs(sum_pairs(e, f), sum_pairs(g, h)),
    )
}

#[inline(always)]
fn sum_pairs<S: Simd>(first: Floats<S>, second: Floats<S>) -> Floats<S> {
    let (even, odd) = first.deinterleave(second);
    even + odd
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_are_summed_and_pairs_are_gathered_in_order() {
        let squares: Vec<f32> = (0..12u8).map(|n| f32::from(n * n)).collect();
        vectorised!(|simd| {
            let sums = sum_rows(std::array::from_fn(|row| count_from(simd, row)));
            assert_eq!(sums.to_array(), [28.0, 36.0, 44.0, 52.0, 60.0, 68.0, 76.0, 84.0]);
            let (at, after) =
                gather_pairs(simd, &squares, Ints::load_array(simd, [3, 0, 1, 1, 9, 2, 10, 99]));
            assert_eq!(at.to_array(), [9.0, 0.0, 1.0, 1.0, 81.0, 4.0, 100.0, 100.0]);
            assert_eq!(after.to_array(), [16.0, 1.0, 4.0, 4.0, 100.0, 9.0, 121.0, 121.0]);
        });
    }

    #[test]
    fn places_are_read_alike_whether_they_are_close_or_not() {
        let values: Vec<f32> = (0..60u8).map(f32::from).collect();
        for places in [
            [3, 3, 4, 9, 11, 12, 17, 18],
            [3, 2, 4, 9, 11, 12, 17, 18],
            [0, 1, 2, 3, 4, 5, 6, 16],
            [50, 51, 52, 53, 54, 55, 59, 63],
        ] {
            let read = vectorised!(|simd| Gather::new(Ints::load_array(simd, places))
                .read(&values)
                .to_array());
            assert_eq!(read, places.map(|place| place.min(59) as f32));
        }
    }
}
