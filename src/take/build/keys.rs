//! The keys of a take: the user's over the band's, and the band's over the singer's.

use super::band_keys;
use super::key_sections::KeySection;
use crate::analysis::contour::frame::{frame_at, position};
use crate::music::key_finder::Tonality;
use crate::settings::NoteChoice;
use crate::take::lane::{Lane, Span};
use crate::take::{REACH_FRAMES, Take};

/// Whether the song has a key for every note, so that the singer's own need not be found.
pub fn covers_the_singing(take: &Take) -> bool {
    take.notes.iter().all(|note| take.song.keys.at(note.middle()).is_some())
}

/// Keys change only between notes.
pub fn plan(take: &Take, sung: &[KeySection], choice: NoteChoice) -> Lane<Tonality> {
    let sung_key = |frame: i32| {
        let begun = sung.partition_point(|section| frame_at(position(section.start_s)) <= frame);
        sung.get(begun.saturating_sub(1)).map(|section| section.estimate.best)
    };
    let band_changes = match choice {
        NoteChoice::Meant => band_keys::changes(&take.song.chords),
        NoteChoice::Nearest => Lane::default(),
    };
    let mut keys = Lane::default();
    let mut start = i32::MIN;
    for (n, note) in take.notes.iter().enumerate() {
        let next = take.notes.get(n + 1);
        let end =
            next.map_or(i32::MAX, |next| note.span().end.max(next.curve.first - REACH_FRAMES));
        let heard = take
            .song
            .keys
            .span_at(note.middle())
            .filter(|key| key.is_checked || !take.song.shuns_hindsight);
        let found_again = band_changes.at(note.middle());
        let heard = heard.map(|key| found_again.filter(|_| !key.is_checked).unwrap_or(key.value));
        if let Some(key) = heard.or_else(|| sung_key(note.middle())) {
            keys.lay(Span::heard(start..end, key));
        }
        start = end;
    }
    keys
}
