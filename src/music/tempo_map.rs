//! The song's own bars and beats, as a host reports them while it plays.

/// A map that is this far from what the host now says is out of date.
const OUT_OF_DATE_S: f64 = 0.01;
/// Leaving out a knot may move a beat by this much.
const KNOT_TOLERANCE_S: f64 = 0.001;
/// Two places this near, in quarter notes, are one.
const SAME_QUARTERS: f64 = 0.01;
/// What a MIDI file has unless it says otherwise.
const USUAL_QUARTER_S: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Metre {
    pub beats: u8,
    /// 4 for quarter notes, 8 for eighths.
    pub beat_unit: u8,
}

impl Metre {
    pub fn beat_quarters(self) -> f64 {
        4.0 / f64::from(self.beat_unit)
    }

    pub fn bar_quarters(self) -> f64 {
        f64::from(self.beats) * self.beat_quarters()
    }
}

/// One instant, in seconds and in quarter notes from the start of the song.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Knot {
    pub time_s: f64,
    pub quarters: f64,
    /// The length of a quarter note, by the host's tempo.
    pub quarter_s: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bar {
    /// Counted from 0.
    pub number: i32,
    pub start_quarters: f64,
    pub metre: Metre,
}

impl Bar {
    /// The one that holds `quarters`, if the metre stays as it is.
    fn towards(self, quarters: f64) -> Self {
        let bars =
            ((quarters - self.start_quarters + SAME_QUARTERS) / self.metre.bar_quarters()).floor();
        Self {
            number: self.number.saturating_add(bars as i32),
            start_quarters: self.start_quarters + bars * self.metre.bar_quarters(),
            ..self
        }
    }
}

/// What a host says of one instant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BeatReading {
    pub knot: Knot,
    pub metre: Metre,
    /// Of the bar that it is in, if that is known.
    pub bar_start_quarters: Option<f64>,
    /// Counted from 0, if it is known.
    pub bar_number: Option<i32>,
}

/// An empty map has 120 beats a minute, in 4/4.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TempoMap {
    /// Rising in both times. The tempo is steady from each to the next.
    pub knots: Vec<Knot>,
    /// The first bar that is known of each stretch in one metre, in order.
    pub bars: Vec<Bar>,
}

impl TempoMap {
    /// Takes in the readings of one unbroken playback, in place of what it had there.
    pub fn lay(&mut self, readings: &[BeatReading]) {
        let Some((first, last)) = readings.first().zip(readings.last()) else { return };
        let agrees = |knot: &Knot| (self.time_s(knot.quarters) - knot.time_s).abs() < OUT_OF_DATE_S;
        let is_known = |knot: &Knot| {
            self.knots
                .first()
                .zip(self.knots.last())
                .is_some_and(|(a, b)| (a.time_s..=b.time_s).contains(&knot.time_s))
        };
        if !readings.iter().all(|reading| is_known(&reading.knot) && agrees(&reading.knot)) {
            let keeps_earlier = !is_known(&first.knot) || agrees(&first.knot);
            let keeps_later = !is_known(&last.knot) || agrees(&last.knot);
            let earlier =
                self.knots.iter().filter(|old| keeps_earlier && is_before(old, &first.knot));
            let later = self.knots.iter().filter(|old| keeps_later && is_before(&last.knot, old));
            let mut knots: Vec<Knot> = earlier
                .chain(readings.iter().map(|reading| &reading.knot))
                .chain(later)
                .copied()
                .collect();
            knots.dedup_by(|next, kept| !is_before(kept, next));
            self.knots = simplified(&knots);
        }
        for reading in readings {
            self.lay_bar(reading);
        }
    }

    fn lay_bar(&mut self, reading: &BeatReading) {
        let Some(start_quarters) = reading.bar_start_quarters else { return };
        let expected = match self.bars.is_empty() {
            true => {
                Bar { number: 0, start_quarters: 0.0, metre: reading.metre }.towards(start_quarters)
            }
            false => self.bar_at(start_quarters),
        };
        let is_on_its_line = (expected.start_quarters - start_quarters).abs() < SAME_QUARTERS;
        let number = reading.bar_number.unwrap_or(expected.number + i32::from(!is_on_its_line));
        let is_as_expected =
            is_on_its_line && number == expected.number && reading.metre == expected.metre;
        if self.bars.is_empty() || !is_as_expected {
            let replaced = start_quarters - SAME_QUARTERS
                ..start_quarters + reading.metre.bar_quarters() - SAME_QUARTERS;
            self.bars.retain(|old| !replaced.contains(&old.start_quarters));
            let before = self.bars.partition_point(|old| old.start_quarters < start_quarters);
            self.bars.insert(before, Bar { number, start_quarters, metre: reading.metre });
        }
    }

