//! `--key-change`: the keys that the user gives a take.

use anyhow::{Result, ensure};

use crate::analysis::contour::frame::{frame_at, position};
use crate::files::parse_error::quote;
use crate::files::time::parse_time_s;
use crate::music::key_finder::Tonality;
use crate::music::spelling::parse_tonality;
use crate::take::Take;
use crate::take::lane::Span;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct KeyChange {
    time_s: f64,
    key: Tonality,
}

impl KeyChange {
    /// The flag's parser.
    pub fn parse(text: &str) -> Result<Self, String> {
        let (time, key) =
            text.split_once('=').ok_or("expected a time and a key, as in 1:32=Ab or 92.5=F#m")?;
        let time_s = parse_time_s(time).ok_or_else(|| {
            format!("{} is not a time: give seconds or minutes, as in 92.5 or 1:32.5", quote(time))
        })?;
        let key = parse_tonality(key).ok_or_else(|| {
            format!("{} is not a major or a minor key, such as Ab or F#m", quote(key))
        })?;
        Ok(Self { time_s, key })
    }

    fn frame(self) -> i32 {
        frame_at(position(self.time_s))
    }
}

/// In order of time.
pub struct KeyChanges(Vec<KeyChange>);

impl KeyChanges {
    pub fn new(mut changes: Vec<KeyChange>) -> Result<Self> {
        changes.sort_by_key(|change| change.frame());
        for [first, second] in changes.array_windows() {
            ensure!(
                first.frame() != second.frame() || first.key == second.key,
                "--key-change gives both {} and {} at {} s",
                first.key,
                second.key,
                first.time_s
            );
        }
        Ok(Self(changes))
    }

    /// Each holds until the next.
    pub fn give_to(&self, take: &mut Take) {
        for change in &self.0 {
            take.song.keys.lay(Span::chosen(change.frame()..i32::MAX, change.key));
        }
    }

    /// A warning for each that comes after the last note.
    pub fn too_late(&self, take: &Take) -> impl Iterator<Item = String> {
        let last = take.notes.last().map_or(i32::MAX, |note| note.middle());
        self.0.iter().filter(move |change| change.frame() > last).map(|change| {
            format!("no note is sung after the change to {} at {} s", change.key, change.time_s)
        })
    }
}
