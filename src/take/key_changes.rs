//! The user's changes of key, and the stretches of a take that are in one key.

use super::contents::Take;
use super::context::SongReader;
use super::lane::{Lane, Span};
use crate::music::key_finder::Tonality;

impl SongReader<'_> {
    /// They cover all time, and each but the first begins with a note. `None` is where the controls give the key.
    pub fn key_stretches(&self) -> Lane<Option<Tonality>> {
        let mut stretches: Vec<Span<Option<Tonality>>> = Vec::new();
        for note in &self.take.notes {
            let first = note.curve.first;
            let given = self.take.given_key_at(note.middle());
            let found = self.plan.keys.at(first).or(self.live.key);
            let value = given.map(|span| span.value).or(found.filter(|_| self.settings.auto_key));
            let is_checked = given.is_some();
            let start = match stretches.last_mut() {
                Some(last) if (last.value, last.is_checked) == (value, is_checked) => continue,
                Some(last) => {
                    last.frames.end = first;
                    first
                }
                None => i32::MIN,
            };
            stretches.push(Span { frames: start..i32::MAX, value, is_checked });
        }
        if stretches.is_empty() {
            stretches.push(Span::heard(i32::MIN..i32::MAX, None));
        }
        stretches.into_iter().collect()
    }
}

impl Take {
    pub fn given_key_at(&self, frame: i32) -> Option<&Span<Tonality>> {
        self.song.keys.span_at(frame).filter(|span| span.is_checked)
    }

    /// Takes back the key that was given for `frame`. One that was given just before it goes on in its place.
    pub fn remove_key_change(&mut self, frame: i32) {
        let Some(frames) = self.given_key_at(frame).map(|span| span.frames.clone()) else { return };
        let before = frames.start.checked_sub(1).and_then(|frame| self.given_key_at(frame));
        match before.map(|span| span.value) {
            Some(key) => self.song.keys.lay(Span::chosen(frames, key)),
            None => self.song.keys.erase(frames, |_| true),
        }
    }
}
