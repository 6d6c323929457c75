//! Something that holds for stretches of a take, such as its chords or its keys.

use std::ops::Range;

#[derive(Clone, Debug, PartialEq)]
pub struct Span<T> {
    pub frames: Range<i32>,
    pub value: T,
    /// Whether the user chose it. Capturing again then leaves it.
    pub is_checked: bool,
}

impl<T: Copy> Span<T> {
    pub fn heard(frames: Range<i32>, value: T) -> Self {
        Self { frames, value, is_checked: false }
    }

    pub fn chosen(frames: Range<i32>, value: T) -> Self {
        Self { frames, value, is_checked: true }
    }

    fn within(&self, frames: Range<i32>) -> Self {
        Self {
            frames: self.frames.start.max(frames.start)..self.frames.end.min(frames.end),
            ..*self
        }
    }

    fn outside(&self, frames: &Range<i32>) -> [Self; 2] {
        [self.within(i32::MIN..frames.start), self.within(frames.end..i32::MAX)]
    }
}

/// Its spans are in order, are not empty, and do not overlap.
#[derive(Clone, Debug, PartialEq)]
pub struct Lane<T>(Vec<Span<T>>);

impl<T> Default for Lane<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

/// The spans must come in order.
impl<T> FromIterator<Span<T>> for Lane<T> {
    fn from_iter<Spans: IntoIterator<Item = Span<T>>>(spans: Spans) -> Self {
        Self(spans.into_iter().collect())
    }
}

impl<T: Copy + PartialEq> Lane<T> {
    /// `None` if they are out of order, or overlap.
    pub fn of(mut spans: Vec<Span<T>>) -> Option<Self> {
        let is_in_order =
            spans.iter().flat_map(|span| [span.frames.start, span.frames.end]).is_sorted();
        spans.retain(|span| !span.frames.is_empty());
        is_in_order.then_some(Self(spans))
    }

    pub fn spans(&self) -> &[Span<T>] {
        &self.0
    }

    pub fn overlapping(&self, frames: Range<i32>) -> &[Span<T>] {
        &self.0[self.indices(frames)]
    }

    fn indices(&self, frames: Range<i32>) -> Range<usize> {
        let first = self.0.partition_point(|span| span.frames.end <= frames.start);
        first..first + self.0[first..].partition_point(|span| span.frames.start < frames.end)
    }

    pub fn span_at(&self, frame: i32) -> Option<&Span<T>> {
        self.overlapping(frame..frame.saturating_add(1)).first()
    }

    pub fn at(&self, frame: i32) -> Option<T> {
        self.span_at(frame).map(|span| span.value)
    }

    /// Lays `new` over what is there. What was heard does not cover what was chosen.
    pub fn lay(&mut self, new: Span<T>) {
        if new.frames.is_empty() {
            return;
        }
        // With the neighbours that it touches, which it may go on from.
        let near =
            self.indices(new.frames.start.saturating_sub(1)..new.frames.end.saturating_add(1));
        let mut spans = Vec::new();
        let mut free_from = new.frames.start;
        for old in &self.0[near.clone()] {
            if old.is_checked && !new.is_checked {
                spans.extend([new.within(free_from..old.frames.start), old.clone()]);
                free_from = old.frames.end;
            } else {
                spans.extend(old.outside(&new.frames));
            }
        }
        spans.push(new.within(free_from..i32::MAX));
        spans.retain(|span| !span.frames.is_empty());
        spans.sort_by_key(|span| span.frames.start);
        spans.dedup_by(|next, kept| {
            let goes_on = next.frames.start == kept.frames.end
                && next.value == kept.value
                && next.is_checked == kept.is_checked;
            if goes_on {
                kept.frames.end = next.frames.end;
            }
            goes_on
        });
        self.0.splice(near, spans);
    }

    /// Lays a value that nobody chose.
    pub fn mark(&mut self, frames: Range<i32>, value: T) {
        self.lay(Span::heard(frames, value));
    }

    /// The parts of `frames` that no span covers.
    pub fn gaps(&self, frames: Range<i32>) -> Vec<Range<i32>> {
        let spans = self.overlapping(frames.clone());
        let starts = [frames.start].into_iter().chain(spans.iter().map(|span| span.frames.end));
        let ends = spans.iter().map(|span| span.frames.start).chain([frames.end]);
        starts.zip(ends).map(|(start, end)| start..end).filter(|gap| !gap.is_empty()).collect()
    }

    /// Replaces what it has within `frames` with what `source` has `offset_frames` earlier.
    pub fn copy_from(&mut self, source: &Self, frames: Range<i32>, offset_frames: i32) {
        let from = frames.start - offset_frames..frames.end - offset_frames;
        self.erase(frames, |_| true);
        for span in source.overlapping(from.clone()) {
            let Range { start, end } = span.within(from.clone()).frames;
            self.lay(Span { frames: start + offset_frames..end + offset_frames, ..*span });
        }
    }

    /// Takes out, within `frames`, the spans that `is_erased` picks.
    pub fn erase(&mut self, frames: Range<i32>, is_erased: impl Fn(&Span<T>) -> bool) {
        if frames.is_empty() {
            return;
        }
        let near = self.indices(frames.clone());
        let mut left = Vec::new();
        for old in &self.0[near.clone()] {
            match is_erased(old) {
                true => left.extend(old.outside(&frames)),
                false => left.push(old.clone()),
            }
        }
        left.retain(|span| !span.frames.is_empty());
        self.0.splice(near, left);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(300))]

        #[test]
        fn a_lane_holds_what_was_laid_last_unless_that_was_heard_over_a_choice(
            steps in prop::collection::vec((0..40, 0..15, prop::option::of(0..3u8), any::<bool>()), 1..12),
        ) {
            let mut lane = Lane::default();
            let mut by_frame = [None::<(u8, bool)>; 60];
            for (start, length, value, is_checked) in steps {
                let frames = start..start + length;
                match value {
                    Some(value) => lane.lay(Span { frames: frames.clone(), value, is_checked }),
                    None => lane.erase(frames.clone(), |old| is_checked || !old.is_checked),
                }
                for old in &mut by_frame[frames.start as usize..frames.end as usize] {
                    if is_checked || old.is_none_or(|(_, was_checked)| !was_checked) {
                        *old = value.map(|value| (value, is_checked));
                    }
                }
            }
            for (frame, wanted) in (0..).zip(by_frame) {
                prop_assert_eq!(lane.span_at(frame).map(|span| (span.value, span.is_checked)), wanted);
            }
            prop_assert_eq!(Lane::of(lane.spans().to_vec()), Some(lane));
        }
    }
}
