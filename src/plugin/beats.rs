//! Reads the host's tempo and bars.

use std::ops::Range;

use nice_plug::prelude::{PluginApi, Transport};

use crate::music::tempo_map::{BeatReading, Knot, Metre};

/// No song is slower or faster, in quarter notes a minute.
const TEMPOS: Range<f64> = 1.0..1000.0;
/// Neither number of a time signature is larger.
const LARGEST_SIGNATURE: i32 = 64;
/// Bar lines lie on this grid, in quarter notes.
const BAR_GRID_QUARTERS: f64 = 0.25;
/// A block moves the song on by less than this many quarter notes, unless it has jumped.
const LONGEST_BLOCK_QUARTERS: f64 = 1.0;

pub struct BeatReader {
    is_ardour: bool,

    last: Option<BeatReading>,
}

impl BeatReader {
    pub fn new(is_ardour: bool) -> Self {
        Self { is_ardour, last: None }
    }

    pub fn read(&mut self, transport: &Transport, api: PluginApi) -> Option<BeatReading> {
        let knot = Knot {
            time_s: transport.pos_seconds().filter(|time_s| time_s.is_finite())?,
            quarters: transport.pos_beats().filter(|quarters| quarters.is_finite())?,
            quarter_s: 60.0 / transport.tempo.filter(|tempo| TEMPOS.contains(tempo))?,
        };
        let number = |given: Option<i32>| given.unwrap_or(4).clamp(1, LARGEST_SIGNATURE) as u8;
        let metre = Metre {
            beats: number(transport.time_sig_numerator),
            beat_unit: number(transport.time_sig_denominator),
        };
        // Only CLAP numbers its bars. For VST3 the framework guesses.
        let bar_number = transport.bar_number().filter(|_| api == PluginApi::Clap);
        self.last = Some(self.with_bar(knot, metre, transport.bar_start_pos_beats(), bar_number));
        self.last
    }

    fn with_bar(
        &self,
        knot: Knot,
        metre: Metre,
        bar_start: Option<f64>,
        bar_number: Option<i32>,
    ) -> BeatReading {
        let holds_now = |start: &f64| {
            (-BAR_GRID_QUARTERS..metre.bar_quarters()).contains(&(knot.quarters - start))
        };
        if !self.is_ardour {
            return BeatReading {
                knot,
                metre,
                bar_start_quarters: bar_start.filter(holds_now),
                bar_number,
            };
        }
        // In any metre, Ardour 7 gives four times the bar's number, counted from 1, for its start.
        let by_number =
            bar_start.filter(|start| start % 4.0 == 0.0).map(|start| (start / 4.0) as i32 - 1);
        let in_one_metre =
            by_number.map(|number| f64::from(number) * metre.bar_quarters()).filter(holds_now);
        let before = self.last.filter(|last| {
            (0.0..LONGEST_BLOCK_QUARTERS).contains(&(knot.quarters - last.knot.quarters))
        });
        let bar_start_quarters = match before {
            Some(before) if before.bar_number == by_number => before.bar_start_quarters,
            Some(_) => Some((knot.quarters / BAR_GRID_QUARTERS).floor() * BAR_GRID_QUARTERS),
            None => in_one_metre,
        };
        BeatReading {
            knot,
            metre,
            bar_start_quarters: bar_start_quarters.filter(|_| knot.quarters >= 0.0),
            bar_number: by_number,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ardours_bars_are_read_in_three_four_also_after_a_change_of_metre() {
        let waltz = Metre { beats: 3, beat_unit: 4 };
        // Each step is a place in quarter notes, what Ardour gives as its bar's start, and the bar's true number and start.
        let from_the_start = [(28.0, 40.0, 9, Some(27.0)), (28.1, 40.0, 9, Some(27.0))];
        let after_eight_bars_of_four =
            [(37.95, 40.0, 9, None), (38.03, 44.0, 10, Some(38.0)), (38.1, 44.0, 10, Some(38.0))];
        for steps in [&from_the_start[..], &after_eight_bars_of_four] {
            let mut reader = BeatReader::new(true);
            for &(quarters, given, number, start) in steps {
                let knot = Knot { time_s: quarters / 2.0, quarters, quarter_s: 0.5 };
                let reading = reader.with_bar(knot, waltz, Some(given), None);
                assert_eq!(
                    (reading.bar_number, reading.bar_start_quarters),
                    (Some(number), start),
                    "{quarters}"
                );
                reader.last = Some(reading);
            }
        }
    }
}
