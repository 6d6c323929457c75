//! Tells the user which key was heard, if a harmony needs a scale and has none.

use super::arrange::Schedule;
use super::stream::Sink;
use crate::engine::hop::Hop;
use crate::music::interval::Interval;
use crate::music::key_finder::Tonality;
use crate::music::spelling::Spelling;
use crate::settings::{Settings, VoiceSource};
use crate::take::Take;
use crate::take::build::key_sections::{main_key, sections};

#[derive(Clone, Copy)]
pub enum KeyHint {
    NotNeeded,
    /// The stream's estimate so far.
    Listening(Option<Tonality>),
    Found(Tonality),
}

impl KeyHint {
    /// For settings that have no scale.
    pub fn new(settings: &Settings, schedule: &Schedule) -> Self {
        let counting = settings
            .singing_voices()
            .filter(|&voice| settings.source_of(voice) == Some(VoiceSource::Interval));
        let mut intervals =
            counting.map(|voice| settings.voices[voice].interval).chain(schedule.intervals());
        let is_major_or_minor =
            |interval: Interval| matches!(interval.steps().abs() % 7, 1 | 2 | 5 | 6);
        if intervals.any(is_major_or_minor) { Self::Listening(None) } else { Self::NotNeeded }
    }

    /// The key is then the one that `descant key` prints, unless the user gave the take its keys.
    pub fn hear_take(&mut self, take: &Take, settings: &Settings) {
        let has_given_key = take.song.keys.spans().iter().any(|key| key.is_checked);
        *self = match self {
            Self::Listening(_) if !has_given_key => {
                let found = main_key(&sections(&take.melody(settings.reference())));
                found.map_or(Self::NotNeeded, |found| Self::Found(found.best))
            }
            _ => Self::NotNeeded,
        };
    }

    /// `name` is the recording's. `None` too if nothing was sung.
    pub fn warning(self, name: &str) -> Option<String> {
        let (Self::Found(key) | Self::Listening(Some(key))) = self else { return None };
        let scale = if key.minor { "minor" } else { "major" };
        Some(format!(
            "{name} sounds like {key}, but with no scale the harmony does not follow the key: add --key {} --scale {scale}, or --key auto",
            Spelling::from(key).tonic()
        ))
    }
}

impl Sink for KeyHint {
    fn hop(&mut self, hop: &Hop) {
        if let Self::Listening(heard) = self {
            *heard = hop.song.estimate.map(|estimate| estimate.best);
        }
    }
}