    /// The knot before the place that `is_past` is first true at, and the length of a quarter note from there on.
    fn line(&self, is_past: impl Fn(&Knot) -> bool) -> Knot {
        const START: Knot = Knot { time_s: 0.0, quarters: 0.0, quarter_s: USUAL_QUARTER_S };
        let next = self.knots.partition_point(|knot| !is_past(knot));
        let from = next.checked_sub(1).map_or(START, |before| self.knots[before]);
        match self.knots.get(next) {
            Some(to) if is_before(&from, to) => Knot {
                quarter_s: (to.time_s - from.time_s) / (to.quarters - from.quarters),
                ..from
            },
            Some(to) => *to,
            None => from,
        }
    }

    pub fn quarters(&self, time_s: f64) -> f64 {
        let from = self.line(|knot| knot.time_s > time_s);
        from.quarters + (time_s - from.time_s) / from.quarter_s
    }

    pub fn time_s(&self, quarters: f64) -> f64 {
        let from = self.line(|knot| knot.quarters > quarters);
        from.time_s + (quarters - from.quarters) * from.quarter_s
    }

    /// The length of a quarter note from `quarters` to the next knot.
    pub fn quarter_s(&self, quarters: f64) -> f64 {
        self.line(|knot| knot.quarters > quarters).quarter_s
    }

    pub fn bar_at(&self, quarters: f64) -> Bar {
        const COMMON_TIME: Bar =
            Bar { number: 0, start_quarters: 0.0, metre: Metre { beats: 4, beat_unit: 4 } };
        let begun = self.bars.partition_point(|bar| bar.start_quarters <= quarters + SAME_QUARTERS);
        self.bars.get(begun.saturating_sub(1)).unwrap_or(&COMMON_TIME).towards(quarters)
    }

    /// From the one that holds `quarters` on, without end.
    pub fn bars_from(&self, quarters: f64) -> impl Iterator<Item = Bar> {
        std::iter::successors(Some(self.bar_at(quarters)), |bar| {
            Some(self.bar_at(bar.start_quarters + bar.metre.bar_quarters()))
        })
    }
}

pub fn is_before(earlier: &Knot, later: &Knot) -> bool {
    earlier.time_s < later.time_s && earlier.quarters < later.quarters
}

/// Keeps only the knots at which the tempo changes (Douglas and Peucker's method).
fn simplified(knots: &[Knot]) -> Vec<Knot> {
    let mut is_kept = vec![false; knots.len()];
    let mut spans = vec![(0, knots.len() - 1)];
    while let Some((first, last)) = spans.pop() {
        is_kept[first] = true;
        is_kept[last] = true;
        let [from, to] = [knots[first], knots[last]];
        let quarter_s = (to.time_s - from.time_s) / (to.quarters - from.quarters);
        let miss_s = |n: usize| {
            (from.time_s + (knots[n].quarters - from.quarters) * quarter_s - knots[n].time_s).abs()
        };
        let furthest = (first + 1..last).max_by(|&a, &b| miss_s(a).total_cmp(&miss_s(b)));
        if let Some(n) = furthest.filter(|&n| miss_s(n) > KNOT_TOLERANCE_S) {
            spans.extend([(first, n), (n, last)]);
        }
    }
    knots.iter().zip(is_kept).filter(|(_, is_kept)| *is_kept).map(|(knot, _)| *knot).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two bars of 4/4 at `quarter_s`, and then 3/4 at 60 beats a minute. It is read on each eighth note.
    fn played(eighths: std::ops::Range<i32>, quarter_s: f64) -> Vec<BeatReading> {
        let reading = |eighth: i32| {
            let quarters = f64::from(eighth) / 2.0;
            let (beats, knot, bar_start) = match quarters < 8.0 {
                true => (
                    4,
                    Knot { time_s: quarters * quarter_s, quarters, quarter_s },
                    4 * (eighth / 8),
                ),
                false => (
                    3,
                    Knot { time_s: 8.0 * quarter_s + quarters - 8.0, quarters, quarter_s: 1.0 },
                    8 + 3 * ((eighth - 16) / 6),
                ),
            };
            BeatReading {
                knot,
                metre: Metre { beats, beat_unit: 4 },
                bar_start_quarters: Some(bar_start.into()),
                bar_number: None,
            }
        };
        eighths.map(reading).collect()
    }

    fn bar_lines(map: &TempoMap) -> Vec<(i32, f64)> {
        map.bars_from(0.0).take(5).map(|bar| (bar.number, map.time_s(bar.start_quarters))).collect()
    }

    #[test]
    fn bars_follow_a_change_of_tempo_and_of_metre_and_then_a_new_tempo_map() {
        let mut map = TempoMap::default();
        map.lay(&played(2..30, 0.5));
        assert_eq!(bar_lines(&map), [(0, 0.0), (1, 2.0), (2, 4.0), (3, 7.0), (4, 10.0)]);
        assert_eq!((map.knots.len(), map.quarters(5.5)), (3, 9.5));
        let before = map.clone();
        map.lay(&played(10..20, 0.5));
        assert_eq!(map, before);
        map.lay(&played(4..20, 0.25));
        assert_eq!(bar_lines(&map), [(0, 0.0), (1, 1.0), (2, 2.0), (3, 5.0), (4, 8.0)]);
    }
}
