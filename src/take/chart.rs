//! The song's chords as the user sees and edits them: the given ones over the heard ones.
//!
//! As on a chart, a chord holds until the next one.

use std::ops::Range;

use super::context::SongReader;
use super::lane::{Lane, Span};
use super::song::{OPEN_END_FRAME, Song};
use crate::music::chord_symbol::{ChartChord, ChordSymbol};

/// A span is checked if it was given.
pub type Chart = Lane<ChartChord>;

/// Chords to put in, each with its first frame.
pub struct Changes {
    /// In order.
    pub chords: Vec<(i32, ChartChord)>,
    /// The last lasts until the first change that the chart has from this frame on.
    pub covers_to: i32,
}

impl SongReader<'_> {
    /// Heard chords are spelt for the key of the singing over them.
    pub fn chart(&self) -> Chart {
        let notes = &self.take.notes;
        let heard = self.take.song.chords.spans().iter().map(|span| {
            let middle = span.frames.start.midpoint(span.frames.end);
            let next = notes.get(self.take.overlapping(middle..i32::MAX).start).or(notes.last());
            let spelling = self.context(next.map(|note| note.curve.first)).spelling();
            Span::heard(span.frames.clone(), Some(ChordSymbol::of(self.name_of(span), spelling)))
        });
        let mut chart: Chart = heard.collect();
        for given in self.take.song.given_chords.spans() {
            chart.lay(given.clone());
        }
        chart
    }
}

/// Each takes the `chart` as it was before.
impl Song {
    pub fn put_chords(&mut self, chart: &Chart, changes: &Changes) {
        self.put_over(chart, changes, &[]);
    }

    /// `moved` are spans of the chart, and `changes` say where they go.
    pub fn move_chords(&mut self, chart: &Chart, moved: &[Span<ChartChord>], changes: &Changes) {
        self.delete_chords(chart, moved);
        self.put_over(chart, changes, moved);
    }

    /// The chord that leads into `deleted`, if one does, holds on through them.
    pub fn delete_chords(&mut self, chart: &Chart, deleted: &[Span<ChartChord>]) {
        let Some(frames) = frames_of(deleted) else { return };
        match chart.span_at(frames.start - 1) {
            Some(before) => {
                self.given_chords.lay(Span::chosen(before.frames.start..frames.end, before.value))
            }
            None => {
                self.given_chords.erase(frames.clone(), |_| true);
                self.chords.erase(frames, |_| true);
            }
        }
    }

    /// The starts of the `gone` chords no longer end a chord.
    fn put_over(&mut self, chart: &Chart, changes: &Changes, gone: &[Span<ChartChord>]) {
        let later = chart.overlapping(changes.covers_to - 1..i32::MAX).iter();
        let last_end = later
            .flat_map(|span| [span.frames.start, span.frames.end])
            .filter(|&edge| gone.iter().all(|span| span.frames.start != edge))
            .find(|&edge| edge >= changes.covers_to);
        let ends = changes.chords.iter().skip(1).map(|&(start, _)| start);
        let ends = ends.chain([last_end.unwrap_or(OPEN_END_FRAME)]);
        for (&(start, chord), end) in changes.chords.iter().zip(ends) {
            self.given_chords
                .lay(Span::chosen(start.max(-OPEN_END_FRAME)..end.min(OPEN_END_FRAME), chord));
        }
    }
}

/// From the start of the first to the end of the last.
pub fn frames_of(spans: &[Span<ChartChord>]) -> Option<Range<i32>> {
    Some(spans.first()?.frames.start..spans.last()?.frames.end)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::files::chord_list;
    use crate::music::chord_parser::parse_chord;
    use crate::music::chord_symbol::chart_text;

    fn edited(edit: impl Fn(&mut Song, &Chart)) -> String {
        let chart = chord_list::parse(b"1 C\n2 G\n3 C\n4 5 F").unwrap();
        let mut song = Song { given_chords: chart.clone(), ..Song::default() };
        edit(&mut song, &chart);
        let spans = song.given_chords.spans().iter();
        let names = spans.map(|span| format!("{} {}", span.frames.start, chart_text(span.value)));
        names.collect::<Vec<_>>().join(", ")
    }

    fn at(frame: i32, symbol: &str) -> Changes {
        Changes { chords: vec![(frame, parse_chord(symbol).unwrap())], covers_to: frame + 10 }
    }

    #[test]
    fn a_new_chord_holds_until_the_next_and_a_deleted_one_gives_way_to_the_one_before() {
        assert_eq!(
            edited(|song, chart| song.put_chords(chart, &at(250, "Am"))),
            "100 C, 200 G, 250 Am, 300 C, 400 F"
        );
        assert_eq!(
            edited(|song, chart| song.delete_chords(chart, &chart.spans()[2..3])),
            "100 C, 200 G, 400 F"
        );
        assert_eq!(edited(|song, chart| song.delete_chords(chart, chart.spans())), "");
    }

    #[test]
    fn moving_a_chord_leaves_the_other_changes_where_they_are() {
        for (frame, wanted) in [
            (150, "100 C, 150 G, 300 C, 400 F"),
            (250, "100 C, 250 G, 300 C, 400 F"),
            (450, "100 C, 400 F, 450 G"),
        ] {
            let moved = edited(|song, chart| {
                song.move_chords(chart, &chart.spans()[1..2], &at(frame, "G"))
            });
            assert_eq!(moved, wanted);
        }
    }
}
