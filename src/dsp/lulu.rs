//! Rohwer's LULU smoothers (Calitz, chapter 3), in time linear in the length at any order.
//!
//! A sequence is taken to stay level past its ends. The smoothers are idempotent,
//! and ordered L ≤ UL ≤ median ≤ LU ≤ U.

use fearless_simd::f32x16;

use super::math::{greater, lesser};
use super::simd::*;

/// Working space for the smoothers, which change a sequence in place.
pub struct Lulu {
    padded: Vec<f32>,
    suffixes: Vec<f32>,
}

impl Lulu {
    pub fn new(max_length: usize, max_order: usize) -> Self {
        let room = max_length + 2 * max_order;
        Self { padded: vec![0.0; room], suffixes: vec![0.0; room] }
    }

    /// L: removes upward pulses up to `order` samples wide.
    #[inline(always)]
    pub fn l(&mut self, values: &mut [f32], order: usize) {
        self.smooth(values, order, lesser, greater);
    }

    /// U: removes downward pulses up to `order` samples wide.
    #[inline(always)]
    pub fn u(&mut self, values: &mut [f32], order: usize) {
        self.smooth(values, order, greater, lesser);
    }

    /// LU: U, then L.
    #[inline(always)]
    pub fn lu(&mut self, values: &mut [f32], order: usize) {
        self.u(values, order);
        self.l(values, order);
    }

    /// UL: L, then U.
    #[inline(always)]
    pub fn ul(&mut self, values: &mut [f32], order: usize) {
        self.l(values, order);
        self.u(values, order);
    }

    /// UL at each order from 1 to `order` (Calitz 3.3), which removes the narrowest pulses first.
    #[inline(always)]
    pub fn cascade(&mut self, values: &mut [f32], order: usize) {
        for step in 1..=order {
            self.ul(values, step);
        }
    }

    #[inline(always)]
    fn smooth(&mut self, values: &mut [f32], order: usize, inner: impl Pick, outer: impl Pick) {
        let (Some(&first), Some(&last)) = (values.first(), values.last()) else { return };
        let length = values.len();
        let padded = &mut self.padded[..length + 2 * order];
        padded[..order].fill(first);
        padded[order..order + length].copy_from_slice(values);
        padded[order + length..].fill(last);
        if order == 1 {
            // The tracker's case, as one vectorised pass.
            let before = &padded[..length];
            let after = &padded[2..];
            for ((value, &before), &after) in values.iter_mut().zip(before).zip(after) {
                *value = inner(*value, outer(before, after));
            }
            return;
        }
        running(padded, order + 1, &mut self.suffixes, inner);
        running(&mut padded[..length + order], order + 1, &mut self.suffixes, outer);
        values.copy_from_slice(&padded[..length]);
    }
}

/// U of sixteen values at order 1 or 2.
#[inline(always)]
pub fn u_of_vector<S: Simd>(values: f32x16<S>, order: usize) -> f32x16<S> {
    let mut result = values;
    for _ in 0..order {
        result = result.max(result.shift_elements_left::<1>(f32::MIN));
    }
    // What is shifted in stands for the windows that begin before the sequence does.
    let edges = [values[0], values[0].max(values[1])];
    for edge in edges[..order].iter().rev() {
        result = result.min(result.shift_elements_right::<1>(*edge));
    }
    result
}

trait Pick: Fn(f32, f32) -> f32 + Copy {}
impl<F: Fn(f32, f32) -> f32 + Copy> Pick for F {}

/// Replaces each value that has `width - 1` after it with the extreme of those `width`.
///
/// Any window is a suffix of one block of `width` plus a prefix of the next (van Herk's method).
fn running(values: &mut [f32], width: usize, suffixes: &mut [f32], pick: impl Pick) {
    for (block, suffixes) in values.chunks(width).zip(suffixes.chunks_mut(width)) {
        let mut extreme = block[block.len() - 1];
        for (&value, suffix) in block.iter().zip(suffixes).rev() {
            extreme = pick(extreme, value);
            *suffix = extreme;
        }
    }
    let mut prefix = 0.0;
    for end in 0..values.len() {
        prefix = if end % width == 0 { values[end] } else { pick(prefix, values[end]) };
        if let Some(start) = (end + 1).checked_sub(width) {
            values[start] = pick(suffixes[start], prefix);
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    type Smoother = fn(&mut Lulu, &mut [f32], usize);

    fn apply(smoother: Smoother, values: &[f32], order: usize) -> Vec<f32> {
        let mut result = values.to_vec();
        smoother(&mut Lulu::new(values.len(), order), &mut result, order);
        result
    }

    fn window(values: &[f32], start: isize, width: usize) -> Vec<f32> {
        let last = values.len() as isize - 1;
        let mut window: Vec<f32> =
            (start..start + width as isize).map(|n| values[n.clamp(0, last) as usize]).collect();
        window.sort_by(f32::total_cmp);
        window
    }

    fn sequences() -> impl Strategy<Value = Vec<f32>> {
        prop::collection::vec((-9..9).prop_map(|n| n as f32), 1..60)
    }

    proptest! {
        #![proptest_config(seeded(256))]

        #[test]
        fn l_and_u_match_their_definitions(values in sequences(), order in 0..8usize) {
            let l = apply(Lulu::l, &values, order);
            let u = apply(Lulu::u, &values, order);
            for n in 0..values.len() {
                let windows = (0..=order).map(|back| window(&values, n as isize - back as isize, order + 1));
                prop_assert_eq!(l[n], windows.clone().map(|w| w[0]).fold(f32::MIN, f32::max));
                prop_assert_eq!(u[n], windows.map(|w| w[order]).fold(f32::MAX, f32::min));
            }
        }

        #[test]
        fn u_of_a_vector_is_u(values in prop::array::uniform16(-9.0..9.0f32), order in 0..3usize) {
            let found = vectorised!(|simd| u_of_vector(f32x16::load_array(simd, values), order).to_array());
            prop_assert_eq!(found.to_vec(), apply(Lulu::u, &values, order));
        }

        #[test]
        fn smoothing_twice_changes_nothing(values in sequences(), order in 1..8usize) {
            for smoother in [Lulu::l, Lulu::u, Lulu::lu, Lulu::ul, Lulu::cascade] {
                let once = apply(smoother, &values, order);
                prop_assert_eq!(&apply(smoother, &once, order), &once);
            }
        }

        #[test]
        fn the_smoothers_bracket_the_median(values in sequences(), order in 1..8usize) {
            let [l, ul, lu, u] = [Lulu::l, Lulu::ul, Lulu::lu, Lulu::u].map(|s| apply(s, &values, order));
            for n in 0..values.len() {
                let median = window(&values, n as isize - order as isize, 2 * order + 1)[order];
                prop_assert!([l[n], ul[n], median, lu[n], u[n]].is_sorted());
            }
        }
    }
}
